"""The look of a figure for a journal: a column's width, 8-point type, and symbols on the axes."""

from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from tubesim.quantities.arguments import argument
from tubesim.quantities.errors import InputError
from tubesim.quantities.glossary import quantity
from tubesim.quantities.units import split, to_si
from tubesim.views.figures import Picture

TYPE_SIZE, SMALL = 8.0, 7.0  # points
LEGEND: dict[str, Any] = {"fontsize": SMALL, "frameon": False, "labelspacing": 0.3}
LINE_STYLES: tuple[Any, ...] = (
    "-",
    (0, (5, 2)),
    (0, (1, 1.3)),
    (0, (5, 1.5, 1, 1.5)),
    (0, (9, 2, 1, 2, 1, 2)),
)
WIDTHS = {"single": 90.0, "double": 190.0}  # mm
_MM_PER_INCH = 25.4

SYMBOLS = {
    "htc": "h",
    "quality": "x",
    "outlet_quality": r"x_\mathrm{out}",
    "heat_flux": "q",
    "mass_flux": "G",
    "mass_flow": r"\dot m",
    "pressure": "p",
    "inlet_pressure": r"p_\mathrm{in}",
    "outlet_pressure": r"p_\mathrm{out}",
    "pressure_drop": r"\Delta p",
    "temperature": "T",
    "saturation_temperature": r"T_\mathrm{sat}",
    "inlet_temperature": r"T_\mathrm{in}",
    "wall_superheat": r"T_\mathrm{w} - T_\mathrm{sat}",
    "diameter": "D",
    "width": "W",
    "height": "H",
    "length": "L",
    "position": "z",
    "power": "Q",
    "inclination": r"\theta",
    "friction_gradient": r"(\mathrm{d}p/\mathrm{d}z)_\mathrm{f}",
    "critical_heat_flux": r"q_\mathrm{CHF}",
    "dryout_quality": r"x_\mathrm{di}",
    "void_fraction": r"\alpha",
}
_UNITS = {"kW/m²K": "kW/(m² K)", "kg/m²s": "kg/(m² s)"}


class JournalFigure(Picture):
    """Saved with TrueType fonts, since publishers refuse matplotlib's usual Type 3."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with mpl.rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}):
            super().savefig(*arguments, **options)


def width_in_mm(width: str | float) -> float:
    """From "single", "double", a length with its unit, or a number in metres."""
    if width in WIDTHS:
        return WIDTHS[str(width)]
    has_unit = not isinstance(width, str) or bool((split(width) or ("", ""))[1])
    millimetres = 1000 * to_si(width, "length") if has_unit else 0.0
    if not 50 <= millimetres <= 500:
        reason = 'must be single, double, or a length from "50 mm" to "500 mm".'
        raise InputError(
            f"{argument('figure_width', width)} {reason}", key="figure_width", reason=reason
        )
    return millimetres


def new_figure(width: str | float, height_mm: float) -> Figure:
    size = (width_in_mm(width) / _MM_PER_INCH, height_mm / _MM_PER_INCH)
    layout = ConstrainedLayoutEngine(w_pad=0.03, h_pad=0.03, wspace=0.05)
    return JournalFigure(figsize=size, dpi=300, layout=layout, facecolor="white")


def panels(figure: Figure, count: int) -> list[Axes]:
    """Boxed axes side by side, lettered if there are several."""
    found = list(figure.subplots(1, count, squeeze=False)[0])
    for letter, axes in zip("abcdef", found, strict=False):
        axes.tick_params(which="both", direction="in", top=True, right=True, labelsize=TYPE_SIZE)
        axes.tick_params(which="both", width=0.6)
        axes.spines[:].set_linewidth(0.6)
        axes.ticklabel_format(useOffset=False)
        if count > 1:
            axes.set_title(f"({letter})", loc="left", size=TYPE_SIZE)
    return found


def label(axes: Axes, across: str, up: str) -> None:
    axes.set_xlabel(across, size=TYPE_SIZE)
    axes.set_ylabel(up, size=TYPE_SIZE)


def symbol_of(name: str) -> str:
    return f"${SYMBOLS[name]}$" if name in SYMBOLS else quantity(name).label


def unit_of(name: str) -> str:
    display = quantity(name).display
    return _UNITS.get(display, display)


def label_of(name: str) -> str:
    """A quantity's symbol and its unit."""
    return f"{symbol_of(name)} [{unit_of(name) or '–'}]"
