"""What a finished run is made of: its sections, and the kinds of model that they called on."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from tubesim.case import Case, Section, branch_parts
from tubesim.case.chain import sections
from tubesim.case.models import MODEL_KINDS, NONE
from tubesim.correlations.catalogue import Model, find_model
from tubesim.results import Result
from tubesim.run.simulate import fluid_of
from tubesim.studies.gist import idle_kinds, shown_group


class Leg(NamedTuple):
    """A section of the path that the profile follows."""

    section: Section
    start: float  # its z
    rows: np.ndarray  # of the profile; none if the run ended before it
    mass_flux: float | None


def every_section(case: Case) -> list[Section]:
    return [section for chain in branch_parts(case) for section in sections(chain)]


def legs(case: Case, result: Result) -> list[Leg]:
    group = shown_group(result)
    whole = result.summary if group is None else result.groups[group]
    parts = {part["name"]: part for part in whole.get("segments") or ()}
    found, start = [], 0.0
    for section in sections(branch_parts(case)[group if case.branch and group else 0]):
        rows = np.flatnonzero(result.profile["segment"] == section.name)
        found.append(Leg(section, start, rows, parts.get(section.name, whole)["mass_flux"]))
        start += section.channel.length
    return found


def heat_directions(result: Result, section: Section) -> tuple[bool, bool]:
    """Whether heat enters the fluid in this section, and whether it leaves."""
    if section.heating is None:
        return False, False
    flux = result.profile["heat_flux"][result.profile["segment"] == section.name]
    rate = _summary_of(result, section).get("heat_rate") or 0.0
    if not (rate or len(flux)):  # the run never got here, so only an imposed heat tells
        given = vars(section.heating)
        rate = given.get("heat_flux") or given.get("base_heat_flux") or given.get("power")
        return (rate > 0, rate < 0) if rate else (True, True)
    return bool(rate > 0 or (flux > 0).any()), bool(rate < 0 or (flux < 0).any())


def _summary_of(result: Result, section: Section) -> Mapping[str, Any]:
    whole: Mapping[str, Any] = result.summary
    if section.place.numbers.startswith("branch"):
        whole = result.groups[int(section.place.numbers.split(",")[0].split()[1]) - 1]
    return next((s for s in whole.get("segments") or () if s["name"] == section.name), whole)


def kinds_in_play(case: Case, result: Result, section: Section) -> list[str]:
    """The kinds of model that can bear on this section, given which way its heat flows."""
    heated, cooled = heat_directions(result, section)
    idle = idle_kinds(heated, cooled)
    if not ((heated or cooled) and fluid_of(case).table.constants["has_glide"][0]):
        idle.add("mixture")
    return [kind for kind in MODEL_KINDS if kind not in idle]


def models_in_play(case: Case, result: Result) -> dict[Model, list[Section]]:
    """Each model that can bear on the run, with the sections that use it, in the kinds' order."""
    found: dict[Model, list[Section]] = {}
    for section in every_section(case):
        for kind in kinds_in_play(case, result, section):
            if (name := getattr(section.models, kind)) != NONE:
                found.setdefault(find_model(kind, name), []).append(section)
    return dict(sorted(found.items(), key=lambda item: MODEL_KINDS.index(item[0].kind)))
