"""From a question to a design that has been run and found to answer it."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from tubesim.case import CaseLike, load_case
from tubesim.numerics.cache import announce
from tubesim.quantities.errors import InputError
from tubesim.run.simulate import simulate_for_a_verdict
from tubesim.run.warnings.margins import BURNOUT
from tubesim.studies.arguments import whole_number
from tubesim.studies.sizing import reasons
from tubesim.studies.sizing.answer import Constraint, Sizing
from tubesim.studies.sizing.front import front_rows, trace_front
from tubesim.studies.sizing.optimum import default_runs, improve, scan
from tubesim.studies.sizing.question import Limit, Objective, read_question
from tubesim.studies.sizing.target import find_crossings, residual
from tubesim.studies.sizing.trials import Score, Trials
from tubesim.waiting import progress

RUNS = (20, 1_000_000)
_BINDS = 0.01  # of a limit's scale: 1 % of it, 0.1 K, or 0.001 in a margin

Names = str | Sequence[str] | None


@progress.task("Sizing")
def size(
    case: CaseLike,
    vary: Mapping[str, Any],
    target: Mapping[str, Any] | Names = None,
    *,
    minimize: Names = None,
    maximize: Names = None,
    subject_to: Names = None,
    runs: int | None = None,
    seed: int = 0,
) -> Sizing:
    """Find the inputs that meet a target, or the best ones within constraints.

    A field is one of the summary, or of a part, as in "segment.stave.saturation_temperature_drop".

    Parameters
    ----------
    case : Case, path or mapping
        The design to start from. Its `[limits]` count as constraints, and every constraint must
        hold in each `[[scenario]]`. A target or an objective is of the case as it is written.
    vary : mapping
        The range of each dotted key, in SI or with units: `{"channel.length": ("1 m", "2 m")}`.
    target : mapping or str, optional
        A field's value for one varied key to meet, such as `{"outlet_quality": 0.4}`.
    minimize, maximize : str or sequence of str, optional
        Fields or varied keys. Two objectives give a Pareto front.
    subject_to : str or sequence of str, optional
        Such as `"pressure_drop <= 20 kPa"`. Alone, they get the design with most room to spare.
    runs : int, optional
        About how many designs an optimisation may try.
    seed : int
        The same seed gives the same answer.

    Returns
    -------
    Sizing
        In SI units. A question without an answer has the `status` "unreachable".

    Examples
    --------
    >>> import tubesim
    >>> case = tubesim.load_example("microtube")
    >>> flux = {"flow.mass_flux": ("200 kg/m2s", "900 kg/m2s")}
    >>> found = tubesim.size(case, flux, {"outlet_quality": 0.5})
    >>> round(found.values["flow.mass_flux"], -1)  # kg/(m² s)
    470.0
    """
    question = read_question(load_case(case), vary, target, minimize, maximize, subject_to)
    runs = None if runs is None else whole_number("runs", runs, *RUNS)
    seed = whole_number("seed", seed, 0)
    trials, random = Trials(question), np.random.default_rng(seed)
    runs = runs or default_runs(trials) * max(len(question.objectives), 1)
    if trials.costly and len(question.unknowns) + len(question.objectives) > 2:
        announce(f"Trying about {runs:,} designs. Those of this case are slow to run.")
    scan(trials, runs, random)
    if (trials.status == "invalid").all():
        raise InputError(f"No design in the ranges is a valid case. {trials.message[0]}")
    if question.target:
        return _meet(trials, question.target, runs, random)
    scores = [_score(trials, objective) for objective in question.objectives]
    if len(scores) == 2:
        trace_front(trials, scores, runs - len(trials), random)
        return _compromise(trials, scores[0])
    score = scores[0] if scores else lambda rows: trials.excesses(rows).max(0)
    settled = improve(trials, score, runs - len(trials), random)
    notes = [] if settled else [_unsettled(trials)]
    ranked = trials.ranked(score)
    for row in ranked[:10][trials.miss(ranked[:10]) == 0]:
        if answer := _verified(trials, row, notes=notes):
            return answer
    return _unreachable(trials, ranked[0], notes=notes)


def _unsettled(trials: Trials) -> str:
    return (
        f"The search was still moving after {len(trials):,} runs, so a better design may exist. "
        "Allow more runs, or narrow the ranges."
    )


def _score(trials: Trials, objective: Objective) -> Score:
    """An objective as a score, scaled so that 0.001 in its inverse sinh is 0.1 %, or 0.01 K."""
    field, sign = objective
    known = np.abs(trials.column(field)[np.isfinite(trials.column(field))])
    if not len(known):
        return lambda rows: sign * trials.column(field)[rows]
    if field.endswith("temperature"):
        usual = np.median(known)
        return lambda rows: sign * (trials.column(field)[rows] - usual) / 10
    small = 1e-2 * np.quantile(known, 0.1) or 1e-6 * known.max() or 1.0
    return lambda rows: sign * trials.column(field)[rows] / small


def _meet(trials: Trials, target: Limit, runs: int, random: np.random.Generator) -> Sizing:
    """Find the value of the one unknown at which a field meets its target."""

    def distance(rows: np.ndarray) -> np.ndarray:
        return np.abs(residual(target, trials.found[target.field][rows]))

    crossings = find_crossings(trials, target)
    if not any(trials.miss(np.array(crossings.solutions, int)) == 0):
        improve(trials, distance, runs, random)
        crossings = find_crossings(trials, target)
    kept = [row for row in crossings.solutions if not trials.miss(np.array([row]))[0]]
    notes = reasons.remarks(trials, target, crossings, kept) if kept else []
    solutions = trials.values[kept, 0].tolist()
    if kept:
        for digits in (7, 17):
            if answer := _verified(trials, kept[0], digits, notes=notes, solutions=solutions):
                return answer
    nearest = trials.ranked(distance)[0]
    why = reasons.no_values(trials) or reasons.unreached(trials, target, crossings, nearest)
    return _unreachable(trials, nearest, why)


def _compromise(trials: Trials, score: Score) -> Sizing:
    """The answer for two objectives: their front, and the design in its middle."""
    rows, middle = front_rows(trials)
    question = trials.question
    front = {
        unknown.key: [unknown.written(value) for value in trials.column(unknown.key)[rows].tolist()]
        for unknown in question.unknowns
    }
    front |= {name: trials.column(name)[rows].tolist() for name in question.fields}
    notes = ["The objectives do not conflict: one design is best in both."] * (len(rows) == 1)
    more = {"_front": front, "_compromise": middle, "notes": notes}
    answer = _verified(trials, rows[middle], 12, **more) if len(rows) else None
    return answer or _unreachable(trials, trials.ranked(score)[0])


def _verified(trials: Trials, row: int, digits: int = 12, **more: Any) -> Sizing | None:
    """The answer, if the design does what was asked when it is run as it will be written."""
    question, target = trials.question, trials.question.target
    design = question.design(trials.values[row], digits)
    result = simulate_for_a_verdict(design, question.fields)
    summary = question.values_in(result)
    worst, endings = question.worst_in(result), {r.status for r in result.every_scenario.values()}
    is_critical = trials.is_critical[row] and "choked" in endings
    if endings - {"ok", "choked" if is_critical else "ok"}:
        return None
    if None in (*summary.values(), *(value for _, value in worst.values())):
        return None
    constraints = _constraints(worst)
    if target and abs(residual(target, summary[target.field])) > 1:
        return None
    if not all(constraint.met for constraint in constraints):
        return None
    # The question may excuse a flux past CHF where the case does not, as its trial has judged.
    may_burn = bool(question.bounds)
    checks = [check for each in result.every_scenario.values() for check in each.limits]
    if any(check.reason and not (may_burn and check.reason == BURNOUT) for check in checks):
        return None
    values = {
        unknown.key: unknown.written(value, digits)
        for unknown, value in zip(question.unknowns, trials.values[row].tolist(), strict=True)
    }
    more["notes"] = list(more.get("notes", ()))
    if is_critical:
        more["notes"].append(
            "The flow chokes above the outlet pressure, so this is the critical flow. Give "
            "flow.back_pressure in place of flow.pressure_drop to see the rest of the run."
        )
    return Sizing(
        status="ok",
        values=values,
        case=design,
        result=result,
        constraints=constraints,
        worst_scenarios=[name for name, _ in worst.values()],
        runs=len(trials),
        _question=question,
        **more,
    )


def _unreachable(trials: Trials, row: int, why: str = "", **more: Any) -> Sizing:
    question = trials.question
    names = [*(unknown.key for unknown in question.unknowns), *question.fields]
    found = {name: float(trials.column(name)[row]) for name in names}
    nearest = {} if reasons.no_values(trials) else found
    why = why or reasons.no_values(trials) or reasons.infeasible(trials, row)
    worst = {limit: trials.worst(limit, row) for limit in question.limits} if nearest else {}
    return Sizing(
        status="unreachable",
        message=why,
        nearest=nearest,
        constraints=_constraints(worst),
        worst_scenarios=[name for name, _ in worst.values()],
        runs=len(trials),
        _question=question,
        **more,
    )


def _constraints(worst: Mapping[Limit, tuple[str, Any]]) -> list[Constraint]:
    return [
        Constraint(*limit, value, limit.excess(value) <= 0, limit.excess(value) > -_BINDS)
        for limit, (_, value) in worst.items()
    ]
