"""`tubesim.sweep`."""

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypedDict, Unpack, overload

import pandas as pd

from tubesim.case import Case, CaseLike, load_case
from tubesim.quantities.errors import InputError
from tubesim.run.sensors import with_its_quantity
from tubesim.studies.sweep.engine import check_executor, checked_threads, run_plan
from tubesim.studies.sweep.frame import Gathered
from tubesim.studies.sweep.plan import Plan, make_plan
from tubesim.studies.sweep.table import read_runs
from tubesim.studies.sweep.tasks import Finished
from tubesim.tables.choosing import Overrides
from tubesim.waiting.progress import task

# Hopeless rows are never marched, so an optimiser's small calls need not be checked twice.
_FEW = 1000


class _Options(TypedDict, total=False):
    """The keywords of `sweep` that do not bear on the type of its answer."""

    table: Any
    profiles: bool
    restart: bool
    threads: int | None
    executor: Any
    progress: bool | None
    columns: Mapping[str, str] | None
    sheet: str | int | None
    decimal: str | None
    fields: str | Sequence[str] | None


@overload
def sweep(
    case: CaseLike,
    vary: Mapping[str, Any] | None = None,
    *,
    out: None = None,
    **options: Unpack[_Options],
) -> pd.DataFrame: ...
@overload
def sweep(
    case: CaseLike,
    vary: Mapping[str, Any] | None = None,
    *,
    out: str | os.PathLike[str],
    **options: Unpack[_Options],
) -> Path: ...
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
) -> pd.DataFrame | Path:
    """Run a case at every point of a grid, or for every row of a table.

    Parameters
    ----------
    case : Case, path or mapping
        What the runs have in common.
    vary : mapping, optional
        The values of each dotted key: a list or an array (SI, or text with units), or text such
        as "100:800 kg/m2s:50". The last key changes fastest.
    table : DataFrame or path, optional
        A row for each run, under headers that are keys. With `vary`, each is run over the grid.
    profiles : bool
        Add columns such as `profile.z`, with an array in each cell.
    out : path, optional
        Write the rows to this file, in bounded memory. The same call resumes a stopped sweep.
    restart : bool
        Start that file afresh.
    threads : int, optional
        Every core by default.
    executor : optional
        A Dask client or a `concurrent.futures` executor.
    progress : bool, optional
        By default it is shown on a terminal or in a notebook.
    columns, sheet, decimal : optional
        For `table`: the header for a key, the sheet of a workbook, and the decimal mark.
    fields : str or sequence of str, optional
        Those of parts to add as columns, as in "segment.stave.saturation_temperature_drop", and
        readings such as "sensor.TC1".

    Returns
    -------
    DataFrame or Path
        A row for each run: the varied keys, `status`, `message`, `warnings` and the summary. They
        are in SI, with the units in `attrs["units"]`. A run that fails stops no other. With `out`,
        that path.

    Examples
    --------
    >>> import tubesim
    >>> runs = tubesim.sweep(tubesim.load_example("microtube"), {"flow.mass_flux": [300, 600]})
    >>> runs["outlet_quality"].round(1).tolist(), runs.attrs["units"]["pressure_drop"]
    ([0.8, 0.4], 'Pa')
    """
    threads = checked_threads(threads)
    check_executor(executor)
    plan = planned(load_case(case), vary, table, bool(profiles), columns, sheet, decimal, fields)
    if plan.table:
        for doubt in plan.table.doubts:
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
    plan = make_plan(case, grid, listed, profiles, fields)
    # A sweep keeps its own units, so a sensor's column can have the name that was asked for.
    asked = [fields] if isinstance(fields, str) else fields or ()
    typed = {with_its_quantity(case, name): name for name in asked}
    return replace(plan, of_parts=tuple(typed.get(name, name) for name in plan.of_parts))


def in_memory(plan: Plan, threads: int | None, executor: Any, shown: bool | None) -> pd.DataFrame:
    gathered = Gathered(plan)
    if plan.count > _FEW:
        plan.refuse_if_hopeless()
    with task("Solving", plan.count, "runs", wanted=shown) as solved:

        def keep(finished: Finished) -> None:
            gathered.keep(finished)
            solved.advance(finished.size)

        run_plan(plan, [(0, plan.count)], keep, threads, executor)
    if gathered.all_invalid():
        plan.refuse_if_hopeless()
    return gathered.frame()
