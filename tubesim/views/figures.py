"""What all figures share. Made without pyplot, they involve no window and no global state."""

import io
import textwrap
import warnings
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter

from tubesim.quantities.glossary import Quantity, quantity
from tubesim.views.text import lines_of, printable

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
)
INK, GREY = "#222222", "#666666"
SERIES = (BLUE, ORANGE, GREEN, PURPLE, SKY, INK)  # for curves that are told apart by colour


class Picture(Figure):
    """A figure that a notebook shows even if pyplot was never started."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in another script
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        return png_bytes(self)


def new_figure(width: float, height: float) -> Figure:
    layout = ConstrainedLayoutEngine(w_pad=0.1, h_pad=0.06)
    return Picture(figsize=(width, height), dpi=130, layout=layout, facecolor="white")


def png_bytes(figure: Figure) -> bytes:
    content = io.BytesIO()
    figure.savefig(content, format="png")
    return content.getvalue()


def literal(text: object) -> str:
    """A user's text as a label.

    matplotlib would read what lies between $ signs as a formula, and would leave a label that
    starts with an underscore out of the legend.
    """
    label = printable(text).replace("$", r"\$")
    return f" {label}" if label.startswith("_") else label


def axis_label(name: str | Quantity, label: str | None = None) -> str:
    entry = quantity(name)
    return f"{label or entry.label} [{entry.display}]" if entry.display else label or entry.label


def style(axes: Axes) -> None:
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", color=INK, alpha=0.12, linewidth=0.6)
    axes.tick_params(labelsize=9)
    axes.ticklabel_format(useOffset=False)


def headed(figure: Figure, title: str, caption: str) -> Any:
    """Put a title and a few lines at the top of a figure, and give the space below them."""
    width, height = figure.get_size_inches()
    lines = lines_of(caption, int(13 * width), max_lines=4)
    taken = 0.42 + 0.18 * len(lines)
    parts: Any = figure.subfigures(2, height_ratios=[taken, height - taken])
    head, body = parts
    name = literal(textwrap.shorten(title, int(10 * width)))
    head.text(0.01, 1 - 0.08 / taken, name, va="top", size=12, weight="bold")
    head.text(0.01, 1 - 0.36 / taken, "\n".join(map(literal, lines)), va="top", size=9.5, color=INK)
    return body


def plain_log_ticks(axis: Any, in_a_decade: tuple[float, ...]) -> None:
    axis.set_major_locator(LogLocator(subs=in_a_decade))
    axis.set_major_formatter(FormatStrFormatter("%g"))
    axis.set_minor_formatter(NullFormatter())
