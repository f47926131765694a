"""A heat sink in the report: its fins in section, and its maps from above, in true proportion."""

from html import escape
from typing import Any, NamedTuple

import numpy as np

from tubesim.case import Case, Section, sections
from tubesim.case.schema.die import Layer
from tubesim.quantities.glossary import quantity
from tubesim.quantities.units import show
from tubesim.results import Part, Result
from tubesim.views import footprint_maps
from tubesim.views.figures import BLUE, INK, ORANGE, axis_label
from tubesim.views.footprint_maps import Map
from tubesim.views.labels import part_label
from tubesim.views.report.charts import Chart, Spec, chart_of, short

_WIDTH, _MOST_HEIGHT = 300.0, 150.0  # of the section, in the drawing's units
_FEWEST_CHANNELS, _MOST_CHANNELS = 3, 40  # that the section shows
_MOST_CELLS = 160  # of a map, each way
_MAP_SIDE = 330  # px
_HOT = [[0, "#fff7d6"], [0.5, ORANGE], [1, "#7f1d00"]]
_COOL = [[0, "#08306b"], [0.5, "#56B4E9"], [1, "#f2f8fd"]]


class FinSection(NamedTuple):
    """A few channels, seen along the flow. The channels' tops are at 0, and the base is below."""

    width: float
    height: float  # of the channels and the base together
    channel_width: float
    channel_height: float
    channel_starts: list[float]


class PlateView(NamedTuple):
    name: str  # of the part, if the case has several
    section: FinSection
    facts: list[tuple[str, str]]
    maps: list[Chart]  # none unless the run finished


def plate_view(case: Case, result: Result, path: str = "") -> PlateView | None:
    """Of the heat sink at this path, or else of the hottest; None if the case has none."""
    plates = [(each, result.parts[each.path]) for each in sections(case) if each.heat_sink]
    if not plates:
        return None

    def rank(plate: tuple[Section, Part]) -> tuple[bool, float]:
        return plate[1].path == path, plate[1].summary["max_junction_temperature"] or np.inf

    section, part = max(plates, key=rank)
    name = part_label(part.path, result.parts) if len(result.parts) > 1 else ""
    return PlateView(name, _fin_section(section), _facts(section, part), _maps(part))


def _fin_section(section: Section) -> FinSection:
    channel, sink = section.channel, section.heat_sink
    assert sink is not None and section.plate is not None
    pitch, height = channel.width + sink.fin_thickness, channel.height + sink.base_thickness
    fitting = np.clip(_WIDTH * height // (_MOST_HEIGHT * pitch), _FEWEST_CHANNELS, _MOST_CHANNELS)
    count = int(min(fitting, section.plate.channels))
    width = count * pitch + sink.fin_thickness
    scale = min(_WIDTH / width, _MOST_HEIGHT / height)
    starts = scale * (sink.fin_thickness + pitch * np.arange(count))
    sizes = (round(scale * size, 2) for size in (width, height, channel.width, channel.height))
    return FinSection(*sizes, starts.round(2).tolist())  # type: ignore[call-arg]


def _facts(section: Section, part: Part) -> list[tuple[str, str]]:
    channel, sink, plate = section.channel, section.heat_sink, section.plate
    assert sink is not None and plate is not None

    def sizes(*lengths: float) -> str:
        return " × ".join(show(length, "width") for length in lengths)

    fins = f"{sizes(sink.fin_thickness)} thick"
    if (efficiency := part.summary["fin_efficiency"]) is not None:
        fins += f", {100 * efficiency:.0f} % efficient"
    metal = sink.material or show(sink.conductivity, "conductivity")
    feed = "From one end"
    if plate.passes > 1:
        slots = "a slot at the centre" if plate.passes == 2 else f"{plate.passes // 2} slots"
        feed = f"From {slots}, in {plate.passes} passes of {sizes(channel.length)}"
    blocked = f"; {len(sink.blocked_channels)} blocked" if sink.blocked_channels else ""
    layers = list(map(_layer, sink.layers))
    return [
        ("Channels", f"{plate.channels}, of {sizes(channel.width, channel.height)}{blocked}"),
        ("Fins", fins),
        ("Base", f"{sizes(plate.length, plate.width, sink.base_thickness)}, {metal}"),
        *([("Layers", "; ".join(layers))] if layers else []),
        ("Feed", feed),
    ]


def _layer(layer: Layer) -> str:
    if layer.thickness is None:
        return show(layer.resistance, "area_resistance")
    solid = layer.material or show(layer.conductivity, "conductivity")
    return f"{show(layer.thickness, 'width')}, {solid}"


def _maps(part: Part) -> list[Chart]:
    if (footprint := part.footprint) is None:
        return []
    hot, wet = footprint_maps.maps_of(footprint)
    outlines, slots = footprint_maps.outlines_of(part), footprint_maps.inlet_slots(footprint)
    shapes: list[Spec] = [
        {"type": "rect", "x0": z[0], "x1": z[1], "y0": y[0], "y1": y[1]}
        | {"line": {"color": INK, "width": 1}}
        for z, y, _ in outlines
    ]
    dashed = {"color": BLUE, "width": 1.5, "dash": "dash"}
    shapes += [
        {"type": "line", "x0": z, "x1": z, "y0": 0, "y1": wet.y[-1], "line": dashed} for z in slots
    ]
    labels: list[Spec] = [
        {"x": z.mean(), "y": y.mean(), "text": escape(label, quote=False).replace("\n", "<br>")}
        | {"showarrow": False, "bgcolor": "rgba(255,255,255,0.85)", "font": {"size": 10}}
        for z, y, label in outlines
        if label
    ]
    tall = footprint_maps.proportion(footprint)
    along = {"title": {"text": axis_label("z", footprint_maps.along_label(footprint))}}
    across = {"title": {"text": axis_label("z", "Across the width")}, "scaleanchor": "x"}
    fixed = {"constrain": "domain", "showgrid": False}
    layout: Spec = {
        "xaxis": along | fixed | {"range": [0, wet.z[-1]]},
        "yaxis": across
        | fixed
        | {"range": [wet.y[-1], 0], "scaleratio": tall * wet.z[-1] / wet.y[-1]},
        "shapes": shapes,
    }
    keys = [("Inlet slot", f"repeating-linear-gradient(90deg, {BLUE} 0 4px, white 4px 6px)")]
    height = 50 + round(_MAP_SIDE * np.clip(tall, 0.4, 1.3))
    return [
        chart_of(
            axis_label(hot.name), [_cells(hot, _HOT)], (), height, **layout, annotations=labels
        ),
        chart_of(axis_label(wet.name), [_cells(wet, _COOL)], keys[: len(slots)], height, **layout),
    ]


def _cells(drawn: Map, colours: list[Any]) -> Spec:
    """A fine map is made coarser. Each of its cells then has the highest value within it."""
    rows, columns = (np.arange(0, n, -(-n // _MOST_CELLS)) for n in drawn.values.shape)
    values = np.maximum.reduceat(np.maximum.reduceat(drawn.values, rows), columns, axis=1)
    return {
        "type": "heatmap",
        "x": short(drawn.z[np.r_[columns, -1]]),
        "y": short(drawn.y[np.r_[rows, -1]]),
        "z": values.round(4 if drawn.name == "quality" else 2),
        "colorscale": colours,
        "colorbar": {"thickness": 12, "outlinewidth": 0},
        "hovertemplate": f"%{{z:.4~r}} {quantity(drawn.name).display}<extra></extra>",
    }
