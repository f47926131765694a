"""A map that is a list of points: a row for each cell, with its position and its weight."""

import re
from typing import NamedTuple

import numpy as np

from tubesim.quantities.arguments import argument
from tubesim.quantities.errors import InputError, quoted
from tubesim.tables import headers
from tubesim.tables.cells import cells_at, letter
from tubesim.tables.maps.grid import Area
from tubesim.tables.maps.sheet import MOST_WEIGHTS, Sheet, WeightMap, is_evenly_spaced, range_of

# Headers of positions, in the form of `headers.key`.
_POSITION = re.compile(
    r"(?:pos(?:ition)?|cent(?:re|er))?(x|y|z|i|j|row|col|column|across|along)"
    r"(?:pos(?:ition)?|coord(?:inate)?|cent(?:re|er)|index)?(?:[cmu]?m|mum|in)?"
)
_DIRECTIONS = {"row": "across", "col": "along", "column": "along"}
_DIRECTIONS |= {"across": "across", "along": "along"}
_WEIGHT = re.compile(r"(p|q|power|weights?|(heat)?flux|powerdensity)([mk]?w(c?m2|mm2)?)?")
_SIZE = re.compile(r"(width|height|length|area|dx|dy)([cmu]?m2?)?")


class Roles(NamedTuple):
    """The columns of a list as the user has named them, by header or by letter."""

    along: str | None = None
    across: str | None = None
    weights: str | None = None


def read_points(
    sheet: Sheet, area: Area, header: int | None, told: Roles, blanks: str | None
) -> WeightMap | None:
    """The map that the rows list, or None if they are not such a list."""
    names = {
        column: "" if header is None else headers.name_and_unit(sheet.text[header, column])[0]
        for column in area.columns
    }
    roles = {role: _column(names, name, role) for role, name in told._asdict().items() if name}
    if len(set(roles.values())) < len(roles):
        raise InputError(f"{' and '.join(roles)} must be different columns.")
    numeric = [c for c in area.columns if sheet.numeric[area.rows, c].any()]
    axes = _position_columns(names, numeric, roles)
    if not roles and len(axes) < 2 and not (axes and len(numeric) == 2):
        _question_unnamed_list(sheet, area, numeric)
        return None
    if not axes:
        raise InputError(
            f"a list needs positions. Name their column, as in {argument('along', 'A')}.",
            key="along",
        )
    others = [column for column in numeric if column not in axes]
    weight = roles["weights"] if "weights" in roles else _weight_column(names, others)
    values = sheet.weights(area.rows, [weight], blanks)[:, 0]
    places = [_places(sheet, area.rows, column) for column in axes]
    weights = _gridded(sheet, area.rows, places, values, blanks)
    directions = {column: _DIRECTIONS.get(_position(names[column])) for column in axes}
    directions |= {column: role for role, column in roles.items() if column in axes}
    first = _direction_of_first(names, directions, weights)
    second = "along" if first == "across" else "across"
    words = {"along": "from the inlet along the flow", "across": "across the width"}
    runs = (
        f"{_title(names, c)} runs {words[d]}" for c, d in zip(axes, (first, second), strict=False)
    )
    sheet.notes.append(f"Read as a list of points: {', and '.join(runs)}")
    if unused := [_title(names, c) for c in area.columns if c != weight and c not in axes]:
        sheet.notes.append(f"Not used: {', '.join(unused[:8])}")
    weights = weights if first == "across" else weights.T
    return WeightMap(weights, sheet.source, range_of(area.rows, [weight]), tuple(sheet.notes))


def _title(names: dict[int, str], column: int) -> str:
    return f"column {letter(column)} {quoted(names[column]) * bool(names[column])}".strip()


def _position(name: str) -> str:
    """The coordinate that a header names, or ""."""
    match = _POSITION.fullmatch(headers.key(name))
    return match[1] if match else ""


def _column(names: dict[int, str], typed: str, role: str) -> int:
    wanted = headers.key(headers.name_and_unit(typed)[0])
    found = [column for column, name in names.items() if name and headers.key(name) == wanted]
    if typed.startswith("$") or len(found) != 1:
        found = [column for column in names if letter(column) == typed.removeprefix("$").upper()]
    if not found:
        listed = ", ".join(_title(names, column) for column in list(names)[:12])
        raise InputError(
            f"no one column is {quoted(typed)}, for {role}. It has {listed}.", key=role
        )
    return found[0]


def _position_columns(
    names: dict[int, str], numeric: list[int], roles: dict[str, int]
) -> list[int]:
    """One or two: those that the user has named, then those with a coordinate's header."""
    told = [roles[role] for role in ("along", "across") if role in roles]
    headed = [c for c in numeric if _position(names[c]) and c not in roles.values()]
    headed.sort(key=lambda column: _position(names[column]) == "z")  # x, y, z lists a height
    if told and len(numeric) == 3 and not headed:  # as x, y and a weight are listed
        headed = [column for column in numeric if column not in roles.values()]
    return [*told, *headed][: max(len(told), min(2, len(numeric) - 1))]


def _weight_column(names: dict[int, str], others: list[int]) -> int:
    if sizes := [column for column in others if _SIZE.fullmatch(headers.key(names[column]))]:
        raise InputError(
            f"it lists blocks with sizes of their own ({_title(names, sizes[0])}), and a map's "
            "cells are all of one size. Give the file as heating.floorplan."
        )
    named = [column for column in others if _WEIGHT.fullmatch(headers.key(names[column]))]
    if len(named or others) == 1:
        return (named or others)[0]
    if not others:
        raise InputError("the list has positions, but no column of weights.")
    example = names[others[0]] or letter(others[0])
    raise InputError(
        f"the weights could be {' or '.join(_title(names, column) for column in others[:5])}. "
        f"Choose one, as in {argument('weights', example)}.",
        key="weights",
    )


def _question_unnamed_list(sheet: Sheet, area: Area, numeric: list[int]) -> None:
    """Refuse three columns of which the first two pair each of their values with each other's."""
    if len(numeric) != 3:
        return
    pairs = cells_at(sheet.text, *np.ix_(area.rows, numeric[:2])).tolist()
    counts = [len(set(cells)) for cells in zip(*pairs, strict=True)]
    distinct = len(set(map(tuple, pairs))) == len(pairs)
    if min(counts) > 1 and distinct and len(pairs) >= 0.8 * counts[0] * counts[1]:
        first, second = map(letter, numeric[:2])
        raise InputError(
            f"columns {first} and {second} could be the positions in a list of points. If so, say "
            f"which runs along the flow, as in {argument('along', first)}. If they are weights, "
            f"give {argument('cells', range_of(area.rows, numeric))}.",
            key="along",
        )


def _places(sheet: Sheet, rows: list[int], column: int) -> np.ndarray:
    """Each point's cell along one coordinate, from 0."""
    values, units = (part[:, 0] for part in sheet.values(rows, [column]))
    for row in np.flatnonzero(np.isnan(values) | (units != units[0]))[:1]:
        cell = quoted(sheet.text[rows[row], column])
        raise InputError(
            f"{sheet.place(rows[row], column)}: {cell} is not a position like the rest."
        )
    positions, places = np.unique(values, return_inverse=True)
    if not is_evenly_spaced(positions):
        shown = ", ".join(f"{position:g}" for position in positions[:8])
        raise InputError(
            f"the positions in column {letter(column)} ({shown}) are not evenly spaced, and a "
            "map's cells are all of one size. List every cell, with 0 where there is no power."
        )
    return places


def _gridded(
    sheet: Sheet, rows: list[int], places: list[np.ndarray], values: np.ndarray, blanks: str | None
) -> np.ndarray:
    """The values with a row for each place of the first coordinate."""
    first, second = [*places, np.zeros(len(rows), int)][:2]
    shape = int(first.max()) + 1, int(second.max()) + 1
    if shape[0] * shape[1] > MOST_WEIGHTS:
        raise InputError(f"its points span more than the limit of {MOST_WEIGHTS:,} weights.")
    cells = first * shape[1] + second
    counts = np.bincount(cells, minlength=shape[0] * shape[1])
    if counts.max() > 1:
        twice = [rows[row] for row in np.flatnonzero(cells == counts.argmax())]
        raise InputError(f"{sheet.named(twice)} give the same position. Keep one, or add them up.")
    if missing := np.count_nonzero(counts == 0):
        if blanks != "zero":
            raise InputError(
                f"the list lacks {missing:,} of its grid's {shape[0]:,} × {shape[1]:,} points. "
                f"Add them, or if they have no power, give {argument('blanks', 'zero')}.",
                key="blanks",
            )
        sheet.notes.append(f"Points that are not listed are taken as 0: {missing:,}")
    return np.bincount(cells, values, len(counts)).reshape(shape)


def _direction_of_first(
    names: dict[int, str], directions: dict[int, str | None], weights: np.ndarray
) -> str:
    """Whether the first coordinate runs "along" or "across". Ask, if it matters and is not said."""
    first, *second = directions.values()
    if first:
        return first
    if any(second):
        return "across" if second == ["along"] else "along"
    if np.ptp(weights) == 0 or np.array_equal(weights, weights.T):
        return "along"
    titles = [names[column] or letter(column) for column in directions]
    other = argument("along", titles[1]) if second else argument("across", titles[0])
    raise InputError(
        "it is a list of points that does not say which way the fluid flows. Name the position "
        f"that runs along the flow{'' if second else ', or across it'}: "
        f"{argument('along', titles[0])} or {other}.",
        key="along",
    )
