"""`tubesim fluids NAME` for a liquid that never boils."""

import numpy as np

from tubesim.cli.output import note, print_json
from tubesim.fluids.fluid import Fluid
from tubesim.fluids.saturated import check_pressure
from tubesim.fluids.secondary import ATMOSPHERE, secondary_properties
from tubesim.quantities.errors import InputError
from tubesim.quantities.glossary import quantity
from tubesim.quantities.units import show, to_si
from tubesim.views.text import aligned

_ROOM = 298.15


def describe_liquid(
    fluid: Fluid, temperature: str | None, pressure: str | None, json: bool
) -> None:
    """Print its properties at a temperature, and its boiling point at a pressure."""
    liquid = fluid.liquid
    assert liquid is not None
    low, high = liquid.lowest_temperature, liquid.highest_temperature
    span = f"{show(low, 'temperature')} to {show(high, 'temperature')}"
    t = _ROOM if low < _ROOM < high else (low + high) / 2
    t = to_si(temperature, "temperature") if temperature else t
    p = to_si(pressure, "pressure") if pressure else ATMOSPHERE
    check_pressure(fluid, p)
    if not low <= t <= high:
        raise InputError(f"{fluid.label} is known from {span}, not at {show(t, 'temperature')}.")
    found = secondary_properties(fluid.name, t)
    values = {f"{name}_l": float(getattr(found, name)) for name in ("rho", "mu", "k", "cp")}
    boiling = float(liquid.boiling_temperature(np.array(p))) if liquid.boils_as else None
    for _, sentence in fluid.warnings:
        note(f"Warning: {sentence}")
    if json:
        points = {"freezing_temperature": liquid.freezing_temperature}
        points["boiling_temperature"] = boiling
        state = {"temperature": t, "pressure": p, **values}
        units = {name: quantity(name).unit for name in state} | dict.fromkeys(points, "K")
        facts = {"temperature_range": [low, high], "sources": dict(fluid.sources), "units": units}
        facts["warnings"] = [{"code": code, "message": text} for code, text in fluid.warnings]
        print_json(
            {"fluid": fluid.label, "composition": liquid.composition} | state | points | facts
        )
        return
    made_of = f" ({liquid.composition})" if liquid.composition else ""
    print(f"{fluid.label}{made_of}, at {show(t, 'temperature')}\n")
    rows = [(quantity(n).label, show(value, n), fluid.sources[n]) for n, value in values.items()]
    print(*aligned(rows), f"\nRange: {span}, as CoolProp's {fluid.name}", sep="\n")
    if liquid.freezing_temperature is not None:
        print(f"It freezes at {show(liquid.freezing_temperature, 'temperature')}.")
    if boiling is None:
        print("Its boiling point is not known, so a run cannot check it.")
    else:
        subject = "It" if liquid.boils_as == fluid.label else "Its water"
        at = f"{show(boiling, 'temperature')} at {show(p, 'pressure')}"
        print(f"{subject} boils at {at}. A run warns near there, and never models boiling.")
