"""A table of runs: its columns that are keys of the case, and those that are only carried along."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

import numpy as np
import pandas as pd

from tubesim.case import Case, describe_key
from tubesim.case.keys.table import keys_of
from tubesim.numerics.cache import announce
from tubesim.quantities import glossary
from tubesim.quantities.arguments import argument
from tubesim.quantities.errors import InputError, quoted
from tubesim.run.fields import must_be_requested
from tubesim.run.summary_fields import FIELDS
from tubesim.studies.sweep.cells import Source, read_column, settle_gaps
from tubesim.studies.sweep.tasks import GOVERNING_SCENARIO, TEXTS, WITHIN_LIMITS
from tubesim.studies.sweep.varied import Varied
from tubesim.tables import headers
from tubesim.tables.choosing import Overrides
from tubesim.tables.reading import as_frame, read_table
from tubesim.tables.writing import to_arrow

_RESULTS = {
    *TEXTS,
    "preset_models",  # in sweeps that version 0.1 wrote
    WITHIN_LIMITS,
    GOVERNING_SCENARIO,
    *FIELDS,
    *(f"{name} [{glossary.quantity(name).unit}]" for name in FIELDS),
}
_DOTTED = re.compile(r"[A-Za-z_]+\.\S.*")
_NO_INPUTS = ("name", "format")


@dataclass
class Listed:
    varied: list[Varied]
    length: int
    others: pd.DataFrame | None  # under names that clash with no result's
    index: pd.Index
    account: str  # how it was read
    doubts: list[str]  # columns that are carried along but look like inputs
    path: str | None

    def own_columns(self) -> Any:
        """For a file: the index, unless it only counts the rows, and the other columns."""
        index, others = self.index, self.others
        parts = [] if others is None else [others.reset_index(drop=True)]
        if index.names != [None] or not index.equals(pd.RangeIndex(self.length)):
            levels = index.set_names(range(index.nlevels)).to_frame(index=False)
            names = ["index" if name is None else name for name in index.names]
            parts.insert(0, levels.set_axis(names, axis="columns"))
        frame = pd.concat(parts, axis="columns") if parts else pd.DataFrame()
        taken = {"run", *_RESULTS, *(column.name for column in self.varied)}
        names = _free_names(list(map(str, frame.columns)), taken, distinct=True)
        # No unit is known for them, whatever they are called.
        return to_arrow(frame.set_axis(names, axis="columns"), dict.fromkeys(names, ""))

    def joined_to(self, results: pd.DataFrame) -> pd.DataFrame:
        """The results, with the table's own columns before them and its index."""
        others, index = self.others, self.index
        if len(results) != self.length:
            rows = np.arange(self.length).repeat(len(results) // self.length)
            others, index = None if others is None else others.take(rows), index.take(rows)
        if others is not None:
            results = pd.concat([others.reset_index(drop=True), results], axis="columns")
        results.index = index
        return results


def read_runs(
    case: Case, given: Any, told: Overrides, sheet: str | int | None, decimal: str | None
) -> Listed:
    path = os.path.expanduser(given) if isinstance(given, str | os.PathLike) else None
    if path is not None:
        table = read_table(path, sheet=sheet, decimal=decimal)
        source = Source(table.source, list(map(table.title, table.columns)), table, None, decimal)
    else:
        frame = as_frame(given)
        source = Source("the table", list(map(str, frame.columns.tolist())), None, frame, decimal)
    targets = _targets(told)
    varied, lines, taken = [], [], set()
    for key, target in targets.items():
        if target.lower() != "none":
            place, column = read_column(case, source, key, target)
            varied.append(column)
            lines.append(f"{key} from {quoted(source.titles[place])}")
            taken.add(place)
    carried = []
    for place, title in enumerate(source.titles):
        key = "" if place in taken else _key_in(case, source, title)
        if key and key not in targets:
            varied.append(read_column(case, source, key, place)[1])
            lines.append(key)
        else:
            carried.append(place)
    if not varied:
        raise InputError(_no_key(case, source))
    settle_gaps(case, varied)
    unused = [source.titles[place] for place in carried if place not in taken]
    account = f"{source.name}: {len(source):,} rows set {', '.join(lines)}."
    if unused:
        account += (
            f" Carried along: {', '.join(map(quoted, unused[:8]))}{', …' * (len(unused) > 8)}"
        )
    if source.table:
        for note in source.table.notes:
            announce(f"{source.name}: {note}.")
    others = _renamed(source.as_given(carried), varied) if carried else None
    index = pd.RangeIndex(len(source)) if source.frame is None else source.frame.index
    doubts = _doubts(case, unused, {*targets, *(column.info.key for column in varied)})
    return Listed(varied, len(source), others, index, account, doubts, path)


def _targets(told: Overrides) -> dict[str, str]:
    if isinstance(told, Mapping):
        return {key: str(target) for key, target in told.items()}
    targets: dict[str, str] = {}
    for text in [told] if isinstance(told, str) else told or []:
        key, _, target = (part.strip() for part in text.partition("="))
        if not target or key in targets:
            raise InputError(
                f"{quoted(text)} in {argument('columns')} must be KEY=HEADER, once for each key."
            )
        targets[key] = target
    return targets


def _key_in(case: Case, source: Source, title: str) -> str:
    """The key that a header names, or "". One that only nearly names a key is a mistake."""
    name = headers.name_and_unit(title.strip())[0]
    if name.lower() == "fluid":
        return "fluid"
    if not _DOTTED.fullmatch(name):
        return ""
    try:
        describe_key(case, name)
    except InputError as error:
        if must_be_requested(name) and (
            name.startswith(("segment.", "branch.")) or _is_a_sweep(source.titles)
        ):
            return ""  # a result of an earlier sweep
        for key in (
            name.lower().replace(" ", "_"),
            *(key for key, _ in headers.suffix_readings(name)),
        ):
            if _is_key(case, key):
                return key
        first = name.partition(".")[0].lower()
        tables = [table for table in keys_of(Case) if table not in _NO_INPUTS]
        if get_close_matches(first, tables, cutoff=0.75):
            raise InputError(f"{source.name}, column {quoted(title)}: {error}") from None
        return ""
    return name


def _is_a_sweep(titles: list[str]) -> bool:
    """Whether these are the headers of an earlier sweep's results."""
    return "completed_fraction" in " ".join(titles)


def _is_key(case: Case, key: str) -> bool:
    try:
        describe_key(case, key)
    except InputError:
        return False
    return True


def _meant(case: Case, title: str) -> str:
    """The key that the case gives and whose last part is this header, or ""."""
    name = headers.name_and_unit(title.strip())[0].lower().replace(" ", "_")
    tables = {part: getattr(case, part) for part in ("channel", "flow", "heating")}
    found = (part for part, table in tables.items() if table and name in table.given())
    return next((f"{part}.{name}" for part in found), "")


def _doubts(case: Case, titles: list[str], settled: set[str]) -> list[str]:
    if _is_a_sweep(titles):
        return []
    return [
        f"The column {quoted(title)} is carried along, and does not set {key}. "
        f'To set it, name the column "{key}". To keep it as it is, give {key} the column "none".'
        for title in titles
        if (key := _meant(case, title)) and key not in settled
    ]


def _no_key(case: Case, source: Source) -> str:
    meant = [(key, title) for title in source.titles if (key := _meant(case, title))]
    key, title = meant[0] if meant else ("flow.mass_flux", "HEADER")
    shown = ", ".join(map(quoted, source.titles[:15])) or "none"
    pointer = argument("columns", f"{key}={title}")
    return (
        f"{source.name}: no column is a key of the case. The headers are {shown}. Name a column "
        f'by its key, such as "{key}", or point to it with {pointer}.'
    )


def _renamed(others: pd.DataFrame, varied: list[Varied]) -> pd.DataFrame:
    titles = others.columns.tolist()
    names = _free_names(titles, _RESULTS | {column.name for column in varied}, distinct=False)
    if names == titles and others.columns.nlevels == 1:
        return others
    return others.set_axis(pd.Index(names, tupleize_cols=False), axis="columns")


def _free_names(titles: list[Any], taken: set[str], distinct: bool) -> list[Any]:
    """The results keep their names, so a column that has one of them gains "_input"."""
    names = list(titles)
    for place, title in enumerate(titles):
        is_profile = str(title).startswith("profile.") and not title.endswith("_input")
        is_of_part = must_be_requested(str(title).partition(" [")[0])
        if title in taken or is_profile or is_of_part or (distinct and title in names[:place]):
            name, bracket, unit = title.partition(" [")
            while (title := f"{name}{bracket}{unit}") in names or title in taken:
                name += "_input"
            names[place] = title
    return names
