"""The last word on a run that the solver calls complete: it must obey the laws of physics.

The march and the fittings keep to these by construction. The checks are there so that a fault
anywhere, in a user's model too, cannot end in an impossible number with the status "ok".
"""

from collections.abc import Iterator, Mapping

import numpy as np

from tubesim.fluids.fluid_state import states_at
from tubesim.fluids.table import PropertyTable
from tubesim.run.heating import secondary_outlet_temperature
from tubesim.run.node import Node
from tubesim.solver import statuses
from tubesim.solver.components.channel import Channel
from tubesim.solver.components.component import Component
from tubesim.solver.components.loss import Loss
from tubesim.solver.components.parallel import Parallel

ENERGY_TOLERANCE = 1e-4  # of the heat
PRESSURE_TOLERANCE = 5e-3  # of a block's pressure drop; a driven flow on a jump may miss by 2e-3
TEMPERATURE_TOLERANCE = 0.05  # K
LEAST_HEATING = 1.0  # J/kg

Breaches = Iterator[tuple[np.ndarray, int]]  # the lanes that break a law, and their status


def end_impossible_runs(root: Node, table: PropertyTable) -> None:
    """Give each completed run that breaks a law the status that says which."""
    status = root.component.outlet.status
    for component in root.component.walk():
        for broken, code in _breaches(component, table, len(status)):
            if broken.any():
                status[broken.reshape(len(status), -1).any(1) & (status == 0)] = code
    conducting = [channel for _, _, channel in root.channels() if channel.conducts]
    if conducting:
        status[_heat_is_lost(conducting, len(status)) & (status == 0)] = statuses.BALANCE_OPEN


def is_plainly_sound(run: Mapping[str, float]) -> bool:
    """The same checks, for the record of one channel that takes a given heat and exchanges none."""
    mass_flow = run["mass_flux"] * run["flow_area"]
    taken, given = mass_flow * (run["end_enthalpy"] - run["inlet_enthalpy"]), run["applied_power"]
    is_balanced = abs(taken - given) <= ENERGY_TOLERANCE * (abs(given) + mass_flow)
    return is_balanced and run["min_wall_temperature"] > 0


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


def _breaches(component: Component, table: PropertyTable, count: int) -> Breaches:
    if isinstance(component, Channel):
        yield from _of_channel(component, count)
    elif isinstance(component, Loss):
        yield from _of_loss(component, table)
    elif isinstance(component, Parallel):
        flows = component.copies * component.gathered(lambda branch: branch.inlet.mass_flow)
        outlets = component.gathered(lambda branch: branch.outlet.pressure)
        inlet = component.inlet
        scale = np.abs(inlet.pressure[:, None] - outlets).max(1) + 1e-7 * inlet.pressure
        yield ~(np.abs(flows.sum(1) / inlet.mass_flow - 1) < 1e-9), statuses.BALANCE_OPEN
        is_level = np.ptp(outlets, axis=1) < PRESSURE_TOLERANCE * scale
        leaves_choked = component.gathered(_leaves_choked).any(1)
        yield ~(is_level | leaves_choked), statuses.BALANCE_OPEN


def _leaves_choked(line: Component) -> np.ndarray:
    """The lanes that choke in its last part, and so leave it above the pressure beyond."""
    last = line.children[-1]
    return np.any([part.is_critical for part in last.walk() if len(part) == len(line)], axis=0)


def _of_channel(channel: Channel, count: int) -> Breaches:
    runs = channel.runs
    yield ~(runs["min_wall_temperature"] > 0), statuses.WALL_TOO_COLD
    if not channel.conducts:
        yield _heat_is_lost([channel], count), statuses.BALANCE_OPEN
    if not (outside := runs["conductance"] > 0).any():
        return
    # No temperature passes those of all that it exchanges heat with.
    share, start = runs["secondary_share"], runs["secondary_inlet"]
    others = [start, *(runs[f"{n}_temperature"] for n in ("min_wall", "max_wall", "max_fluid"))]
    for end in (channel.inlet, channel.outlet):
        state = states_at(channel.table, end.pressure, "enthalpy", end.enthalpy)
        others.append(np.minimum(state["temperature"], state["bubble_temperature"]))
    others.append(np.where(share < 1, runs["ambient_temperature"], start))
    leaves = secondary_outlet_temperature(runs)
    coldest = np.min(others, 0) - TEMPERATURE_TOLERANCE
    hottest = np.max(others, 0) + TEMPERATURE_TOLERANCE
    yield (
        outside & (start > 0) & ~((coldest < leaves) & (leaves < hottest)),
        statuses.HEAT_FLOWS_UPHILL,
    )


def _heat_is_lost(channels: list[Channel], count: int) -> np.ndarray:
    """For each run, whether these channels together take up another heat than they are given.

    What leaks to an ambient is not tallied, so a run with such a leak is not judged.
    """
    surplus, scale, judged = np.zeros(count), np.zeros(count), np.ones(count, bool)
    for channel in channels:
        runs, inlet = channel.runs, channel.inlet
        given = runs["applied_power"]
        if runs["conductance"].any():
            given = given + runs["secondary_heat"] * runs["heated_perimeter"]
            leaks = (runs["conductance"] > 0) & (runs["secondary_share"] < 1)
            judged &= ~leaks.reshape(count, -1).any(1)
        taken = inlet.mass_flow * (channel.outlet.enthalpy - inlet.enthalpy)
        surplus += (taken - given).reshape(count, -1).sum(1)
        scale += (np.abs(given) + inlet.mass_flow).reshape(count, -1).sum(1)  # and 1 J/kg
    return judged & ~(np.abs(surplus) <= ENERGY_TOLERANCE * scale)


def _of_loss(loss: Loss, table: PropertyTable) -> Breaches:
    totals = []
    for stream, area in ((loss.inlet, "inlet_area"), (loss.outlet, "outlet_area")):
        state = states_at(table, stream.pressure, "enthalpy", stream.enthalpy)
        flux = stream.mass_flow / loss.terms[area]
        totals.append(stream.pressure + 0.5 * flux**2 / state["density"])
    yield ~(totals[1] <= totals[0] * (1 + 1e-9)), statuses.FITTING_GAINS_PRESSURE
    for code in (statuses.TOO_COLD, statuses.TOO_HOT, statuses.PRESSURE_TOO_HIGH):
        yield state["trouble"] == code, code
