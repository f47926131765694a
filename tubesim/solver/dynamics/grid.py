"""The cells on which a solved channel is linearised.

They follow the march's own stations, which lie close on either side of each event. Steps over
which little changes are merged, and those over which much does are divided.
"""

from typing import Any, NamedTuple

import numpy as np

from tubesim.fluids.fluid_state import states_at
from tubesim.fluids.table import PropertyTable
from tubesim.solver.components.channel import Channel
from tubesim.solver.march import records

LARGEST_SHARE = 1 / 32  # of the length, and of the transit time, in one cell
LARGEST_DENSITY_CHANGE = 0.05  # this and the next two as changes in the logarithm
LARGEST_EDGE_CHANGE = 0.4  # of the distance to the dome's edge, as a root of which friction goes
LARGEST_HTC_CHANGE = 0.07
LARGEST_FLUX_CHANGE = 0.07  # of the highest flux
_NEARER = 1 / 32
_LEAST_STEPS, _SPARE_STATIONS, _MOST_PIECES = 50, 120, 40


class Grid(NamedTuple):
    """The cells of all lanes in turn, each with the steady state at its inlet, in SI units."""

    lane: np.ndarray
    z: np.ndarray
    length: np.ndarray
    pressure: np.ndarray
    enthalpy: np.ndarray
    lowest_enthalpy: np.ndarray  # in this channel, up to here
    secondary_temperature: np.ndarray  # at its middle


def with_stations(channel: Channel, lanes: np.ndarray) -> Channel:
    """A copy of these lanes, marched again with every step kept as a station."""
    other = channel.copy(lanes)
    runs = other.runs
    runs["tolerance"] = 0.0
    if not channel.is_coupled:  # whose steps end at the knots of its flux in any case
        runs["cells"] = np.maximum(runs["cells"], _LEAST_STEPS)
    room = int(runs["cells"].max()) + _SPARE_STATIONS + channel.profile.z.shape[1]
    other.stations = np.zeros((len(lanes), room), records.STATION)
    other.carry(other.inlet, np.arange(len(lanes)))
    return other


def slip_enthalpy(latent: Any, quality: Any, void: Any, rho_v: Any, density: Any) -> Any:
    """What slip adds to the enthalpy that two phases store, in J/m³. It is negative."""
    return latent * (void * rho_v - quality * density)


def density_at(table: PropertyTable, stations: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The density in kg/m³, and the enthalpy in J/m³ that slip adds to what is stored there.

    The vapour moves faster than the liquid, so a volume holds less of it than the flow carries.
    """
    pressure, x, void = stations["pressure"], stations["quality"], stations["void_fraction"]
    density, excess = np.empty(len(x)), np.zeros(len(x))
    mixed = (x >= 0) & (x <= 1)
    alone = states_at(table, pressure[~mixed], "enthalpy", stations["enthalpy"][~mixed])
    density[~mixed] = alone["density"]
    pressure, x, void = pressure[mixed], x[mixed], void[mixed]
    liquid, vapour = (states_at(table, pressure, "quality", np.full(len(x), end)) for end in (0, 1))
    density[mixed] = held = void * vapour["density"] + (1 - void) * liquid["density"]
    latent = vapour["enthalpy"] - liquid["enthalpy"]
    excess[mixed] = slip_enthalpy(latent, x, void, vapour["density"], held)
    return density, excess


def grid_of(channel: Channel, stores_heat: np.ndarray, fineness: np.ndarray) -> Grid:
    """Of a channel `with_stations`. Where a lane `stores_heat`, its cells follow h too.

    Each lane's `fineness` divides the limits above.
    """
    assert channel.stations is not None
    kept = np.arange(channel.stations.shape[1]) < channel.runs["stations"][:, None]
    lane, stations = _nearer_to_boiling(kept.nonzero()[0], np.extract(kept, channel.stations))
    is_step = lane[1:] == lane[:-1]
    gradual, abrupt = _cells_needed(channel, lane, stations, stores_heat)
    crosses_edge = np.diff((stations["quality"] >= 0) * 1 + (stations["quality"] > 1)) != 0
    gradual, abrupt = fineness[lane[1:]] * gradual, fineness[lane[1:]] * abrupt
    gradual[crosses_edge] = 1.0  # that short step is a cell by itself
    gradual, needed = gradual * is_step, np.where(is_step, np.maximum(gradual, abrupt), 1.0)

    # Each lane counts from its own inlet, so that its cells do not depend on other lanes.
    total = np.r_[0.0, np.cumsum(np.minimum(needed, 1.0))]
    passed = np.floor(total - total[np.searchsorted(lane, lane)] + 1e-6)
    is_face = (
        np.r_[True, np.diff(passed) != 0] | np.r_[needed >= 1, True] | np.r_[1, needed >= 1] > 0
    )
    faces = np.flatnonzero(is_face)
    start, end = faces[:-1][is_step[faces[:-1]]], faces[1:][is_step[faces[:-1]]]
    pieces = np.clip(np.rint(gradual[start]), 1, _MOST_PIECES).astype(int)
    return _divided(lane, stations, start, end, pieces)


def _nearer_to_boiling(lane: np.ndarray, stations: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """With two more stations close around x = 0, where the step across it changes the density much.

    They are interpolated. Their void fraction, which only sizes the cells, is a rough one.
    """
    x, void = stations["quality"], stations["void_fraction"]
    crosses = (lane[1:] == lane[:-1]) & ((x[1:] < 0) != (x[:-1] < 0))
    steps = np.flatnonzero(crosses & (np.abs(np.diff(void)) > LARGEST_DENSITY_CHANGE / 2))
    if not len(steps):
        return lane, stations
    edge = (x[steps] / (x[steps] - x[steps + 1]))[:, None]
    fractions = (edge + _NEARER * ([0, 1] - edge)).ravel()
    steps = steps.repeat(2)
    added = stations[steps]
    for name in ("z", "pressure", "enthalpy", "quality", "secondary_temperature"):
        added[name] += fractions * (stations[name][steps + 1] - added[name])
    added["void_fraction"] = _NEARER * np.maximum(void[steps], void[steps + 1])
    return np.insert(lane, steps + 1, lane[steps]), np.insert(stations, steps + 1, added)


def _cells_needed(
    channel: Channel, lane: np.ndarray, stations: np.ndarray, stores_heat: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For each step, the cells that its smooth changes call for, and those that its jumps do."""
    runs, own = channel.runs, lane[1:]
    density, x = density_at(channel.table, stations)[0], stations["quality"]
    length = np.diff(stations["z"]) * (own == lane[:-1])
    mass = length * (density[1:] + density[:-1])
    shares = [length / runs["segment_length"][own], mass / np.bincount(own, mass)[own]]
    gradual = np.max(
        [
            np.maximum(*shares) / LARGEST_SHARE,
            np.abs(np.diff(np.log(density))) / LARGEST_DENSITY_CHANGE,
            np.abs(np.log(_edge_ratio(x[:-1], x[1:]))) / LARGEST_EDGE_CHANGE,
        ],
        axis=0,
    )
    highest = np.maximum.reduceat(np.abs(stations["heat_flux"]), np.unique(lane, True)[1]) + 1.0
    by_flux = np.abs(np.diff(stations["heat_flux"])) / (LARGEST_FLUX_CHANGE * highest[own])
    by_htc = np.abs(np.diff(np.log(stations["htc"]))) / LARGEST_HTC_CHANGE
    follows_htc = (stores_heat | (runs["conductance"] > 0))[own]
    return gradual, np.maximum(by_flux, by_htc * follows_htc)


def _edge_ratio(start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """How many times as far from the dome's nearer edge a step ends; 1 unless it is within."""
    before, after = np.minimum(start, 1 - start), np.minimum(end, 1 - end)
    return np.where((before >= 0) & (after >= 0), (after + 1e-5) / (before + 1e-5), 1.0)


def _divided(
    lane: np.ndarray, stations: np.ndarray, start: np.ndarray, end: np.ndarray, pieces: np.ndarray
) -> Grid:
    """Cut each stretch between two stations into pieces, which shorten towards the dome's edge."""
    number = np.arange(pieces.sum()) - (np.cumsum(pieces) - pieces).repeat(pieces)
    start, end, pieces = start.repeat(pieces), end.repeat(pieces), pieces.repeat(pieces)
    growth = np.log(_edge_ratio(stations["quality"][start], stations["quality"][end])) + 1e-9
    inlet, outlet = (np.expm1(growth * (number + n) / pieces) / np.expm1(growth) for n in (0, 1))

    def at(name: str, fraction: np.ndarray) -> np.ndarray:
        first = stations[name][start]
        return first + fraction * (stations[name][end] - first)

    z, enthalpy = at("z", inlet), at("enthalpy", inlet)
    apart = 2 * np.ptp(enthalpy) * lane[start]  # which starts the running minimum anew in each lane
    lowest = np.minimum(np.minimum.accumulate(enthalpy - apart) + apart, enthalpy)
    secondary = at("secondary_temperature", (inlet + outlet) / 2)
    return Grid(
        lane[start], z, at("z", outlet) - z, at("pressure", inlet), enthalpy, lowest, secondary
    )
