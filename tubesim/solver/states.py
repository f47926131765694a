"""The state of the fluid at given pressures, from whichever second property is known."""

import numpy as np

from tubesim.fluids import lookup
from tubesim.fluids.table import LIQUID, VAPOUR, Table
from tubesim.numerics.compiler import kernel
from tubesim.numerics.elementary import sqrt, where
from tubesim.numerics.lanes import packed_dtype
from tubesim.solver import records
from tubesim.solver.bounds import quality_of

GIVEN = ("enthalpy", "quality", "subcooling", "superheat", "temperature")
_ENTHALPY, _QUALITY, _SUBCOOLING, _SUPERHEAT, _TEMPERATURE = range(5)

SATURATION_LINE = 0.002  # K: a temperature this near to it does not say which phase is meant
NOTABLE_GLIDE = 1.0  # K: with less, nor does a temperature within the glide fix the quality


class State:
    pressure: float
    given: float
    enthalpy: float
    quality: float
    temperature: float
    saturation_temperature: float
    bubble_temperature: float
    dew_temperature: float
    density: float  # without slip
    trouble: int  # an ending


STATE = packed_dtype(State)


def states_at(table: Table, pressure: np.ndarray, given: str, value: np.ndarray) -> np.ndarray:
    states = np.empty(len(pressure), STATE)
    states["pressure"], states["given"] = pressure, value
    _compiled(states, table, GIVEN.index(given))
    return states


def _describe(states: np.ndarray, table: Table, given: int) -> None:
    fluid = table.constants[0]
    for state in states:
        place = lookup.place_of(fluid, state.pressure)
        row = lookup.saturated(table, place)
        state.trouble = records.COMPLETED
        state.bubble_temperature, state.dew_temperature = row.t_bubble, row.t_bubble + row.glide
        state.enthalpy = _enthalpy(state, table, place, row, given)
        state.quality = x = quality_of(state.enthalpy - row.h_l, 1 / row.h_lv)
        saturation = lookup.dome_temperature(row.t_bubble, row.glide, row.glide_bow, x)
        state.temperature = state.saturation_temperature = saturation
        state.density = 1 / (x / row.rho_v + (1 - x) / row.rho_l)
        if not 0 <= x <= 1:
            depth = row.h_lv * where(x < 0, -x / row.liquid_span, (x - 1) / row.vapour_span)
            bulk = lookup.bulk(table, place, where(x < 0, LIQUID, VAPOUR), depth)
            state.temperature += bulk.temperature
            state.density = bulk.rho * where(x < 0, row.rho_l, row.rho_v)
            if not depth <= 1:
                state.trouble = where(x < 0, records.TOO_COLD, records.TOO_HOT)
        if not state.pressure >= fluid.p_min:
            state.trouble = records.PRESSURE_TOO_LOW
        elif state.pressure > fluid.p_max:
            state.trouble = records.PRESSURE_TOO_HIGH


def _enthalpy(state: State, table: Table, place: float, row: lookup.Saturated, given: int) -> float:
    if given == _ENTHALPY:
        return state.given
    if given == _QUALITY:
        return row.h_l + state.given * row.h_lv
    subcooling = where(given == _TEMPERATURE, state.bubble_temperature - state.given, state.given)
    superheat = where(given == _TEMPERATURE, state.given - state.dew_temperature, state.given)
    if given == _TEMPERATURE and max(subcooling, superheat) < SATURATION_LINE:
        if row.glide < NOTABLE_GLIDE:
            state.trouble = records.INLET_ON_SATURATION_LINE
            return row.h_l
        if max(subcooling, superheat) < 0:
            risen, linear = -subcooling / row.glide, 1 + row.glide_bow
            quality = 2 * risen / (linear + sqrt(linear**2 - 4 * row.glide_bow * risen))
            return row.h_l + quality * row.h_lv
    liquid = given == _SUBCOOLING or (given == _TEMPERATURE and subcooling >= 0)
    depth = lookup.depth_at(table, place, where(liquid, -subcooling, superheat))
    return row.h_l + where(liquid, -depth * row.liquid_span, row.h_lv + depth * row.vapour_span)


_compiled = kernel(_describe, "Compiling the property look-up. This happens only once.")
