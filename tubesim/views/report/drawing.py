"""The channel from the side, coloured by zone. Places are percentages of its length."""

from typing import NamedTuple

import numpy as np

from tubesim.case import Case, geometry
from tubesim.quantities.units import show
from tubesim.results import Result
from tubesim.studies.sections import OnRoute, sections_on_route
from tubesim.views.charts.chart import Key
from tubesim.views.figures import BLUE, RED
from tubesim.views.text import stretch_text
from tubesim.views.zones import ZONE_COLOURS, zone_label, zone_stretches

_WIDEST, _NARROWEST = 26, 7  # half-heights, in a drawing that is 100 high
_ARROWS = 36
_UNREACHED = "#ffffff"


class Patch(NamedTuple):
    start: float
    width: float
    half_height: float
    colour: str = ""
    label: str = ""
    on_base: bool = False  # a heat sink's channel, which is heated from below


class Arrow(NamedTuple):
    at: float
    tail: float  # distances from the axis
    tip: float
    colour: str
    sides: tuple[int, ...]  # -1 is above the channel, and 1 below


class Drawing(NamedTuple):
    tubes: list[Patch]
    zones: list[Patch]
    arrows: list[Arrow]
    keys: list[Key]


def drawing_of(case: Case, result: Result) -> Drawing:
    path = sections_on_route(case, result)
    length = sum(passed.section.channel.length for passed in path)
    sizes = np.array([geometry.hydraulic_diameter(passed.section.channel) for passed in path])
    halves = np.maximum(_WIDEST * sizes / sizes.max(), _NARROWEST)
    found = [zone for zone in zone_stretches(result) if zone.end > zone.start]
    tubes, zones = [], []
    for passed, size, half in zip(path, sizes, halves, strict=True):
        start, end = passed.start, passed.start + passed.section.channel.length
        symbol = "Ø" if passed.section.channel.diameter else "hydraulic Ø"
        extent = f"{symbol} {show(size, 'diameter', 3)}", show(end - start, "length")
        label = "\n".join([passed.section.name, *extent]) if len(path) > 1 else " × ".join(extent)
        place = 100 * start / length, 100 * (end - start) / length
        tubes.append(Patch(*place, half, label=label, on_base=bool(passed.section.heat_sink)))
        for zone in found:
            first, last = max(zone.start, start), min(zone.end, end)
            if last > first:
                place = 100 * first / length, 100 * (last - first) / length
                zones.append(Patch(*place, half, ZONE_COLOURS[zone.name], zone_label(zone.name)))
    spans: dict[str, list[str]] = {}
    for name, first, last in found:
        spans.setdefault(name, []).append(stretch_text(first, last))
    keys = [
        Key(
            f"{zone_label(name)}, {' and '.join(each[:3])}{' …' * (len(each) > 3)}",
            ZONE_COLOURS[name],
            "area",
        )
        for name, each in spans.items()
    ]
    if (result.summary.get("completed_fraction") or 0) < 1 - 1e-9:
        keys.append(Key("not reached", _UNREACHED, "area"))
    return Drawing(tubes, zones, _arrows(result, path, halves, length), keys)


def _arrows(result: Result, path: list[OnRoute], halves: np.ndarray, length: float) -> list[Arrow]:
    """Heat through the wall. An arrow's length follows the flux."""
    z, flux = result.profile["z"], np.nan_to_num(result.profile["heat_flux"])
    if not flux.any():
        return []
    places = (np.arange(_ARROWS) + 0.5) / _ARROWS * length
    fluxes = np.interp(places, z, flux, right=0.0)
    hosts = np.searchsorted([passed.start for passed in path], places) - 1
    arrows = []
    for at, value, wall, host in zip(places, fluxes, halves[hosts] + 3, hosts, strict=True):
        if value:
            far = wall + 6 + 13 * abs(value) / np.abs(fluxes).max()
            ends = (far, wall, RED) if value > 0 else (wall, far, BLUE)
            sides = (1,) if path[host].section.heat_sink else (-1, 1)
            arrows.append(Arrow(100 * at / length, *ends, sides))
    return arrows
