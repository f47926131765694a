"""Warnings about a channel's models: outside their range, held to a bound, or not made for it."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial

import numpy as np

from tubesim.case import Section
from tubesim.case.models import DefaultId, has_preset
from tubesim.correlations.catalogue import Model
from tubesim.correlations.listing import span_text
from tubesim.correlations.ranges import quantities_in
from tubesim.evaluation.applicability import doubts_about, title_of
from tubesim.quantities.glossary import quantity
from tubesim.quantities.units import show
from tubesim.run.models import was_called
from tubesim.run.node import Node
from tubesim.run.preset import KINDS_WITH_RULES, reasons_of, would_choose
from tubesim.run.solution import Solution
from tubesim.run.warnings.candidate import Candidate, fixed, where_flagged
from tubesim.solver.march import records
from tubesim.solver.network.channel import Channel

# The quantities of a range that are the same all along a channel, so that a message can give them.
_CONSTANT = ("diameter", "length", "mass_flux", "inclination", "helix_angle")
_WITH_OWN_DRYOUT = ("wojtan_2005", "cheng_2008")

_NOTES = {
    records.DRYOUT_CLIPPED: (
        "dryout_quality_clipped",
        "The dryout model gives a quality outside 0 to 1, which was clipped.",
    ),
    records.HTC_BOUNDED: (
        "htc_bounded",
        "The two-phase model gives an h below that of laminar flow, or one without bound; "
        "it was held at the limit.",
    ),
    records.WALL_ABOVE_CRITICAL: (
        "wall_above_critical",
        "The wall is above the critical temperature, where the boiling model has no solution; "
        "the vapour pressure was extrapolated.",
    ),
    records.CHF_BEYOND_EVAPORATION: (
        "chf_beyond_evaporation",
        "The CHF model gives more than the flux that evaporates all the liquid, so it reads high.",
    ),
    records.ONSET_NOT_REACHED: (
        "onset_not_reached",
        "The wall is still below models.onset_superheat when the liquid saturates. Boiling starts "
        "there, because superheated liquid is not modelled.",
    ),
}


def of_models(solution: Solution, node: Node, channel: Channel) -> Iterator[Candidate]:
    assert node.models is not None and node.section is not None
    runs, models, fluid = channel.runs, node.models.by_kind, solution.fluid
    noted = int(np.bitwise_or.reduce(runs["notes"]))
    for bit, (code, text) in _NOTES.items():
        if noted & bit:
            stretch, margin = where_flagged(channel, "notes", bit), runs["dryout_margin"]
            yield Candidate(code, runs["notes"] & bit != 0, fixed(text), stretch, margin=margin)
    for kind in records.CHECKED_KINDS:
        if kind in models and runs[f"{kind}_outside"].any():
            hint = partial(_preset_hint, solution, node.section, kind)
            yield _outside_its_range(models[kind], channel, hint)
    for model in models.values():
        for code, text in doubts_about(model, fluid, node.section.channel.fins is not None).items():
            yield Candidate(code, was_called(model.kind, runs), fixed(text), model=model)
    yield from _of_two_dryouts(models, runs)
    if has_preset(node.section.models) and not (reasons_of(node.section) or fluid.never_boils):
        text = (
            "models.preset does nothing, because the case names a model of every kind. Remove "
            "those that the preset is to choose."
        )
        yield Candidate("preset_unused", True, fixed(text))


def _of_two_dryouts(models: Mapping[str, Model], runs: np.ndarray) -> Iterator[Candidate]:
    """A flow-pattern model of boiling dries by itself, whichever dryout model the case has."""
    boiling, dryout = models.get("boiling"), models.get("dryout")
    if boiling and boiling.id in _WITH_OWN_DRYOUT and not (dryout and dryout.id == boiling.id):
        text = (
            f"{title_of(boiling)} has a dryout of its own, so h may fall before the dryout that "
            f'is reported. With models.dryout = "{boiling.id}" the two agree.'
        )
        yield Candidate("two_dryout_models", was_called("boiling", runs), fixed(text))


def _preset_hint(solution: Solution, section: Section, kind: str) -> str:
    """What the preset would do about a default model that is out of its range."""
    own = getattr(section.models, kind)
    if not (isinstance(own, DefaultId) and kind in KINDS_WITH_RULES):
        return ""
    other = would_choose(kind, section, solution.fluid, solution.boundary)
    advice = "keep it" if other == own else f"take {other}"
    return f' models.preset = "recommended" would {advice}.'


def _outside_its_range(model: Model, channel: Channel, hint: Callable[[], str]) -> Candidate:
    runs, field = channel.runs, f"{model.kind}_outside"
    constant = set(_CONSTANT) - ({"diameter", "mass_flux"} if len(channel.tapers) else set())

    def quantities(lane: int) -> list[str]:
        return quantities_in(int(runs[field][lane]))

    def sentence(lane: int) -> str:
        clauses = []
        for name in quantities(lane):
            value = f" of {show(float(runs[name][lane]), name, 3)}" if name in constant else ""
            fitted = span_text(name, getattr(model.valid, name))
            clauses.append(f"{_in_a_sentence(quantity(name).label)}{value} (fitted: {fitted})")
        return f"{title_of(model)} is outside its range in {', '.join(clauses)}.{hint()}"

    def cause(lane: int) -> tuple[tuple[str, bool], ...]:
        """Segments share a warning only if they leave the range in the same ways."""
        return tuple(
            (name, name in constant and runs[name][lane] > getattr(model.valid, name)[0])
            for name in quantities(lane)
        )

    stretch = None if model.kind == "chf" else where_flagged(channel, field)
    code, mask = f"{model.kind}_range", runs[field] != 0
    return Candidate(code, mask, sentence, stretch, cause, model=model, quantities=quantities)


def _in_a_sentence(label: str) -> str:
    return label if label.startswith(("Reynolds", "Prandtl")) else label[0].lower() + label[1:]
