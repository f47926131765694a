"""The sections of a finished run: where its profile passes them, and the models that they use."""

from typing import NamedTuple

import numpy as np

from tubesim.case import Case, Section, sections
from tubesim.case.schema.models import NAMED_KINDS, NONE
from tubesim.correlations.catalogue import Model, find_model, kinds
from tubesim.results import Result
from tubesim.results.worst import worst_first_among


class OnRoute(NamedTuple):
    """A section of the route that the profile follows."""

    section: Section
    start: float  # its z
    rows: np.ndarray  # of the profile; none if the run ended before it
    mass_flux: float | None
    regime_map: str  # its id; "" for a liquid that never boils


def sections_on_route(case: Case, result: Result) -> list[OnRoute]:
    by_path = {section.path: section for section in sections(case)}
    found, start, row = [], 0.0, 0
    for path in result.route:
        section, part = by_path[path], result.parts[path]
        count = len(part.profile["z"])
        shown = part.groups[worst_first_among(part.groups)[0]] if part.groups else part.summary
        rows, chart = row + np.arange(count), part.models.get("regime_map", "")
        found.append(OnRoute(section, start, rows, shown["mass_flux"], chart))
        start, row = start + section.channel.length, row + count
    return found


def sections_using(case: Case, result: Result, kind: str) -> list[Section]:
    """Those on which a model of this kind can bear, given which way their heat flows."""
    return [section for section in sections(case) if kind in result.parts[section.path].models]


def models_in_play(case: Case, result: Result) -> dict[Model, list[Section]]:
    """Each model that can bear on the run, with the sections that use it, in the kinds' order."""
    found: dict[Model, list[Section]] = {}
    for section in sections(case):
        for kind, name in result.parts[section.path].models.items():
            if name != NONE:
                found.setdefault(find_model(kind, name), []).append(section)
    order = [*NAMED_KINDS, *kinds()]  # those of the outside come last
    return dict(sorted(found.items(), key=lambda item: order.index(item[0].kind)))


def published_in_play(case: Case, result: Result) -> list[Model]:
    """As `models_in_play`, with the published models that carry weight in place of a joined one."""
    found: list[Model] = []
    for model in models_in_play(case, result):
        ids = result.published_models.get(model.kind, ())
        found += [find_model(model.kind, id) for id in ids] if model.ingredients else [model]
    return list(dict.fromkeys(found))


def was_called(kind: str, result: Result) -> bool:
    """Whether the run called on a model of this kind anywhere."""
    return any(kind in part.called for part in result.parts.values())
