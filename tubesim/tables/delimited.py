"""Text files: their encoding, their separator and their rows."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice

from tubesim.quantities.errors import InputError
from tubesim.tables.cells import MOST_COLUMNS, Cells, Row, gathered
from tubesim.tables.numbers import is_number

# The first of these wins a tie. "" is a single column, and " " any run of blanks.
_SEPARATORS = ["\t", ";", "|", ",", "", " "]
_SAMPLE_LINES = 120
_SAMPLE_CHARACTERS = 30_000
_LONGEST_LINE = 64 * MOST_COLUMNS
_MARKED = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
# Blanks separate, except inside quotes and before a unit in brackets.
_WORD = re.compile(r'"([^"]*)"|(\S+(?: [\[(][^\])]{0,40}[\])])?)')


def read_delimited(content: bytes, separator: str | None = None) -> Cells:
    """The cells of a text file, whose separator is found unless it is given."""
    encoding = _encoding(content)
    sample: list[str] = []
    size = 0
    for line in islice(filter(str.strip, _lines(content, encoding)), _SAMPLE_LINES):
        if size < _SAMPLE_CHARACTERS or len(sample) < 4:
            sample.append(line)
            size += len(line)
    declared = re.fullmatch(r'"?sep=([^"\w])"?\s*', sample[0]) if sample else None
    if separator is None:
        separator = declared[1] if declared else _labview_separator(sample) or _separator(sample)
    rows = _rows(_lines(content, encoding), separator)
    return gathered(islice(rows, 1 if declared else 0, None), separator)


def text_lines(content: bytes) -> Iterator[str]:
    """The lines of a text file, in whichever encoding it was saved."""
    return _lines(content, _encoding(content))


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKED:
        if content.startswith(mark):
            return encoding
    start = content[:200]
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if start[offset::2].count(0) > len(start) / 4 > start[1 - offset :: 2].count(0):
            return encoding
    with suppress(UnicodeDecodeError):
        content.isascii() or content.decode()
        return "utf-8-sig"
    return "cp1252"


def _lines(content: bytes, encoding: str) -> Iterator[str]:
    stream = io.TextIOWrapper(io.BytesIO(content), encoding, errors="replace")
    for number, line in enumerate(iter(lambda: stream.readline(_LONGEST_LINE), ""), 1):
        if len(line) == _LONGEST_LINE:
            raise InputError(f"line {number} is over {_LONGEST_LINE:,} characters long.")
        if "\0" in line.rstrip("\0"):
            raise InputError("it is not text, a workbook (xlsx) or Parquet. Save it as CSV.")
        yield line if line.isascii() and line[-1] == "\n" else _visible(line)


def _visible(line: str) -> str:
    return re.sub("[\0\x1a\ufeff\u200b-\u200f]", "", line)


def _labview_separator(sample: list[str]) -> str | None:
    """Its header names the separator, and may be too long for the sample to show any data."""
    found = (re.match(r"Separator([\t,;])(Tab|Comma)", line) for line in sample[:10])
    return next((match[1] for match in found if match), None)


def _separator(sample: list[str]) -> str:
    lines = [line for line in sample if not line.startswith("# ")] or sample
    present = [mark for mark in _SEPARATORS if any(mark in line.strip("\n") for line in lines)]
    if "\t" in present and " " in present and _tabs_suffice(lines):
        present.remove(" ")  # or the numbers in "TC 1" and "Alarm 101" would count for blanks
    return max(present, key=lambda separator: _merit(lines, separator), default="")


def _tabs_suffice(lines: list[str]) -> bool:
    """Whether most lines have tabs, and no blank stands between two numbers."""
    cells = (cell.split() for line in lines for cell in line.split("\t"))
    run_together = any(len(words) > 1 and all(map(is_number, words)) for words in cells)
    return not run_together and 2 * sum("\t" in line.strip() for line in lines) > len(lines)


def _merit(lines: list[str], separator: str) -> tuple[int, bool, bool]:
    """The digits that end up in numbers; then whether the header fits; then whether it splits."""
    rows: list[list[str]] = []
    for line in lines:
        with suppress(InputError):
            rows += [[cell.strip() for cell in cells] for _, cells in _rows([line], separator)]
    numbers = [[cell for cell in row if is_number(cell)] for row in rows]
    digits = sum(map(str.isdigit, "".join(cell for row in numbers for cell in row)))
    widths = Counter(
        len(row) for row, found in zip(rows, numbers, strict=True) if found or not digits
    )
    width = max(widths, key=widths.__getitem__, default=0)
    first = next((i for i, row in enumerate(rows) if numbers[i] and len(row) == width), 0)
    header_fits = first == 0 or len(rows[first - 1]) >= width
    return digits, header_fits, width > 1 and separator != " "


def _rows(lines: Iterable[str], separator: str) -> Iterator[Row]:
    if separator == " ":
        for number, line in enumerate(lines, 1):
            words = _WORD.findall(re.sub(r"^# +(?=\S+\s)", "#", line))
            yield number, [in_quotes or bare for in_quotes, bare in words]
        return
    dialect = {"delimiter": separator or "\0", "skipinitialspace": True}
    record: list[str] = []

    def recorded() -> Iterator[str]:
        for line in lines:
            record.append(line)
            yield line

    number = 1
    try:
        for cells in csv.reader(recorded(), **dialect):  # type: ignore[arg-type]
            if len(record) > 1:  # a stray quote must not swallow the rows after it
                list(csv.reader(record, strict=True, **dialect))  # type: ignore[arg-type]
            if cells:
                yield number, cells
            number += len(record)
            record.clear()
    except csv.Error:
        raise InputError(
            f'line {number} opens a quote (") that is not closed, or has an overlong cell.'
        ) from None
