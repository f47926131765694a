"""A chart as data. Its numbers are in display units, and its texts are plain."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

from tubesim.views.figures import INK

Dashes = Literal["-", "--", ":"]


class Axis(NamedTuple):
    label: str = ""
    span: Sequence[float] | None = None  # it may run backwards; None fits the marks
    is_log: bool = False


class Line(NamedTuple):
    x: Any
    y: Any
    label: str = ""  # a pointer reads the values only of a line that has one
    colour: str = INK
    dashes: Dashes = "-"
    width: float = 1.5  # points
    opacity: float = 1.0
    notes: Sequence[str] = ()  # what a pointer reads at each point, in place of its value


class Dot(NamedTuple):
    x: float
    y: float
    fill: str = "white"
    size: float = 7  # points


class Area(NamedTuple):
    """Closed outlines with a NaN between them, filled or else hatched."""

    x: Any
    y: Any
    colour: str
    opacity: float = 1.0
    is_hatched: bool = False


class Band(NamedTuple):
    """A pale stretch of the chart's whole height."""

    start: float
    end: float
    colour: str


class Rule(NamedTuple):
    """An upright line of the chart's whole height."""

    x: float
    colour: str = INK
    dashes: Dashes = "-"


class Label(NamedTuple):
    x: float
    y: float
    text: str
    align: Literal["left", "center", "right"] = "center"
    lift: float = 0  # points
    is_boxed: bool = False


class Cells(NamedTuple):
    """A map of values between these edges, a row for each y. A NaN is grey."""

    x: Any
    y: Any
    values: Any
    colours: Sequence[str]  # from the lowest value to the highest


class Key(NamedTuple):
    label: str
    colour: str
    look: Dashes | Literal["area", "hatched"] = "-"


Mark = Line | Dot | Area | Band | Rule | Label | Cells
NO_VALUE = "#737373"  # the colour of a cell that has none


class Chart(NamedTuple):
    title: str
    across: Axis
    up: Axis  # without a label, it is the title's quantity
    marks: Sequence[Mark]  # later ones lie over earlier ones
    keys: Sequence[Key] = ()
    unit: str = ""  # of the values that a pointer reads
    proportion: float | None = None  # its height over its width, if that is fixed


def keys_of(lines: Sequence[Line]) -> list[Key]:
    return list(dict.fromkeys(Key(line.label, line.colour, line.dashes) for line in lines))
