"""`models.preset`: each section gets the recommended model of every kind that it does not name."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from tubesim.case import Case, Section, geometry, layout_of, sections
from tubesim.case.layout import Line, with_sections
from tubesim.case.models import MODEL_KINDS, DefaultId, Models, RecommendedId, has_preset
from tubesim.correlations.recommended import RULES, SegmentFacts, deciding_rule, rules_for
from tubesim.fluids.fluid import Fluid
from tubesim.fluids.load import load_fluid
from tubesim.fluids.saturated import places
from tubesim.run import heating
from tubesim.run.boundary import boundary_of
from tubesim.run.liquid import TWO_PHASE_KINDS
from tubesim.run.node import Node
from tubesim.solver.network.boundary import Boundary

KINDS_WITH_RULES = tuple(kind for kind in MODEL_KINDS if any(r.kind == kind for r in RULES))


def facts_of(section: Section, fluid: Fluid, pressure: np.ndarray) -> SegmentFacts:
    """What the rules read, with the properties at the pressure that the case gives, in Pa."""
    rows = fluid.table.saturation
    place, nodes = places(fluid, pressure), np.linspace(0, 1, len(rows))
    rho_l, rho_v, sigma, boiling_point = (
        np.interp(place, nodes, rows[name]) for name in ("rho_l", "rho_v", "sigma", "t_bubble")
    )
    given, drive = section.heating, heating.applied_flux(section)
    exchanges = bool(given and given.exchange)  # which way the heat will flow is not yet known
    if given and heating.is_exchanger(given) and not exchanges:
        stream = given.secondary
        outside = stream.inlet_temperature if stream else heating.fixed_temperature(given)
        drive = outside - boiling_point
    return SegmentFacts(
        fluid.name,
        fluid.table.constants["molar_mass"][0],
        rho_l,
        rho_v,
        sigma,
        diameter=geometry.hydraulic_diameter(section.channel),
        inclination=section.channel.inclination,
        microfin=section.channel.fins is not None,
        heated=(drive > 0) | exchanges,
        cooled=(drive < 0) | exchanges,
    )


def _unnamed(section: Section) -> list[str]:
    return [kind for kind in MODEL_KINDS if isinstance(getattr(section.models, kind), DefaultId)]


def choices_of_rows(layout: Line, fluid: Fluid, boundary: Boundary) -> list[np.ndarray]:
    """Columns of numbers, in all of which two rows agree if the preset treats them alike."""
    found = []
    for section in sections(layout):
        if has_preset(section.models) and not fluid.never_boils:
            facts = facts_of(section, fluid, boundary.pressure)
            found += [deciding_rule(k, facts) for k in _unnamed(section) if k in KINDS_WITH_RULES]
    return found


def with_preset(item: Any, fluid: Fluid, boundary: Boundary) -> Any:
    """A layout, or any part of one, with the preset's choices. Its rows must all get the same.

    A liquid that never boils keeps only its single-phase model.
    """
    return with_sections(item, lambda section: _with_choices(section, fluid, boundary))


def _with_choices(section: Section, fluid: Fluid, boundary: Boundary) -> Section:
    if fluid.never_boils:
        models = Models.unchecked(vars(section.models) | dict.fromkeys(TWO_PHASE_KINDS))
        section = section._replace(models=models)
    if not has_preset(section.models):
        return section
    facts, chosen = facts_of(section, fluid, boundary.pressure), {}
    for kind in _unnamed(section):
        rule = rules_for(kind)[deciding_rule(kind, facts)[0] if kind in KINDS_WITH_RULES else 0]
        chosen[kind] = RecommendedId(rule.model)
        chosen[kind].reason = rule.reason
    return section._replace(models=Models.unchecked(vars(section.models) | chosen))


def would_choose(kind: str, section: Section, fluid: Fluid, boundary: Boundary) -> str:
    """The id that the preset would give a section of a single run."""
    facts = facts_of(section, fluid, boundary.pressure)
    return rules_for(kind)[deciding_rule(kind, facts)[0]].model


def would_change(case: Case) -> list[str]:
    """The kinds of which the preset would replace a default that bears on this case's numbers."""
    fluid, layout = load_fluid(case.fluid), layout_of(case)
    boundary, found = boundary_of(case, layout, fluid, 1), set()
    for section in () if fluid.never_boils else sections(layout):
        facts = facts_of(section, fluid, boundary.pressure)
        kinds = {"friction", "void_fraction"}
        kinds |= {"boiling", "dryout", "chf"} if np.any(facts.heated) else set()
        kinds |= {"condensation"} if np.any(facts.cooled) else set()
        for kind in () if has_preset(section.models) else kinds.intersection(_unnamed(section)):
            if would_choose(kind, section, fluid, boundary) != getattr(section.models, kind):
                found.add(kind)
    return [kind.replace("_", " ").replace("chf", "CHF") for kind in MODEL_KINDS if kind in found]


def reasons_of(section: Section) -> dict[str, str]:
    """Why the preset chose each model that it did, by kind."""
    ids = vars(section.models) if has_preset(section.models) else {}
    return {kind: id.reason for kind, id in ids.items() if isinstance(id, RecommendedId)}


def choices_in_words(root: Node) -> str:
    """The choices that bear on the numbers, as `kind=id` apart by spaces. Segments share them."""
    return " ".join(dict.fromkeys(_choices(root)))


def _choices(root: Node) -> Iterator[str]:
    for node, section, _ in root.channels():
        assert node.models is not None
        for kind in reasons_of(section):
            if kind in KINDS_WITH_RULES and kind in node.models.by_kind and kind != "regime_map":
                yield f"{kind}={getattr(section.models, kind)}"
