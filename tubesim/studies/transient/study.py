"""`tubesim.transient`: a case in time, from its steady state."""

import os
from typing import Any

import numpy as np

from tubesim.case import Case, CaseLike, load_case, sections
from tubesim.case.schedule import MOST_STEPS, STOPPED, Schedule, schedule_of
from tubesim.case.schema.limits import Limit
from tubesim.case.schema.transient import DEFAULT_TOLERANCE
from tubesim.case.ties.scenarios import without_scenarios
from tubesim.numerics import payback
from tubesim.quantities.errors import InputError
from tubesim.results import Result
from tubesim.run.fields import Field, find_field
from tubesim.run.limits import refuse_unknown_limits
from tubesim.run.simulate import simulate_for_a_verdict
from tubesim.run.summary import DIE_FIELD
from tubesim.run.transient.driver import Course, follow
from tubesim.run.transient.loads import refuse_impossible_values
from tubesim.run.transient.readout import STEADY_FIELDS
from tubesim.run.transient.refusals import refuse_steady_state, refuse_what_is_not_carried
from tubesim.studies.transient import cautions
from tubesim.studies.transient.answer import Transient
from tubesim.studies.transient.judging import Peak, first_breach, peak_of, settling_time
from tubesim.waiting.progress import task

STEPS_IN_A_PERIOD = 40  # at least, of an oscillation that grows
MOST_DIES = 64  # with more, only those that have a limit get a column
_SETTLING = ("mass_flow", "outlet_mass_flow", "pressure_drop", "outlet_temperature")
_SOLIDS = ("max_wall_temperature", "max_outer_wall_temperature", "max_junction_temperature")
_PLAIN_SECONDS = 200.0  # that even a short run would take without the compiler


def transient(case: CaseLike, *, progress: bool | None = None) -> Transient:
    """Follow a case in time from its steady state, through the changes of its `[transient]`.

    Parameters
    ----------
    case : Case, path or mapping
        It is run as it is written, without its scenarios.
    progress : bool, optional
        Whether to show how far it has come. By default, on a terminal and in a notebook.

    Returns
    -------
    Transient
        In SI units. Physics that ends it early is its `status`, and so is Ctrl-C; the history so
        far is kept. Bad input, and hardware that it cannot carry, raise `InputError`.

    Examples
    --------
    >>> import tubesim
    >>> step = {"at": "1 s", "set": {"heating.heat_flux": "20 kW/m2"}}
    >>> case = tubesim.load_example("microtube").updated(
    ...     {"heating.heat_flux": "10 kW/m2", "transient": {"duration": "10 s", "change": [step]}}
    ... )
    >>> run = tubesim.transient(case)
    >>> run.status, round(run.at("10 s").summary["heat_rate"], 1)  # W
    ('ok', 20.7)
    """
    checked = load_case(case)
    try:
        with (
            payback.planned(_PLAIN_SECONDS),
            np.errstate(all="ignore"),
            task("Finding the steady states", wanted=progress),
        ):
            return _followed(checked)
    except InputError as error:
        if not isinstance(case, str | os.PathLike):
            raise
        raise error.within(case) from None


def transient_for_a_report(case: Case) -> Transient | str:
    """Its run in time, or why that is refused; "" if it asks for none."""
    if case.transient is None:
        return ""
    try:
        return transient(case)
    except InputError as error:
        return str(error)


def _followed(whole: Case) -> Transient:
    case = without_scenarios(whole)
    schedule, keys = _checked_schedule(case), case.transient
    assert keys is not None
    case = case.updated({"transient": None})
    refuse_what_is_not_carried(case)
    refuse_unknown_limits(case)
    refuse_impossible_values(case, schedule)
    first = simulate_for_a_verdict(case)
    if first.status != "ok":
        message = f"There is no steady state to start from. {first.message}"
        peaks = tuple(Peak(*limit, None, None, False) for limit in case.limits)
        return Transient(whole.to_dict(), first.status, message, tuple(first.warnings), peaks)
    last = _last_steady_state(case, schedule)
    for steady in (first, last or first):
        refuse_steady_state(case, steady)
    longest = np.inf
    # Under a given flow the modes are those of equal channels, which move together here.
    if not (case.flow.mass_flux or case.flow.mass_flow or case.flow.volume_flow):
        longest = min(_longest_step(each, schedule) for each in (first, last))
    tolerance = keys.tolerance or DEFAULT_TOLERANCE
    with task("Running in time", schedule.duration, "s") as clock:
        course = follow(case, schedule, _other_fields(case), tolerance, longest, clock.reach)
    return _answer(whole, schedule, course, first, last)


def _checked_schedule(case: Case) -> Schedule:
    schedule = schedule_of(case)
    if case.transient and case.transient.table:
        from tubesim.studies.transient.table import add_table

        add_table(case, schedule, case.transient.table)
    # A jump takes several steps to follow, and any other knot at least one.
    if (least := sum(1 + 7 * jumps for jumps in schedule.knots().values())) > MOST_STEPS:
        reason = (
            f"Its changes would take over {least:,} steps, and the limit is {MOST_STEPS:,}. "
            "Shorten transient.duration, or average the rows."
        )
        raise InputError(f"transient.table: {reason}", key="transient.table", reason=reason)
    return schedule


def _last_steady_state(case: Case, schedule: Schedule) -> Result | None:
    """Under the loads at the end; None if they have none, as with no flow."""
    if schedule.traces or not schedule.tracks:
        return None
    changes: dict[str, Any] = {}
    for key, setting in schedule.settings.items():
        value = schedule.tracks[key].just_before(schedule.duration)
        if setting.may_stop and value <= 2 * STOPPED * setting.first:
            return None
        changes[key] = setting.declared.write(value, True)
    try:
        result = simulate_for_a_verdict(case.updated(changes))
    except InputError:
        return None
    return result if result.status == "ok" else None


def _longest_step(steady: Result | None, schedule: Schedule) -> float:
    """Longer steps would damp an oscillation that grows about this state."""
    summary: Any = steady.summary if steady else {}
    if not (
        (summary.get("growth_rate") or 0) > 0 and schedule.knots().keys() - {schedule.duration}
    ):
        return np.inf
    frequency = summary["oscillation_frequency"] or summary["growth_rate"] / (2 * np.pi)
    return max(1 / (STEPS_IN_A_PERIOD * frequency), 4 * schedule.duration / MOST_STEPS)


def _other_fields(case: Case) -> dict[str, Field]:
    """Those beyond the whole's summary: of each named die, and of the parts that have limits."""
    dies = [(die.name, s.path) for s in sections(case) for die in s.named_dies]
    names = [name for name, _ in dies]
    fields = [
        (f"{path}." if names.count(name) > 1 else "") + f"die.{name}.{DIE_FIELD}"
        for name, path in dies
    ]
    limited = [limit.field for limit in case.limits if "." in limit.field]
    return {name: find_field(case, name) for name in fields * (len(dies) <= MOST_DIES) + limited}


def _peak(limit: Limit, columns: dict[str, np.ndarray], steady: list[Result]) -> Peak:
    if limit.field.rpartition(".")[2] not in STEADY_FIELDS:
        return peak_of(limit, columns["time"], columns[limit.field])
    checks = [check for each in steady for check in each.limits if check[:3] == limit]
    return Peak(*max(checks, key=lambda check: check.excess))


def _with_failures_of(steady: Result, peaks: list[Peak]) -> list[Peak]:
    """Where the run settles elsewhere than this steady state, it must pass in that one too."""
    failed = {c.reason or c[:3]: Peak(*c) for c in steady.limits if not c.met}
    own = {peak.reason or peak[:3]: peak for peak in peaks}
    return list((own | {k: v for k, v in failed.items() if k not in own or own[k].met}).values())


def _answer(
    case: Case, schedule: Schedule, course: Course, first: Result, last: Result | None
) -> Transient:
    columns, (status, message) = course.columns(), course.ending
    peaks = [_peak(limit, columns, [first, last or first]) for limit in case.limits]
    peaks += [Peak(*worst, breached_at=time) for time, worst in course.failures.values()]
    warnings, settled = list(cautions.of_steady_states(first, last)), None
    changes = [time for time in schedule.knots() if time < schedule.duration]
    uncooled_time = first_breach(case.limits, course.uncooled)
    if course.rows:
        warnings[:0] = [
            *cautions.of_the_course(course, columns, uncooled_time),
            *cautions.of_the_cells(course),
        ]
    if status == "ok":
        fields = [*_SETTLING, *_SOLIDS, *(x.field for x in case.limits if x.field in columns)]
        settled = settling_time(columns, fields, max(changes, default=0.0))
    if last and settled is not None and (doubts := list(cautions.of_the_end(columns, last))):
        warnings[:0] = doubts
        peaks = _with_failures_of(last, peaks)
    return Transient(
        *(case.to_dict(), status, message, tuple(warnings), tuple(peaks)),
        first_change=min(changes, default=None),
        settling_time=settled,
        adiabatic_heating_rate=course.adiabatic_heating_rate,
        uncooled_time_to_limit=uncooled_time,
        uncooled=course.uncooled,
        imbalance=course.imbalance,
        columns=columns,
        profiles=course.profiles,
        footprint=course.footprint,
    )
