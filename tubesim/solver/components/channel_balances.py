"""The laws that a marched channel must keep: its energy closes, and no heat flows uphill.

`runs` holds a `records.Run` for each lane, or for one alone.
"""

from typing import Any

import numpy as np

from tubesim.fluids.psychrometrics import VAPOUR_CP, vapour_enthalpy

ENERGY_TOLERANCE = 1e-4  # of the heat
TEMPERATURE_TOLERANCE = 0.05  # K


def energy_error(runs: Any, taken: Any, exchanged: Any = 0.0) -> tuple[Any, Any]:
    """The heat in W that each lane has `taken` beyond what it is given, and how much it may.

    `exchanged` is what another channel gives it. A leak to an ambient is not tallied, so a lane
    that has one may err by any amount.
    """
    mass_flow = runs["mass_flux"] * runs["flow_area"]
    given = runs["applied_power"] + exchanged + runs["secondary_heat"] * runs["heated_perimeter"]
    leaks = (runs["conductance"] > 0) & (runs["secondary_share"] < 1)
    allowed = ENERGY_TOLERANCE * (abs(given) + abs(exchanged) + mass_flow)  # and that of 1 J/kg
    return taken - given, allowed + 1e300 * leaks


def secondary_outlet_temperature(runs: np.ndarray) -> np.ndarray:
    """Of each lane's secondary stream, mixed. The latent heat of humid air does not cool it."""
    warming_per_heat = np.abs(runs["secondary_rate"]) + runs["cross_rate"] / runs["segment_length"]
    inlet, condensate = runs["secondary_inlet"], runs["condensate"]
    sensible = runs["secondary_heat"] - condensate * vapour_enthalpy(inlet)
    return inlet - warming_per_heat * sensible / (1 - warming_per_heat * condensate * VAPOUR_CP)


def heat_flows_uphill(runs: np.ndarray, end_states: list[np.ndarray]) -> np.ndarray:
    """Whether the secondary stream passes the temperatures of all that it exchanges heat with."""
    share, start = runs["secondary_share"], runs["secondary_inlet"]
    others = [start, *(runs[f"{n}_temperature"] for n in ("min_wall", "max_wall", "max_fluid"))]
    others += [np.fmin(end["temperature"], end["bubble_temperature"]) for end in end_states]
    others.append(np.where(share < 1, runs["ambient_temperature"], start))
    leaves = secondary_outlet_temperature(runs)
    coldest = np.min(others, 0) - TEMPERATURE_TOLERANCE
    hottest = np.max(others, 0) + TEMPERATURE_TOLERANCE
    return (runs["conductance"] > 0) & (start > 0) & ~((coldest < leaves) & (leaves < hottest))
