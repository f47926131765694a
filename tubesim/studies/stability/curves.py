"""Pressure drop against flow, at fixed heating, inlet enthalpy and outlet pressure."""

from dataclasses import dataclass

import numpy as np

from tubesim.quantities.value_types import Floats
from tubesim.studies.stability.lines import TracedLine

_POINTS, _MORE_POINTS = 140, 40
_STEP = 2e-3  # each side of the operating point, as a fraction of its flow
_WIDEST = 40  # the curve stays within this factor of the operating flow
_SHORT = 2  # gaps: a fall that is over so soon is a model's switch, such as that at Re 2000

Points = dict[str, np.ndarray]
Stretch = tuple[float, float]  # of mass flux


@dataclass(frozen=True, eq=False)
class Curve:
    """In SI, by rising flow. The pressure drop is NaN where there is no solution."""

    name: str
    mass_flow: Floats
    mass_flux: Floats
    pressure_drop: Floats
    outlet_quality: Floats
    operating_mass_flow: float
    operating_mass_flux: float
    operating_pressure_drop: float
    slope: float  # of the pressure drop against the mass flow, at the operating point
    falling: list[Stretch]
    steps: list[Stretch]  # abrupt falls, which are no branch and are not cured
    # The extra inlet loss coefficient that would make the slope 0; negative if it is above that.
    needed_here: float
    needed_anywhere: float


def curve_of(line: TracedLine, steps: list[Stretch] | None = None) -> Curve:
    """Trace a line. `steps` are those that its curve had before a restriction was added."""
    flow, flux = _operating_flow(line), line.summary["mass_flux"]
    points = _run(line, flow * np.geomspace(*_span(line), _POINTS))
    if steps is None:
        edges = _falling(np.diff(points["pressure_drop"]) < 0)
        short = edges[np.diff(edges)[:, 0] <= _SHORT]
        steps = [(low, high) for low, high in points["mass_flux"][short].tolist()]
    if (needed := _needed(points, steps)).max() > 0:
        points = _refined(line, points, int(needed.argmax()))
    needed = _needed(points, steps)
    slope, here = _at_operating_point(line)
    return Curve(
        name=line.name,
        mass_flow=points["mass_flow"],
        mass_flux=points["mass_flux"],
        pressure_drop=points["pressure_drop"],
        outlet_quality=points["outlet_quality"],
        operating_mass_flow=flow,
        operating_mass_flux=flux,
        operating_pressure_drop=line.summary["pressure_drop"],
        slope=slope,
        falling=[(low, high) for low, high in points["mass_flux"][_falling(needed > 0)].tolist()],
        steps=steps,
        needed_here=here,
        needed_anywhere=max(here, float(needed.max())),
    )


def _falling(falls: np.ndarray) -> np.ndarray:
    """The first and the last point of each stretch."""
    return np.flatnonzero(np.diff(np.r_[0, falls, 0])).reshape(-1, 2)


def _refined(line: TracedLine, points: Points, gap: int) -> Points:
    """With more points around a gap, since the steepest stretch may be shorter than it."""
    flows = points["mass_flow"]
    low, high = flows[max(gap - 1, 0)], flows[min(gap + 2, len(flows) - 1)]
    more = _run(line, np.geomspace(low, high, _MORE_POINTS + 2)[1:-1])
    return {
        name: np.concatenate([column[flows <= low], more[name], column[flows >= high]])
        for name, column in points.items()
    }


def _at_operating_point(line: TracedLine) -> tuple[float, float]:
    """The slope, from one side if the other has no solution, and the coefficient needed."""
    near = _run(line, _operating_flow(line) * np.array([1 - _STEP, 1, 1 + _STEP]))
    solved = np.flatnonzero(np.isfinite(near["pressure_drop"]))
    if len(solved) < 2:
        return np.nan, -np.inf
    sides = {name: column[solved[[0, -1]]] for name, column in near.items()}
    slope = np.diff(sides["pressure_drop"]) / np.diff(sides["mass_flow"])
    return float(slope[0]), float(_needed(sides, [])[0])


def _span(line: TracedLine) -> tuple[float, float]:
    """The range to trace, over the operating flow: from all evaporating to none boiling."""
    outlet, component = line.summary["outlet_quality"], line.node.component
    # At the outlet's pressure, so that a restriction does not move the ends.
    entering = component.outlet._replace(enthalpy=component.inlet.enthalpy)
    inlet = line.solution.states(entering)["quality"][line.lane]
    if outlet is None or outlet <= inlet or inlet >= 1 or line.summary["heat_rate"] <= 0:
        return 0.2, 3.0
    dry, liquid = (outlet - inlet) / (1 - inlet), (outlet - inlet) / -inlet if inlet < 0 else 0.0
    return float(np.clip(dry, 1 / _WIDEST, 0.7)), float(np.clip(1.6 * liquid, 2, _WIDEST))


def _operating_flow(line: TracedLine) -> float:
    return float(line.summary["mass_flow"] * line.scale)


def _run(line: TracedLine, flows: np.ndarray) -> Points:
    found = line.at(flows)
    fluxes = flows * line.summary["mass_flux"] / _operating_flow(line)
    head = 0.5 * fluxes**2 / found.pop("inlet_density")
    return found | {"mass_flow": flows, "mass_flux": fluxes, "head": head}


def _needed(points: Points, steps: list[Stretch]) -> np.ndarray:
    """The loss coefficient that would flatten each gap between points.

    A coefficient K adds K times the velocity head G²/2ρ to the drop.
    """
    needed = -np.diff(points["pressure_drop"]) / np.abs(np.diff(points["head"]))
    counts, fluxes = np.isfinite(needed), points["mass_flux"]
    for low, high in steps:
        counts &= (fluxes[1:] < 0.99 * low) | (fluxes[:-1] > 1.01 * high)
    return np.where(counts, needed, -np.inf)
