"""The warnings of a run in time."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from tubesim.quantities.glossary import quantity
from tubesim.quantities.units import show
from tubesim.results import Result
from tubesim.results.warning import RunWarning
from tubesim.run.transient.driver import Course

_COMPARED = ("pressure_drop", "mass_flow", "max_wall_temperature", "max_junction_temperature")
_OF_THE_MODES = ("oscillation", "ledinegg")


def of_steady_states(first: Result, last: Result | None) -> Iterator[RunWarning]:
    """Their own, each once. Long steps damp what the analysis of their modes finds."""
    seen = set()
    for result, when in ((last, "Under the last loads"), (first, "At the start")):
        if not result:
            continue
        for warning in result.warnings:
            if (key := (warning.code, warning.model, warning.part)) not in seen:
                seen.add(key)
                unseen = " The history may not show it." if warning.code in _OF_THE_MODES else ""
                text = f"{when}, in a steady run: {warning.message}{unseen}"
                yield replace(warning, message=text)


def of_the_course(
    course: Course, columns: Mapping[str, np.ndarray], uncooled_time: float | None
) -> Iterator[RunWarning]:
    times = columns["time"]
    dry_at = next(iter(times[np.isfinite(columns["dryout_position"])]), None)
    if course.loses_flow:
        text = (
            "The flow is all but lost, and the models of boiling and dryout have no meaning then."
        )
        if dry_at:
            text += f" That the wall starts to dry at {show(dry_at, 'time', 3)} is an estimate."
        text += _with_no_cooling(course, uncooled_time)
        yield RunWarning("loss_of_flow", text, level="danger")
    elif dry_at:
        text = (
            f"The wall starts to dry out at {show(dry_at, 'time', 3)}. From then on its "
            "temperature is an estimate, and it may stay dry where a steady run has it wet."
        )
        yield RunWarning("dryout", text, level="danger")
    if course.flows_back_at is not None and course.ending.status != "reversed":
        text = (
            f"From {show(course.flows_back_at, 'time', 3)} some channels stall, or would flow "
            "backwards while the whole does not. Those of a plate are held at rest instead, and "
            "real ones may empty sooner."
        )
        yield RunWarning("backflow", text)


def _with_no_cooling(course: Course, time_to_limit: float | None) -> str:
    if not course.uncooled or course.adiabatic_heating_rate is None:
        return ""
    start = show(course.uncooled["time"][0], "time", 3)
    text = (
        f" With no cooling at all from {start}, the solid would warm by "
        f"{course.adiabatic_heating_rate:.3g} K/s on average"
    )
    if time_to_limit is None:
        return f"{text}."
    return f"{text}, and its hottest spot would pass a limit at {show(time_to_limit, 'time', 3)}."


def of_the_cells(course: Course) -> Iterator[RunWarning]:
    """Where the start on fixed cells differs from the steady run's by more than it should."""
    assert course.start_error is not None
    first = dict(zip(course.names, course.rows[0], strict=True))
    steady = dict(zip(course.names, course.rows[0] + course.start_error, strict=True))
    for name in differing(first, steady)[:1]:
        text = (
            f"On its fixed cells the run starts with {_both(name, first, steady)}. The history is "
            "shifted to agree, and is less sure than usual. Raise solver.cells."
        )
        yield RunWarning("transient_start", text)


def of_the_end(columns: Mapping[str, np.ndarray], steady: Result) -> Iterator[RunWarning]:
    """Of a run that has settled."""
    last = {name: values[-1] for name, values in columns.items()}
    for name in differing(last, steady.summary)[:1]:
        text = (
            f"The run settles with {_both(name, last, steady.summary)}. There may be two steady "
            "states, as where a wall stays dry, or the run may be too short to show a slow drift."
        )
        yield RunWarning("other_steady_state", text)


def differing(found: Mapping[str, float], steady: Mapping[str, float]) -> list[str]:
    """The fields that differ by over 2 %, or by over 0.3 K and 5 % of a rise above the inlet."""

    def allowed(name: str) -> float:
        if quantity(name).unit == "K":
            return max(0.3, 0.05 * abs(steady[name] - steady["inlet_temperature"]))
        return 0.02 * abs(steady[name]) + 1.0 * (name == "pressure_drop")

    known = (name for name in _COMPARED if steady[name] is not None)
    return [name for name in known if abs(found[name] - steady[name]) > allowed(name)]


def _both(name: str, found: Mapping[str, float], steady: Mapping[str, float]) -> str:
    own, other = (show(each[name], name) for each in (found, steady))
    return f"a {quantity(name).label.lower()} of {own}, where a steady run has {other}"
