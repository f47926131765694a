"""`tubesim.sweep`."""

import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from tubesim.case import Case, CaseLike, load_case
from tubesim.quantities.errors import InputError
from tubesim.studies.sweep.engine import check_executor, checked_threads, run_plan
from tubesim.studies.sweep.frame import Gathered
from tubesim.studies.sweep.plan import Plan, make_plan
from tubesim.studies.sweep.progress import Progress
from tubesim.studies.sweep.table import read_runs
from tubesim.studies.sweep.tasks import Finished
from tubesim.tables.choosing import Overrides

# Hopeless rows are never marched, so an optimiser's small calls need not be checked twice.
_FEW = 1000


def sweep(
    case: CaseLike,
    vary: Mapping[str, Any] | None = None,
    *,
    table: Any = None,
    profiles: bool = False,
    out: str | os.PathLike[str] | None = None,
    restart: bool = False,
    threads: int | None = None,
    executor: Any = None,
    progress: bool | None = None,
    columns: Mapping[str, str] | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    fields: str | Sequence[str] | None = None,
) -> Any:
    """Run a case at every point of a grid, or for every row of a table, and return a DataFrame.

    `vary` maps dotted keys to their values: a list or an array (SI, or text with units), or text
    such as "100:800 kg/m2s:50". The last key changes fastest. `table` is a DataFrame or a file
    whose headers are keys; `columns` maps keys to other headers. With both, each row of the table
    is run over the grid.

    The result has a row for each run, in SI: the varied keys, `status`, `message`, `warnings` and
    the summary. A run that fails stops no other. `profiles` adds columns such as `profile.z`,
    with an array in each cell. `fields` adds a column for each PATH.FIELD that it names, such as
    "segment.stave.saturation_temperature_drop".

    With `out`, the rows go to that file in bounded memory and its path is returned. The same call
    resumes a sweep that was stopped, unless `restart` is true.

    `threads` defaults to every core. `executor` is a Dask client or a `concurrent.futures`
    executor. `progress` defaults to showing on a terminal or in a notebook.
    """
    threads = checked_threads(threads)
    check_executor(executor)
    plan = planned(load_case(case), vary, table, bool(profiles), columns, sheet, decimal, fields)
    for doubt in plan.table.doubts if plan.table else ():
        warnings.warn(doubt, stacklevel=2)
    if out is None:
        return in_memory(plan, threads, executor, progress)

    from tubesim.studies.sweep.stream import to_file

    path = Path(out).expanduser()
    to_file(plan, path, restart, threads, executor, progress)
    return path


def planned(
    case: Case,
    grid: Any,
    table: Any,
    profiles: bool,
    columns: Overrides,
    sheet: str | int | None,
    decimal: str | None,
    fields: Any,
) -> Plan:
    if table is None and (columns or sheet is not None or decimal):
        raise InputError("A column, a sheet or a decimal mark is given, but no table to read.")
    listed = None if table is None else read_runs(case, table, columns, sheet, decimal)
    return make_plan(case, grid, listed, profiles, fields)


def in_memory(plan: Plan, threads: int | None, executor: Any, shown: bool | None) -> pd.DataFrame:
    gathered, progress = Gathered(plan), Progress(plan.count, shown)
    if plan.count > _FEW:
        plan.refuse_if_hopeless()

    def keep(finished: Finished) -> None:
        gathered.keep(finished)
        progress.advance(finished.size)

    try:
        run_plan(plan, [(0, plan.count)], keep, threads, executor)
    finally:
        progress.clear()
    if gathered.all_invalid():
        plan.refuse_if_hopeless()
    return gathered.frame()
