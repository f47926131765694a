"""A run's totals and extremes, added to at each accepted step."""

import math

from tubesim.correlations.point import GRAVITY
from tubesim.numerics.compiler import stage
from tubesim.numerics.elementary import where
from tubesim.numerics.lanes import lane
from tubesim.solver import records, wall_law
from tubesim.solver.state import Lane


@stage
def tally(block: Lane, count: int) -> int:
    """Add each accepted step to its run's totals. Counts the lanes whose step was noteworthy."""
    noteworthy = 0
    for i in range(count):
        s = lane(block, i)
        took = s.accepted > 0
        weight = GRAVITY * s.sin_inclination * s.step_charge
        acceleration = s.end_pressure - s.corrected_pressure - s.step_friction - weight
        s.friction_drop += where(took, s.step_friction, 0.0)
        s.gravity_drop += where(took, weight, 0.0)
        s.acceleration_drop += where(took, acceleration, 0.0)
        s.charge_per_area += where(took, s.step_charge, 0.0)

        saturated = where(s.trial_notes & (records.BOILED | records.CONDENSED) != 0, s.htc, 0.0)
        before, after = s.event_fraction * s.step, (1 - s.event_fraction) * s.step
        length = where(s.old_saturated_htc > 0, before, 0.0) + where(saturated > 0, after, 0.0)
        s.htc_integral += where(took, before * s.old_saturated_htc + after * saturated, 0.0)
        s.saturated_length += where(took, length, 0.0)
        s.old_saturated_htc = where(took, saturated, s.old_saturated_htc)

        wall = s.fluid_temperature + s.flux / s.htc
        outer = wall_law.outer_temperature(s, wall)
        junction = outer + s.flux * s.interface_resistance
        s.max_fluid_temperature = _higher(took, s.fluid_temperature, s.max_fluid_temperature)
        s.max_wall_temperature = _higher(took, wall, s.max_wall_temperature)
        s.max_outer_temperature = _higher(took, outer, s.max_outer_temperature)
        s.max_junction_temperature = _higher(took, junction, s.max_junction_temperature)
        s.choking_margin = -_higher(took, -s.margin, -s.choking_margin)
        wet_once = (s.equilibrium_quality <= 1) | (s.dryout_margin < math.inf)
        beyond = s.equilibrium_quality - s.incipience_quality
        s.dryout_margin = -_higher(took & wet_once, beyond, -s.dryout_margin)

        s.heat_flags |= where(took, s.trial_heat_flags, 0)
        s.flow_flags |= where(took, s.trial_flow_flags, 0)
        s.closure_flags |= where(took, s.trial_closure_flags, 0)
        s.notes |= where(took, s.trial_notes, 0)
        s.noteworthy = where((s.crossed > 0) | (s.zone != s.old_zone), s.accepted, 0)
        noteworthy += s.noteworthy
    return noteworthy


def _higher(applies: bool, value: float, highest: float) -> float:
    return where(applies & (value > highest), value, highest)
