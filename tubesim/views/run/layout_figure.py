"""A sketch of the network, from left to right, with each part's flow, pressure drop and margin."""

import textwrap
from dataclasses import dataclass, field

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch, Patch

from tubesim.quantities.errors import InputError
from tubesim.quantities.units import show
from tubesim.results import Part, Result
from tubesim.run.warnings.margins import LOW_DRYOUT_MARGIN
from tubesim.views import figures
from tubesim.views.figures import GREY, INK, literal
from tubesim.views.run.network import children_of
from tubesim.views.run.verdict import title, verdict

_MOST_ACROSS, _MOST_DOWN = 10, 12  # boxes; a larger network is drawn with less of its depth
_CELL = 1.55, 1.2  # inches
_BOX = 0.86, 0.74  # of a cell
_HEADER = 0.2  # of a cell, on each side of a block
_COLOURS = {
    "Not heated": "#f1f1f1",
    "Cooled": "#cfe5f5",
    "Heated": "#d5efdc",
    f"Within {LOW_DRYOUT_MARGIN:g} of dryout": "#fbe9b0",
    "Dries out, or the run ends here": "#f5c1b0",
}
_PLAIN, _COOLED, _SAFE, _CLOSE, _BAD = _COLOURS


@dataclass
class _Shape:
    """A box, or shapes in a row or one above another. Sizes are in cells."""

    part: Part | None = None
    inner: list["_Shape"] = field(default_factory=list)
    parallel: bool = False
    caption: str = ""  # above a branch; in a box without a part, its text

    @property
    def width(self) -> float:
        widths = [shape.width for shape in self.inner]
        return max(widths) + 2 * _HEADER if self.parallel else sum(widths) or 1.0

    @property
    def height(self) -> float:
        heights = [shape.height for shape in self.inner]
        return sum(heights) if self.parallel else max(heights, default=1.0)


def plot_layout(result: Result) -> Figure:
    if not result.parts:
        raise InputError("This result was saved without its parts. Run its case again.")
    depth = max(len(part.numbers) for part in result.parts.values())
    shape = _shape_of(result, None, depth)
    while depth > 1 and (shape.width > _MOST_ACROSS + 1 or shape.height > _MOST_DOWN):
        shape = _shape_of(result, None, depth := depth - 1)
    across = max(shape.width + 0.5, 5.5)
    figure = figures.new_figure(_CELL[0] * across, _CELL[1] * shape.height + 1.65)
    body = figures.headed(figure, title(result), verdict(result))
    axes = body.subplots()
    axes.set_axis_off()
    margin = 0.5 * (across - shape.width)
    axes.set(xlim=(-margin, shape.width + margin), ylim=(shape.height, 0))
    middle, arrow = (
        0.5 * shape.height,
        {"arrowstyle": "-|>", "color": INK, "shrinkA": 0, "shrinkB": 0},
    )
    for start in (-0.22, shape.width):
        axes.annotate("", (start + 0.22, middle), (start, middle), arrowprops=arrow)
    used: set[str] = set()
    _draw(axes, shape, 0.0, middle, used)
    keys = [
        Patch(fc=colour, ec=GREY, label=name) for name, colour in _COLOURS.items() if name in used
    ]
    axes.legend(
        handles=keys,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncols=5,
        frameon=False,
        fontsize=8.5,
    )
    return figure


def _shape_of(result: Result, part: Part | None, depth: int) -> _Shape:
    children = children_of(result, part.path if part else "") if depth else []
    if not children:
        return _Shape(part)
    parallel = children[0]._is_branch
    most = _MOST_DOWN if parallel else _MOST_ACROSS
    shown = children if len(children) <= most else children[: most - 1]
    inner = [_shape_of(result, child, depth - 1) for child in shown]
    for shape, child in zip(inner, shown if parallel else (), strict=False):
        copies = child.copies // (part.copies if part else 1)
        name = child.name if shape.inner else ""  # a box has its own
        shape.caption = f"{name} × {copies}".strip() if copies > 1 else name
    if len(shown) < len(children):
        inner.append(_Shape(caption=f"and {len(children) - len(shown)} more"))
    return _Shape(part, inner, parallel)


def _draw(axes: Axes, shape: _Shape, left: float, middle: float, used: set[str]) -> None:
    def pipe(xs: list[float], ys: list[float]) -> None:
        axes.plot(xs, ys, color=INK, linewidth=1.2, zorder=1, solid_capstyle="projecting")

    right = left + shape.width
    if not shape.inner:
        pipe([left, right], [middle, middle])
        _box(axes, shape, left + 0.5, middle, used)
    elif not shape.parallel:
        for inner in shape.inner:
            _draw(axes, inner, left, middle, used)
            left += inner.width
    else:
        top, split, merge = middle - 0.5 * shape.height, left + _HEADER / 2, right - _HEADER / 2
        for inner in shape.inner:
            level, start = top + 0.5 * inner.height, left + 0.5 * (shape.width - inner.width)
            pipe([left, split, split, start], [middle, middle, level, level])
            pipe([start + inner.width, merge, merge, right], [level, level, middle, middle])
            _draw(axes, inner, start, level, used)
            if inner.part and inner.caption:
                first = inner.inner[0] if inner.inner else inner
                above = level - 0.5 * _BOX[1] * (not first.inner) - 0.015
                axes.text(
                    start + 0.07,
                    above,
                    literal(inner.caption),
                    size=8.5,
                    style="italic",
                    va="bottom",
                )
            top += inner.height


def _box(axes: Axes, shape: _Shape, x: float, y: float, used: set[str]) -> None:
    part = shape.part
    standing = _standing(part) if part else _PLAIN
    used.add(standing)
    corner = x - _BOX[0] / 2, y - _BOX[1] / 2
    style = "round,pad=0,rounding_size=0.05"
    axes.add_patch(
        FancyBboxPatch(corner, *_BOX, boxstyle=style, fc=_COLOURS[standing], ec=GREY, zorder=2)
    )
    if part is None:
        axes.text(x, y, shape.caption, ha="center", va="center", size=8.5)
        return
    name = part.kind if part._is_device and not _is_named(part) else part.name
    name = textwrap.shorten(name, 19, placeholder="…") if " " in name else name[:19]
    axes.text(x, corner[1] + 0.05, literal(name), ha="center", va="top", size=8.5, weight="bold")
    axes.text(
        x, y + 0.08, "\n".join(_facts(part)), ha="center", va="center", size=8, linespacing=1.15
    )


def _is_named(part: Part) -> bool:
    return not part.path.rpartition(".")[2].isdecimal()


def _facts(part: Part) -> list[str]:
    summary = part.summary
    if summary["mass_flow"] is None:
        return ["no solution"]
    facts = [show(summary["mass_flow"], "mass_flow", 3)]
    if summary["pressure_drop"] is None:
        return [*facts, "the run ends here"]
    facts.append(f"Δp {show(summary['pressure_drop'], 'pressure_drop', 3)}")
    if summary["heat_rate"]:
        hottest = summary["max_junction_temperature"]
        junction = f", {show(hottest, 'temperature', 3)}" if hottest else ""
        facts.append(show(summary["heat_rate"], "heat_rate", 3) + junction)
    if summary["dryout_margin"] is not None:
        facts.append(f"margin {show(summary['dryout_margin'], 'quality', 2)}")
    return facts


def _standing(part: Part) -> str:
    summary, margin = part.summary, part.summary["dryout_margin"]
    if summary["mass_flow"] is not None and summary["pressure_drop"] is None:
        return _BAD
    if margin is not None and margin < LOW_DRYOUT_MARGIN:
        return _BAD if margin < 0 else _CLOSE
    heat = summary["heat_rate"] or 0.0
    return _SAFE if heat > 0 else _COOLED if heat < 0 else _PLAIN
