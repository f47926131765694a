"""A run's totals and extremes, added to at each accepted step."""

from tubesim.correlations.point import GRAVITY
from tubesim.numerics.compiler import stage
from tubesim.numerics.elementary import where
from tubesim.numerics.lanes import lane
from tubesim.solver.march import records, wall_law
from tubesim.solver.march.lane import Lane


@stage
def add_to_totals(block: Lane, count: int) -> int:
    """Add each accepted step to its run's totals. Returns how many lanes passed an event."""
    events = 0
    for i in range(count):
        s = lane(block, i)
        took = s.accepted > 0
        weight = GRAVITY * s.sin_inclination * s.step_charge
        acceleration = s.end_pressure - s.corrected_pressure - s.step_friction - weight
        s.friction_drop += where(took, s.step_friction, 0.0)
        s.gravity_drop += where(took, weight, 0.0)
        s.acceleration_drop += where(took, acceleration, 0.0)
        s.charge_per_area += where(took, s.step_charge, 0.0)

        htc = s.htc * s.per_perimeter_ratio
        saturated = where(s.trial_notes & (records.BOILED | records.CONDENSED) != 0, htc, 0.0)
        before, after = s.event_fraction * s.step, (1 - s.event_fraction) * s.step
        length = where(s.old_saturated_htc > 0, before, 0.0) + where(saturated > 0, after, 0.0)
        s.htc_integral += where(took, before * s.old_saturated_htc + after * saturated, 0.0)
        s.saturated_length += where(took, length, 0.0)
        s.old_saturated_htc = where(took, saturated, s.old_saturated_htc)

        wall = s.fluid_temperature + s.flux / s.htc
        outer = wall_law.outer_temperature(s, wall)
        junction = outer + s.flux * s.interface_resistance
        s.max_fluid_temperature = _higher(took, s.fluid_temperature, s.max_fluid_temperature)
        s.min_wall_temperature = -_higher(took, -wall, -s.min_wall_temperature)
        s.max_wall_temperature = _higher(took, wall, s.max_wall_temperature)
        s.max_outer_temperature = _higher(took, outer, s.max_outer_temperature)
        s.max_junction_temperature = _higher(took, junction, s.max_junction_temperature)
        s.choking_margin = -_higher(took, -s.local_choking_margin, -s.choking_margin)
        wet_once = min(s.equilibrium_quality, s.inlet_quality) <= 1
        beyond = s.equilibrium_quality - s.incipience_quality
        s.dryout_margin = -_higher(took & wet_once, beyond, -s.dryout_margin)

        s.passed_event = where((s.crossed > 0) | (s.zone != s.old_zone), s.accepted, 0)
        events += s.passed_event
    for i in range(count):
        _add_flags(lane(block, i))
    return events


@stage
def add_to_fin_totals(block: Lane, count: int) -> None:
    """Add each accepted step to `wall_htc_integral`, from which the fins' efficiency follows."""
    for i in range(count):
        s = lane(block, i)
        took, htc = s.accepted > 0, s.htc * s.per_perimeter_ratio
        mean = s.event_fraction * s.old_wall_htc + (1 - s.event_fraction) * htc
        s.wall_htc_integral += where(took, mean * s.step, 0.0)
        s.old_wall_htc = where(took, htc, s.old_wall_htc)


def _add_flags(s: Lane) -> None:
    took = -s.accepted  # all bits set, or none
    s.notes |= took & s.trial_notes
    s.boiling_flags |= took & s.trial_boiling_flags
    s.condensation_flags |= took & s.trial_condensation_flags
    s.single_phase_flags |= took & s.trial_single_phase_flags
    s.friction_flags |= took & s.trial_friction_flags
    s.void_fraction_flags |= took & s.trial_void_fraction_flags
    s.dryout_flags |= took & s.trial_dryout_flags
    s.boiling_onset_flags |= took & s.trial_boiling_onset_flags
    s.subcooled_boiling_flags |= took & s.trial_subcooled_boiling_flags
    s.post_dryout_flags |= took & s.trial_post_dryout_flags
    s.supercritical_flags |= took & s.trial_supercritical_flags


def _higher(applies: bool, value: float, highest: float) -> float:
    return where(applies & (value > highest), value, highest)
