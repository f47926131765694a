"""The values of one key of a grid: a list, an array, `A,B,C` or `LOW:HIGH:COUNT`."""

import os
import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from tubesim.case import Case, describe_key, parse_setting
from tubesim.case.editing import KeyInfo, updated
from tubesim.case.keys.fin_pitch import FinPitch, is_density
from tubesim.case.keys.kinds import Number, as_typed, plain_number
from tubesim.quantities.errors import InputError
from tubesim.quantities.units import convert, split
from tubesim.run.solution import fluid_of
from tubesim.studies.arguments import unit_of, with_one_unit
from tubesim.studies.sweep.varied import Span, Varied, column_name, implausible, takes_numbers

_MOST_ROUNDED = 10_000
_MOST_VALUES = 10**15


def read_axis(case: Case, key: str, given: Any) -> Varied:
    """What cannot be read at all is refused. A number out of bounds only spoils its own runs."""
    info = describe_key(case, key)
    if not takes_numbers(info):
        axis = _of_options(case, key, info, given)
    elif isinstance(given, str):
        axis = _of_range(case, key, given) if ":" in given else _of_list(case, key, given)
    else:
        axis = _of_numbers(case, key, info, given)
    if not len(axis.values):
        raise InputError(f"{key} has no values. Give at least one.")
    return axis


def _as_list(given: Any) -> list[Any]:
    given = given.tolist() if hasattr(given, "tolist") else given
    single = isinstance(given, str | Mapping | os.PathLike) or hasattr(given, "given")
    if single or not isinstance(given, Iterable):
        return [given]
    return sorted(given, key=str) if isinstance(given, set | frozenset) else list(given)


def _of_options(case: Case, key: str, info: KeyInfo, given: Any) -> Varied:
    if isinstance(given, str):
        options = [parse_setting(f"{key}={item}")[1] for item in _items(key, given)]
    else:
        options = _as_list(given)
    for option in options:
        changed = updated(case, {key: option}, checked=False)
        if info.key == "fluid":
            fluid_of(changed)
    return Varied(column_name(key, info), info, np.arange(len(options)), options)


def _items(key: str, text: str) -> list[str]:
    """The parts between commas, but for commas in brackets or quotes."""
    items, depth = [""], 0
    for token in re.findall(r'"[^"]*"|.', text, re.DOTALL):
        depth += (token in ("(", "[", "{")) - (token in (")", "]", "}"))
        if token == "," and not depth:
            items.append("")
        else:
            items[-1] += token
    if not all(map(str.strip, items)):
        raise InputError(f"{key} = {as_typed(text)}: A value is empty. Write A,B,C.")
    return [item.strip() for item in items]


def _of_numbers(case: Case, key: str, info: KeyInfo, given: Any) -> Varied:
    if hasattr(given, "magnitude"):  # pint's, which NumPy would strip of its unit
        unit = f"{given.units:~C}"
        info = describe_key(case, key, f"1 {unit}")
        _in_si(info, f"1 {unit}")
        values = convert(np.ravel(given.magnitude), unit, info.quantity)
        return Varied(column_name(key, info), info, values)
    if isinstance(given, range) and given[_MOST_ROUNDED:]:
        span = Span(given[0], given[-1], (given[-1] - given[0]) // given.step + 1)
        implausible(case, info, np.array([span.high], float))
        return Varied(column_name(key, info), info, span)
    if getattr(getattr(given, "dtype", None), "kind", "") in ("i", "u", "f"):
        values = bare = np.array(given, float, ndmin=1)
        if values.ndim > 1:
            raise InputError(f"{key}: The values must be a flat list, not of shape {values.shape}.")
    else:
        items = _as_list(given)
        info = describe_key(case, key, items[0]) if items else info
        values = np.array([_in_si(info, item) for item in items], float)
        bare = np.where([bool(unit_of(item)) for item in items], np.nan, values)
    return Varied(column_name(key, info), info, values, refusals=implausible(case, info, bare))


def _in_si(info: KeyInfo, item: Any) -> float:
    if isinstance(item, float):
        return item
    try:
        assert isinstance(info.declared, Number)
        return info.declared.from_text(item) if isinstance(item, str) else plain_number(item)
    except InputError as error:
        raise InputError(f"{info.key} = {as_typed(item)}: {error}") from None


def _of_list(case: Case, key: str, text: str) -> Varied:
    items = with_one_unit(key, text, _items(key, text))
    return _of_numbers(case, key, describe_key(case, key), items)


def _of_range(case: Case, key: str, text: str) -> Varied:
    def refusal(cause: str) -> InputError:
        return InputError(f"{key} = {as_typed(text)}: {cause}")

    parts = [part.strip() for part in text.split(":")]
    log = parts[-1].lower() == "log"
    if len(parts) != 3 + log:
        raise refusal("A range is LOW:HIGH:COUNT, or LOW:HIGH:COUNT:log for equal ratios.")
    number, unit = split(parts[2]) or ("", "")
    count = float(number) if re.fullmatch(r"\d+([eE]\+?\d+)?", number) else 0
    if not 1 <= count <= _MOST_VALUES:
        raise refusal("The last part is the count of values: a whole number from 1 to 1e15.")
    ends = with_one_unit(key, text, parts[:2], unit)
    info = describe_key(case, key, ends[0])
    assert isinstance(info.declared, Number)
    low, high = (_in_si(info, end) for end in ends)
    if not unit_of(ends[0]) and info.declared.si_unit not in ("", "deg"):
        usual, si = info.declared.unit, info.declared.si_unit
        units = [usual] if _in_si(info, f"1 {usual}") == 1 else [usual, si]
        forms = (f'"{parts[0]}:{parts[1]} {each}:{":".join(parts[2:])}"' for each in units)
        raise refusal(f"A range needs its unit, as in {' or '.join(forms)}.")
    if count == 1 and low != high:
        raise refusal("One value cannot reach from LOW to HIGH. Give a count of 2 or more.")
    if log and low * high <= 0:
        raise refusal("A range of equal ratios cannot touch or cross zero.")
    values: Any = Span(low, high, int(count), log)
    if count <= _MOST_ROUNDED:
        # So that 1:2 mm:11 holds 1.3 mm itself, and not the float next to it.
        exact = values[np.arange(int(count))]
        exact[np.abs(exact) < 1e-15 * abs(high - low) * (not log)] = 0.0
        values = np.array([float(f"{value:.14g}") for value in exact])
        if isinstance(info.declared, FinPitch) and is_density(ends[0]) and not log:
            values = 1 / np.linspace(1 / low, 1 / high, int(count))
        values[[0, -1]] = low, high
        if info.kind == "whole" and (values % 1).any():
            raise refusal(f"It takes whole numbers, and this gives {values[values % 1 > 0][0]:g}.")
    return Varied(column_name(key, info), info, values)
