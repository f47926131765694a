"""Several cases in one figure: their main numbers above, and their profiles below."""

import textwrap
from itertools import cycle, islice, product
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from tubesim.case.schema.limits import Limit
from tubesim.quantities.glossary import Quantity, quantity, sized
from tubesim.quantities.units import to_display
from tubesim.studies.versus import Versus
from tubesim.views import figures
from tubesim.views.figures import GREY, INK, SERIES, axis_label, literal
from tubesim.views.labels import field_label
from tubesim.views.studies.versus import finding, hottest_field, outcome

_ACROSS, _MOST_NUMBERS = 4, 8
Look = tuple[Any, str]  # a line's dashes and its colour


def plot_versus(study: Versus) -> Figure:
    hottest = hottest_field(study)
    fields = _drawn_fields(study, hottest or "heat_rate")
    down = 1 + (len(fields) > _ACROSS + 1)
    height = down * (0.9 + 0.3 * len(study.results))
    figure = figures.new_figure(11, 4.6 + height)
    body = figures.headed(figure, " versus ".join(study.results), finding(study))
    top, bottom = body.subfigures(2, height_ratios=[height, 3.8])
    styles = islice(cycle(product(("-", "-."), SERIES)), len(study.results))
    looks: dict[str, Look] = dict(zip(study.results, styles, strict=True))
    if fields:
        panels = top.subplots(down, -(-len(fields) // down), sharey=True, squeeze=False).ravel()
        for axes in panels:  # first, as they share the names that follow
            figures.style(axes)
        for axes, field in zip(panels, fields, strict=False):
            _numbers(axes, study, field, looks)
        _share_scales(list(panels), fields)
        for axes in panels[len(fields) :]:
            axes.remove()
    surface = hottest and hottest.removeprefix("max_")
    _profiles(list(bottom.subplots(1, 2)), study, surface, looks)
    keys = {
        literal(_short(name)): Line2D([], [], color=colour, linestyle=dashes)
        for name, (dashes, colour) in looks.items()
    }
    checks = (check for result in study.results.values() for check in result.limits)
    if any(check.field in study.fields for check in checks):
        keys["Limit"] = Line2D([], [], color=INK, marker="|", ms=12, mew=2, linestyle="")
    figure.legend(keys.values(), keys, loc="outside lower center", ncols=7, frameon=False)
    return figure


def _drawn_fields(study: Versus, first: str) -> list[str]:
    """The usual ones, and as many others as fit: those asked for, then the tightest limits."""
    usual = [first, "pressure_drop", "mass_flow", "pumping_power"]

    def excess(field: str) -> float:
        checks = (check for result in study.results.values() for check in result.limits)
        known = [check for check in checks if check.field == field and check.value is not None]
        return max((Limit(*check[:3]).excess(check.value) for check in known), default=np.inf)

    others = [field for field in study.fields if field not in usual]
    kept = sorted(others, key=excess, reverse=True)[: _MOST_NUMBERS - len(usual)]
    wanted = [first, *(field for field in others if field in kept), *usual[1:]]
    return [field for field in wanted if any(study.value(name, field) for name in study.results)]


def _share_scales(panels: list[Axes], fields: list[str]) -> None:
    """Give the panels of one quantity, such as the temperatures of several dies, one scale."""
    for name in {quantity(field).name for field in fields}:
        alike = [axes for axes, f in zip(panels, fields, strict=False) if quantity(f).name == name]
        ends = [end for axes in alike for end in axes.get_xlim()]
        for axes in alike:
            axes.set_xlim(min(ends), max(ends))


def _short(name: str) -> str:
    return name if len(name) <= 28 else f"…{name[-27:]}"


def _numbers(axes: Axes, study: Versus, field: str, looks: dict[str, Look]) -> None:
    """A bar for each case; a dot for a temperature, which has no zero to start from."""
    entry = quantity(field)
    is_temperature = entry.unit == "K" and not entry.difference
    for row, (name, result) in enumerate(study.results.items()):
        if (value := study.value(name, field)) is not None:
            at, colour = to_display(value, entry), looks[name][1]
            if is_temperature:
                axes.plot(at, row, "o", color=colour, markersize=8, clip_on=False)
            else:
                axes.barh(row, at, 0.6, color=colour)
        place = {"xycoords": ("axes fraction", "data"), "va": "center", "fontsize": 9}
        text = "-" if value is None else f"{float(f'{to_display(value, entry):.3g}'):g}"
        axes.annotate(text, (1.02, row), **place)  # type: ignore[arg-type]
        for check in result.limits:
            if check.field == field:
                axes.plot(to_display(check.limit, entry), row, "|", color=INK, ms=16, mew=2)
    names = [
        _short(name) + (f" ({outcome(result)})" if outcome(result) != "ok" else "")
        for name, result in study.results.items()
    ]
    axes.set_yticks(range(len(names)), map(literal, names))
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.margins(x=0.15 if is_temperature else 0.05)
    title = textwrap.fill(axis_label(entry, literal(field_label(field))), 26)
    axes.set_title(title, loc="left", fontsize=9.5)


def _profiles(
    panels: list[Axes], study: Versus, surface: str | None, looks: dict[str, Look]
) -> None:
    """Against the distance, or its share of the length where the lengths are far apart."""
    drawn = {name: r.profile for name, r in study.results.items() if len(r.profile["z"]) > 1}
    ends = [profile["z"][-1] for profile in drawn.values()] or [0.0]
    distance: Quantity | None = sized("z", max(ends)) if max(ends) <= 5 * min(ends) else None
    hot, pressure = panels
    for name, profile in drawn.items():
        (dashes, colour), z = looks[name], profile["z"]
        summary = study.results[name].summary
        share = 100 * summary["completed_fraction"] * z / (z[-1] or np.nan)
        z = to_display(z, distance) if distance else share
        if surface and surface in profile:
            hot.plot(z, to_display(profile[surface], surface), dashes, color=colour)
        fluid = to_display(profile["fluid_temperature"], "temperature")
        hot.plot(z, fluid, ":" if surface else dashes, color=colour)
        fallen = summary["inlet_pressure"] - profile["pressure"]
        pressure.plot(z, to_display(fallen, "pressure_drop"), dashes, color=colour)
    if surface:
        solid = quantity(surface).label.removesuffix(" temperature")
        keys = {solid: Line2D([], [], color=GREY), "Fluid": Line2D([], [], color=GREY, ls=":")}
        above = {"loc": "lower left", "bbox_to_anchor": (0, 1), "ncols": 2}
        hot.legend(keys.values(), keys, frameon=False, fontsize=9, **above)  # type: ignore[call-overload]
    hot.set_ylabel(axis_label("temperature" if surface else "fluid_temperature"))
    pressure.set_ylabel(axis_label("pressure_drop", "Pressure lost since the inlet"))
    for axes in panels:
        figures.style(axes)
        axes.margins(x=0)
        along = distance and axis_label(distance, "Distance from the inlet")
        axes.set_xlabel(along or "Share of the length [%]")
