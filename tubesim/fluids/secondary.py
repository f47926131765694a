"""The stream on the other side of a wall: its properties, and the phase that it is taken in."""

import json
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from tubesim.fluids import names
from tubesim.fluids.fluid import Fluid, Liquid
from tubesim.fluids.liquid_descriptions import doubts_about
from tubesim.fluids.liquid_names import LiquidName, find_liquid
from tubesim.fluids.load import FluidSpec, is_fluid_file, load_fluid
from tubesim.fluids.saturated import places, state_at
from tubesim.fluids.stored import fingerprint, stored_from_coolprop
from tubesim.quantities.errors import InputError, quoted
from tubesim.quantities.units import show

ATMOSPHERE = 101325.0
_ICE_POINT = 273.15
_ROWS = 200
_OUTPUTS = "CDVL"  # the names that CoolProp has for the fields of `SecondaryProperties`
_NEAR_CRITICAL = 0.99  # of the critical pressure


class SecondaryProperties(NamedTuple):
    """In SI units. All but the first are NaN where the fluid's source does not give them."""

    cp: Any
    rho: Any
    mu: Any
    k: Any


class SecondaryPhase(NamedTuple):
    """The phase that a stream's properties are taken in, and where it ends at its pressure.

    Temperatures are in K. One is NaN where the fluid has no such point at that pressure, or where
    its source does not give it; so a comparison with it is false.
    """

    phase: Any  # "liquid", "gas", or within a blend's glide "two-phase"; an array for an array
    freezing_temperature: Any  # a pure fluid's triple point; unknown for a blend or a coolant
    boiling_temperature: Any  # the bubble point; for a glycol or a salt, that of water
    condensing_temperature: Any  # the dew point; CO2 has none at 1 atm, since it turns solid
    critical_temperature: Any  # below it, a gas would be liquid under enough pressure
    lowest_temperature: Any  # the range in which the specific heat is known
    highest_temperature: Any
    is_water: Any


class _Isobar(NamedTuple):
    temperatures: Any  # K, rising
    properties: Any  # a row for each field of `SecondaryProperties`
    only_phase: str = ""  # if it is taken in one phase at every temperature
    freezing: float = np.nan
    bubble: float = np.nan
    dew: float = np.nan
    critical: float = np.nan
    is_water: bool = False


def secondary_properties(
    name: FluidSpec, temperature: Any, pressure: Any = None
) -> SecondaryProperties:
    """A secondary fluid's properties at a temperature in K and a pressure in Pa, or at arrays.

    Without a pressure it is at 1 atm, but water is then liquid, under more pressure if that takes
    more. A brine is named as in "MEG-30%".
    """

    def on_isobar(fluid: _Isobar, t: np.ndarray) -> list[Any]:
        known = fluid.temperatures
        if (outside := ~((t >= known[0]) & (t <= known[-1]))).any():
            wrong, low, high = (show(v, "temperature") for v in (t[outside][0], *known[[0, -1]]))
            raise InputError(
                f"The specific heat of {name} is known from {low} to {high}, not at {wrong}. "
                "Change the temperature or the fluid, or give specific_heat instead."
            )
        return [np.interp(t, known, row) for row in fluid.properties]

    return SecondaryProperties(*_by_pressure(on_isobar, name, temperature, pressure))


def secondary_phase(
    name: FluidSpec, inlet_temperature: Any, pressure: Any = None
) -> SecondaryPhase:
    """The phase that `secondary_properties` takes at this temperature and pressure.

    A brine, or water without a pressure, is "liquid" even above its boiling temperature.
    """

    def on_isobar(fluid: _Isobar, t: np.ndarray) -> list[Any]:
        other = fluid.only_phase or "two-phase"
        by_temperature = not fluid.only_phase
        liquid, gas = by_temperature & (t <= fluid.bubble), by_temperature & (t > fluid.dew)
        phase = np.select([liquid, gas], ["liquid", "gas"], other)
        limits = fluid.freezing, fluid.bubble, fluid.dew, fluid.critical
        known = fluid.temperatures[[0, -1]].tolist()
        return [phase if t.ndim else str(phase), *limits, *known, fluid.is_water]

    return SecondaryPhase(*_by_pressure(on_isobar, name, inlet_temperature, pressure))


def doubts_about_stream(name: str) -> list[tuple[str, str]]:
    """The code and the sentence of each warning that holds for every use of this fluid."""
    liquid = None if is_fluid_file(name) else find_liquid(name)
    return doubts_about(liquid.substance) if liquid else []


def _by_pressure(
    on_isobar: Callable[[_Isobar, np.ndarray], list[Any]],
    name: FluidSpec,
    temperature: Any,
    pressure: Any,
) -> list[Any]:
    """Call `on_isobar` once for each pressure that occurs, and put its answers in row order."""
    if np.ndim(pressure) == 0:
        level = None if pressure is None else float(pressure)
        return on_isobar(_isobar(name, level), np.asarray(temperature, float))
    t, p = np.broadcast_arrays(np.asarray(temperature, float), pressure)
    columns: list[np.ndarray] = []
    for level in np.unique(p).tolist():
        found = on_isobar(_isobar(name, level), t[p == level])
        columns = columns or [np.empty(t.shape, np.asarray(values).dtype) for values in found]
        for column, values in zip(columns, found, strict=True):
            column[p == level] = values
    return columns


def _isobar(spec: FluidSpec, pressure: float | None) -> _Isobar:
    if isinstance(spec, str) and not is_fluid_file(spec):
        return _named(spec, pressure)
    return _from_tables(load_fluid(spec), pressure or ATMOSPHERE)


@lru_cache(maxsize=256)
def _named(typed: str, given: float | None) -> _Isobar:
    waiting_for, pressure = f"Tabulating the properties of {typed}", given or ATMOSPHERE
    if liquid := find_liquid(typed):
        key = fingerprint("brine", liquid.in_coolprop, pressure)
        entry = stored_from_coolprop(key, waiting_for, _tabulate_brine, liquid, pressure)
    else:
        identity = _identity(typed)
        if identity.kind != "pure":
            return _from_tables(load_fluid(typed), pressure)
        key = fingerprint("isobar", identity.name, given)
        entry = stored_from_coolprop(key, waiting_for, _tabulate_pure, identity.name, given)
    temperatures, properties, facts = json.loads(entry)
    return _Isobar(np.array(temperatures), np.array(properties), **facts)


def _identity(typed: str) -> names.Identity:
    try:
        return names.resolve(typed)
    except InputError:
        raise InputError(
            f'{quoted(typed)} is not a known secondary fluid. Name one such as "water", "air", '
            '"MEG-30%" or "MPG-40%" (ethylene and propylene glycol), or give specific_heat.'
        ) from None


def _packed(t: np.ndarray, properties: np.ndarray, **facts: Any) -> bytes:
    """A cache entry of the rows that CoolProp could give, and the other fields of `_Isobar`."""
    known = np.isfinite(properties[0])
    return json.dumps([t[known].tolist(), properties[:, known].tolist(), facts]).encode()


def _from_coolprop(name: str, temperature_key: str, t: np.ndarray, pressure: Any) -> np.ndarray:
    """A row for each property, with NaN where CoolProp has no model of it."""
    from CoolProp.CoolProp import PropsSI

    rows = np.full((len(_OUTPUTS), len(t)), np.nan)
    for row, output in zip(rows, _OUTPUTS, strict=True):
        with suppress(ValueError):
            row[:] = PropsSI(output, temperature_key, t, "P", pressure, name)
    return np.where(np.isfinite(rows) & (rows > 0), rows, np.nan)


def _tabulate_brine(liquid: LiquidName, pressure: float) -> bytes:
    from CoolProp.CoolProp import PropsSI

    from tubesim.fluids.liquid_tables import boiling_curve, liquid_properties

    brine = liquid.in_coolprop
    low, high = PropsSI("Tmin", brine), PropsSI("Tmax", brine)
    t = np.linspace(low, high, 10 * _ROWS)
    found = liquid_properties(brine, t)
    properties = np.array([found.cp[0] + found.cp[1] * pressure, found.rho, found.mu, found.k])
    properties[properties <= 0] = np.nan
    if np.isnan(properties[0]).all():
        raise InputError(f"CoolProp has no specific heat for {liquid.label}.")
    try:
        freezing = PropsSI("T_freeze", brine)
    except ValueError:  # pure liquids, the ice slurries and lithium bromide have none
        freezing = np.nan
    facts = Liquid(liquid.composition, low, high, freezing, *boiling_curve(liquid, t[::-5]))
    bubble = float(facts.boiling_temperature(np.array(pressure)))
    return _packed(t, properties, only_phase="liquid", freezing=freezing, bubble=bubble)


def _tabulate_pure(name: str, given: float | None) -> bytes:
    from CoolProp.CoolProp import PropsSI

    pressure = given or ATMOSPHERE
    low, high, critical = (PropsSI(limit, name) for limit in ("Tmin", "Tmax", "Tcrit"))
    if pressure > (most := _NEAR_CRITICAL * PropsSI("pcrit", name)):
        raise InputError(
            f"As a secondary stream, {name} is known up to {show(most, 'pressure')}, just below "
            "its critical point. Lower the stream's pressure, or give specific_heat instead."
        )
    if PropsSI("ptriple", name) >= pressure:
        t = np.geomspace(low, high, 2 * _ROWS)
        properties = _from_coolprop(name, "T|gas", t, pressure)
        return _packed(t, properties, only_phase="gas", critical=critical)
    bubble, dew = (PropsSI("T", "P", pressure, "Q", quality, name) for quality in (0, 1))
    facts = {"bubble": bubble, "dew": dew, "critical": critical, "is_water": name == "Water"}
    facts["freezing"] = _ICE_POINT if name == "Water" else PropsSI("Ttriple", name)
    if name == "Water" and given is None:
        t = np.linspace(_ICE_POINT, 600.0, 3 * _ROWS)
        boiling = PropsSI("P", "T", np.maximum(t, 273.16), "Q", 0, name)
        properties = _from_coolprop(name, "T|liquid", t, np.maximum(boiling, pressure))
        return _packed(t, properties, only_phase="liquid", **facts)
    ends = {"liquid": (_ICE_POINT if name == "Water" else low, bubble), "gas": (dew + 1e-6, high)}
    rows = {phase: np.geomspace(*ends[phase], 2 * _ROWS) for phase in ends}
    properties = np.hstack([_from_coolprop(name, f"T|{ph}", t, pressure) for ph, t in rows.items()])
    return _packed(np.concatenate(list(rows.values())), properties, **facts)


@lru_cache(maxsize=32)
def _from_tables(fluid: Fluid, pressure: float) -> _Isobar:
    """A blend, a coolant or a fluid file, along an isobar in its own tables."""
    if not fluid.p_min <= pressure <= fluid.p_max:
        raise InputError(
            f"The secondary fluid is taken at {pressure_text(pressure)}, which is outside the "
            f"range of {fluid.label}. Give another pressure, or specific_heat instead."
        )
    state, nodes = state_at(fluid, pressure), fluid.table.single_phase
    place = float(places(fluid, pressure)) * (nodes.shape[1] - 1)
    row = min(int(place), nodes.shape[1] - 2)

    def sides(name: str) -> tuple[np.ndarray, np.ndarray]:
        """The liquid's nodes and the vapour's, each in order of rising temperature."""
        both = (row + 1 - place) * nodes[name][:, row] + (place - row) * nodes[name][:, row + 1]
        return both[0, ::-1], both[1]

    def absolute(name: str) -> np.ndarray:
        liquid, vapour = sides(name)
        return np.append(getattr(state, f"{name}_l") * liquid, getattr(state, f"{name}_v") * vapour)

    bubble, dew = state.bubble_temperature, state.dew_temperature
    below, above = sides("temperature")
    return _Isobar(
        np.append(bubble + below, dew + 1e-6 + above),
        np.array([absolute(name) for name in SecondaryProperties._fields]),
        bubble=bubble,
        dew=dew,
        critical=state.critical_temperature,
    )


def pressure_text(pressure: float | None) -> str:
    """A stream's pressure for a message."""
    return "1 atm" if pressure in (None, ATMOSPHERE) else show(pressure, "pressure")
