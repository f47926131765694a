"""The march: a block of runs steps along together, each with its own z and step.

`_march_blocks` is the whole method. Each pass predicts the end of a step, looks up the fluid there,
solves the wall, finds the terms of the momentum balance, and then accepts the step or tries again.
"""

from typing import Any, NamedTuple

import numpy as np

from tubesim.fluids.fluid_state import states_at
from tubesim.fluids.table import PropertyTable
from tubesim.numerics.compiler import kernel, stage
from tubesim.numerics.lanes import LANES, lane
from tubesim.solver.march import crisis, events, loading, records, step
from tubesim.solver.march.advance import advance
from tubesim.solver.march.lane import Lane, Workspace, workspace
from tubesim.solver.march.momentum import find_momentum
from tubesim.solver.march.properties import look_up_fluid
from tubesim.solver.march.totals import add_to_totals
from tubesim.solver.march.wall import solve_wall


class FluxProfile(NamedTuple):
    """The flux along a channel over its mean, a profile a row, in straight lines between knots."""

    z: np.ndarray
    relative: np.ndarray

    def integral(self, row: int, z: Any) -> Any:
        """The integral of one row from 0 to z, in m. The knots must reach past z."""
        knots, values = self.z[row], self.relative[row]
        sums = np.concatenate([[0.0], np.cumsum(0.5 * (values[1:] + values[:-1]) * np.diff(knots))])
        last = np.searchsorted(knots, z, "right") - 1
        return sums[last] + 0.5 * (values[last] + np.interp(z, knots, values)) * (z - knots[last])


UNIFORM = FluxProfile(np.array([[0.0, 1e9]]), np.array([[1.0, 1.0]]))
_NO_STATIONS = np.zeros((0, 0), records.STATION)
_NO_NUDGES = np.zeros((0, 0, 2))


def march(
    runs: np.ndarray,
    lanes: np.ndarray,
    table: PropertyTable,
    models: np.ndarray,
    profile: FluxProfile = UNIFORM,
    stations: np.ndarray | None = None,
    nudges: np.ndarray | None = None,
) -> None:
    """March the `runs` that `lanes` lists in rising order, and fill in their outputs.

    `stations`, if given, has a row for each run. A row needs room for every face; what it has to
    spare takes the points between faces. `nudges` holds, for each run, pairs of z and a change in
    the secondary stream's temperature.
    """
    stations = _NO_STATIONS if stations is None else stations
    nudges = _NO_NUDGES if nudges is None else nudges
    order = _similar_runs_together(runs, lanes, table)
    _compiled(runs, order, *workspace(table, models), profile, stations, nudges)


def _similar_runs_together(runs: np.ndarray, lanes: np.ndarray, table: PropertyTable) -> np.ndarray:
    """Order the lanes so that runs with the same zones share a block, which calls fewer models."""
    if len(lanes) <= 2 * LANES:
        return lanes
    runs = runs if len(lanes) == len(runs) else runs.take(lanes)
    inlet = states_at(table, runs["inlet_pressure"], "enthalpy", runs["inlet_enthalpy"])
    latent = table.saturation["h_lv"][len(table.saturation) * 3 // 4]  # rough will do
    flux = runs["mean_applied_flux"] / runs["mass_flux"]
    rise = 4 * flux * runs["segment_length"] / (runs["heated_diameter"] * latent) + 1e-9
    liquid_share = np.clip(-inlet["quality"] / rise, 0, 1)
    rank = np.rint(8 * liquid_share) + np.clip(inlet["quality"] + rise, 0, 1.9) / 2
    return lanes[np.argsort(rank)]


def _march_blocks(
    runs: np.ndarray,
    order: np.ndarray,
    memory: np.ndarray,
    work: Workspace,
    profile: FluxProfile,
    stations: np.ndarray,
    nudges: np.ndarray,
) -> None:
    """March the runs that `order` lists, `LANES` at a time."""
    block = memory[0]
    for first in range(0, order.shape[0], LANES):
        count = min(LANES, order.shape[0] - first)
        coupled, critical, passes = loading.enter(block, count, runs, order[first:], work)
        _pass_knots_and_nudges(block, count, profile, nudges)
        for _ in range(passes):
            step.predict(block, count, coupled)
            look_up_fluid(block, count, work)
            if critical:
                crisis.seek_crisis(block, count, work)
            solve_wall(block, count, work, critical)
            find_momentum(block, count, work)
            step.judge(block, count, coupled)
            if add_to_totals(block, count):
                _note_events(block, count)
            if critical:
                crisis.keep_crisis(block, count)
            if stations.shape[0]:
                loading.record(block, count, stations)
            if not advance(block, count, coupled):
                break
            if profile.z.shape[1] > 2 or nudges.shape[0]:
                _pass_knots_and_nudges(block, count, profile, nudges)
        loading.leave(block, count, runs, work)


@stage
def _note_events(block: Lane, count: int) -> None:
    """Record the position of each event that an accepted step has passed."""
    for i in range(count):
        if lane(block, i).passed_event:
            events.note_positions(lane(block, i))


@stage
def _pass_knots_and_nudges(
    block: Lane, count: int, profile: FluxProfile, nudges: np.ndarray
) -> None:
    """Move on to the next piece of the flux profile, and apply any nudge that is due."""
    for i in range(count):
        s = lane(block, i)
        row = s.profile_row
        while s.z >= s.knot_z - 1e-10 * s.cell_length and s.knot + 1 < profile.z.shape[1]:
            s.knot += 1
            start, flux = s.knot_z, s.knot_flux
            s.knot_z = profile.z[row, s.knot]
            s.knot_flux = s.mean_applied_flux * profile.relative[row, s.knot]
            s.flux_slope = (s.knot_flux - flux) / max(s.knot_z - start, 1e-300)
        while nudges.shape[0] and s.nudge < nudges.shape[1] and s.started:
            if not s.z >= nudges[s.run, s.nudge, 0]:
                break
            _nudge(s, nudges[s.run, s.nudge, 1])
            s.nudge += 1


def _nudge(s: Lane, warming: float) -> None:
    """Warm the secondary stream by `warming` K with heat from the fluid, conserving energy."""
    heat = -warming / s.secondary_rate
    shift = s.secondary_share * warming - s.enthalpy_gain * heat * s.old_temperature_per_enthalpy
    s.end_secondary += warming
    s.end_enthalpy += s.enthalpy_gain * heat
    s.secondary_heat += heat
    s.old_difference += shift
    s.old_flux += s.old_transmittance * shift


_compiled = kernel(
    _march_blocks, "Compiling the solver. This takes about half a minute, and happens only once."
)
