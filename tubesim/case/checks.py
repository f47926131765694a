"""Everything that can be wrong with a case once its values are read, for scalars or columns."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np

from tubesim.case.case import Case
from tubesim.case.chain import branch_parts
from tubesim.case.fit_checks import chain_fit, whole_fit
from tubesim.case.keys import Number, listed
from tubesim.case.layout_checks import case_layout, chain_layout
from tubesim.case.places import TOP, Place
from tubesim.case.problem import Problem, anywhere, at, fault
from tubesim.case.table import NamedTables, Subtable, Table, TableList, keys_of


def problems(case: Case) -> Iterator[Problem]:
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


def _in_order(case: Case) -> Iterator[Problem]:
    """Each step relies on those before it having found nothing that holds for every row."""
    yield from _table(case, TOP)
    yield from case_layout(case)
    chains = branch_parts(case)
    yield from chain_layout(case, chains)
    for chain in chains:
        yield from chain_fit(chain)
    yield from whole_fit(case, chains)


def _table(table: Table, place: Place) -> Iterator[Problem]:
    kind, given = type(table), table.given()
    numbers, subtables = _keys_to_check(kind)
    for name, value in given.items():
        admitted = name not in numbers or numbers[name].admits(value)
        if admitted is not True and anywhere(outside := np.logical_not(admitted)):
            yield _out_of_bounds(outside, numbers[name], value, place, name)
    for group in kind.alternatives:
        if len(both := [name for name in group if name in given]) > 1:
            others = listed([place.key(name) for name in both[1:]], "and")
            yield fault(True, place, both[0], f"and {others} fix the same thing. Keep one.")
    for group in kind.required:
        if given.keys().isdisjoint(group):
            if len(group) == 1:
                summary = keys_of(kind)[group[0]].summary().replace("`", "")
                yield fault(True, place, group[0], f"is missing. Add it ({summary}).")
            yield fault(True, place, "", f"needs one of {listed(group, 'or')}.")
    for name, key in subtables.items():
        if name not in given:
            continue
        if type(key) is TableList:
            for number, entry in enumerate(given[name], 1):
                yield from _table(entry, place.entry(name, number, entry.name))
        elif type(key) is NamedTables:
            for label, entry in given[name].items():
                yield from _table(entry, place.within(f"{name}.{label}"))
        else:
            yield from _table(given[name], place.within(name))


@cache
def _keys_to_check(table: type[Table]) -> tuple[dict[str, Number], dict[str, Subtable]]:
    keys = keys_of(table).items()
    return (
        {name: key for name, key in keys if isinstance(key, Number)},
        {name: key for name, key in keys if isinstance(key, Subtable)},
    )


def _out_of_bounds(mask: Any, key: Number, value: Any, place: Place, name: str) -> Problem:
    def message(row: int) -> str:
        return f"{place.label(name)} = {key.show(at(value, row))}: {key.fault(at(value, row))}"

    return Problem(mask if isinstance(mask, np.ndarray) else True, place.key(name), message)
