"""The stream on the other side of a wall: its specific heat, and the phase that it is taken in."""

import json
import re
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from tubesim.fluids import names
from tubesim.fluids.fluid import Fluid
from tubesim.fluids.load import FluidSpec, is_fluid_file, load_fluid
from tubesim.fluids.saturated import places, state_at
from tubesim.fluids.stored import fingerprint, stored_from_coolprop
from tubesim.quantities.errors import InputError, quoted
from tubesim.quantities.units import show

_ATMOSPHERE = 101325.0
_ICE_POINT = 273.15
_ROWS = 200
_BRINE = re.compile(r"(?:INCOMP::)?([A-Z]\w*?)[-\s]*(\d+(?:\.\d+)?)\s*%", re.IGNORECASE)


class SecondaryPhase(NamedTuple):
    """The phase that a stream's specific heat is taken in, and where it ends at 1 atm.

    Temperatures are in K. One is NaN where the fluid has no such point at 1 atm, or where its
    source does not give it; so a comparison with it is false.
    """

    phase: Any  # "liquid", "gas", or within a blend's glide "two-phase"; an array for an array
    freezing_temperature: float  # a pure fluid's triple point; unknown for a blend or a coolant
    boiling_temperature: float  # the bubble point; unknown for a brine
    condensing_temperature: float  # the dew point; CO2 has none, since it turns solid
    critical_temperature: float  # below it, a gas would be liquid under enough pressure
    lowest_temperature: float  # the range in which the specific heat is known
    highest_temperature: float


class _SecondaryFluid(NamedTuple):
    temperatures: Any  # K, rising
    specific_heats: Any  # J/(kg K)
    only_phase: str = ""  # if it is taken in one phase at every temperature
    freezing: float = np.nan
    bubble: float = np.nan
    dew: float = np.nan
    critical: float = np.nan


def specific_heat(name: FluidSpec, temperature: Any) -> Any:
    """A secondary fluid's specific heat in J/(kg K), at a temperature in K or an array of them.

    Water is liquid, under whatever pressure that takes. A brine is named as in "MEG-30%".
    Any other fluid is at 1 atm.
    """
    known_t, known_cp, *_ = _secondary_fluid(name)
    given = np.asarray(temperature, float)
    outside = ~((given >= known_t[0]) & (given <= known_t[-1]))
    if outside.any():
        wrong, low, high = (show(t, "temperature") for t in (given[outside][0], *known_t[[0, -1]]))
        raise InputError(
            f"The specific heat of {name} is known from {low} to {high}, not at {wrong}. "
            "Change the temperature or the fluid, or give specific_heat instead."
        )
    values = np.interp(given, known_t, known_cp)
    return values if given.ndim else float(values)


def secondary_phase(name: FluidSpec, inlet_temperature: Any) -> SecondaryPhase:
    """The phase that `specific_heat` takes at a temperature in K, or at an array of them.

    Water is "liquid" even above its boiling temperature, which is still given for 1 atm.
    """
    fluid, t = _secondary_fluid(name), np.asarray(inlet_temperature, float)
    other = fluid.only_phase or "two-phase"
    by_temperature = not fluid.only_phase
    liquid, gas = by_temperature & (t <= fluid.bubble), by_temperature & (t > fluid.dew)
    phase = np.select([liquid, gas], ["liquid", "gas"], other)
    return SecondaryPhase(
        phase if t.ndim else str(phase),
        fluid.freezing,
        fluid.bubble,
        fluid.dew,
        fluid.critical,
        *fluid.temperatures[[0, -1]].tolist(),
    )


def _secondary_fluid(spec: FluidSpec) -> _SecondaryFluid:
    if isinstance(spec, str) and not is_fluid_file(spec):
        return _named(spec)
    return _from_tables(load_fluid(spec))


@lru_cache(maxsize=256)
def _named(typed: str) -> _SecondaryFluid:
    waiting_for = f"Tabulating the specific heat of {typed}"
    if brine := _BRINE.fullmatch(typed.strip()):
        solution = brine[1].upper(), float(brine[2]) / 100
        key = fingerprint("brine", *solution)
        entry = stored_from_coolprop(key, waiting_for, _tabulate_brine, typed, *solution)
    else:
        identity = _identity(typed)
        if identity.kind != "pure":
            return _from_tables(load_fluid(typed))
        key = fingerprint("cp", identity.name)
        entry = stored_from_coolprop(key, waiting_for, _tabulate_pure, identity.name)
    temperatures, specific_heats, facts = json.loads(entry)
    return _SecondaryFluid(np.array(temperatures), np.array(specific_heats), **facts)


def _identity(typed: str) -> names.Identity:
    try:
        return names.resolve(typed)
    except InputError:
        raise InputError(
            f'{quoted(typed)} is not a known secondary fluid. Name one such as "water", "air", '
            '"MEG-30%" or "MPG-40%" (ethylene and propylene glycol), or give specific_heat.'
        ) from None


def _packed(t: np.ndarray, cp: np.ndarray, **facts: Any) -> bytes:
    """A cache entry of the rows that CoolProp could give, and `_SecondaryFluid`'s other fields."""
    known = np.isfinite(cp)
    return json.dumps([t[known].tolist(), cp[known].tolist(), facts]).encode()


def _tabulate_brine(typed: str, solute: str, fraction: float) -> bytes:
    """The fraction is by mass or by volume, as CoolProp's data for that brine are."""
    from CoolProp.CoolProp import PropsSI, get_global_param_string

    solutions = get_global_param_string("incompressible_list_solution").split(",")
    found = next((name for name in solutions if name.upper() == solute), None)
    if found is None:
        raise InputError(
            f"{quoted(typed)} is not one of CoolProp's brines. "
            'Ethylene glycol in water is "MEG-30%", and propylene glycol "MPG-30%".'
        )
    brine = f"INCOMP::{found}[{fraction}]"
    least, most, low, high = (
        PropsSI(limit, f"INCOMP::{found}")
        for limit in ("fraction_min", "fraction_max", "Tmin", "Tmax")
    )
    if not least <= fraction <= most:
        raise InputError(f"{quoted(typed)}: {found} is known from {least:.0%} to {most:.0%}.")
    t = np.linspace(low, high, 10 * _ROWS)
    try:
        cp = PropsSI("C", "T", t, "P", 50 * _ATMOSPHERE, brine)  # infinite where it is frozen
    except ValueError:
        raise InputError(f"CoolProp has no specific heat for {quoted(typed)}.") from None
    try:
        freezing = PropsSI("T_freeze", brine)
    except ValueError:  # the ice slurries and lithium bromide have none
        freezing = np.nan
    return _packed(t, cp, only_phase="liquid", freezing=freezing)


def _tabulate_pure(name: str) -> bytes:
    from CoolProp.CoolProp import PropsSI

    low, high, critical = (PropsSI(limit, name) for limit in ("Tmin", "Tmax", "Tcrit"))
    if PropsSI("ptriple", name) >= _ATMOSPHERE:
        t = np.geomspace(low, high, 2 * _ROWS)
        cp = PropsSI("C", "T|gas", t, "P", _ATMOSPHERE, name)
        return _packed(t, cp, only_phase="gas", critical=critical)
    bubble, dew = (PropsSI("T", "P", _ATMOSPHERE, "Q", quality, name) for quality in (0, 1))
    facts = {"bubble": bubble, "dew": dew, "critical": critical}
    if name == "Water":
        t = np.linspace(_ICE_POINT, 600.0, 3 * _ROWS)
        boiling = PropsSI("P", "T", np.maximum(t, 273.16), "Q", 0, name)
        cp = PropsSI("C", "T|liquid", t, "P", np.maximum(boiling, _ATMOSPHERE), name)
        return _packed(t, cp, only_phase="liquid", freezing=_ICE_POINT, **facts)
    ends = {"liquid": (low, bubble), "gas": (dew + 1e-6, high)}
    rows = {phase: np.geomspace(*ends[phase], 2 * _ROWS) for phase in ends}
    heats = [PropsSI("C", f"T|{phase}", t, "P", _ATMOSPHERE, name) for phase, t in rows.items()]
    t, cp = np.concatenate(list(rows.values())), np.concatenate(heats)
    return _packed(t, cp, freezing=PropsSI("Ttriple", name), **facts)


@lru_cache(maxsize=32)
def _from_tables(fluid: Fluid) -> _SecondaryFluid:
    """A blend, a coolant or a fluid file, along the isobar of 1 atm in its own tables."""
    if not fluid.p_min <= _ATMOSPHERE <= fluid.p_max:
        raise InputError(
            f"A secondary fluid is taken at 1 atm, which is outside the range of {fluid.label}. "
            "Give specific_heat instead."
        )
    state, nodes = state_at(fluid, _ATMOSPHERE), fluid.table.single_phase
    place = float(places(fluid, _ATMOSPHERE)) * (nodes.shape[1] - 1)
    row = min(int(place), nodes.shape[1] - 2)
    excess, ratio = (
        (row + 1 - place) * nodes[name][:, row] + (place - row) * nodes[name][:, row + 1]
        for name in ("temperature", "cp")
    )
    bubble, dew = state.bubble_temperature, state.dew_temperature
    return _SecondaryFluid(
        np.concatenate([bubble + excess[0, ::-1], dew + 1e-6 + excess[1]]),
        np.concatenate([state.cp_l * ratio[0, ::-1], state.cp_v * ratio[1]]),
        bubble=bubble,
        dew=dew,
        critical=state.critical_temperature,
    )
