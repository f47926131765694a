"""The last word on a run that the solver calls complete: it must obey the laws of physics.

The march and the fittings keep to these by construction. The checks are there so that a fault
anywhere, in a user's model too, cannot end in an impossible number with the status "ok".
"""

from collections.abc import Mapping

import numpy as np

from tubesim.solver import statuses
from tubesim.solver.components.channel import Channel
from tubesim.solver.components.channel_balances import energy_error
from tubesim.solver.components.component import Component, highest_in_each

LEAST_HEATING = 1.0  # J/kg


def end_impossible_runs(root: Component) -> None:
    """Give each completed run that breaks a law the status that says which."""
    status, count = root.outlet.status, len(root)
    for component in root.walk():
        for broken, code in component.violations():
            if broken.any():
                status[highest_in_each(broken, count) & (status == 0)] = code
    channels = [part for part in root.walk() if isinstance(part, Channel)]
    conducting = [each for each in channels if each.conducts]  # which pass heat to each other
    for together in (conducting, *([each] for each in channels if not each.conducts)):
        status[_heat_is_lost(together, count) & (status == 0)] = statuses.BALANCE_OPEN


def _heat_is_lost(channels: list[Channel], count: int) -> np.ndarray:
    """For each run, whether these channels together take up another heat than they are given."""
    totals = np.zeros((2, count))
    for each in channels:
        of_lanes = energy_error(each.runs, each.heat_rate, each.exchanged_power)
        totals += np.reshape(of_lanes, (2, count, -1)).sum(2)
    return ~(np.abs(totals[0]) <= totals[1])


def is_plainly_sound(run: Mapping[str, float]) -> bool:
    """The same checks, for the record of one channel that takes a given heat and exchanges none."""
    taken = run["mass_flux"] * run["flow_area"] * (run["end_enthalpy"] - run["inlet_enthalpy"])
    error, allowed = energy_error(run, taken)
    return abs(error) <= allowed and run["min_wall_temperature"] > 0


def end_perpetual_motion(root: Component, has_no_pump: np.ndarray | bool) -> None:
    """Without heat nothing drives a thermosyphon, though unlike void models in its legs could."""
    channels = [part for part in root.walk() if isinstance(part, Channel)]
    gains = [
        (each.outlet.enthalpy - each.inlet.enthalpy).reshape(len(root), -1) for each in channels
    ]
    is_unheated = np.hstack(gains).max(1) < LEAST_HEATING
    root.outlet.status[is_unheated & has_no_pump & (root.outlet.status == 0)] = (
        statuses.NOTHING_DRIVES
    )
