"""The state of the fluid at given pressures, from whichever second property is known."""

import math

import numpy as np

from tubesim.fluids import lookup, supercritical_lookup
from tubesim.fluids.table import LIQUID, VAPOUR, PropertyTable
from tubesim.numerics.compiler import Kernel, stage
from tubesim.numerics.elementary import sqrt, where
from tubesim.numerics.lanes import copy_fields, packed_dtype

GIVEN = ("enthalpy", "quality", "subcooling", "superheat", "temperature")
_ENTHALPY, _QUALITY, _SUBCOOLING, _SUPERHEAT, _TEMPERATURE = range(5)
FROM_SATURATION = GIVEN[1:4]  # these fix no state above the last saturated one
_BISECTIONS = 50

# What can be wrong with a state. The solver's statuses include these, under the same numbers.
IN_RANGE, PRESSURE_TOO_LOW, PRESSURE_TOO_HIGH, TOO_COLD, TOO_HOT = 0, 2, 3, 4, 5
ON_SATURATION_LINE = 12

SATURATION_LINE = 0.002  # K: a temperature this near to it does not say which phase is meant
NOTABLE_GLIDE = 1.0  # K: with less, nor does a temperature within the glide fix the quality
HOTTEST_LIQUID = -1e-6  # as a quality: where the tables of a liquid that never boils end


class State:
    """One state of the fluid, in SI units.

    Above the last saturated state, the quality and the three saturation temperatures are NaN.
    """

    pressure: float
    given: float  # the second property, as it was given
    enthalpy: float
    quality: float
    temperature: float
    saturation_temperature: float
    bubble_temperature: float
    dew_temperature: float
    density: float  # without slip
    viscosity: float  # of the vapour from a quality of 1 on, and otherwise of the liquid
    trouble: int  # `IN_RANGE`, or why there is no such state


STATE = packed_dtype(State)
_STATE_FIELDS = " ".join(STATE.names or ())


def quality_of(above_liquid: float, per_latent: float) -> float:
    """The equilibrium quality, from h - h_l and 1 / h_lv.

    Rounding must not carry a given quality of 0 or 1 out of the dome, so those are snapped.
    """
    x = above_liquid * per_latent
    return where(abs(x) < 1e-12, 0.0, where(abs(x - 1) < 1e-12, 1.0, x))


def states_at(
    table: PropertyTable, pressure: np.ndarray, given: str, value: np.ndarray
) -> np.ndarray:
    """A `State` for each pressure, where `value` is of the property that `given` names."""
    states = np.empty(len(pressure), STATE)
    states["pressure"], states["given"] = pressure, value
    LOOK_UP(states, table, GIVEN.index(given))
    return states


def _describe(states: np.ndarray, table: PropertyTable, given: int) -> None:
    fluid = table.constants[0]
    for i in range(states.shape[0]):
        state, last = states[i], states[max(i - 1, 0)]
        share = supercritical_lookup.share_at(fluid, state.pressure)
        if i > 0 and state.pressure == last.pressure and state.given == last.given:
            copy_fields(state, last, _STATE_FIELDS)  # as at the inlet of most sweeps
        elif share > 0 and given in (_ENTHALPY, _TEMPERATURE):
            _describe_supercritical(state, table, given, share)
        else:
            _describe_subcritical(state, table, given, state.given)


def _describe_subcritical(state: State, table: PropertyTable, given: int, value: float) -> None:
    """At a pressure beyond the saturation table, it is the state on that table's nearer end."""
    fluid = table.constants[0]
    place = lookup.place_of(fluid, state.pressure)
    row = lookup.saturated(table, place)
    state.trouble = IN_RANGE
    state.bubble_temperature, state.dew_temperature = row.t_bubble, row.t_bubble + row.glide
    state.enthalpy = value if given == _ENTHALPY else _enthalpy(state, table, place, row, given)
    state.quality = x = quality_of(state.enthalpy - row.h_l, 1 / row.h_lv)
    saturation = lookup.dome_temperature(row.t_bubble, row.glide, row.glide_bow, x)
    state.temperature = state.saturation_temperature = saturation
    state.density = 1 / (x / row.rho_v + (1 - x) / row.rho_l)
    state.viscosity = where(x < 1, row.mu_l, row.mu_v)
    if not 0 <= x <= 1:
        depth = row.h_lv * where(x < 0, -x / row.liquid_span, (x - 1) / row.vapour_span)
        bulk = lookup.bulk(table, place, where(x < 0, LIQUID, VAPOUR), depth)
        state.temperature += bulk.temperature
        state.density = bulk.rho * where(x < 0, row.rho_l, row.rho_v)
        state.viscosity *= bulk.mu
        if not depth <= 1:
            state.trouble = where(x < 0, TOO_COLD, TOO_HOT)
    if fluid.never_boils and x > HOTTEST_LIQUID:
        state.trouble, state.temperature, state.density = TOO_HOT, row.t_bubble, row.rho_l
    if not state.pressure >= fluid.p_min:
        state.trouble = PRESSURE_TOO_LOW
    elif state.pressure > fluid.p_max:
        state.trouble = PRESSURE_TOO_HIGH


def _describe_supercritical(state: State, table: PropertyTable, given: int, share: float) -> None:
    """Above the last saturated state, where `share` is the weight of the supercritical table."""
    nodes, place = (
        table.supercritical,
        supercritical_lookup.place_of(table.constants[0], state.pressure),
    )
    enthalpy, beyond = state.given, 0
    if given == _TEMPERATURE:
        found = supercritical_lookup.at_temperature(nodes, place, state.given, 0)
        enthalpy, beyond = found.enthalpy, found.beyond
        low, high = nodes[0, 0].enthalpy, nodes[0, nodes.shape[1] - 1].enthalpy
        if share < 1 and not beyond:
            for _ in range(_BISECTIONS):
                enthalpy = 0.5 * (low + high)
                _set_at_enthalpy(state, table, enthalpy, share)
                low, high = (low, enthalpy) if state.temperature > state.given else (enthalpy, high)
    beyond_by_enthalpy = _set_at_enthalpy(state, table, enthalpy, share)
    beyond = where(given == _TEMPERATURE, beyond, beyond_by_enthalpy)
    state.trouble = where(beyond < 0, TOO_COLD, where(beyond > 0, TOO_HOT, IN_RANGE))
    if state.pressure > table.constants[0].p_highest:
        state.trouble = PRESSURE_TOO_HIGH
    state.quality = state.saturation_temperature = math.nan
    state.bubble_temperature = state.dew_temperature = math.nan


@stage
def _set_at_enthalpy(state: State, table: PropertyTable, enthalpy: float, share: float) -> int:
    """Set the state, which between the two tables is linear in the pressure. Returns `beyond`."""
    place = supercritical_lookup.place_of(table.constants[0], state.pressure)
    dense = supercritical_lookup.at_enthalpy(table.supercritical, place, enthalpy, 0)
    if share < 1:
        _describe_subcritical(state, table, _ENTHALPY, enthalpy)
    state.enthalpy = enthalpy
    state.temperature = bridged(state.temperature, dense.temperature, share)
    state.density = bridged(state.density, dense.rho, share)
    state.viscosity = bridged(state.viscosity, dense.mu, share)
    return dense.beyond


def bridged(subcritical: float, supercritical: float, share: float) -> float:
    """Between a value at the last saturated state and one on the first supercritical isobar."""
    return where(share < 1, lookup.mix(subcritical, supercritical, share), supercritical)


def _enthalpy(
    state: State, table: PropertyTable, place: float, row: lookup.Saturated, given: int
) -> float:
    if given == _QUALITY:
        return row.h_l + state.given * row.h_lv
    subcooling = where(given == _TEMPERATURE, state.bubble_temperature - state.given, state.given)
    superheat = where(given == _TEMPERATURE, state.given - state.dew_temperature, state.given)
    if given == _TEMPERATURE and max(subcooling, superheat) < SATURATION_LINE:
        if row.glide < NOTABLE_GLIDE:
            state.trouble = ON_SATURATION_LINE
            return row.h_l
        if max(subcooling, superheat) < 0:
            risen, linear = -subcooling / row.glide, 1 + row.glide_bow
            quality = 2 * risen / (linear + sqrt(linear**2 - 4 * row.glide_bow * risen))
            return row.h_l + quality * row.h_lv
    liquid = given == _SUBCOOLING or (given == _TEMPERATURE and subcooling >= 0)
    depth = lookup.depth_at(table, place, where(liquid, -subcooling, superheat))
    return row.h_l + where(liquid, -depth * row.liquid_span, row.h_lv + depth * row.vapour_span)


LOOK_UP = Kernel(
    _describe,
    "Compiling the property look-up. This happens only once.",
    compile_seconds=4.0,
    seconds_an_item=6e-5,
)
