"""A sweep in memory: finished tasks, gathered into one DataFrame."""

from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from tubesim.quantities.arguments import argument
from tubesim.quantities.errors import InputError
from tubesim.quantities.glossary import units_of
from tubesim.run.summary_fields import FIELDS
from tubesim.studies.sweep.columns import sensor_units, shown
from tubesim.studies.sweep.plan import Plan
from tubesim.studies.sweep.task_size import stations
from tubesim.studies.sweep.tasks import TEXT, WITHIN_LIMITS, Finished, has_failure

MOST_ROWS = 10**7
_HAS_BLOCKS = int(pd.__version__.partition(".")[0]) >= 3


class Gathered:
    def __init__(self, plan: Plan, needed_by: str = "") -> None:
        rows = plan.count * (stations(plan) if plan.profiles else 1)
        if rows > MOST_ROWS:
            size = f"{plan.count:,} runs"
            if plan.profiles:
                size += f" and {rows:,} rows of profiles"
            to_file = f"write it to a file ({argument('out')}), which has no limit"
            raise InputError(
                f"The sweep has {size}, and the limit in memory is {MOST_ROWS:,} rows. "
                f"Use fewer values, or {f'leave out {needed_by}' if needed_by else to_file}."
            )
        self.plan = plan
        self.summary = np.empty((len(plan.fields), plan.count))
        self.texts: dict[int, list[Any]] = {}
        self.profiles: dict[int, dict[str, np.ndarray]] = {}

    def keep(self, done: Finished) -> None:
        self.summary[:, done.start : done.start + done.size] = done.summary
        self.texts[done.start] = done.texts
        self.profiles.update({done.start + row: found for row, found in done.profiles.items()})

    def all_invalid(self) -> bool:
        return bool(np.isnan(self.summary[FIELDS.index("completed_fraction")]).all())

    def frame(self) -> pd.DataFrame:
        plan, table = self.plan, self.plan.table
        before = {varied.name: shown(varied, 0, plan.count) for varied in plan.varied}
        parts = [self.texts[start] for start in sorted(self.texts)]
        texts = {
            name: pa.chunked_array(
                [each[place] for each in parts], pa.bool_() if name == WITHIN_LIMITS else TEXT
            )
            for place, name in enumerate(plan.texts)
        }
        is_judged = plan.has_limits or has_failure(texts["status"], texts[WITHIN_LIMITS])
        texts[WITHIN_LIMITS] = np.asarray(texts[WITHIN_LIMITS], bool)
        before |= {name: texts[name] for name in plan.texts_given(is_judged)}
        after = self._profile_columns()
        frame = (_from_blocks if _HAS_BLOCKS else _from_columns)(
            before, plan.fields, self.summary, after
        )
        frame = frame if table is None else table.joined_to(frame)
        varied = {name: unit for name, unit in plan.units().items() if unit}
        frame.attrs["units"] = varied | _units((*plan.fields, *after)) | sensor_units(plan)
        if is_judged:
            frame.attrs["has_limits"] = plan.has_limits
        if parameters := [v for v in plan.varied if v.name.startswith("parameters.")]:
            frame.attrs["quantities"] = {each.name: each.info.quantity for each in parameters}
        return frame

    def _profile_columns(self) -> dict[str, np.ndarray]:
        profiles = [self.profiles[run] for run in sorted(self.profiles)]
        names = dict.fromkeys(name for profile in profiles for name in profile)
        columns, nothing = {}, np.empty(0)
        for name in names:
            cells = (
                self.profiles.get(run, {}).get(name, nothing) for run in range(self.plan.count)
            )
            columns[f"profile.{name}"] = np.fromiter(cells, object, self.plan.count)
        return columns


def _from_blocks(
    before: dict[str, Any], fields: tuple[str, ...], summary: np.ndarray, after: dict[str, Any]
) -> pd.DataFrame:
    """The frame by pandas 3's quick way: the usual constructors take longer than fifty runs do."""
    from pandas.api.internals import create_dataframe_from_blocks

    blocks = [(_block(column), np.array([n])) for n, column in enumerate(before.values())]
    end = len(before) + len(fields)
    blocks.append((summary, np.arange(len(before), end)))
    blocks += [(column[None], np.array([end + n])) for n, column in enumerate(after.values())]
    names = _names((*before, *fields, *after)).copy()
    return create_dataframe_from_blocks(blocks, pd.RangeIndex(summary.shape[1]), names)


def _from_columns(
    before: dict[str, Any], fields: tuple[str, ...], summary: np.ndarray, after: dict[str, Any]
) -> pd.DataFrame:
    """The frame in pandas 2, whose text is of dtype object."""
    columns = [c if isinstance(c, np.ndarray) else c.to_pandas() for c in before.values()]
    frame = pd.DataFrame(dict(enumerate([*columns, *summary, *after.values()])))
    return frame.set_axis([*before, *fields, *after], axis="columns")


@lru_cache(maxsize=64)
def _names(names: tuple[str, ...]) -> pd.Index:
    return pd.Index(names)


@lru_cache(maxsize=64)
def _units(names: tuple[str, ...]) -> dict[str, str]:
    return units_of(names)


def _block(column: Any) -> Any:
    if isinstance(column, np.ndarray):
        return column[None]
    return pd.arrays.ArrowStringArray(column, dtype=pd.StringDtype("pyarrow", np.nan))
