"""Channels between common plenums: the sharing of the flow at which all lose the same pressure.

Every lane of every line is one group of channels of a single run. The iteration starts from
equal mass fluxes and moves as the flows themselves would, so it settles where a rig would.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tubesim.solver import probes, records
from tubesim.solver.ends import Ends, admit
from tubesim.solver.line import Line, shoot
from tubesim.solver.solve import solve_line

TOLERANCE = 1e-6  # of the pressure drop, and of the flow
ACCEPTABLE = 5e-5  # where a model's jump lets the iteration come no nearer
MOST_ITERATIONS = 150
_SCAN = np.array([0.03, 0.06, 0.1, 0.16, 0.24, 0.35, 0.5, 0.7, 0.9, 1.1, 1.4, 2, 3, 4.5, 7, 11])


@dataclass
class Manifold:
    lines: Sequence[Line]
    ends: Ends  # of the one run
    flows: np.ndarray | None = None  # of each group, in the measure that `ends` uses
    drop: float = 0.0
    slopes: tuple[np.ndarray, np.ndarray] | None = None

    def gathered(self, field: str) -> np.ndarray:
        return np.concatenate([line.stream[field] for line in self.lines])

    def parted(self, values: np.ndarray) -> list[np.ndarray]:
        return np.split(values, np.cumsum([len(line) for line in self.lines])[:-1])

    def ends_of(self, line: Line) -> Ends:
        return self.ends.take(np.zeros(len(line), int))


def share_flow(manifold: Manifold, tolerance: float = TOLERANCE) -> None:
    """Leave the answer in the lines. A second call starts from the last sound one's."""
    if manifold.ends.pressure_drop is not None:
        for line in manifold.lines:
            solve_line(line, manifold.ends_of(line))
        return
    before = manifold.flows, manifold.drop
    if manifold.flows is None:
        _start(manifold)
    _balance(manifold, tolerance)
    if manifold.gathered("ending").any():
        (manifold.flows, manifold.drop), manifold.slopes = before, None


def _balance(manifold: Manifold, tolerance: float) -> None:
    reach, last_error, last_move = 0.3, np.inf, np.zeros(1)
    for iteration in range(MOST_ITERATIONS):
        drops = _shoot(manifold)
        error = _imbalance(manifold, drops)
        if error <= (tolerance if iteration < 30 else max(tolerance, ACCEPTABLE)):
            return
        if manifold.slopes is None or error > 0.3 * last_error:
            manifold.slopes = _slopes(manifold, drops)
        assert manifold.flows is not None
        move, rise = _newton(manifold, drops)
        turned = np.sum(move * last_move) < 0 and error > 0.7 * last_error
        largest = float(np.max(np.abs(move / manifold.flows))) + 1e-300
        reach = 0.5 * min(reach, largest) if turned else min(1.3 * reach, 0.4)
        scale = min(1.0, reach / largest)
        manifold.flows = manifold.flows + scale * move
        manifold.drop += scale * rise
        last_error, last_move = error, move
    ending = manifold.gathered("ending").max() or records.SHARING_FAILED
    for line in manifold.lines:
        line.stream["ending"] = records.SHARING_CHOKES if ending == records.CHOKED else ending


def _start(manifold: Manifold) -> None:
    ends = manifold.ends
    areas = np.concatenate([line.tubes[0].runs["flow_area"] for line in manifold.lines])
    if ends.pump_curve is not None:
        total = float(np.dot(ends.pump_curve[0][[0, -1]], (0.3, 0.7)))
        manifold.flows, manifold.drop = total * areas / areas.sum(), _supplied(ends, total)
        return
    assert ends.flow is not None
    manifold.flows = ends.flow[0] * areas / areas.sum()
    for line, flows in zip(manifold.lines, manifold.parted(manifold.flows), strict=True):
        solve_line(line, replace(manifold.ends_of(line), flow=flows))
    drops = manifold.gathered("inlet_pressure") - manifold.gathered("pressure")
    manifold.drop = float(np.median(drops))


def _supplied(ends: Ends, total: float) -> float:
    """A pump's curve, falling steeply past its last point, since it is not known there."""
    assert ends.pump_curve is not None
    flows, pressures = ends.pump_curve
    beyond = (total - np.clip(total, flows[0], flows[-1])) / (flows[-1] - flows[0])
    return float(np.interp(total, flows, pressures) - 10 * np.ptp(pressures) * beyond)


def _shoot(manifold: Manifold) -> np.ndarray:
    """Each group's pressure drop. One that chokes is taken to need much more than the rest."""
    ends = manifold.ends
    assert manifold.flows is not None
    for line, flows in zip(manifold.lines, manifold.parted(manifold.flows), strict=True):
        pressure = np.full(len(line), ends.pressure[0] + ends.at_outlet * manifold.drop)
        admit(line, manifold.ends_of(line), pressure, flows)
        shoot(line)
    drops = manifold.gathered("inlet_pressure") - manifold.gathered("pressure")
    choked = np.isin(manifold.gathered("ending"), (records.CHOKED, records.PRESSURE_TOO_LOW))
    return np.where(choked, np.maximum(drops, 1.3 * abs(manifold.drop) + 1.0), drops)


def _imbalance(manifold: Manifold, drops: np.ndarray) -> float:
    ends, scale = manifold.ends, np.abs(drops).max() + 1e-9
    error = np.abs(drops - manifold.drop).max() / scale
    if ends.pump_curve is not None and manifold.flows is not None:
        error = max(error, abs(_supplied(ends, manifold.flows.sum()) - manifold.drop) / scale)
    return float(error)


def _slopes(manifold: Manifold, drops: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """By `flows` and by the inlet pressure; a square law stands in where a probe fails."""
    ends, flows = manifold.ends, manifold.flows
    assert flows is not None
    found = [probes.slopes(line, (ends.given, ends.inlet)) for line in manifold.lines]
    by_mass, by_pressure = (np.concatenate(each) for each in zip(*found, strict=True))
    by_flow = by_mass * manifold.gathered("mass_flow") / flows
    by_flow = np.where(np.isfinite(by_flow), by_flow, 2 * np.abs(drops) / flows + 1e-9)
    return by_flow, np.minimum(np.nan_to_num(by_pressure), 0.9)


def _newton(manifold: Manifold, drops: np.ndarray) -> tuple[np.ndarray, float]:
    """The changes in the flows and in the common drop."""
    ends, flows, drop = manifold.ends, manifold.flows, manifold.drop
    assert flows is not None and manifold.slopes is not None
    by_flow, by_pressure = manifold.slopes
    # Newton's step leads to any balance. Unless this one would hold, follow the imbalance instead.
    least = 1e-3 * np.abs(drops).max() / flows
    falling = by_flow < 0
    holds = falling.sum() == 1 and np.sum(1 / by_flow) < 0 and ends.pump_curve is None
    if not holds:
        by_flow = np.maximum(np.abs(by_flow), least)
    fixed, per_rise = (drop - drops) / by_flow, (1 - ends.at_outlet * by_pressure) / by_flow
    total = flows.sum()
    if ends.flow is not None:
        rise = (ends.flow[0] - total - fixed.sum()) / per_rise.sum()
    else:
        supplied = _supplied(ends, total)
        pump = min((_supplied(ends, total * 1.0001) - supplied) / (1e-4 * total), 0.0)
        rise = (supplied - drop + pump * fixed.sum()) / (1 - pump * per_rise.sum())
    return fixed + per_rise * rise, float(rise)


def has_other_sharings(lines: Sequence[Line], channels: np.ndarray, slopes: np.ndarray) -> bool:
    """Whether one channel of some group could carry another flow, the rest taking up the change.

    The rest answer along their present `slopes` of drop against flow, at the same heating.
    """
    flows = np.concatenate([line.stream["mass_flow"] for line in lines])
    drops = np.concatenate([probes.pressure_drop(line) for line in lines])
    yielding = 1 / np.abs(slopes)
    curves = []
    for line in lines:
        scan = line.take(np.arange(len(line)).repeat(len(_SCAN)), stations=False)
        scan.stream["mass_flow"] *= np.tile(_SCAN, len(line))
        for tube in scan.tubes:
            tube.runs["cells"] = np.minimum(tube.runs["cells"], 25)
        shoot(scan)
        curves.append(probes.pressure_drop(scan).reshape(len(line), -1))
    rest = np.nansum(yielding) - np.nan_to_num(yielding) / channels
    taken = (flows / channels)[:, None] * (_SCAN - 1)
    excess = taken + rest[:, None] * (np.concatenate(curves) - drops[:, None])
    return bool((excess * (_SCAN - 1) < 0)[taken < (flows.sum() - flows / channels)[:, None]].any())
