"""The floorplans of the 3D-ICE thermal model, which are in µm and hold the blocks' powers.

core :
  position 9000, 9000 ;
  dimension 2000, 2000 ;
  power values 12, 14 ;
"""

import math
import re
from collections.abc import Iterator

from tubesim.quantities.decimal_marks import values_by_mark
from tubesim.quantities.errors import InputError, quoted
from tubesim.tables.delimited import text_lines
from tubesim.tables.maps.blocks import Block
from tubesim.tables.reading import is_workbook

_COMMENT = re.compile(r"//.*|/\*(?s:.*?)(?:\*/|\Z)")
_OPENING = re.compile(r":\s*(position|rectangle|dimension|material|discretization)\b[^;:]{0,200};")
_STATEMENT = re.compile(r"(?:([^\s:]+)\s*:\s*)?(power\s+values|[a-z]+)\b(.*)", re.DOTALL)
_COUNTS = {"position": 2, "dimension": 2, "rectangle": 4, "power values": None}
_PASSED_OVER = ("material", "discretization")
_PER_METRE = 1e6

Element = dict[str, list[list[float]]]  # the numbers of each of its statements, by their keyword


def read_ice_blocks(content: bytes) -> list[Block] | None:
    """The blocks, or None if this is no such file.

    An element of several rectangles gives a block for each, which share its power by their areas.
    """
    if is_workbook(content):
        return None
    text = _COMMENT.sub(lambda found: "\n" * found[0].count("\n"), "".join(text_lines(content)))
    if not _OPENING.search(re.sub("#.*", "", text)):
        return None
    blocks = [block for name, element in _elements(text) for block in _blocks(name, element)]
    for block in blocks:
        if len(block.powers) != len(blocks[0].powers):
            raise InputError(
                f"{quoted(block.name)} has {len(block.powers):,} power values, and "
                f"{quoted(blocks[0].name)} has {len(blocks[0].powers):,}. Give each as many."
            )
    return blocks


def _elements(text: str) -> list[tuple[str, Element]]:
    elements: list[tuple[str, Element]] = []
    line = 1
    for piece in text.split(";"):
        start = line + piece[: len(piece) - len(piece.lstrip())].count("\n")
        line += piece.count("\n")
        if not piece.strip():
            continue
        found = _STATEMENT.fullmatch(piece.strip())
        keyword = " ".join(found[2].split()) if found else ""
        if found and found[1]:
            elements.append((found[1], {}))
        if not (found and elements and keyword in (*_COUNTS, *_PASSED_OVER)):
            raise InputError(
                f"line {start} has {quoted(' '.join(piece.split()))}. In a 3D-ICE floorplan, each "
                "name has a position and a dimension, or rectangles, and then power values."
            )
        if keyword in _COUNTS:
            elements[-1][1].setdefault(keyword, []).append(_numbers(found[3], keyword, start))
    return elements


def _numbers(text: str, keyword: str, line: int) -> list[float]:
    """Commas part the numbers here, so the decimal mark is a point."""
    values = [values_by_mark(word.strip())[0] for word in text.strip(" \t\n()").split(",")]
    count = _COUNTS[keyword]
    if not all(map(math.isfinite, values)) or count not in (None, len(values)):
        raise InputError(
            f"line {line} has {quoted(' '.join(text.split()))} as its {keyword}. It takes "
            f"{count or 'one or more'} numbers, apart by commas, and ends with a semicolon."
        )
    return values


def _blocks(name: str, element: Element) -> Iterator[Block]:
    corners, sizes = element.get("position", []), element.get("dimension", [])
    rectangles = [a + b for a, b in zip(corners, sizes, strict=False)] + element.get(
        "rectangle", []
    )
    powers, *more = element.get("power values", [[]])
    if len(corners) != len(sizes) or len(corners) > 1 or more or not rectangles:
        raise InputError(
            f"{quoted(name)} needs one position and one dimension, or rectangles, and at most one "
            "list of power values."
        )
    if any(min(rectangle[2:]) <= 0 for rectangle in rectangles):
        raise InputError(f"{quoted(name)} has a size that is not positive.")
    area = sum(width * height for _, _, width, height in rectangles)
    for number, (left, bottom, width, height) in enumerate(rectangles, 1):
        yield Block(
            name if len(rectangles) == 1 else f"{name}_{number}",
            width / _PER_METRE,
            height / _PER_METRE,
            left / _PER_METRE,
            bottom / _PER_METRE,
            tuple(power * (width * height / area) for power in powers),
        )
