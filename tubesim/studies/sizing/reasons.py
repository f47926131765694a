"""Why there is no answer, and what else a search came upon, in words."""

import numpy as np

from tubesim.case.keys.kinds import as_typed, listed
from tubesim.case.schema.scenario import AS_WRITTEN
from tubesim.quantities.units import show
from tubesim.studies.sizing.question import Limit
from tubesim.studies.sizing.target import Crossings
from tubesim.studies.sizing.trials import Trials


def no_values(trials: Trials) -> str:
    """Why no design at all has the values that were asked for; nothing if one has."""
    ok = trials.status == "ok"
    if not ok.any():
        row = np.flatnonzero(trials.status != "invalid")[0]
        return f"No design in the ranges runs to its end. At {_place(trials, row)}: " + str(
            trials.message[row]
        )
    absent = [name for name, column in trials.found.items() if np.isnan(column).all()]
    if absent:
        hint = (
            " For the onset of dryout, ask for dryout_margin."
            if "dryout_position" in absent
            else ""
        )
        return f"No design in the ranges has a value for {listed(absent, 'or')}.{hint}"
    if np.isnan(list(trials.found.values())).any(0).all():
        return f"No design in the ranges has all of {listed(list(trials.found), 'and')}."
    return ""


def infeasible(trials: Trials, nearest: int) -> str:
    ends = [
        f"{unknown.key} is at the {end} end of its range"
        for unknown, value in zip(trials.question.unknowns, trials.values[nearest], strict=True)
        if (end := unknown.end(value))
    ]
    text = (
        f"No design was found that keeps every constraint. The nearest {_breaks(trials, nearest)}."
    )
    return text + (f" There, {listed(ends, 'and')}." if ends else "")


def unreached(trials: Trials, target: Limit, crossings: Crossings, nearest: int) -> str:
    (unknown,) = trials.question.unknowns
    reached = show(trials.found[target.field][nearest], target.field, 5)
    text = (
        f"{target} cannot be reached. The nearest value is {reached}, at {_place(trials, nearest)}."
    )
    if crossings.solutions:
        row = crossings.solutions[0]
        if trials.miss(np.array([nearest]))[0]:  # it only breaks the constraints least
            text = f"{target} cannot be reached, and no design in the range keeps the constraints."
        return (
            f"{text} The target is met at {_place(trials, row)}, but that {_breaks(trials, row)}."
        )
    if trials.miss(np.array([nearest]))[0]:
        return f"{text} Even that {_breaks(trials, nearest)}."
    if crossings.jumps:
        advice = f" Minimize or maximize {unknown.key}, with the target as a constraint."
        return f"{text} {_jump(trials, target, *crossings.jumps[0])}{advice * unknown.whole}"
    value = trials.values[nearest, 0]
    if end := unknown.end(value):
        return f"{text} That is the {end} end of its range; widen it."
    order = np.argsort(trials.values[:, 0]).tolist()
    place = order.index(nearest)
    for row in (order[place - 1], order[place + 1]):
        if trials.status[row] != "ok":
            return f"{text} Beyond it there is no solution. {trials.message[row]}"
        if trials.miss(np.array([row]))[0]:
            return f"{text} Beyond it the design {_breaks(trials, row, values=False)}."
    return f"{text} On both sides of that it is no nearer."


def remarks(trials: Trials, target: Limit, crossings: Crossings, kept: list[int]) -> list[str]:
    """About the solutions beside the first of those that keep the constraints."""
    (unknown,) = trials.question.unknowns

    def at(row: int) -> str:
        return unknown.show(trials.values[row, 0])

    notes = []
    if len(kept) > 1:
        notes.append(
            f"The target has {len(kept)} solutions: {unknown.key} = "
            f"{listed([at(row) for row in kept], 'and')}. The lowest is given; narrow the range "
            "for another."
        )
    for row in crossings.solutions:
        if row not in kept:
            notes.append(f"The target is also met at {at(row)}, but that {_breaks(trials, row)}.")
    for first, last in crossings.stretches:
        notes.append(f"The target is met all the way from {at(first)} to {at(last)}.")
    return notes + [_jump(trials, target, *pair) for pair in crossings.jumps[:3]]


def _jump(trials: Trials, target: Limit, below: int, above: int) -> str:
    (unknown,) = trials.question.unknowns
    before, after = (
        show(trials.found[target.field][row], target.field, 5) for row in (below, above)
    )
    where = _place(trials, below)
    if unknown.whole:
        where += f" and {unknown.show(trials.values[above, 0])}"
    return (
        f"{'Between' if unknown.whole else 'At'} {where}, {target.field} jumps past the target, "
        f"from {before} to {after}."
    )


def _place(trials: Trials, row: int) -> str:
    pairs = zip(trials.question.unknowns, trials.values[row], strict=True)
    return ", ".join(f"{unknown.key} = {unknown.show(value)}" for unknown, value in pairs)


def _breaks(trials: Trials, row: int, values: bool = True) -> str:
    absent = [name for name, column in trials.found.items() if np.isnan(column[row])]
    if absent:
        return f"has no {listed(absent, 'or')}"
    broken = []
    for limit in trials.question.limits:
        scenario, value = trials.worst(limit, row)
        if not limit.excess(value) <= 0:
            has = f" (it has {show(value, limit.field, 5)})" if values else ""
            broken.append(f"{limit}{_within(scenario)}{has}")
    faults = [f"breaks {listed(broken, 'and')}"] if broken else []
    if reasons := [r[0].lower() + r[1:] + _within(name) for name, r in trials.failures[row]]:
        faults.append(f"would not hold on real hardware ({'; '.join(reasons)})")
    return ", and ".join(faults) or "fails when it is run by itself"


def _within(scenario: str) -> str:
    return "" if scenario == AS_WRITTEN else f" in the scenario {as_typed(scenario)}"
