"""The linear balances of a channel's cells, with slopes from the march itself.

Each cell is marched as a short channel of its own: as it stands, and with a small change in its
flow, enthalpy, pressure and heating. So the slopes are those of the case's own models, and a
model's jump moves within its cell as it does in a steady run.

The variables are the changes in mass flow, in enthalpy, and in pressure plus momentum flux. That
sum, called `force` here, stays continuous where the dome begins.
"""

from typing import NamedTuple

import numpy as np

from tubesim.numerics.lanes import packed_dtype
from tubesim.solver.components.channel import Channel
from tubesim.solver.dynamics.grid import Grid, density_at
from tubesim.solver.dynamics.solid import Solid
from tubesim.solver.march import records
from tubesim.solver.march.loop import march

# Small enough to leave an event within the short cell that holds it.
FLOW_STEP, PRESSURE_STEP, FLUX_STEP = 1e-6, -1e-7, 1e-6  # as fractions
ENTHALPY_STEP, LEAST_FLUX_STEP, OUTSIDE_STEP = 0.02, 0.1, 1e-5  # J/kg, W/m² and K
STEPS = 3  # in a cell. An odd number, since an event lies at the middle of its own.
_SPARE_STATIONS = 3
BASE, FLOW, ENTHALPY, PRESSURE, HEAT = range(5)


class Cell:
    """The slopes of one cell, by the means of its variables and by a flux added at its wall."""

    # What it adds to the enthalpy and to the force in a steady flow
    enthalpy_by_flow: float
    enthalpy_by_enthalpy: float
    enthalpy_by_force: float
    enthalpy_by_flux: float
    force_by_flow: float
    force_by_enthalpy: float
    force_by_force: float
    force_by_flux: float
    # The temperature of its wetted wall
    wall_by_flow: float
    wall_by_enthalpy: float
    wall_by_force: float
    wall_by_flux: float
    # The mass that it holds
    mass_by_flow: float
    mass_by_enthalpy: float
    mass_by_force: float
    # The energy that it holds beyond the enthalpy of that mass, over the mass flow
    energy_by_flow: float
    energy_by_enthalpy: float
    energy_by_force: float
    inertance: float  # its length over its flow area, 1/m
    sound_time: float  # that sound takes to cross it, s
    mixing_time: float  # that the flow takes to pass half a diameter, s
    halvings: float  # how often it is halved to resolve the highest frequency; see `propagation`


CELL = packed_dtype(Cell)


class Linearised(NamedTuple):
    """Of a `Grid`: each array has a row for each cell."""

    cells: np.ndarray  # NaN where a cell has no slope
    transit_time: np.ndarray  # s
    heating: np.ndarray  # the rise in enthalpy over the length, J/(kg m)
    # Matrices that take (mass flow, enthalpy, pressure) at each end to its variables there
    at_inlet: np.ndarray
    at_outlet: np.ndarray


def linearise(channel: Channel, grid: Grid, solid: Solid) -> Linearised:
    """Of a solved channel. Its heating, and the temperature outside it, stay as they stand."""
    runs, ends, area = _marched_probes(channel, grid)
    count = len(grid.z)

    def change(values: np.ndarray) -> np.ndarray:
        """From the base to each other probe, as cells x 4, or cells x 4 x 2 for the two ends."""
        probes = values.reshape(count, 5, *values.shape[1:])
        return probes[:, 1:] - probes[:, :1]

    density, slip = (each.reshape(-1, 2) for each in density_at(channel.table, ends.ravel()))
    mass_flow, mass = (
        runs["mass_flux"] * runs["flow_area"],
        runs["charge_per_area"] * area.repeat(5),
    )
    flow, enthalpy, pressure = change(mass_flow), change(ends["enthalpy"]), change(ends["pressure"])
    force = pressure + change(ends["momentum_flux"])
    wall = change(ends["wall_temperature"]).mean(2)
    mass_flow, volume, density = mass_flow[::5], area * grid.length, density[::5, None]

    stored = change(mass)
    is_liquid = (ends["quality"][::5] < 0).all(1)
    # A liquid is incompressible, as in the march: its density follows its entropy alone.
    heat = (enthalpy - pressure / density).mean(2)
    stored[is_liquid] = (heat * (stored / heat)[:, [ENTHALPY - 1]])[is_liquid]
    energy = (density * enthalpy - pressure + change(slip)).mean(2) * (volume / mass_flow)[:, None]

    added_flux = np.zeros((count, 4))
    leaked = solid.steady_admittance[grid.lane] * wall[:, -1]
    added_flux[:, -1] = change(ends["heat_flux"])[:, -1].mean(1) + leaked
    means = np.stack([flow, enthalpy.mean(2), force.mean(2), added_flux], axis=2)
    # The drops hold no residual of the last pressure correction, but nor a taper's push.
    lost = change(runs["friction_drop"] + runs["gravity_drop"])
    gained = np.diff(force)[..., 0] if len(channel.tapers) else -lost
    answers = [np.diff(enthalpy)[..., 0], gained, wall, stored, energy]
    failed = runs["status"].reshape(count, 5).max(1) > 0
    slopes = _solved(means, np.stack(answers, axis=2), failed).swapaxes(1, 2)
    # A wall that a higher flux would cool has no steady temperature about which to store heat.
    slopes[slopes[:, 2, 3] < 0, 2] = 0.0

    cells = np.zeros(count, CELL)
    table = cells.view(float).reshape(count, -1)
    table[:, :12], table[:, 12:18] = slopes[:, :3].reshape(-1, 12), slopes[:, 3:, :3].reshape(-1, 6)
    cells["inertance"] = grid.length / area
    cells["sound_time"] = np.sqrt(np.maximum(cells["mass_by_force"] * cells["inertance"], 0.0))
    transit_time = mass[::5] / mass_flow
    cells["mixing_time"] = transit_time * 0.5 * runs["diameter"][::5] / grid.length
    conversions = [
        _conversion(flow, enthalpy[..., end], pressure[..., end], force[..., end], failed)
        for end in (0, 1)
    ]
    heating = np.diff(ends["enthalpy"][::5])[:, 0] / grid.length
    return Linearised(cells, transit_time, heating, *conversions)


def _solved(changes: np.ndarray, answers: np.ndarray, failed: np.ndarray) -> np.ndarray:
    """The slopes that turn each cell's `changes` (probes x variables) into its `answers`."""
    unusable = failed | ~(np.abs(np.linalg.det(changes)) > 0)
    changes[unusable], answers[unusable] = np.eye(changes.shape[1]), np.nan
    return np.linalg.solve(changes, answers)


def _conversion(
    flow: np.ndarray,
    enthalpy: np.ndarray,
    pressure: np.ndarray,
    force: np.ndarray,
    failed: np.ndarray,
) -> np.ndarray:
    matrices = np.tile(np.eye(3), (len(flow), 1, 1))
    changes = np.stack([flow, enthalpy, pressure], axis=2)[:, :3]
    matrices[:, 2] = _solved(changes, force[:, :3, None].copy(), failed)[..., 0]
    return matrices


def _marched_probes(channel: Channel, grid: Grid) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The five runs of each cell, the stations at their two ends, and each cell's flow area."""
    cells, tapers = _as_runs(channel, grid), channel.tapers
    area = cells["flow_area"] / cells["flow_area_ratio"]
    if len(tapers):
        tapers = tapers[cells["taper_row"]]
        tapers["z"] -= grid.z[:, None]
        cells["taper_row"] = np.arange(len(cells))
        widened = tapers["area_ratio"] / tapers["flow_area_ratio"]
        at_inlet = [np.interp(0.0, z, ratio) for z, ratio in zip(tapers["z"], widened, strict=True)]
        area = cells["flow_area"] * at_inlet

    runs = cells.repeat(5)
    runs["mass_flux"][FLOW::5] *= 1 + FLOW_STEP
    runs["inlet_enthalpy"][ENTHALPY::5] += ENTHALPY_STEP
    runs["inlet_pressure"][PRESSURE::5] *= 1 + PRESSURE_STEP
    flux, is_coupled = cells["mean_applied_flux"], cells["conductance"] > 0
    more_flux = FLUX_STEP * flux + np.copysign(LEAST_FLUX_STEP, flux)
    runs["mean_applied_flux"][HEAT::5] += more_flux * (~is_coupled | (flux != 0))
    for outside in ("secondary_start", "ambient_temperature"):
        runs[outside][HEAT::5] += OUTSIDE_STEP * (is_coupled & (flux == 0))
    ends, steps = _march_probes(channel, runs, tapers)
    # A step may be just as long as the march allows. A cell's runs then part ways, and their
    # differences are those of the steps' errors, unless it is marched in shorter ones.
    for pieces in (STEPS + 2, STEPS + 4):
        if len(again := np.flatnonzero(np.ptp(steps.reshape(-1, 5), axis=1).repeat(5))):
            some = runs[again]
            some["cells"] = pieces
            ends[again], steps[again] = _march_probes(channel, some, tapers)
            runs[again] = some
    return runs, ends, area


def _march_probes(
    channel: Channel, runs: np.ndarray, tapers: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The stations at both ends of each run, and its steps, of which only a few are counted."""
    every = np.arange(len(runs))
    stations = np.zeros((len(runs), int(runs["cells"].max()) + _SPARE_STATIONS), records.STATION)
    march(runs, every, channel.table, channel.models, stations=stations, tapers=tapers)
    steps = runs["stations"] - 1
    return stations.take(every[:, None] * stations.shape[1] + steps[:, None] * [0, 1]), steps


def _as_runs(channel: Channel, grid: Grid) -> np.ndarray:
    """Each cell as an evenly heated channel that continues the one upstream."""
    runs = channel.runs.take(grid.lane)
    rows, shape = runs["profile_row"], np.empty(len(runs))
    for row in np.unique(rows):
        own = rows == row
        z, length = grid.z[own], grid.length[own]
        integral = channel.profile.integral(row, np.array([z, z + length]))
        shape[own] = (integral[1] - integral[0]) / length
    runs["mean_applied_flux"] *= shape
    runs["segment_length"], runs["cells"], runs["profile_row"] = grid.length, STEPS, 0
    runs["inlet_pressure"], runs["inlet_enthalpy"] = grid.pressure, grid.enthalpy
    lowest = runs["lowest_upstream_enthalpy"]
    np.minimum(lowest, grid.lowest_enthalpy, out=lowest)
    runs["heated_before"] += grid.z
    runs["entrance_before"] += grid.z
    runs["dry_from"] -= grid.z
    runs["dry_to"] -= grid.z
    runs["secondary_start"], runs["secondary_rate"] = grid.secondary_temperature, 0.0
    runs["secondary_lowest"], runs["secondary_highest"] = -np.inf, np.inf
    return runs
