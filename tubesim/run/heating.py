"""A section's heating as the terms of the wall law."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from tubesim.case import Section
from tubesim.case.hardware import geometry
from tubesim.case.hardware.dies import area_resistance, straight_resistance
from tubesim.case.schema.heating import Heating, Profile
from tubesim.case.schema.secondary import Secondary
from tubesim.run.outside import Outside, outside_of
from tubesim.solver.march.loop import UNIFORM, FluxProfile
from tubesim.solver.march.records import FIXED_WALL
from tubesim.solver.network.couplings.footprint import covered

RAMP = 1e-7  # of the length: a step in the flux is a ramp this short
_FAR = 1e9


def applied_flux(section: Section) -> Any:
    """The mean imposed flux on the heated inner wall, in W/m²."""
    heating, channel = section.heating, section.channel
    if heating is None:
        return 0.0
    perimeter = geometry.heated_perimeter(channel) * section.count
    if heating.power is not None:
        return heating.power / (perimeter * channel.length)
    if heating.base_heat_flux is not None and section.heat_sink:
        return heating.base_heat_flux * section.heat_sink.width / perimeter
    return 0.0 if heating.heat_flux is None else heating.heat_flux


def fixed_temperature(heating: Heating | None) -> Any:
    if heating is None:
        return None
    inner = heating.wall_temperature
    return heating.outer_wall_temperature if inner is None else inner


def conducts(section: Section) -> bool:
    solid = section.heat_sink or section.wall
    return bool(solid and solid.conduction) and fixed_temperature(section.heating) is None


def is_exchanger(heating: Heating | None) -> bool:
    """Whether a temperature is given rather than a flux."""
    if heating is None:
        return False
    imposed = heating.heat_flux, heating.base_heat_flux, heating.power
    exchanges_only = heating.exchange and all(each is None for each in imposed)
    return bool(heating.secondary or exchanges_only) or fixed_temperature(heating) is not None


def wall_terms(section: Section) -> dict[str, Any]:
    """The fields of `records.Run` that describe the wall and what lies outside it."""
    heating, wall, sink, channel = section.heating, section.wall, section.heat_sink, section.channel
    resistances = geometry.wall_resistances(section)
    terms = {
        "through_wall": 1.0,
        "wall_resistance": resistances.outside,
        "secondary_lowest": -np.inf,
        "secondary_highest": np.inf,
    }
    if wall and wall.joule_heated:
        terms["joule_resistance_saved"] = resistances.outside - resistances.joule
    if sink:
        terms["fin_share"] = 2 * channel.height / geometry.heated_perimeter(channel)
        terms["fin_modulus"] = 2 * channel.height**2 / (sink.conductivity * sink.fin_thickness)
        terms["interface_resistance"] = _interface_resistance(section) / resistances.area_ratio
    if heating is None:
        return terms
    if (fixed := fixed_temperature(heating)) is not None:
        terms |= {"conductance": FIXED_WALL, "secondary_share": 1.0, "secondary_start": fixed}
        return terms | {"through_wall": float(heating.wall_temperature is None)}

    if ambient := heating.ambient:
        if ambient.htc is None:
            terms["conductance"] = ambient.conductance / geometry.heated_perimeter(channel)
        else:
            terms["conductance"] = ambient.htc * resistances.area_ratio
        terms["ambient_temperature"] = ambient.temperature
    if heating.secondary:
        outside = outside_of(section)
        own = outside.conductance / geometry.heated_perimeter(channel)
        terms["conductance"] = own + terms.get("conductance", 0.0)
        terms["secondary_share"] = own / terms["conductance"]
        terms |= _stream_terms(section, heating.secondary, outside)
    return terms


def _interface_resistance(section: Section) -> Any:
    """From the junction to the base, in K·m²/W of die. Named dies have theirs added afterwards."""
    assert section.heat_sink is not None and section.plate is not None
    sink, area = section.heat_sink, section.plate.width * section.plate.length
    if section.dies:
        return 0.0 if section.named_dies else straight_resistance(sink, section.dies[0])
    return area_resistance(sink.given(), area) + straight_resistance(sink)


def _stream_terms(section: Section, stream: Secondary, outside: Outside) -> dict[str, Any]:
    """The fields of `records.Run` that describe a secondary stream."""
    perimeter = geometry.heated_perimeter(section.channel) * section.count
    rate = perimeter / (outside.mass_flow * outside.specific_heat)
    terms = dict.fromkeys(("secondary_start", "secondary_inlet"), stream.inlet_temperature)
    if stream.arrangement == "cross":
        return terms | {"cross_rate": rate * section.channel.length} | _humid_terms(outside)
    return terms | {"secondary_rate": -rate if stream.arrangement == "counter" else rate}


def _humid_terms(outside: Outside) -> dict[str, Any]:
    """Those of humid air. A surface that has no `fins` is taken as bare."""
    if not (air := outside.air):
        return {}
    terms = {"humidity_ratio": air.humidity_ratio, "air_pressure": air.pressure, "air_cp": air.cp}
    if flow := outside.flow:
        terms["outer_fin_share"] = flow.fin_area / flow.area
        terms["outer_fin_modulus"] = flow.fin_modulus(outside.htc)
    return terms


def flux_profile(profile: Profile | None) -> FluxProfile:
    """The case's `heating.profile` as knots that reach past any outlet."""
    if profile is None:
        return UNIFORM
    z, relative = np.array(profile.z), np.array(profile.relative)
    if profile.interpolation == "step":
        return stepped(z[: len(relative)], relative[None], max(z[-1], 1e-3))
    inside = z > 0
    knots = np.concatenate([[0.0], z[inside], [_FAR]])
    return FluxProfile(
        knots[None], np.concatenate([relative[:1], relative[inside], relative[-1:]])[None]
    )


def stepped(starts: np.ndarray, values: np.ndarray, length: float) -> FluxProfile:
    """A profile in steps. Each column of `values` holds from its start to the next start."""
    jumps = np.column_stack([starts[1:], starts[1:] + RAMP * length]).ravel()
    knots = np.maximum.accumulate(np.concatenate([[0.0], jumps, [_FAR]]))
    return FluxProfile(np.tile(knots, (len(values), 1)), values.repeat(2, axis=1))


def stepped_rows(rows: Sequence[tuple[np.ndarray, np.ndarray]]) -> FluxProfile:
    """A profile with a row for each pair: the edges of its steps from 0 to the end, and values."""
    knots = 2 * max(len(values) for _, values in rows)
    z, relative = np.empty((2, len(rows), knots))
    for index, (edges, values) in enumerate(rows):
        row = stepped(edges[:-1], values[None], edges[-1])
        z[index], z[index, : row.z.size] = _FAR, row.z
        relative[index], relative[index, : row.z.size] = values[-1], row.relative
    return FluxProfile(z, relative)


def modules_profile(section: Section, runs: int) -> tuple[FluxProfile, np.ndarray]:
    """The flux of the dies along a tube over its mean, and each run's row of that."""
    numbers = [(die.offset_along, die.length, die.power) for die in section.dies]
    table = np.column_stack(
        [np.broadcast_to(n, runs) for n in (section.channel.length, *chain(*numbers))]
    )
    distinct, which = np.unique(table, axis=0, return_inverse=True)
    rows = []
    for length, *each in distinct:
        starts, lengths, powers = np.reshape(each, (-1, 3)).T
        cuts = distinct_cuts(np.r_[starts, starts + lengths] / length)
        ends = np.column_stack([starts, starts + lengths]) / length
        shares = np.hstack([covered(cuts, die) for die in ends]) @ powers / (powers.sum() or 1.0)
        rows.append((cuts * length, shares / np.diff(cuts)))
    return stepped_rows(rows), which.ravel()


def distinct_cuts(cuts: np.ndarray) -> np.ndarray:
    """0, 1 and the cuts between, without any that rounding alone keeps apart."""
    inner = np.unique(cuts[(cuts > 1e-6) & (cuts < 1 - 1e-6)])
    return np.r_[0.0, inner[np.diff(inner, prepend=0.0) > 1e-6], 1.0]


def unheated_start(profile: FluxProfile) -> np.ndarray:
    """For each row, the length before the flux first leaves zero."""
    last_zero = np.maximum(np.argmax(profile.relative > 0, axis=1) - 1, 0)
    return profile.z[np.arange(len(last_zero)), last_zero]
