"""The `[flow]` table as the boundary of a network, and the faults that only the fluid can show."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from tubesim.case import Case, Problem, geometry
from tubesim.case.layout import Line
from tubesim.case.problem import at
from tubesim.case.schema.flow import Flow
from tubesim.fluids.fluid import Fluid
from tubesim.fluids.fluid_state import states_at
from tubesim.fluids.saturated import BUBBLE, DEW, MEAN, check_pressure, pressure_at
from tubesim.fluids.table import saturation_pressure
from tubesim.quantities.errors import InputError
from tubesim.quantities.units import show
from tubesim.run.liquid import boiling_keys
from tubesim.solver import endings
from tubesim.solver.network.boundary import Boundary

_, PRESSURE_KEYS, STATE_KEYS = Flow.alternatives
_EDGES = {"saturation": MEAN, "bubble": BUBBLE, "dew": DEW}


def _given(flow: Flow, keys: tuple[str, ...]) -> tuple[str, Any]:
    values = vars(flow)
    return next((key, values[key]) for key in keys if values[key] is not None)


def _column(value: Any, count: int) -> Any:
    return None if value is None else np.full(count, value, float)


def boundary_of(case: Case, line: Line, fluid: Fluid, count: int) -> Boundary:
    """The boundary for `count` runs of a case, whose numbers may be columns."""
    flow, curve = case.flow, case.flow.pump_curve
    pressure_key, pressure = _given(flow, PRESSURE_KEYS)
    end, measure = pressure_key.split("_")[:2]
    if measure != "pressure":
        pressure = saturation_pressure(fluid.table, pressure, _EDGES[measure])
    rate = flow.mass_flow if flow.volume_flow is None else flow.volume_flow
    if flow.mass_flux is not None:
        rate = flow.mass_flux * geometry.inlet_area(line)
    state_key, state = _given(flow, STATE_KEYS)
    pump = curve and (np.array(curve.mass_flow or curve.volume_flow), np.array(curve.pressure_drop))
    return Boundary(
        pressure=_column(pressure, count),
        at_outlet=end == "outlet",
        given=state_key.removeprefix("inlet_"),
        inlet=_column(state, count),
        flow=_column(rate, count),
        by_volume=flow.volume_flow is not None or bool(curve and curve.volume_flow),
        meter_temperature=_column(flow.meter_temperature, count),
        pressure_drop=_column(flow.pressure_drop, count),
        pump_curve=pump or None,
    )


def fluid_problems(case: Case, fluid: Fluid, boundary: Boundary) -> Iterator[Problem]:
    """The given pressures and states that the fluid does not have."""
    if fluid.never_boils and (refused := list(boiling_keys(case, fluid))):
        yield from refused
        return
    key, value = _given(case.flow, PRESSURE_KEYS)
    measure = key.split("_")[1]
    low, high = fluid.p_min, fluid.p_max
    if measure != "pressure":
        rows = fluid.table.saturation
        low, high = (
            row["t_bubble"] + _EDGES[measure] * row["glide"] for row in (rows[0], rows[-1])
        )
    outside = np.atleast_1d((value < low) | (value > high))
    if outside.any():
        yield Problem(
            outside, f"flow.{key}", lambda row: _no_saturation(fluid, key, at(value, row))
        )

    known = [_given(case.flow, STATE_KEYS), ("meter_temperature", case.flow.meter_temperature)]
    for name, state in known[: 1 if boundary.meter_temperature is None else 2]:
        found = states_at(fluid.table, boundary.pressure, name.split("_")[1], state)
        trouble = found["trouble"]
        if boundary.at_outlet:  # the inlet's own pressure, still unknown, may well put it right
            beyond = (trouble == endings.TOO_COLD) | (trouble == endings.TOO_HOT)
            trouble = trouble * (beyond & (name != "inlet_subcooling"))
        if trouble.any():

            def message(row: int, name: str = name, found: np.ndarray = found) -> str:
                return _no_state(fluid, name, found[row])

            yield Problem(trouble > 0, f"flow.{name}", message)


def _no_saturation(fluid: Fluid, key: str, value: float) -> str:
    measure = key.split("_")[1]
    try:
        if measure == "pressure":
            check_pressure(fluid, value)
        else:
            pressure_at(fluid, value, _EDGES[measure])
        reason = f"It is at the very end of the range of {fluid.label}."
    except InputError as error:
        reason = str(error)
    if measure == "pressure":
        for unit, scale in (("bar", 1e5), ("kPa", 1e3)):
            if value < 1e4 and 2e4 <= value * scale <= fluid.p_max:
                hint = f'Did you mean "{value:g} {unit}"?'
                return f"flow.{key} = {value:g} is read as {value:g} Pa. {reason} {hint}"
    return f"flow.{key}: {reason}"


def _no_state(fluid: Fluid, key: str, state: Any) -> str:
    start = f"flow.{key} = {show(state['given'], key, 6)}"
    where = f"{fluid.label} at {show(state['pressure'], 'pressure')}"
    if state["trouble"] == endings.INLET_ON_SATURATION_LINE:
        return (
            f"{start} is the saturation temperature of {where}, so it does not say how much is "
            "vapour. Give inlet_quality instead (0 for saturated liquid), or inlet_subcooling."
        )
    limit = show(state["temperature"], "temperature")
    if state["trouble"] == endings.TOO_COLD:
        return f"{start} is colder than the liquid of {where} can be ({limit}). Raise it."
    return f"{start} is hotter than the properties of {where} reach ({limit}). Lower it."
