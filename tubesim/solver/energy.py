"""The mean flux over a step where the flux depends on the wall: an ε-NTU step."""

from tubesim.numerics.elementary import clip, where
from tubesim.solver import wall_law
from tubesim.solver.state import Lane


def approach_rate(s: Lane, temperature_per_enthalpy: float) -> float:
    """How fast a unit flux closes the gap between the outside and the fluid, per unit length."""
    return s.gain * temperature_per_enthalpy + s.secondary_share**2 * s.secondary_rate


def predict_flux(s: Lane) -> None:
    """From the last point and its trends."""
    growth = clip(0.5 * s.transmittance_growth * s.step, -0.2, 0.2)
    transmittance = s.old_transmittance * (1 + growth)
    start = s.old_flux + (transmittance - s.old_transmittance) * s.old_difference
    forcing = transmittance * s.drift_rate * s.step + s.applied_flux - s.old_applied_flux
    ntu = transmittance * s.step * approach_rate(s, s.old_temperature_per_enthalpy)
    predicted = where(s.repeats > 0, s.corrected_flux, wall_law.mean_flux(start, forcing, ntu))
    s.step_flux = where(s.conductance > 0, predicted, s.step_flux)
    s.trial_enthalpy = s.end_enthalpy + s.gain * s.step * s.step_flux
    s.trial_secondary = secondary_after(s, s.step_flux)


def correct_flux(s: Lane) -> None:
    """From both ends of the step. `drift` is what moves the gap besides the heat: the pressure."""
    before, after = s.event_fraction, 1 - s.event_fraction
    transmittance = before * s.old_transmittance + after * s.transmittance
    slope = before * s.old_temperature_per_enthalpy + after * s.temperature_per_enthalpy
    closing = s.step * approach_rate(s, slope)
    s.drift = s.driving_difference - s.old_difference + closing * s.step_flux
    applied_before = s.old_flux - s.old_transmittance * s.old_difference
    applied_after = s.flux - s.transmittance * s.driving_difference
    start = applied_before + transmittance * s.old_difference
    forcing = transmittance * s.drift + applied_after - applied_before
    corrected = wall_law.mean_flux(start, forcing, transmittance * closing)
    s.corrected_flux = where(s.conductance > 0, corrected, s.step_flux)


def secondary_after(s: Lane, flux: float) -> float:
    return s.end_secondary - s.secondary_rate * s.step * wall_law.secondary_flux(s, flux)
