"""The figure of one run: its profiles, one above the other, under a strip that names the zones."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tubesim.quantities.glossary import Quantity, quantity
from tubesim.quantities.units import to_display
from tubesim.results import Profiled
from tubesim.views import figures
from tubesim.views.charts.chart import Key
from tubesim.views.charts.with_matplotlib import draw, legend
from tubesim.views.figures import GREY, INK, RED, literal
from tubesim.views.labels import distance_of
from tubesim.views.run.network import events_on_route, followed, hairline_part, name_of
from tubesim.views.run.profile_charts import from_its_inlet, profile_charts
from tubesim.views.run.verdict import title, verdict
from tubesim.views.run.zones import ZONE_COLOURS, Stretch, stretches, zone_label, zone_stretches
from tubesim.views.text import lines_of, position

_WIDTH, _CLOSE_UP_WIDTH = 8.6, 3.6  # inches
_LETTERS_ACROSS = 92  # of small type, over the width of a panel
_MOST_SEGMENTS = 40


def plot_profile(result: Profiled) -> Figure:
    """A heated part that is a hairline of its path is drawn again, close up, on the right."""
    charts, part = profile_charts(result), hairline_part(result)
    close_up = (
        profile_charts(from_its_inlet(part), with_uniform_flux=True) if part and charts else {}
    )
    figure = figures.new_figure(_WIDTH + _CLOSE_UP_WIDTH * bool(close_up), 1.9 + 1.75 * len(charts))
    figure.suptitle(literal(textwrap.shorten(title(result), 85)), x=0.01, ha="left", weight="bold")
    heights = [0.42, 0.5, *(1.35 if name == "temperature" else 1 for name in charts)]
    widths = [_WIDTH - 2.4, _CLOSE_UP_WIDTH - 0.6] if close_up else [1]
    grid = figure.add_gridspec(
        len(heights), len(widths), height_ratios=heights, width_ratios=widths
    )
    caption, strip, *plots = (figure.add_subplot(grid[row, 0]) for row in range(len(heights)))
    _caption(caption, result)
    strip.set_axis_off()
    if not charts:
        return figure
    first, last = next(iter(charts.values())).across.span or ()
    # An early end shows as one, unless the profile would shrink to nothing.
    done = max(result.summary.get("completed_fraction") or 1.0, 0.25)
    strip.set(xlim=(first, first + (last - first) / done), ylim=(0, 1))
    beside: list[Axes] = []
    for row, (axes, (name, chart)) in enumerate(zip(plots, charts.items(), strict=True), 2):
        draw(axes, chart)
        axes.sharex(strip)
        axes.label_outer()
        if name in close_up:
            beside.append(axes := figure.add_subplot(grid[row, 1]))
            draw(axes, close_up[name])
            axes.label_outer()
            axes.tick_params(labelleft=True)
        legend(axes, chart.keys)
    if part and beside:
        beside[0].set_title(literal(f"{name_of(part, result)}, close up"), size=8.5, style="italic")
    distance = distance_of(result)
    _zones(strip, zone_stretches(result), distance)
    if beside and (keys := strip.get_legend()):
        keys.set_in_layout(False)  # it has the room above the close-up
    _events(strip, plots, result, distance)
    _name_segments(plots[0], stretches(result, "segment"), distance)
    figure.align_ylabels(plots)
    return figure


def _caption(axes: Axes, result: Profiled) -> None:
    text = verdict(result)
    if any(warning.level != "note" for warning in result.warnings):
        text += " See the summary's warnings."
    text += f" The profiles follow the worst path: {path}." if (path := followed(result)) else ""
    lines = lines_of(text, 112, max_lines=4)
    colour = INK if result.status == "ok" else RED
    place: dict[str, Any] = {
        "xycoords": ("figure fraction", "axes fraction"),
        "va": "top",
        "in_layout": False,
    }
    axes.annotate("\n".join(map(literal, lines)), (0.01, 1), fontsize=9.5, color=colour, **place)
    axes.set_axis_off()


def _letters(axes: Axes, length: float) -> float:
    """How many letters fit along this much of the axis."""
    left, right = axes.get_xlim()
    return _LETTERS_ACROSS * length / (right - left)


def _zones(strip: Axes, zones: list[Stretch], distance: Quantity) -> None:
    colours, named = {}, set()
    for zone in zones:
        start, end = to_display([zone.start, zone.end], distance)
        label, colour = zone_label(zone.name), ZONE_COLOURS.get(zone.name, "#eeeeee")
        if end > start:
            colours[label] = colour
        strip.axvspan(start, end, 0, 0.32, color=colour, linewidth=0)
        if _letters(strip, end - start) > len(label) + 1:
            strip.text((start + end) / 2, 0.15, label, ha="center", va="center", fontsize=8.5)
            named.add(label)
    if zones and _letters(strip, strip.get_xlim()[1] - end) > 12:
        strip.text(end, 0.15, "   not reached", va="center", fontsize=8.5, color=GREY)
    narrow = (Key(label, colour, "area") for label, colour in colours.items() if label not in named)
    legend(strip, narrow, loc="lower left", bbox_to_anchor=(1, -0.1))


def _events(strip: Axes, plots: list[Axes], result: Profiled, distance: Quantity) -> None:
    z = result.profile["z"]
    events = [(at, quantity(name).label) for name, at in events_on_route(result.summary).items()]
    if "pseudo_critical_temperature" in result.profile and result.summary.get("pinch"):
        events.append((result.summary["pinch_position"], "Pinch"))
    if result.status != "ok":
        events.append((z[-1], "Choked" if result.status == "choked" else "Run ends"))
    taken = [-np.inf] * 3  # how far the labels of each level reach, in letters
    for where, label in sorted(events, key=lambda event: event[0]):
        at, text = to_display(float(where), distance), f"{label}, {position(where)}"
        place = _letters(strip, at - strip.get_xlim()[0])
        leftwards = place + len(text) > _LETTERS_ACROSS
        start = place - len(text) if leftwards else place
        below = next((level for level, reach in enumerate(taken) if reach > place), len(taken))
        free = [level for level, reach in enumerate(taken[:below]) if reach <= start]
        # Stepping down to the right, and up to the left, keeps labels clear of each other's lines.
        level = (free[0] if leftwards else free[-1]) if free else int(np.argmin(taken))
        taken[level] = start + len(text)
        height = 0.36 + 0.22 * level
        strip.plot([at, at], [0, height + 0.18], color=GREY, linewidth=0.8, clip_on=False)
        side, backing = "right" if leftwards else "left", {"color": "white", "pad": 0}
        shift = {"xytext": (-3 if leftwards else 3, 0), "textcoords": "offset points"}
        strip.annotate(text, (at, height), ha=side, va="bottom", fontsize=8, bbox=backing, **shift)  # type: ignore[arg-type]
        for axes in plots:
            axes.axvline(at, color=GREY, linewidth=0.8, linestyle="--")


def _name_segments(axes: Axes, segments: list[Stretch], distance: Quantity) -> None:
    if not 1 < len(segments) <= _MOST_SEGMENTS:
        return
    places, labels = [], []
    for segment in segments:
        start, end = to_display([segment.start, segment.end], distance)
        if (room := int(_letters(axes, end - start))) > 2:
            places.append((start + end) / 2)
            short = segment.name if len(segment.name) <= room else segment.name[: room - 1] + "…"
            labels.append(literal(short))
    names = axes.secondary_xaxis("top")
    names.set_ticks(places, labels, fontsize=8.5, style="italic")
    names.tick_params(length=0)
