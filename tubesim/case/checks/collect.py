"""Everything that can be wrong with a case once its values are read, for scalars or columns."""

from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from tubesim.case.checks.circuit import circuit_problems
from tubesim.case.checks.layout import case_layout, inherited_layout
from tubesim.case.checks.loop import loop_problems
from tubesim.case.checks.plate import plate_problems
from tubesim.case.checks.sizes import size_problems
from tubesim.case.checks.streams import stream_problems
from tubesim.case.hardware.exchanges import exchange_problems
from tubesim.case.hardware.layout import layout_of
from tubesim.case.keys.kinds import Number, listed
from tubesim.case.keys.table import NamedTables, Subtable, Table, TableList, keys_of
from tubesim.case.places import TOP, Place
from tubesim.case.problem import Problem, anywhere, at, fault
from tubesim.case.schema.top_level import TopLevel


def problems(case: TopLevel) -> Iterator[Problem]:
    """The faults, causes before their consequences: the first for a row is the one to report.

    A fault that holds for every row, whatever the columns hold, has the mask True and comes last.
    """
    found = []
    with np.errstate(all="ignore"):  # rows that are already at fault still go through the sums
        for problem in _in_order(case):
            found.append(problem)
            if problem.mask is True:
                break
    return iter(found)


def _in_order(case: TopLevel) -> Iterator[Problem]:
    """Each step relies on those before it having found nothing that holds for every row."""
    within_tables: list[Problem] = []
    _table(case, TOP, within_tables)
    yield from within_tables
    yield from case_layout(case)
    line = layout_of(case)
    yield from inherited_layout(case, line)
    yield from circuit_problems(case.flow, line)
    yield from size_problems(case, line)
    yield from plate_problems(line)
    yield from stream_problems(case, line)
    yield from exchange_problems(line)
    yield from loop_problems(case, line)


def _table(table: Table, place: Place, found: list[Problem]) -> None:
    """Add what is wrong within one table and those under it."""
    given = table.given()
    numbers, clash, subtables = _checks_of(type(table), tuple(given))
    for name, key, low, high in numbers:
        value = given[name]
        if type(value) is float and low <= value <= high:
            continue
        admitted = key.admits(value)
        if admitted is not True and anywhere(outside := np.logical_not(admitted)):
            found.append(_out_of_bounds(outside, key, value, place, name))
    if clash:
        found.append(clash(place))
    for name, kind in subtables:
        if isinstance(given[name], Table):
            _table(given[name], place.within(name), found)
        elif issubclass(kind, TableList):
            for number, entry in enumerate(given[name], 1):
                _table(entry, place.entry(name, number, entry.name), found)
        elif kind is NamedTables:
            for label, entry in given[name].items():
                _table(entry, place.within(f"{name}.{label}"), found)


class _TableChecks(NamedTuple):
    numbers: list[tuple[str, Number, float, float]]
    clash: Callable[[Place], Problem] | None
    subtables: list[tuple[str, type[Subtable]]]


@lru_cache(maxsize=1024)
def _checks_of(table: type[Table], given: tuple[str, ...]) -> _TableChecks:
    """What to check in a table with these keys, worked out once since loops repeat it."""
    keys = [(name, keys_of(table)[name]) for name in given]
    return _TableChecks(
        [(name, key, *key.span) for name, key in keys if isinstance(key, Number)],
        _clash(table, given),
        [(name, type(key)) for name, key in keys if isinstance(key, Subtable)],
    )


def _clash(table: type[Table], given: tuple[str, ...]) -> Callable[[Place], Problem] | None:
    """Two keys that fix the same thing, or one that is missing."""
    for group in table.alternatives:
        if len(both := [name for name in group if name in given]) > 1:
            return partial(_given_twice, both)
    for group in table.required:
        if set(given).isdisjoint(group):
            return partial(_missing, table, group)
    return None


def _given_twice(names: list[str], place: Place) -> Problem:
    others = listed([place.key(name) for name in names[1:]], "and")
    return fault(True, place, names[0], f"and {others} fix the same thing. Keep one.")


def _missing(table: type[Table], group: tuple[str, ...], place: Place) -> Problem:
    if len(group) > 1:
        return fault(True, place, "", f"needs one of {listed(group, 'or')}.")
    takes = keys_of(table)[group[0]].summary().replace("`", "")
    return fault(True, place, group[0], f"is missing. Add it ({takes}).")


def _out_of_bounds(mask: Any, key: Number, value: Any, place: Place, name: str) -> Problem:
    def reason(row: int) -> str:
        return key.fault(at(value, row))

    def message(row: int) -> str:
        return f"{place.label(name)} = {key.show(at(value, row))}: {reason(row)}"

    return Problem(mask if isinstance(mask, np.ndarray) else True, place.key(name), message, reason)
