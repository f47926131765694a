"""A stretch of runs, and what comes of it. This is all that a thread or a worker does."""

import time
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from tubesim.case import Case
from tubesim.quantities.errors import InputError
from tubesim.run import endings
from tubesim.run.columns import Outcomes, run_columns
from tubesim.run.summary import FIELDS

TEXT = pa.large_string()  # as pandas holds it
TEXTS = ("status", "message", "warnings")

_EVERY_ENDING = range(len(endings.ENDINGS))
_STATUSES = pa.array([endings.ENDINGS[ending][0] for ending in _EVERY_ENDING], TEXT)
_SENTENCES = pa.array([endings.sentence(ending) for ending in _EVERY_ENDING], TEXT)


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


class Finished(NamedTuple):
    start: int
    size: int
    texts: list[Any]  # an Arrow array for each of `TEXTS`
    summary: np.ndarray  # a row for each of `FIELDS`
    profiles: dict[int, dict[str, np.ndarray]]
    seconds: float  # of the processor
    groups: int


def run_task(task: Task) -> Finished:
    began = time.thread_time()
    if len(task.groups) == 1 and not task.refusals:
        out = _run_group(task.groups[0], task.profiles)
    else:
        out = _refused(task.size, task.refusals)
        for group in task.groups:
            _merge(out, group.rows, _run_group(group, task.profiles))
    texts = [_STATUSES.take(out.ending), _messages(out), _warnings(out)]
    seconds = time.thread_time() - began
    return Finished(
        task.start, task.size, texts, out.table, out.profiles, seconds, len(task.groups)
    )


def _run_group(group: Group, profiles: bool) -> Outcomes:
    try:
        return run_columns(group.case, group.columns, len(group.rows), profiles)
    except InputError as error:  # a key that this group's case has no place for
        return _refused(len(group.rows), dict.fromkeys(range(len(group.rows)), str(error)))


def _refused(size: int, refusals: dict[int, str]) -> Outcomes:
    nothing = np.full((len(FIELDS), size), np.nan)
    return Outcomes(np.full(size, endings.INVALID), nothing, refusals=dict(refusals))


def _merge(whole: Outcomes, rows: np.ndarray, part: Outcomes) -> None:
    whole.ending[rows], whole.table[:, rows] = part.ending, part.table
    for code, mask in part.warned.items():
        whole.warned.setdefault(code, np.zeros(len(whole.ending), bool))[rows] = mask
    whole.refusals |= {int(rows[row]): reason for row, reason in part.refusals.items()}
    whole.profiles |= {int(rows[row]): profile for row, profile in part.profiles.items()}


def _messages(out: Outcomes) -> Any:
    if not out.refusals:
        return _SENTENCES.take(out.ending)
    codes = out.ending.copy()
    codes[list(out.refusals)] = len(_SENTENCES) + np.arange(len(out.refusals))
    return pa.concat_arrays([_SENTENCES, pa.array(out.refusals.values(), TEXT)]).take(codes)


def _warnings(out: Outcomes) -> Any:
    codes = sorted(out.warned)
    bits = np.zeros(len(out.ending), np.int64)
    for place, code in enumerate(codes):
        bits += out.warned[code] * (1 << place)
    kinds = pa.array(bits).dictionary_encode()
    texts = [
        " ".join(code for place, code in enumerate(codes) if kind >> place & 1)
        for kind in kinds.dictionary.to_pylist()
    ]
    return pa.array(texts, TEXT).take(kinds.indices)
