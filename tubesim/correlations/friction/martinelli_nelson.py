"""Martinelli and Nelson's chart for steam and water, as a table."""

from tubesim.correlations import groups
from tubesim.correlations.friction.fanning import branch_switch, fanning_reynolds, gradient
from tubesim.correlations.kinds import friction
from tubesim.correlations.point import Point
from tubesim.correlations.ranges import Ranges
from tubesim.correlations.switches import blend, ramp
from tubesim.numerics.elementary import exp, log

_CRITICAL_BAR = 220.64
_BARS = (1.01, 6.89, 34.4, 68.9, 103.0, 138.0, 172.0, 207.0, 221.0)
_QUALITIES = (0.0, 0.01, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0)
# The gradient over that of the whole flow as liquid: a row for each pressure.
_MULTIPLIERS = (
    (1.0, 5.6, 30.0, 69.0, 150.0, 245.0, 350.0, 450.0, 545.0, 625.0, 685.0, 720.0, 525.0),
    (1.0, 3.5, 15.0, 28.0, 56.0, 83.0, 115.0, 145.0, 174.0, 199.0, 216.0, 210.0, 130.0),
    (1.0, 1.8, 5.3, 8.9, 16.2, 23.0, 29.2, 34.9, 40.0, 44.6, 48.6, 48.0, 30.0),
    (1.0, 1.6, 3.6, 5.4, 8.6, 11.6, 14.4, 17.0, 19.4, 21.4, 22.9, 22.3, 15.0),
    (1.0, 1.35, 2.4, 3.4, 5.1, 6.8, 8.4, 9.9, 11.1, 12.1, 12.8, 13.0, 8.6),
    (1.0, 1.2, 1.75, 2.45, 3.25, 4.04, 4.82, 5.59, 6.34, 7.05, 7.7, 7.95, 5.9),
    (1.0, 1.1, 1.43, 1.75, 2.19, 2.62, 3.02, 3.38, 3.7, 3.96, 4.15, 4.2, 3.7),
    (1.0, 1.05, 1.17, 1.3, 1.51, 1.68, 1.83, 1.97, 2.1, 2.23, 2.35, 2.38, 2.15),
    (1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0),
)


def _interval(edges: tuple[float, ...], value: float) -> int:
    """The index of the edge below the value; the first or the last interval beyond the ends."""
    index = 0
    while index < len(edges) - 2 and value >= edges[index + 1]:
        index += 1
    return index


def _along_row(row: int, quality: float) -> float:
    column, values = _interval(_QUALITIES, quality), _MULTIPLIERS[row]
    weight = ramp(quality, _QUALITIES[column], _QUALITIES[column + 1])
    return blend(values[column], values[column + 1], weight)


def _liquid_only_switch(p: Point) -> float:
    return branch_switch(groups.liquid_only_reynolds(p))


@friction(
    source="Martinelli and Nelson (1948), Trans. ASME 70, 695",
    valid=Ranges(pressure=(1.01e5, 221e5), liquid_only_reynolds=(2000, float("inf"))),
    fluids="steam and water, both turbulent",
    meant_for=("Water",),
    switches=(_liquid_only_switch,),
)
def martinelli_nelson_1948(p: Point) -> float:
    """A chart in quality and pressure, with no effect of mass flux. It is read linearly in
    quality and log-log in pressure, and for another fluid at the same reduced pressure.
    """
    bar = _CRITICAL_BAR * groups.reduced_pressure(p)
    row = _interval(_BARS, bar)
    weight = ramp(log(bar), log(_BARS[row]), log(_BARS[row + 1]))
    low, high = _along_row(row, p.quality), _along_row(row + 1, p.quality)
    f_re = fanning_reynolds(p, groups.liquid_only_reynolds(p))
    return exp(blend(log(low), log(high), weight)) * gradient(p, f_re, p.mass_flux, p.mu_l, p.rho_l)
