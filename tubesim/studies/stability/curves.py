"""Pressure drop against flow, at fixed heating, inlet enthalpy and outlet pressure."""

from dataclasses import dataclass

import numpy as np

from tubesim.run.columns import run_columns
from tubesim.studies.stability.channels import Channel

_POINTS, _MORE_POINTS = 140, 40
_STEP = 2e-3  # each side of the operating point, as a fraction of its flow
_WIDEST = 40  # the curve stays within this factor of the operating flow


@dataclass(frozen=True, eq=False)
class Curve:
    """In SI, by rising flow. The pressure drop is NaN where there is no solution."""

    name: str
    mass_flow: np.ndarray
    mass_flux: np.ndarray
    pressure_drop: np.ndarray
    outlet_quality: np.ndarray
    operating_mass_flow: float
    operating_mass_flux: float
    operating_pressure_drop: float
    slope: float  # of the pressure drop against the mass flow, at the operating point
    falling: list[tuple[float, float]]  # the mass flows between which the pressure drop falls
    # The extra inlet loss coefficient that would make the slope 0; negative if it is above that.
    needed_here: float
    needed_anywhere: float


def curve_of(channel: Channel) -> Curve:
    flow = channel.case.flow.mass_flow
    near = _run(channel, flow * np.array([1 - _STEP, 1, 1 + _STEP]))
    points = _run(channel, flow * np.geomspace(*_span(channel), _POINTS))
    if (needed := _needed(points)).max() > 0:  # the steepest stretch may be shorter than a step
        worst = int(needed.argmax())
        around = points["mass_flow"][[max(worst - 1, 0), min(worst + 2, _POINTS - 1)]]
        more = _run(channel, np.geomspace(around[0], around[1], _MORE_POINTS + 2)[1:-1])
        kept = (points["mass_flow"] <= around[0]) | (points["mass_flow"] >= around[1])
        order = np.argsort(np.append(points["mass_flow"][kept], more["mass_flow"]))
        points = {name: np.append(points[name][kept], more[name])[order] for name in points}
    solved = np.flatnonzero(np.isfinite(near["pressure_drop"]))
    sides = {name: column[solved[[0, -1]]] for name, column in near.items() if len(solved) > 1}
    slope = np.diff(sides["pressure_drop"])[0] / np.diff(sides["mass_flow"])[0] if sides else np.nan
    here = float(_needed(sides)[0]) if sides else -np.inf
    falls = np.diff(points["pressure_drop"]) < 0
    ends = points["mass_flow"][np.flatnonzero(np.diff(np.r_[0, falls, 0]))].reshape(-1, 2)
    flux = channel.summary["mass_flux"]
    return Curve(
        name=channel.name,
        mass_flow=points["mass_flow"],
        mass_flux=points["mass_flow"] * flux / flow,
        pressure_drop=points["pressure_drop"],
        outlet_quality=points["outlet_quality"],
        operating_mass_flow=flow,
        operating_mass_flux=flux,
        operating_pressure_drop=channel.summary["pressure_drop"],
        slope=float(slope),
        falling=[(low, high) for low, high in ends.tolist()],
        needed_here=here,
        needed_anywhere=max(here, float(_needed(points).max())),
    )


def _span(channel: Channel) -> tuple[float, float]:
    """From where all evaporates to well beyond where none boils, over the operating flow."""
    inlet, outlet = channel.summary["inlet_quality"], channel.summary["outlet_quality"]
    if outlet <= inlet or inlet >= 1 or channel.summary["heat_rate"] <= 0:
        return 0.2, 3.0
    dry, liquid = (outlet - inlet) / (1 - inlet), (outlet - inlet) / -inlet if inlet < 0 else 0.0
    return float(np.clip(dry, 1 / _WIDEST, 0.7)), float(np.clip(1.6 * liquid, 2, _WIDEST))


def _run(channel: Channel, flows: np.ndarray) -> dict[str, np.ndarray]:
    summary = run_columns(channel.case, {"flow.mass_flow": flows}, len(flows)).summary
    drop = summary["pressure_drop"]
    volume = summary["pumping_power"] / (drop * flows)  # specific, at the inlet
    return {
        "mass_flow": flows,
        "pressure_drop": drop,
        "outlet_quality": summary["outlet_quality"],
        "head": 0.5 * summary["mass_flux"] ** 2 * volume,
    }


def _needed(points: dict[str, np.ndarray]) -> np.ndarray:
    """A loss coefficient K adds K times the velocity head G²/2ρ to the pressure drop."""
    needed = -np.diff(points["pressure_drop"]) / np.abs(np.diff(points["head"]))
    return np.where(np.isfinite(needed), needed, -np.inf)
