"""A rig's single-phase runs as Re, Nu and f, beside the standard laws."""

from typing import Any

import numpy as np

from tubesim.case import Section, layout_of
from tubesim.case.hardware import geometry
from tubesim.case.schema.channel import SHAPES
from tubesim.correlations.catalogue import find_model
from tubesim.evaluation.rows import evaluate_rows
from tubesim.evaluation.states import States, states_from
from tubesim.lab.logs.log import Log
from tubesim.lab.logs.log_settings import line_length
from tubesim.lab.reduction.balance import Line, as_built, pressures_of
from tubesim.lab.reduction.line_model import has_measured_drop
from tubesim.lab.reduction.pressure import inside, modelled_pressures
from tubesim.lab.reduction.rig import Readings, Rig, states_of
from tubesim.run.columns import Outcomes
from tubesim.run.solution import fluid_of

_GRAVITY = 9.80665
_PLACES_FOR_A_MEAN = 40


def single_phase_runs(results: Readings, kept: np.ndarray) -> np.ndarray:
    """Which runs are liquid with a wall below saturation, or vapour with one above it."""
    ends = np.hstack([results["inlet_quality"], results["outlet_quality"]])
    superheat = np.where(kept, results["wall_superheat"], np.nan)
    liquid = (ends < 0).all(axis=1) & ~(superheat > 0).any(axis=1)
    vapour = (ends > 1).all(axis=1) & ~(superheat < 0).any(axis=1)
    return np.logical_and(liquid | vapour, kept.any(axis=1))


class SinglePhase:
    """The measured groups of some runs, as functions of the readings, and the predicted ones.

    Properties are those at the test section's mean bulk temperature. The Nusselt number is the
    mean of the sensors' local ones, and the friction factor is Darcy's, between the taps.
    """

    def __init__(
        self, log: Log, rig: Rig, line: Line, results: Readings, kept: np.ndarray, rows: np.ndarray
    ) -> None:
        self.log, self.rig, self.line, self.kept, self.rows = log, rig, line, kept, rows
        mean = {
            name: (results[f"inlet_{name}"] + results[f"outlet_{name}"]) / 2
            for name in ("pressure", "temperature")
        }
        self.bulk = self._states(mean["pressure"], mean["temperature"], results, rig.z[:1]).samples
        self.stretches = self._stretches_between_taps() if has_measured_drop(log) else []

    def measured(self, readings: Readings, results: Readings) -> dict[str, np.ndarray]:
        """A column for each group, which is NaN in the runs that are not single-phase."""
        diameter = geometry.hydraulic_diameter(as_built(self.rig.section, readings).channel)
        viscosity, conductivity = (self.bulk[name][:, None] for name in ("mu", "k"))
        drop = -np.diff(pressures_of(self.line, readings).taps)
        found = {
            "reynolds": results["mass_flux"] * diameter / viscosity,
            "prandtl": self.bulk["cp"][:, None] * viscosity / conductivity,
            "nusselt": self._mean(results["htc"]) * diameter / conductivity,
            "friction_factor": self._friction_factor(drop, diameter, results),
        }
        return {name: np.where(self.rows[:, None], value, np.nan) for name, value in found.items()}

    def predicted(self, results: Readings, runs: Outcomes) -> dict[str, np.ndarray]:
        """By the case's single-phase model, at the same places and so with the same entrance."""
        section, rig = self.rig.section, self.rig
        model = find_model("single_phase", str(section.models.single_phase))
        even = (np.arange(_PLACES_FOR_A_MEAN) + 0.5) / _PLACES_FOR_A_MEAN * section.channel.length
        places = rig.z if rig.sensors else even
        states = self._states(results["pressure"], results["fluid_temperature"], results, places)
        htc = evaluate_rows(model, states).value.reshape(len(self.rows), -1)
        mean = self._mean(htc) if rig.sensors else htc.mean(axis=1, keepdims=True)
        diameter = geometry.hydraulic_diameter(section.channel)
        drop = -np.diff(modelled_pressures(runs, np.array(inside(self.log.taps.drop))))
        found = {
            "predicted_nusselt": mean * diameter / self.bulk["k"][:, None],
            "predicted_friction_factor": self._friction_factor(drop, diameter, results),
        }
        return {name: np.where(self.rows[:, None], value, np.nan) for name, value in found.items()}

    def laminar_constants(self) -> dict[str, float]:
        """Of developed laminar flow in this channel: Nu, and Darcy's f Re."""
        shape = geometry.cross_section(self.rig.section.channel, isothermal=bool(self.rig.stream))
        return {"nusselt": float(shape.laminar_nusselt), "f_re": 4 * float(shape.poiseuille)}

    def _mean(self, local: np.ndarray) -> np.ndarray:
        return (np.where(self.kept, local, 0.0).sum(axis=1) / self.kept.sum(axis=1))[:, None]

    def _states(
        self, pressure: np.ndarray, temperature: np.ndarray, results: Readings, places: np.ndarray
    ) -> States:
        channel = self.rig.section.channel.given()
        names = ("shape", *SHAPES[channel["shape"]], "heated_sides", "length", "roughness")
        conditions: dict[str, Any] = {name: channel[name] for name in names if name in channel}
        conditions |= {"pressure": pressure, "temperature": temperature, "position": places}
        conditions |= {"mass_flux": results["mass_flux"], "isothermal": bool(self.rig.stream)}
        return states_from(fluid_of(self.log.case), conditions)

    def _stretches_between_taps(self) -> list[tuple[float, float]]:
        """The length and the inclination of each; none if the passage is not one plain channel."""
        case, own = self.log.case, self.rig.section.channel
        first, last = np.clip(self.log.taps.drop, 0, line_length(case))
        found, z = [], 0.0
        for part in layout_of(case).parts:
            if not isinstance(part, Section):
                if self.log.taps.drop[0] < z < self.log.taps.drop[1]:
                    return self._no_friction_factor("a fitting")
                continue
            length = min(last, z + part.channel.length) - max(first, z)
            z += part.channel.length
            if length > 1e-9:
                same = (*SHAPES[str(own.shape)], "count")
                if any(getattr(part.channel, name) != getattr(own, name) for name in same):
                    return self._no_friction_factor("another cross-section")
                sink, (up, down) = part.heat_sink, self.log.taps.drop
                at_inlet = sink and (sink.inlet_plenum_area or sink.inlet_loss_coefficient)
                at_outlet = sink and sink.outlet_plenum_area
                if (at_inlet and up < z - part.channel.length - 1e-9) or (
                    at_outlet and down > z + 1e-9
                ):
                    return self._no_friction_factor("a plenum or a restriction")
                found.append((length, part.channel.inclination))
        return found

    def _no_friction_factor(self, obstacle: str) -> list[tuple[float, float]]:
        self.log.notes.append(f"No friction factor is found, as {obstacle} lies between the taps")
        return []

    def _friction_factor(self, drop: np.ndarray, diameter: Any, results: Readings) -> np.ndarray:
        """What is left of the drop after the fluid's weight and its acceleration."""
        if not self.stretches:
            return np.full_like(drop, np.nan)
        length = sum(length for length, _ in self.stretches)
        height = sum(length * np.sin(np.radians(angle)) for length, angle in self.stretches)
        entering, leaving = (
            states_of(self.rig, results[f"{end}_pressure"], "enthalpy", results[f"{end}_enthalpy"])
            for end in ("inlet", "outlet")
        )
        density, flux = self.bulk["rho"][:, None], results["mass_flux"]
        acceleration = flux**2 * (1 / leaving["density"] - 1 / entering["density"])
        friction = drop - density * _GRAVITY * height - acceleration
        return 2 * density * friction * diameter / (flux**2 * length)
