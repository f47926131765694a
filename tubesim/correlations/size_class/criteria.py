"""The classes of channel size. They name a channel, and choose no model."""

from tubesim.correlations.groups import confinement_number
from tubesim.correlations.kinds import size_class
from tubesim.correlations.point import Point

SIZES = (
    "conventional",
    "compact",
    "mini",
    "meso",
    "micro",
    "transitional_micro",
    "transitional_nano",
    "molecular",
    "confined",
    "unconfined",
)
_CONFINED, _UNCONFINED = SIZES.index("confined"), SIZES.index("unconfined")


def _classes(**above: float) -> tuple[tuple[float, int], ...]:
    """From the largest class down. A diameter typed as a bound belongs to the smaller class."""
    return tuple((bound * (1 + 1e-9), SIZES.index(name)) for name, bound in above.items())


_KANDLIKAR = _classes(
    conventional=3e-3,
    mini=200e-6,
    micro=10e-6,
    transitional_micro=1e-6,
    transitional_nano=0.1e-6,
    molecular=0.0,
)
_MEHENDALE = _classes(conventional=6e-3, compact=1e-3, meso=100e-6, micro=0.0)


def _by_diameter(p: Point, classes: tuple[tuple[float, int], ...]) -> float:
    for bound, size in classes:
        if p.diameter > bound:
            return size
    return classes[-1][1]


@size_class(source="Kandlikar and Grande (2003)", grade="A")
def kandlikar_grande_2003(p: Point) -> float:
    """By hydraulic diameter: conventional above 3 mm, mini above 200 µm, micro above 10 µm."""
    return _by_diameter(p, _KANDLIKAR)


@size_class(source="Mehendale et al. (2000)", grade="A")
def mehendale_2000(p: Point) -> float:
    """By hydraulic diameter: conventional above 6 mm, compact above 1 mm, meso above 100 µm."""
    return _by_diameter(p, _MEHENDALE)


@size_class(source="Kew and Cornwell (1997)")
def kew_cornwell_1997(p: Point) -> float:
    """Bubbles are confined where the capillary length exceeds half the diameter."""
    return _CONFINED if confinement_number(p) > 0.5 else _UNCONFINED
