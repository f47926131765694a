"""One run, from a case to its `Result`."""

import os
from operator import itemgetter
from typing import Any

import numpy as np

from tubesim.case import Case, CaseLike, branch_parts, load_case
from tubesim.case.models import MODEL_KINDS
from tubesim.correlations.failures import explain_failure
from tubesim.correlations.point import Point
from tubesim.fluids.fluid import Fluid
from tubesim.fluids.load import load_fluid
from tubesim.quantities.errors import InputError
from tubesim.quantities.units import show
from tubesim.results.lazy import LazyMapping
from tubesim.results.result import Result, RunWarning
from tubesim.run import endings, groups
from tubesim.run.caution import Caution, Stretch
from tubesim.run.cautions import SUPERSEDED, cautions_of
from tubesim.run.inlet import ends_of, fluid_problems
from tubesim.run.paths import Path
from tubesim.run.profile import points_of, profile_of
from tubesim.run.solution import Solution, solve
from tubesim.run.summary import as_dict, summarise
from tubesim.solver import records
from tubesim.solver.bounds import boiling_quality


def simulate(case: CaseLike) -> Result:
    """March along the channel of a `Case`, a case file or the same nested mapping.

    Bad input raises `InputError`. Physics that ends early is the result's `status`.
    """
    checked = load_case(case)
    try:
        return _result(_solved(checked))
    except InputError as error:
        if not isinstance(case, str | os.PathLike):
            raise
        raise InputError(f"{case}: {error}") from None


def fluid_of(case: Case) -> Fluid:
    try:
        return load_fluid(case.fluid)
    except InputError as error:
        raise InputError(f"fluid: {error}") from None


def _solved(case: Case) -> Solution:
    fluid, chains = fluid_of(case), branch_parts(case)
    ends = ends_of(case, chains, fluid, 1)
    for problem in fluid_problems(case, fluid, ends):
        raise InputError(problem.message(0))
    return solve(case, chains, fluid, ends, "all")


def _result(solution: Solution) -> Result:
    found, table = summarise(solution)
    ending, summary, case = int(found[0]), as_dict(table[:, 0]), solution.case
    index, lane, footprint = 0, 0, None
    if solution.grouped:
        summary["groups"], (index, lane) = groups.summaries(solution)
        footprint = groups.footprint(solution) if ending == records.COMPLETED else None
    path = solution.paths[index]
    if case.segment:
        summary["segments"] = groups.segment_summaries(solution, 0)
    models = vars(path.tubes()[0][1].models)
    kinds = [kind for kind in MODEL_KINDS if kind != "mixture" or solution.fluid.is_blend]
    return Result(
        case=case.to_dict,
        models={kind: models[kind] for kind in kinds},
        status=endings.ENDINGS[ending][0],
        message=_message(path, lane, ending) if ending else "",
        warnings=() if ending in endings.ABANDONED else _warnings(solution),
        summary=summary,
        profile=LazyMapping(profile_of(path, lane)),
        footprint=footprint,
    )


def _warnings(solution: Solution) -> tuple[RunWarning, ...]:
    """One for each cause, over all the segments and groups in which it arises."""
    found: dict[tuple[str, str], list[tuple[float, Caution, int, Stretch]]] = {}
    for index, path in enumerate(solution.paths):
        for caution in cautions_of(solution, index):
            for lane in (0,) if caution.mask is True else caution.mask.nonzero()[0]:
                stretch = caution.stretch(lane) if caution.stretch else (0.0, path.length)
                margin = 0.0 if caution.margin is None else caution.margin[lane]
                places = found.setdefault((caution.code, caution.cause), [])
                places.append((margin, caution, lane, stretch))
    warnings = []
    for (code, _), places in found.items():
        if (SUPERSEDED.get(code), "") not in found:
            _, worst, lane, _ = min(places, key=itemgetter(0))
            starts, ends = zip(*map(itemgetter(3), places), strict=True)
            warnings.append(RunWarning(code, worst.sentence(lane), min(starts), max(ends)))
    return tuple(warnings)


def _message(path: Path, lane: int, ending: int) -> str:
    stream = path.line.stream[lane]
    if ending in endings.ABANDONED:
        return endings.sentence(ending)
    if not stream["reached"]:
        return endings.sentence(ending, " at the inlet")
    piece, run = (
        path.pieces[stream["reached"] - 1],
        path.line.parts[stream["reached"] - 1].runs[lane],
    )
    pressure = show(float(stream["pressure"]), "pressure")
    if ending == records.CHOKED_ABOVE_OUTLET_PRESSURE:
        flow = show(float(stream["mass_flow"]), "mass_flow")
        return endings.sentence(ending, f": {flow} leaves at {pressure}")
    if piece.section is None:
        return endings.sentence(ending, f' in "{piece.name}", which it enters at {pressure}')
    if ending in endings.SUSPECTS and piece.choices:
        _blame_plug_in(path, piece.choices.models, run, ending)
    z = show(piece.start + float(run["z"]), "z")
    return endings.sentence(ending, f" at z = {z} of {show(path.length, 'z')}, at {pressure}")


def _blame_plug_in(path: Path, models: dict[str, Any], run: Any, ending: int) -> None:
    """A user's model that gives no value is bad input. Replaying it in Python gives the reason."""
    idle = "boiling" if run["last_flux"] < 0 else "condensation"
    for kind in endings.SUSPECTS[ending]:
        if kind != idle and kind in models and not models[kind].built_in:
            quality = boiling_quality(run["last_quality"])
            sample = points_of(
                path, run, np.array([run["end_pressure"]]), quality, run["last_flux"]
            )
            sample["wall_superheat"], sample["position"] = 1.0, run["z"] + run["diameter"]
            names = sample.dtype.names or ()
            point = Point(*(sample[name][0] if name in names else 0.0 for name in Point._fields))
            raise InputError(f"models.{kind}: {explain_failure(models[kind], point)}")
