"""The channel from the side, coloured by zone. Places are percentages of the drawing's width."""

from typing import NamedTuple

import numpy as np

from tubesim.case import Case
from tubesim.case.hardware import geometry
from tubesim.quantities.units import show
from tubesim.results import Result
from tubesim.studies.sections import sections_on_route
from tubesim.views.charts.chart import Key
from tubesim.views.figures import BLUE, RED
from tubesim.views.run.network import parts_on_route
from tubesim.views.run.zones import ZONE_COLOURS, zone_label, zone_stretches
from tubesim.views.text import stretch_text

_WIDEST, _NARROWEST = 26, 7  # half-heights, in a drawing that is 100 high
_SHORTEST, _FITTING = 0.1, 0.06  # of the length: the least that a channel gets, and a fitting's
_ARROWS = 36
_UNREACHED = "#ffffff"


class Patch(NamedTuple):
    start: float
    width: float
    half_height: float
    colour: str = ""
    label: str = ""
    on_base: bool = False  # a heat sink's channel, which is heated from below
    is_fitting: bool = False  # or a pump or a vessel


class Arrow(NamedTuple):
    at: float
    tail: float  # distances from the axis
    tip: float
    colour: str
    sides: tuple[int, ...]  # -1 is above the channel, and 1 below


class Drawing(NamedTuple):
    tubes: list[Patch]  # and the fittings between them, in flow order
    zones: list[Patch]
    arrows: list[Arrow]
    keys: list[Key]


def drawing_of(case: Case, result: Result) -> Drawing:
    path = {passed.section.path: passed for passed in sections_on_route(case, result)}
    parts = parts_on_route(result)
    lengths = np.array(
        [path[p.path].section.channel.length if p.path in path else 0 for p in parts]
    )
    shares = np.where(lengths > 0, np.maximum(lengths / lengths.sum(), _SHORTEST), _FITTING)
    widths = 100 * shares / shares.sum()
    sizes = {at: geometry.hydraulic_diameter(each.section.channel) for at, each in path.items()}
    found = [zone for zone in zone_stretches(result) if zone.end > zone.start]
    z, flux = result.profile["z"], np.nan_to_num(result.profile["heat_flux"])
    places = (np.arange(_ARROWS) + 0.5) * 100 / _ARROWS
    tubes, zones, arrows = [], [], []
    for part, left, width, length in zip(
        parts, widths.cumsum() - widths, widths, lengths, strict=True
    ):
        if part.path not in path:
            kind = "" if part.name.startswith(part.kind) else f", {part.kind}"
            tubes.append(Patch(left, width, _NARROWEST, label=part.name + kind, is_fitting=True))
            continue
        start, section, size = path[part.path].start, path[part.path].section, sizes[part.path]
        half = max(_WIDEST * size / max(sizes.values()), _NARROWEST)
        symbol = "Ø" if section.channel.diameter else "hydraulic Ø"
        extent = f"{symbol} {show(size, 'diameter', 3)} × {show(length, 'length')}"
        label = f"{section.name}, {extent}" if len(parts) > 1 else extent
        tubes.append(Patch(left, width, half, label=label, on_base=bool(section.heat_sink)))
        for zone in found:
            first, last = max(zone.start, start), min(zone.end, start + length)
            if last > first:
                place = left + width * (first - start) / length, width * (last - first) / length
                zones.append(Patch(*place, half, ZONE_COLOURS[zone.name], zone_label(zone.name)))
        for at in places[(places > left) & (places <= left + width)]:
            if value := np.interp(start + length * (at - left) / width, z, flux, right=0.0):
                arrows.append(_arrow(at, value / np.abs(flux).max(), tubes[-1]))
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
    return Drawing(tubes, zones, arrows, keys)


def _arrow(at: float, share: float, tube: Patch) -> Arrow:
    """Heat through the wall. Its length follows its signed `share` of the highest flux."""
    wall = tube.half_height + 3
    far = wall + 6 + 13 * abs(share)
    ends = (far, wall, RED) if share > 0 else (wall, far, BLUE)
    return Arrow(at, *ends, (1,) if tube.on_base else (-1, 1))
