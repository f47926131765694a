"""Columns that are only carried along. None of their cells may change on the way."""

from datetime import datetime

import numpy as np

from tubesim.tables.numbers import is_gap

_MOST_DIGITS = 15  # that a float, and so a spreadsheet, keeps of a whole number


def as_stored(stored: np.ndarray) -> np.ndarray | None:
    """The values of a workbook or a frame as one array, if they are of one type other than text."""
    kinds = {type(value) for value in stored} - {type(None)}
    whole = not any(value is None for value in stored)
    if whole and kinds in ({int}, {bool}):
        return np.array(stored.tolist())
    if kinds <= {int, float}:
        exact = all(abs(value) < 10**_MOST_DIGITS for value in stored if type(value) is int)
        return stored.astype(float) if exact else None
    if all(issubclass(kind, datetime) for kind in kinds):
        if any(value.tzinfo for value in stored if value is not None):
            return stored
        precise = any(value.microsecond for value in stored if value is not None)
        return stored.astype("datetime64[us]" if precise else "datetime64[s]")
    return stored if len(kinds) == 1 and str not in kinds else None


def as_texts(stored: np.ndarray) -> np.ndarray:
    return np.array(["" if value is None else str(value) for value in stored], object)


def any_number(stored: np.ndarray) -> bool:
    return any(type(value) in (int, float) for value in stored)


def as_numbers(texts: np.ndarray, values: np.ndarray, measured: bool) -> np.ndarray:
    """The values that were read from the texts, unless one of them would lose something."""
    absent = np.isnan(values)
    if not all(map(is_gap, texts[absent])) or (absent.all() and any(texts) and not measured):
        return texts
    read = dict(zip(texts[~absent].tolist(), values[~absent].tolist(), strict=True))
    if not measured and (
        len(set(read.values())) < len(read) or not all(map(_is_plain, read, read.values()))
    ):
        return texts
    whole = all(text.isdigit() and len(text) <= _MOST_DIGITS for text in texts)
    return values.astype(int) if whole else values


def _is_plain(text: str, value: float) -> bool:
    """Whether the text is the number as a program would write it again."""
    text = text.replace(",", ".").removesuffix(".0")
    if text.lstrip("-").isdigit() and len(text) > _MOST_DIGITS:
        return False
    return text == repr(value).removesuffix(".0") or text == np.format_float_positional(
        value, trim="-"
    )
