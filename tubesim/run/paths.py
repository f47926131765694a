"""A chain of sections and fittings as a line for the solver."""

import math
from typing import Any, Literal, NamedTuple

import numpy as np

from tubesim.case import Fitting, Section, geometry
from tubesim.case.chain import Chain
from tubesim.fluids.fluid import Fluid
from tubesim.numerics.elementary import where
from tubesim.run import heating
from tubesim.run.choices import Choices, choices_for
from tubesim.run.strips import Strips
from tubesim.solver import fittings, records
from tubesim.solver.line import CROSSING, STREAM, Line, Loss, Tube
from tubesim.solver.march import UNIFORM

Detail = Literal["summary", "faces", "all"]  # which stations are kept
_SPARE_STATIONS = 160  # for the points between faces

_GEOMETRY = geometry.CrossSection._fields[geometry.CrossSection._fields.index("diameter") :]


class Piece(NamedTuple):
    """What a part of the line stands for."""

    name: str
    start: Any  # its z in the line
    section: Section | None = None  # None for a loss
    choices: Choices | None = None
    listed: bool = True  # False for a change of area, which the case does not name


class Path(NamedTuple):
    line: Line
    pieces: tuple[Piece, ...]
    length: Any
    channels: Any  # in each lane's first section

    def tubes(self) -> list[tuple[Piece, Any, Tube]]:
        """With the section of each."""
        pairs = zip(self.pieces, self.line.parts, strict=True)
        return [(piece, piece.section, part) for piece, part in pairs if piece.section]


def path_of(
    chain: Chain, fluid: Fluid, lanes: int, cells: Any, detail: Detail, strips: Strips | None = None
) -> Path:
    """With `strips`, the lanes are the groups of one heat sink; otherwise they are runs."""
    share = strips.channel_share if strips else 1.0
    sections = [part for part in chain if isinstance(part, Section)]
    tubes = iter([_tube(s, fluid, lanes, cells, detail, strips) for s in sections])
    areas = [geometry.area(section.channel) * section.count for section in sections]
    sink = sections[0].heat_sink
    parts: list[Any] = []
    pieces: list[Piece] = []
    z, passed = 0.0, 0

    def add_loss(name: str, resistance: Any, throat: Any = 0.0, listed: bool = False) -> None:
        runs = np.zeros(lanes, CROSSING)
        runs["resistance"], runs["throat_area"] = resistance / share**2, throat * share
        parts.append(Loss(runs))
        pieces.append(Piece(name, z, listed=listed))

    if sink and sink.inlet_plenum_area is not None:
        add_loss("inlet plenum", fittings.area_change(sink.inlet_plenum_area, areas[0]))
    for previous, part in zip((None, *chain), chain, strict=False):
        if isinstance(part, Fitting):
            host = max(passed - 1, 0)  # the section before it, or at the inlet the first
            add_loss(part.name, *_resistance(part, sections[host], areas[host]), listed=True)
            continue
        tube, choices = next(tubes)
        if isinstance(previous, Section):
            _carry_over(previous, parts[-1], part, tube)
        if passed and np.any(areas[passed - 1] != areas[passed]):
            add_loss(part.name, fittings.area_change(areas[passed - 1], areas[passed]))
        parts.append(tube)
        pieces.append(Piece(part.name, z, part, choices))
        z, passed = z + part.channel.length, passed + 1
    if sink and sink.outlet_plenum_area is not None:
        add_loss("outlet plenum", fittings.area_change(areas[0], sink.outlet_plenum_area))
    line = Line(fluid.table, tuple(parts), np.zeros(lanes, STREAM))
    _join_heated_lengths(line)
    return Path(line, tuple(pieces), z, sections[0].count * share)


def _resistance(fitting: Fitting, host: Section, area: Any) -> tuple[Any, Any]:
    if fitting.orifice_diameter is None:
        return fitting.loss_coefficient / area**2, 0.0
    hole = host.count * math.pi / 4 * fitting.orifice_diameter**2
    return fittings.orifice(hole, area, fitting.orifice == "thick"), hole


def conducts(section: Section) -> bool:
    solid = section.heat_sink or section.wall
    return bool(solid and solid.conduction) and heating.fixed_temperature(section.heating) is None


def _tube(
    section: Section, fluid: Fluid, lanes: int, cells: Any, detail: Detail, strips: Strips | None
) -> tuple[Tube, Choices]:
    given, models = section.heating, section.models
    exchanger = heating.is_exchanger(given)
    channel = geometry.cross_section(section.channel, exchanger)
    count = section.count * (strips.channel_share if strips else 1.0)
    flux = heating.applied_flux(section)
    fields = {name: getattr(channel, name) for name in _GEOMETRY} | heating.wall_terms(section)
    fields |= {
        "span": channel.length,
        "cells": cells,
        "crowding": channel.area / channel.fluid_area,
        "flow_area": channel.area * count,
        "heated_perimeter": channel.heated_perimeter * count,
        "ends_heating": exchanger or np.not_equal(flux, 0),  # an ambient leak has no CHF
        "boiling_multiplier": models.htc_multiplier,
        "condensation_multiplier": models.htc_multiplier * channel.sides_factor,
        "friction_multiplier": models.friction_multiplier,
        "dryout_multiplier": models.dryout_multiplier,
        "given_onset": -1.0 if models.onset_superheat is None else models.onset_superheat,
    }
    shape = heating.shape_of(given.profile if given else None)
    if strips and strips.shape:
        shape, fields["shape_row"] = strips.shape, np.arange(lanes)
        sums = np.array([shape.integral(row, channel.length) for row in range(lanes)]).ravel()
        flux = flux * strips.power_share / strips.channel_share * channel.length / (sums + 1e-300)
    elif shape is not UNIFORM:
        flux = flux * channel.length / shape.integral(0, channel.length)
    fields["mean_applied_flux"] = flux
    if conducting := conducts(section):
        fields |= _conduction(section, strips)
    elif shape is not UNIFORM:
        fields["heated_before"] = -heating.unheated_start(shape)

    runs = np.zeros(lanes, records.RUN)
    for name, value in fields.items():
        runs[name] = value
    stations = None
    if conducting or detail != "summary":
        spare = _SPARE_STATIONS + shape.z.shape[1] if detail == "all" and not conducting else 0
        stations = np.zeros((lanes, int(runs["cells"].max()) + 1 + spare), records.STATION)
    counterflow = bool(given and given.secondary and given.secondary.arrangement == "counter")
    either = conducting or "conductance" in fields
    signs = runs["mean_applied_flux"]
    choices = choices_for(section, fluid, either or signs.max() > 0, either or signs.min() < 0)
    return Tube(runs, choices.slots, shape, counterflow, conducting, stations), choices


def _conduction(section: Section, strips: Strips | None) -> dict[str, Any]:
    if sink := section.heat_sink:
        widths = sink.width * (strips.channel_share if strips else np.ones(1))
        sheet = sink.conductivity * sink.base_thickness
        apart = 0.5 * (widths + np.roll(widths, -1)) if strips else widths
        return {"axial_conduction": sheet * widths, "lateral_conduction": sheet / apart}
    assert section.wall is not None
    inner = geometry.heated_perimeter(section.channel)
    mean_perimeter = inner * 0.5 * (1 + geometry.wall_resistances(section).area_ratio)
    solid = mean_perimeter * section.wall.thickness * section.count
    return {"axial_conduction": section.wall.conductivity * solid}


def _carry_over(upstream: Section, before: Tube, section: Section, tube: Tube) -> None:
    """Across a joint of equal channels the flow goes on developing, and so does the heating."""
    old, new = before.runs, tube.runs
    same = np.ones(len(new), bool)
    for name in ("diameter", "flow_area", "aspect_ratio", "fins"):
        same &= np.isclose(old[name], new[name], rtol=1e-9, atol=0)
    new["entrance_before"] = where(same, old["entrance_before"] + old["span"], 0.0)
    exchangers = heating.is_exchanger(upstream.heating) and heating.is_exchanger(section.heating)
    continues = same & (exchangers | (old["mean_applied_flux"] * new["mean_applied_flux"] > 0))
    new["continues_heating"] = continues
    old["ends_heating"] *= ~continues
    new["heated_before"] = where(
        continues, old["heated_before"] + old["span"], new["heated_before"]
    )
    new["length"] += where(continues, old["length"], 0.0)


def _join_heated_lengths(line: Line) -> None:
    """Give every segment of a heated length the whole of it, which only the last one knows."""
    tubes = line.tubes
    for earlier, later in zip(tubes[-2::-1], tubes[:0:-1], strict=True):
        joined = later.runs["continues_heating"] > 0
        earlier.runs["length"] = np.where(joined, later.runs["length"], earlier.runs["length"])
