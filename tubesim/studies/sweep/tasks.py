"""A stretch of runs, and what comes of it. This is all that a thread or a worker does."""

import time
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tubesim.case import Case
from tubesim.case.schema.scenario import AS_WRITTEN
from tubesim.quantities.errors import InputError
from tubesim.run.columns import Outcomes
from tubesim.run.draws import Draws
from tubesim.run.scenario_columns import over_all, run_scenarios
from tubesim.solver.network.state import State

TEXT = pa.large_string()  # as pandas holds it
TEXTS = ("status", "message", "warnings")
WITHIN_LIMITS = "within_limits"  # follows those
GOVERNING_SCENARIO = "governing_scenario"  # and then this, where the case has scenarios


class Group(NamedTuple):
    case: Case
    rows: np.ndarray  # within the task, in order
    columns: dict[str, np.ndarray]


class Task(NamedTuple):
    start: int
    size: int
    groups: list[Group]
    refusals: dict[int, str]  # the rows that are in no group
    profiles: bool
    of_parts: tuple[str, ...]
    state: State | None = None  # of one run, from which every row starts
    with_scenarios: bool = False
    draws: Draws | None = None  # with a row for each of the plan's runs
    warns: bool = True


class Finished(NamedTuple):
    start: int
    size: int
    texts: list[Any]  # an Arrow array for each of the plan's texts
    summary: np.ndarray  # a row for each of the plan's fields
    profiles: dict[int, dict[str, np.ndarray]]
    seconds: float  # of the processor
    groups: int


def run_task(task: Task) -> Finished:
    began = time.thread_time()
    if len(task.groups) == 1 and not task.refusals:
        out = _run_group(task.groups[0], task)
    else:
        out = Outcomes.refused(task.size, task.refusals, task.of_parts)
        for group in task.groups:
            _merge(out, group.rows, _run_group(group, task))
    labelled = [out.labelled_status(), out.labelled_message(), out.labelled_warnings()]
    texts = [pa.array(labels, TEXT).take(places) for labels, places in labelled]
    texts.append(pa.array(out.within_limits))
    if task.with_scenarios:
        texts.append(pa.array(np.full(task.size, out.governing, object), TEXT))
    seconds = time.thread_time() - began
    return Finished(
        task.start, task.size, texts, out.table, out.profiles, seconds, len(task.groups)
    )


def has_failure(status: Any, within_limits: Any) -> bool:
    """Whether any run of these two Arrow columns finished, and yet does not pass."""
    if pc.all(within_limits).as_py():
        return False
    return bool(pc.any(pc.and_not(pc.equal(status, "ok"), within_limits)).as_py())


def _run_group(group: Group, task: Task) -> Outcomes:
    draws = task.draws.take(task.start + group.rows) if task.draws else None
    try:
        found = run_scenarios(
            group.case,
            group.columns,
            len(group.rows),
            profiles=task.profiles,
            of_parts=task.of_parts,
            starts={AS_WRITTEN: task.state},
            draws=draws,
            warns=task.warns,
        )
        return over_all(found)
    except InputError as error:  # a key that this group's case has no place for
        return Outcomes.refused(
            len(group.rows), dict.fromkeys(range(len(group.rows)), str(error)), task.of_parts
        )


def _merge(whole: Outcomes, rows: np.ndarray, part: Outcomes) -> None:
    whole.status_code[rows] = part.status_code
    whole.put(rows, part.table)
    whole.within_limits[rows] = part.within_limits
    if isinstance(part.governing, np.ndarray):
        whole.governing = np.full(len(whole.status_code), whole.governing, object)
        whole.governing[rows] = part.governing
    for code, mask in part.warned.items():
        whole.warned.setdefault(code, np.zeros(len(whole.status_code), bool))[rows] = mask
    whole.refusals |= {int(rows[row]): reason for row, reason in part.refusals.items()}
    whole.profiles |= {int(rows[row]): profile for row, profile in part.profiles.items()}
