"""`tubesim.stability`."""

from collections.abc import Mapping
from functools import partial
from typing import Any, Literal

import numpy as np

from tubesim.case import Case, CaseLike, load_case, sections
from tubesim.case.ties.scenarios import without_scenarios
from tubesim.quantities.errors import first_few
from tubesim.quantities.units import show
from tubesim.results.lazy import once
from tubesim.run.driver import solve_case
from tubesim.run.simulate import result_of
from tubesim.run.solution import Solution, fluid_of
from tubesim.run.storage import volumetric_heat_capacity
from tubesim.studies.stability.answer import Stability, Threshold
from tubesim.studies.stability.cures import CureSearch
from tubesim.studies.stability.curves import Curve, curve_of
from tubesim.studies.stability.lines import lines_of
from tubesim.studies.stability.matrix import Matrix, known_or_none, matrix_of
from tubesim.studies.stability.onset import OnsetSearch, imposed_heats
from tubesim.studies.stability.points import Analysed, Points
from tubesim.studies.stability.restriction import Restriction
from tubesim.studies.stability.supply import Supply, slope_of_supply, supply_of
from tubesim.waiting import progress

_STARVED = (
    "If a channel is starving, `size` finds the least restriction that prevents it: vary and "
    "minimize {key}, from 0 to 1000, subject to 'ledinegg_slope>=0'."
)


@progress.task("Judging stability")
def stability(
    case: CaseLike,
    *,
    supply: Literal["pressure"] | None = None,
    vary: Mapping[str, Any] | None = None,
) -> Stability:
    """Test whether the flow would run away or oscillate, and find the restriction that cures it.

    It linearises the balances about the even, steady flow, and counts the modes that grow. That
    gives a computed onset, which no measurement here has tested. It also traces pressure drop
    against flow, for the falling branch that a large disturbance could reach.

    Parameters
    ----------
    case : Case, path or mapping
        Its run is the operating point.
    supply : "pressure", optional
        Hold the two end pressures at the operating point, as a bypass or many like channels
        would. By default the supply is the case's own.
    vary : mapping, optional
        A test matrix, as the grid of `sweep`. Each point gets a verdict, and the cure covers all.

    Returns
    -------
    Stability
        In SI units. The threshold and the cures are sought when they are first read.

    Examples
    --------
    >>> import tubesim
    >>> tube = tubesim.load_example("microtube")
    >>> tubesim.stability(tube).verdict, tubesim.stability(tube, supply="pressure").verdict
    ('stable', 'oscillates')
    """
    slope, written, remarks = slope_of_supply(supply), load_case(case), []
    checked = without_scenarios(written)
    matrix = None if vary is None else matrix_of(checked, vary, slope)
    solution = solve_case(checked, keeps_even=True)
    if solution.status[0] and matrix and (solved := matrix.first_solved()):
        checked, solution = solved, solve_case(solved, keeps_even=True)
        remarks = ["The case itself has no solution. The first point that has one stands for it."]
    if solution.status[0]:
        return _without_a_steady_state(solution, matrix)

    here = Analysed.blank(1)
    here.keep(solution, np.arange(1), None if slope is None else np.full(1, slope))
    result, lines = result_of(solution), lines_of(solution)
    curves = [curve_of(line) for line in lines]
    if any(np.isnan(curve.slope) for curve in curves):
        message = "There is no solution just beside the operating point, so it has no slope."
        return Stability(status="not_converged", message=message, result=result, matrix=matrix)
    covered = (matrix.points, matrix.found) if matrix else (Points.of(checked, {}, slope), here)
    cures = CureSearch(
        checked, result, Restriction.of(checked, lines, curves), curves, *covered, written
    )
    cure, full_cure = once(cures.at_the_point), once(cures.over_the_curve)

    def notes() -> list[str]:
        cure(), full_cure()
        return [*remarks, *dict.fromkeys(cures.notes), *_notes_on(checked, here, curves)]

    return Stability(
        status="ok",
        message="",
        result=result,
        curves=curves,
        supply=Supply("pressure_drop", 0.0, [], []) if supply else supply_of(solution),
        matrix=matrix,
        cure=cure,
        full_cure=full_cure,
        notes=notes,
        **_of_modes(here),
        **_of_onset(checked, here, slope, covered[1]),
    )


def _without_a_steady_state(solution: Solution, matrix: Matrix | None) -> Stability:
    result = result_of(solution)
    plates = [node.section for node in solution.root.walk() if node.groups and node.section]
    keys = [plate.place.key("heat_sink.inlet_loss_coefficient") for plate in plates]
    hints = [_STARVED.format(key=key) for key in keys[:1]]
    return Stability(
        status=result.status, message=result.message, result=result, notes=hints, matrix=matrix
    )


def _of_modes(here: Analysed) -> dict[str, Any]:
    modes = here.modes
    numbers = modes.fields | {
        "subcooling_number": here.subcooling_number,
        "phase_change_number": here.phase_change_number,
        "highest_frequency": modes.highest_frequency,
    }
    found: dict[str, Any] = {name: known_or_none(values[0]) for name, values in numbers.items()}
    if obstacle := modes.obstacle[0]:
        return found | {"reason": obstacle.value}
    counts = {"oscillations": int(modes.growing[0]), "excursions": int(modes.excursions[0])}
    return found | counts | {"swinging_part": modes.part[0] if modes.growing[0] else None}


def _of_onset(case: Case, here: Analysed, slope: float | None, mapped: Analysed) -> dict[str, Any]:
    """The threshold and the boundary, each as a function that seeks it; none for a plain liquid."""
    could_boil = here.highest_quality[0] > here.inlet_quality[0] and here.inlet_quality[0] < 1
    is_heated = max(imposed_heats(case).values(), default=0.0) > 0
    expands = could_boil if here.expansion[0] > 0 else not fluid_of(case).never_boils
    if not (is_heated and expands and here.modes.is_known[0]):
        return {}
    search = OnsetSearch(case, here, slope)
    if np.isnan(here.expansion[0]):  # above the critical pressure there is no map, nor two-phase h
        return {
            "threshold": partial(_threshold, search),
            "threshold_range": lambda: (known_or_none(search.threshold.ratio[0]),) * 2,
        }
    return {
        "threshold": partial(_threshold, search),
        "threshold_range": lambda: tuple(map(known_or_none, search.over_the_band_of_h())),
        "boundary": partial(search.boundary, mapped.inlet_quality),
    }


def _threshold(search: OnsetSearch) -> Threshold:
    onset = search.threshold
    values = onset.ratio, onset.heat, onset.frequency, onset.scanned_to
    return Threshold(*(known_or_none(each[0]) for each in values))


def _notes_on(case: Case, here: Analysed, curves: list[Curve]) -> list[str]:
    notes = []
    bare = [s for s in sections(case) if s.heating and volumetric_heat_capacity(s) is None]
    if bare and here.modes.is_known[0] and here.expansion[0] > 0:
        table = "heat_sink" if bare[0].heat_sink else "wall"
        names = first_few((f'"{section.name}"' for section in bare), 3)
        where = f" in {names}" if case.segment or case.branch else ""
        notes.append(
            f"No wall stores heat{where}, so the answer on oscillations is on the cautious side: a "
            f"real one often raises the threshold two- to threefold. Give a {table} with its "
            "material or its heat_capacity."
        )
    if any(np.isnan(curve.pressure_drop).any() for curve in curves):
        notes.append("At some flows the channel has no solution; the curve leaves those out.")
    if steps := [high for curve in curves for _, high in curve.steps]:
        notes.append(
            f"Near {show(min(steps), 'mass_flux', 2)} the pressure drop takes a short step down, "
            "as where a friction law switches. That is not counted as a falling branch."
        )
    return notes
