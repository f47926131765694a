"""The march: a block of runs steps along together, each with its own z and step."""

from typing import Any, NamedTuple

import numpy as np

from tubesim.fluids.fluid_state import states_at
from tubesim.fluids.table import PropertyTable
from tubesim.numerics.compiler import kernel, stage
from tubesim.numerics.lanes import LANES, lane
from tubesim.solver import boundaries, events, records, step
from tubesim.solver.advance import advance
from tubesim.solver.momentum import find_momentum
from tubesim.solver.properties import look_up_fluid
from tubesim.solver.state import Lane, Work, workspace
from tubesim.solver.tally import tally
from tubesim.solver.wall import solve_wall


class Shape(NamedTuple):
    """Heating profiles, a row each: straight lines between knots, which must span the runs."""

    z: np.ndarray
    relative: np.ndarray

    def integral(self, row: int, z: Any) -> Any:
        """Of one row, from 0 to z."""
        knots, values = self.z[row], self.relative[row]
        sums = np.concatenate([[0.0], np.cumsum(0.5 * (values[1:] + values[:-1]) * np.diff(knots))])
        last = np.searchsorted(knots, z, "right") - 1
        return sums[last] + 0.5 * (values[last] + np.interp(z, knots, values)) * (z - knots[last])


UNIFORM = Shape(np.array([[0.0, 1e9]]), np.array([[1.0, 1.0]]))
_NO_STATIONS = np.zeros((0, 0), records.STATION)
_NO_NUDGES = np.zeros((0, 0, 2))


def march(
    runs: np.ndarray,
    table: PropertyTable,
    slots: np.ndarray,
    shape: Shape = UNIFORM,
    stations: np.ndarray | None = None,
    nudges: np.ndarray | None = None,
) -> None:
    """Fill in the outputs of `runs`, and a row of `stations` for each if they are wanted.

    A row of stations needs room for every face; what it has to spare takes the points between.
    `nudges` holds, for each run, pairs of z and a change in the secondary stream's temperature.
    """
    stations = _NO_STATIONS if stations is None else stations
    nudges = _NO_NUDGES if nudges is None else nudges
    _compiled(runs, _like_with_like(runs, table), *workspace(table, slots), shape, stations, nudges)


def _like_with_like(runs: np.ndarray, table: PropertyTable) -> np.ndarray:
    """An order that puts runs with the same zones in one block, which then calls fewer models."""
    if len(runs) <= 2 * LANES:
        return np.arange(len(runs))
    inlet = states_at(table, runs["inlet_pressure"], "enthalpy", runs["inlet_enthalpy"])
    latent = table.saturation["h_lv"][len(table.saturation) * 3 // 4]  # rough will do
    flux = runs["mean_applied_flux"] / runs["mass_flux"]
    rise = 4 * flux * runs["span"] / (runs["heated_diameter"] * latent) + 1e-9
    liquid_share = np.clip(-inlet["quality"] / rise, 0, 1)
    return np.argsort(np.rint(8 * liquid_share) + np.clip(inlet["quality"] + rise, 0, 1.9) / 2)


def _march_blocks(
    runs: np.ndarray,
    order: np.ndarray,
    memory: np.ndarray,
    work: Work,
    shape: Shape,
    stations: np.ndarray,
    nudges: np.ndarray,
) -> None:
    block = memory[0]
    for first in range(0, runs.shape[0], LANES):
        count = min(LANES, runs.shape[0] - first)
        coupled, passes = boundaries.enter(block, count, runs, order[first:], work)
        _follow_knots(block, count, shape, nudges)
        for _ in range(passes):
            step.predict(block, count, coupled)
            look_up_fluid(block, count, work)
            solve_wall(block, count, work)
            find_momentum(block, count, work)
            step.judge(block, count, coupled)
            if tally(block, count):
                _note_events(block, count)
            if stations.shape[0]:
                boundaries.record(block, count, stations)
            if not advance(block, count, coupled):
                break
            if shape.z.shape[1] > 2 or nudges.shape[0]:
                _follow_knots(block, count, shape, nudges)
        boundaries.leave(block, count, runs, work)


@stage
def _note_events(block: Lane, count: int) -> None:
    for i in range(count):
        if lane(block, i).noteworthy:
            events.note_positions(lane(block, i))


@stage
def _follow_knots(block: Lane, count: int, shape: Shape, nudges: np.ndarray) -> None:
    for i in range(count):
        s = lane(block, i)
        row = s.shape_row
        while s.z >= s.knot_z - 1e-10 * s.cell and s.knot + 1 < shape.z.shape[1]:
            s.knot += 1
            start, flux = s.knot_z, s.knot_flux
            s.knot_z = shape.z[row, s.knot]
            s.knot_flux = s.mean_applied_flux * shape.relative[row, s.knot]
            s.flux_slope = (s.knot_flux - flux) / max(s.knot_z - start, 1e-300)
        while nudges.shape[0] and s.nudge < nudges.shape[1] and s.started:
            if not s.z >= nudges[s.run, s.nudge, 0]:
                break
            _nudge(s, nudges[s.run, s.nudge, 1])
            s.nudge += 1


def _nudge(s: Lane, warming: float) -> None:
    """Pass a little heat between the streams, which conserves energy."""
    heat = -warming / s.secondary_rate
    shift = s.secondary_share * warming - s.gain * heat * s.old_temperature_per_enthalpy
    s.end_secondary += warming
    s.end_enthalpy += s.gain * heat
    s.secondary_heat += heat
    s.old_difference += shift
    s.old_flux += s.old_transmittance * shift


_compiled = kernel(
    _march_blocks, "Compiling the solver. This takes about half a minute, and happens only once."
)
