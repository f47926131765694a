"""Columns of conditions above the critical pressure, as the records that models are called on."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from tubesim.case.keys.kinds import listed
from tubesim.case.keys.table import keys_of
from tubesim.case.places import TOP
from tubesim.case.problem import fault
from tubesim.case.schema.channel import Channel
from tubesim.correlations.catalogue import Setting, find_model
from tubesim.evaluation.conditions import PRESSURE_KEYS
from tubesim.evaluation.states import States, columns_of, out_of_bounds, set_channel
from tubesim.fluids.fluid import Fluid
from tubesim.fluids.fluid_state import states_at
from tubesim.fluids.load import with_supercritical
from tubesim.fluids.table import highest_pressure
from tubesim.quantities.errors import InputError
from tubesim.solver.points import apply_model, supercritical_samples_at

_AS_GIVEN = ("mass_flux", "heat_flux", "wall_temperature", "position")
CONDITIONS = {
    *keys_of(Channel),
    *PRESSURE_KEYS,
    *_AS_GIVEN,
    "temperature",
    "mass_flow",
    "isothermal",
}


def supercritical_states(fluid: Fluid, conditions: Mapping[str, Any]) -> States:
    """As `states_from`, for a `pressure` above the critical one and the bulk's `temperature`."""
    if not fluid.has_supercritical_states:
        raise InputError(fluid.why_not_supercritical)
    if foreign := [name for name in conditions if name not in CONDITIONS]:
        raise InputError(
            f"A supercritical model takes no {listed(foreign, 'or')}. Give the pressure, the "
            "bulk's temperature, and heat_flux or wall_temperature."
        )
    key = next((name for name in PRESSURE_KEYS if name in conditions), None)
    if key is None or "temperature" not in conditions:
        raise InputError("A supercritical state needs a pressure, and the bulk's temperature.")
    fluid, columns = with_supercritical(fluid), columns_of(conditions)
    pressure, highest = columns[key], highest_pressure(fluid.table)
    with np.errstate(all="ignore"):  # rows that are already at fault still go through the sums
        problems = [out_of_bounds(name, column) for name, column in columns.items()]
        inside = (pressure >= fluid.p_crit) & (pressure <= highest)
        text = f"is {{}}, but {fluid.label} is supercritical from {{}}, and is known up to {{}}."
        shown = ((each, "pressure") for each in (pressure, fluid.p_crit, highest))
        problems.append(fault(~inside, TOP, key, text, *shown))
        pressure = np.where(inside, pressure, highest)
        for name in (name for name in ("temperature", "wall_temperature") if name in columns):
            given = columns[name]
            unknown = states_at(fluid.table, pressure, "temperature", given)["trouble"] > 0
            unknown &= ~np.isnan(given) | (name == "temperature")
            text = "is {}, beyond the range of the fluid's properties at this pressure."
            problems.append(fault(unknown, TOP, name, text, (given, name)))

        samples = supercritical_samples_at(fluid.table, pressure, columns["temperature"])
        for field in _AS_GIVEN:
            samples[field] = columns.get(field, math.nan)
        samples["entrance_length"] = samples["position"]
        is_finned = set_channel(samples, conditions, columns, problems)
        developed = samples.copy()
        apply_model(find_model("single_phase", "developed"), Setting(""), fluid.table, developed)
        samples["single_phase_htc"] = developed["value"]
    return States(fluid, samples, [each for each in problems if each.mask.any()], is_finned)
