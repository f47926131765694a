"""The specific heat of the stream on the other side of a wall."""

import re
from functools import lru_cache
from typing import Any

import numpy as np

from tubesim.fluids import names
from tubesim.fluids.stored import fingerprint, stored
from tubesim.quantities.errors import InputError, quoted
from tubesim.quantities.units import show

_ATMOSPHERE = 101325.0
_ROWS = 200
_BRINE = re.compile(r"(?:INCOMP::)?([A-Z]\w*?)[-\s]*(\d+(?:\.\d+)?)\s*%", re.IGNORECASE)


def specific_heat(name: str, temperature: Any) -> Any:
    """In J/(kg K), at a temperature in K or an array of them.

    Water is liquid, under whatever pressure that takes. A brine is named as in "MEG-30%".
    Any other fluid is at 1 atm.
    """
    known_t, known_cp = _curve(name)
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


@lru_cache(maxsize=256)
def _curve(typed: str) -> np.ndarray:
    """A row of rising temperatures, and a row of specific heats."""
    brine = _BRINE.fullmatch(typed.strip())
    if not brine and not names.find(typed):
        raise InputError(
            f'{quoted(typed)} is not a known secondary fluid. Name one such as "water", "air", '
            '"MEG-30%" or "MPG-40%" (ethylene and propylene glycol), or give specific_heat.'
        )
    key = brine.groups() if brine else tuple(names.resolve(typed))

    def make() -> bytes:
        if brine:
            return _brine(typed, brine[1].upper(), float(brine[2]) / 100).tobytes()
        return _at_one_atmosphere(names.resolve(typed)).tobytes()

    entry = stored(fingerprint("cp", *key), f"Tabulating the specific heat of {typed}", make)
    return np.frombuffer(entry).reshape(-1, 2).T.copy()


def _brine(typed: str, solute: str, fraction: float) -> np.ndarray:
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
    return np.column_stack([t, cp])[np.isfinite(cp)]


def _at_one_atmosphere(identity: names.Identity) -> np.ndarray:
    if identity.kind != "pure":
        return _from_table(identity)
    from CoolProp.CoolProp import PropsSI

    name = identity.name
    if name == "Water":
        t = np.linspace(273.15, 600.0, 3 * _ROWS)
        boiling = PropsSI("P", "T", np.maximum(t, 273.16), "Q", 0, name)
        cp = PropsSI("C", "T|liquid", t, "P", np.maximum(boiling, _ATMOSPHERE), name)
        return np.column_stack([t, cp])
    low, high = PropsSI("Tmin", name), PropsSI("Tmax", name)
    stretches = {"gas": (low, high)}
    if PropsSI("ptriple", name) < _ATMOSPHERE:
        bubble, dew = (PropsSI("T", "P", _ATMOSPHERE, "Q", quality, name) for quality in (0, 1))
        stretches = {"liquid": (low, bubble), "gas": (dew + 1e-6, high)}
    rows = []
    for phase, ends in stretches.items():
        t = np.geomspace(*ends, 2 * _ROWS)
        rows.append(np.column_stack([t, PropsSI("C", f"T|{phase}", t, "P", _ATMOSPHERE, name)]))
    table = np.concatenate(rows)
    return table[np.isfinite(table[:, 1])]


def _from_table(identity: names.Identity) -> np.ndarray:
    """A blend or a coolant, as its own tables have it."""
    from tubesim.fluids.load import load_fluid
    from tubesim.fluids.saturated import places, state_at

    fluid = load_fluid(identity.name)
    state, nodes = state_at(fluid, _ATMOSPHERE), fluid.table.single_phase
    row, weight = divmod(float(places(fluid, _ATMOSPHERE)) * (nodes.shape[1] - 1), 1)
    excess, ratio = (
        (1 - weight) * nodes[name][:, int(row)] + weight * nodes[name][:, int(row) + 1]
        for name in ("temperature", "cp")
    )
    liquid = np.column_stack([state.bubble_temperature + excess[0], state.cp_l * ratio[0]])
    vapour = np.column_stack([state.dew_temperature + 1e-6 + excess[1], state.cp_v * ratio[1]])
    return np.concatenate([liquid[::-1], vapour])
