"""The taps of a manifold: what is shown of each, and their table."""

from collections.abc import Mapping, Sequence
from typing import Any

from tubesim.quantities.glossary import quantity
from tubesim.quantities.units import show
from tubesim.results import Part, Profiled, Result
from tubesim.results.worst import worst_first_among

Tap = Mapping[str, Any]
_LABELS = {
    "mass_flow": "Mass flow",
    "outlet_quality": "Outlet quality",
    "max_junction_temperature": "Junction",
    "max_wall_temperature": "Hottest wall",
    "dryout_margin": "Dryout margin",
}
_MOST_ROWS = 20


def manifolds_in(result: Profiled) -> list[Part]:
    parts = result.parts.values() if isinstance(result, Result) else ()
    return [part for part in parts if part._has_taps]


def shown_of(taps: Sequence[Tap]) -> dict[str, str]:
    """The fields that these taps have, with their labels. A junction stands for its wall."""
    known = {n: label for n, label in _LABELS.items() if any(t[n] is not None for t in taps)}
    if "max_junction_temperature" in known:
        del known["max_wall_temperature"]
    return known


def place_of(taps: Sequence[Tap]) -> str:
    """The field that says where a tap is: its height, unless the headers are level."""
    return "tap_height" if any(tap["tap_height"] for tap in taps) else "tap_position"


def tap_rows(taps: Sequence[Tap]) -> list[tuple[str, ...]]:
    """A heading, and the taps in their order. Of many, the worst is among those that are kept."""
    worst = worst_first_among(taps)[0]
    step = -(-len(taps) // _MOST_ROWS)
    kept = sorted({*range(0, len(taps), step), len(taps) - 1, worst})
    columns = {place_of(taps): quantity(place_of(taps)).label} | shown_of(taps)
    rows = [("", *columns.values())]
    for number in kept:
        tap = taps[number]
        cells = ("-" if tap[name] is None else show(tap[name], name) for name in columns)
        rows.append((tap["name"] + (" (worst)" if number == worst else ""), *cells))
    return rows
