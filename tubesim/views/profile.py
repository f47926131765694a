"""The figure of one run: its profiles, one above the other, under a strip that names the zones."""

import textwrap
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from tubesim.quantities.glossary import EVENTS, Quantity, quantity
from tubesim.quantities.units import to_display
from tubesim.results import Profiled
from tubesim.views import figures
from tubesim.views.figures import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, axis_label, literal
from tubesim.views.labels import distance_of
from tubesim.views.network import followed
from tubesim.views.text import lines_of, position
from tubesim.views.verdict import title, verdict
from tubesim.views.zones import ZONE_COLOURS, Stretch, stretches, zone_label, zone_stretches

_WIDTH = 8.6  # inches
_LETTERS_ACROSS = 92  # of small type, over the width of a panel
_MOST_SEGMENTS = 40

# Hottest first, as they lie in an evaporator.
TEMPERATURES = {
    "junction_temperature": ("Junction", INK, "-"),
    "base_temperature": ("Base", PURPLE, "-"),
    "outer_wall_temperature": ("Outer wall", ORANGE, "-"),
    "wall_temperature": ("Inner wall", RED, "-"),
    "fluid_temperature": ("Fluid", BLUE, "-"),
    "saturation_temperature": ("Saturation", INK, ":"),
    "pseudo_critical_temperature": ("Pseudo-critical", GREY, "--"),
    "secondary_temperature": ("Secondary", GREEN, "-"),
}

Columns = Mapping[str, np.ndarray]  # in display units
Panel = Callable[[Axes, Columns], None]


def plot_profile(result: Profiled) -> Figure:
    columns = drawn_columns(result)
    drawable = len(columns.get("z", ())) > 1 and columns["z"][-1] > columns["z"][0]
    panels = _panels(columns) if drawable else []
    figure = figures.new_figure(_WIDTH, 1.9 + 1.75 * len(panels))
    figure.suptitle(literal(textwrap.shorten(title(result), 85)), x=0.01, ha="left", weight="bold")
    heights = [0.42, 0.5, *(1.35 if panel is draw_temperatures else 1 for panel in panels)]
    caption, strip, *plots = figure.subplots(len(heights), sharex=True, height_ratios=heights)
    _caption(caption, result)
    strip.set_axis_off()
    if not drawable:
        return figure
    for panel, axes in zip(panels, plots, strict=True):
        figures.style(axes)
        panel(axes, columns)
        if len(axes.get_legend_handles_labels()[1]) > 1:
            axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9)
    done = result.summary.get("completed_fraction") or 1.0
    # An early end shows as one, unless the profile would shrink to nothing.
    first, last = columns["z"][[0, -1]]
    strip.set_xlim(first, first + (last - first) / max(done, 0.25))
    strip.set_ylim(0, 1)
    distance = distance_of(result)
    _zones(strip, plots, zone_stretches(result), distance)
    _events(strip, plots, result, distance)
    _segments(plots, stretches(result, "segment"), distance)
    plots[-1].set_xlabel(axis_label(distance, "Distance from the inlet"))
    figure.align_ylabels(plots)
    return figure


def drawn_columns(result: Profiled) -> Columns:
    """What can be drawn. Without heat, a wall is at the fluid's temperature and h means nothing."""
    names = ["z", "pressure", "quality", "dryout_quality", "void_fraction", "htc", "heat_flux"]
    given = [name for name in (*names, *TEMPERATURES) if name in result.profile]
    units = {"z": distance_of(result)}
    columns = {name: to_display(result.profile[name], units.get(name, name)) for name in given}
    unheated = np.nan_to_num(columns.get("heat_flux", 1.0)) == 0
    if "htc" in columns:
        columns["htc"] = np.where(unheated, np.nan, columns["htc"])
    if np.all(unheated):
        for name in ("heat_flux", "wall_temperature", "outer_wall_temperature"):
            columns.pop(name, None)
    return {name: values for name, values in columns.items() if np.isfinite(values).any()}


def _panels(columns: Columns) -> list[Panel]:
    flux = columns.get("heat_flux", np.zeros(1))
    varies = np.nanmax(flux) - np.nanmin(flux) > 0.01 * np.nanmax(np.abs(flux))
    wanted = {
        draw_temperatures: True,
        draw_htc: "htc" in columns,
        draw_heat_flux: varies,
        draw_quality: "quality" in columns,
        draw_pressure: "pressure" in columns,
    }
    return [panel for panel, shown in wanted.items() if shown]


def draw_temperatures(axes: Axes, columns: Columns) -> None:
    for name, (label, colour, dashes) in TEMPERATURES.items():
        if name in columns:
            axes.plot(columns["z"], columns[name], dashes, color=colour, label=label)
    axes.set_ylabel(axis_label("temperature"))


def draw_htc(axes: Axes, columns: Columns) -> None:
    htc = columns["htc"]
    axes.plot(columns["z"], htc, color=RED)
    # h is unbounded where heating starts, and that one point would flatten the rest.
    top = min(np.nanmax(htc), 2 * np.nanpercentile(htc, 97))
    axes.set_ylim(0, 1.1 * top or None)
    axes.set_ylabel(axis_label("htc", "Heat transfer\ncoefficient"))


def draw_heat_flux(axes: Axes, columns: Columns) -> None:
    cooled = np.nanmax(columns["heat_flux"]) <= 0
    axes.plot(columns["z"], -columns["heat_flux"] if cooled else columns["heat_flux"], color=ORANGE)
    axes.update_datalim([(columns["z"][0], 0)])
    axes.set_ylabel(
        axis_label("heat_flux", f"Heat flux {'out of' if cooled else 'into'}\nthe fluid")
    )


def draw_quality(axes: Axes, columns: Columns) -> None:
    z = columns["z"]
    if "dryout_quality" in columns:
        axes.plot(z, columns["dryout_quality"], "--", color=RED, label="Dryout quality")
    axes.plot(z, columns["quality"], color=BLUE, label="Quality")
    if np.nanmax(columns.get("void_fraction", 0.0)) > 0:
        axes.plot(z, columns["void_fraction"], color=GREY, linewidth=0.9, label="Void fraction")
    axes.set_ylabel("Vapour quality")


def draw_pressure(axes: Axes, columns: Columns) -> None:
    axes.plot(columns["z"], columns["pressure"], color=GREEN)
    axes.set_ylabel(axis_label("pressure"))


def _caption(axes: Axes, result: Profiled) -> None:
    count = len(result.warnings)
    text = verdict(result) + (
        f" See the summary for {count} warning{'s' * (count > 1)}." * (count > 0)
    )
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


def _zones(strip: Axes, plots: list[Axes], zones: list[Stretch], distance: Quantity) -> None:
    colours, named = {}, set()
    for zone in zones:
        start, end = to_display([zone.start, zone.end], distance)
        label, colour = zone_label(zone.name), ZONE_COLOURS.get(zone.name, "#eeeeee")
        if end > start:
            colours[label] = colour
        strip.axvspan(start, end, 0, 0.32, color=colour, linewidth=0)
        for axes in plots:
            axes.axvspan(start, end, color=colour, alpha=0.25, linewidth=0)
        if _letters(strip, end - start) > len(label) + 1:
            strip.text((start + end) / 2, 0.15, label, ha="center", va="center", fontsize=8.5)
            named.add(label)
    if zones and _letters(strip, strip.get_xlim()[1] - end) > 12:
        strip.text(end, 0.15, "   not reached", va="center", fontsize=8.5, color=GREY)
    if narrow := [
        Patch(color=c, label=label) for label, c in colours.items() if label not in named
    ]:
        strip.legend(
            handles=narrow, loc="lower left", bbox_to_anchor=(1, -0.1), frameon=False, fontsize=8.5
        )


def _events(strip: Axes, plots: list[Axes], result: Profiled, distance: Quantity) -> None:
    summary, z = result.summary, result.profile["z"]
    events = [
        (summary[name], quantity(name).label) for name in EVENTS if summary.get(name) is not None
    ]
    if "pseudo_critical_temperature" in result.profile and summary.get("pinch"):
        events.append((summary["pinch_position"], "Pinch"))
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


def _segments(plots: list[Axes], segments: list[Stretch], distance: Quantity) -> None:
    if not 1 < len(segments) <= _MOST_SEGMENTS:
        return
    places, labels = [], []
    for segment in segments:
        start, end = to_display([segment.start, segment.end], distance)
        for axes in plots if segment is not segments[0] else ():
            axes.axvline(start, color=INK, linewidth=0.8)
        if (room := int(_letters(plots[0], end - start))) > 2:
            places.append((start + end) / 2)
            short = segment.name if len(segment.name) <= room else segment.name[: room - 1] + "…"
            labels.append(literal(short))
    names = plots[0].secondary_xaxis("top")
    names.set_ticks(places, labels, fontsize=8.5, style="italic")
    names.tick_params(length=0)
