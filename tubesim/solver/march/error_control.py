"""Steps chosen by their error, for runs with a `tolerance`.

The trapezoid rule errs by h³ f''/12 over a step, and f'' comes from the last three points. Each
integral that the summary reports is held to a share of its expected total. The wall's temperature
is no integral: steps shorten where they could pass over its highest value. Where the heating is
uneven, they do the same for the least margins to CHF and to dryout.

Every limit is continuous in the inputs, and a step that is barely too long is tried again barely
shorter. So the results stay smooth enough for the solver around the march.
"""

import math

from tubesim.correlations.point import GRAVITY
from tubesim.numerics.compiler import stage
from tubesim.numerics.elementary import clip, cube_root, sqrt, where
from tubesim.numerics.lanes import lane
from tubesim.solver.march import energy, events, records, step_size
from tubesim.solver.march.bounds import EDGE_SPAN
from tubesim.solver.march.lane import Lane
from tubesim.solver.march.momentum import FAR_FROM_CHOKING

FIRST_STEP, LONGEST_STEP = 1 / 100, 1 / 5  # of the length
LONGEST_AS_A_STATION = 1 / 10  # where the profile is drawn from step to step
LARGEST_GROWTH = 3.0
TOO_LONG = 1.4  # times the step that its own error allows
# A step may err by this times tolerance^1.5 of the total. Steps grow in number as its inverse root.
STEP_SHARE = 8.0
HEAT_SLACK, CHARGE_SLACK, HTC_SLACK = 0.04, 2.0, 3.0  # factors on that, for the other integrals
KELVIN_A_TOLERANCE = 25.0  # by which a peak of the wall's temperature may be missed
MARGIN_SLACK = 2.0  # times the tolerance: by this a least margin may be missed
_BRIEF = 0.15  # of the last step
_TRANSITION = 2300.0  # the Reynolds number from which a single phase's h rises


def start(s: Lane) -> None:
    """Set the first step of a lane that has a tolerance."""
    s.error_step = s.accurate_step = min(FIRST_STEP * s.segment_length, s.cell_length)
    s.drop_share = where(s.drop_share > 0, s.drop_share, 1.0)
    s.step_tolerance = STEP_SHARE * s.tolerance * sqrt(s.tolerance)


@stage
def describe_step(block: Lane, count: int) -> None:
    """Find how the step bends away from the last one, and the events that only long steps need.

    The bends give `friction_correction` and `density_correction`, which make the trapezoid rule one
    of third order. The wall can be hottest at the events: the end of laminar flow, the completion
    of dryout, and the quality from which a dry wall's h blends into the vapour's.
    """
    for i in range(count):
        s = lane(block, i)
        inertia = step_size.INERTIA * s.accurate_step
        per_step = 1 / (s.step + inertia)
        s.density_bend = (s.density - s.old_density - s.density_slope * s.step) * per_step
        s.friction_bend = (s.friction - s.old_friction - s.friction_slope * s.step) * per_step
        exchanged = _exchanged_flux(s) - s.old_exchanged_flux
        s.exchanged_bend = (exchanged - s.exchanged_slope * s.step) * per_step
        s.htc_bend = (s.htc - s.old_htc - s.htc_slope * s.step) * per_step
        s.trial_wall = s.fluid_temperature + s.flux / s.htc
        s.wall_bend = (s.trial_wall - s.old_wall - s.wall_slope * s.step) * per_step

        # With no step behind it the parabola is unknown, so the correction fades out.
        span = s.step + s.last_step + inertia
        weight = (s.step / span) ** 2 * min(span, 5 * s.last_step) * s.step * (-1 / 6)
        s.friction_correction = weight * s.friction_bend
        s.density_correction = weight * s.density_bend
    for i in range(count):
        s = lane(block, i)
        x = s.equilibrium_quality
        transition = s.mass_flux * s.diameter - _TRANSITION * s.mu
        drying = where(s.dryout_event < 0, s.completion_quality - x, 0.0)
        is_one_phase = (x < 0) | (x > 1) | (s.supercritical_share >= 1)
        s.kink_event = where(is_one_phase, transition, drying)
        blending = where(s.zone == records.POST_DRYOUT, 1 - EDGE_SPAN - x, 0.0)
        s.peak_event = where(s.supercritical_share > 0, s.peak_event, blending)


@stage
def estimate_errors(block: Lane, count: int, uneven: bool) -> None:
    """Set `allowed_step`, the length at which this step would just meet the tolerance.

    A step that is much longer is refused, and gets a shorter `next_step`.
    """
    for i in range(count):
        s = lane(block, i)
        s.allowed_step = min(_step_for_integrals(s), _step_for_wall(s))
    if uneven:
        for i in range(count):
            _watch_margins(lane(block, i))
    for i in range(count):
        s = lane(block, i)
        longest = TOO_LONG * s.allowed_step * (1 + s.shortenings)
        longest = max(longest, 4 * step_size.LEAST * s.accurate_step)
        refused = (s.accepted & s.started > 0) & (s.crossed == 0) & (s.step > longest)
        shorter = s.step * max(longest / s.step, 0.1) * sqrt(max(longest / s.step, 0.5))
        s.next_step = where(refused, shorter, s.next_step)
        s.error_step = where(refused, shorter, s.error_step)
        s.shortenings = where(refused, s.shortenings + 1, where(s.accepted > 0, 0.0, s.shortenings))
        s.approaching = where(refused, 0, s.approaching)
        s.repeats = where(refused, 0, s.repeats)
        s.accepted = where(refused, 0, s.accepted)


def _step_for_integrals(s: Lane) -> float:
    """The step at which the pressure drop, the heat, the charge and the mean h are accurate."""
    left, weight = s.segment_length - s.z, GRAVITY * s.sin_inclination
    inertia = step_size.INERTIA * s.accurate_step
    drop = s.friction_drop + abs(s.gravity_drop) + abs(s.acceleration_drop)
    drop += (s.friction + abs(weight) * s.density) * 0.7 * left
    drop *= s.drop_share * min(s.local_choking_margin, 1.0)
    heat = abs(s.end_enthalpy - s.inlet_enthalpy) + 0.3 * abs(s.flux) * left * s.enthalpy_gain
    heat *= HEAT_SLACK * s.drop_share
    charge = CHARGE_SLACK * (s.charge_per_area + 0.3 * s.density * left)
    htc = HTC_SLACK * (s.htc_integral + s.htc * 0.7 * left)
    saturated = s.trial_notes & (records.BOILED | records.CONDENSED) != 0

    # The energy step is exact for the flux's exponential decay, which is taken out of its bend. It
    # errs where the temperature difference changes together with the transmittance or with cp.
    decay = s.transmittance * energy.approach_rate(s, s.temperature_per_enthalpy)
    expected = -0.5 * decay * (s.exchanged_slope + 0.5 * s.exchanged_bend) * (s.step + s.last_step)
    of_cp = abs(s.temperature_per_enthalpy - s.old_temperature_per_enthalpy)
    of_cp /= s.temperature_per_enthalpy + 1e-12
    together = abs(s.transmittance - s.old_transmittance) + s.transmittance * min(of_cp, 1.0)
    together *= abs(s.driving_difference - s.old_difference) / (s.step + inertia)
    exchanged = abs(s.exchanged_bend - expected) + together

    worst = abs(s.friction_bend + weight * s.density_bend) / drop
    worst = max(worst, where(s.conductance > 0, exchanged * s.enthalpy_gain / (heat + 1e-3), 0.0))
    worst = max(worst, abs(s.density_bend) / charge)
    worst = max(worst, where(saturated, abs(s.htc_bend) / htc, 0.0))
    # f'' is twice the bend, over the two steps together. A step with none behind it is uncorrected.
    span = where(s.last_step > 0, s.step + s.last_step, 0.3 * s.step) + inertia
    return cube_root(6 * s.step_tolerance * span / (worst + 1e-30))


def _step_for_wall(s: Lane) -> float:
    """The step that cannot hide a wall temperature much above the highest so far."""
    return _step_for_peak(s.step, s.wall_slope, s.wall_bend, _wall_room(s, s.old_wall))


def _step_for_peak(step: float, slope: float, bend: float, room: float) -> float:
    """The step over which a value that rose at `slope` cannot peak unseen by more than `room`."""
    turning = max(-2 * bend - slope, 0.0)  # > 0 if it may fall by the step's end
    hidden = clip(0.25 * turning, 0.0, max(slope, 0.0)) * step
    return where(hidden > 0, step * sqrt(room / hidden), math.inf)


def _watch_margins(s: Lane) -> None:
    """Shorten `allowed_step` where it could hide a margin much below the least so far."""
    per_step = 1 / (s.step + step_size.INERTIA * s.accurate_step)
    s.chf_share_bend = (_chf_share(s) - s.old_chf_share - s.chf_share_slope * s.step) * per_step
    s.dryness_bend = (_dryness(s) - s.old_dryness - s.dryness_slope * s.step) * per_step
    room = MARGIN_SLACK * s.tolerance + max(-s.dryout_margin - s.old_dryness, 0.0)
    allowed = min(
        _step_for_peak(s.step, s.chf_share_slope, s.chf_share_bend, _chf_room(s)),
        _step_for_peak(s.step, s.dryness_slope, s.dryness_bend, room),
    )
    may_peak = (s.flux_slope < 0) | (s.conductance > 0) | (s.is_tapered > 0)
    s.allowed_step = where(may_peak & (allowed < s.allowed_step), allowed, s.allowed_step)


def _chf_share(s: Lane) -> float:
    """The flux over the CHF; 0 where that is not judged."""
    return where(s.local_chf_ratio > 0, 1 / s.local_chf_ratio, 0.0)


def _chf_room(s: Lane) -> float:
    """By how much that share may rise unseen from the last point."""
    highest = max(1 / s.chf_ratio, s.old_chf_share)
    return highest * (1 + MARGIN_SLACK * s.tolerance) - s.old_chf_share + 1e-9


def _dryness(s: Lane) -> float:
    """The quality beyond that at which dryout starts; -1 where nothing heats."""
    beyond = s.equilibrium_quality - s.incipience_quality
    return where(math.isnan(beyond), -1.0, beyond)


def _wall_room(s: Lane, wall: float) -> float:
    """By how much in K the wall may rise unseen from this temperature. A dry one matters less."""
    dry = max(wall - s.fluid_temperature, 0.0) * where(s.zone == records.POST_DRYOUT, 5.0, 0.0)
    return (KELVIN_A_TOLERANCE + dry) * s.tolerance + max(s.max_wall_temperature - wall, 0.0)


def _exchanged_flux(s: Lane) -> float:
    """The part of the flux that depends on the wall. The applied part is integrated exactly."""
    return s.flux - s.applied_flux


@stage
def learn_from_step(block: Lane, count: int, uneven: bool) -> None:
    """After an accepted step, keep its slopes, and set `error_step` and `crossing_share`.

    A step across an event leaves the step as it was, and the slopes unless they are known to end.
    """
    for i in range(count):
        s = lane(block, i)
        took = s.accepted > 0
        smooth = took & (s.started > 0) & (s.crossed == 0)
        # A far shorter step than the last, as near an event, says little of the flow's slopes.
        fresh = where(smooth, s.step**2 / (s.step**2 + (_BRIEF * s.last_step) ** 2), 0.0)
        s.density_slope += where(smooth, fresh * s.density_bend, 0.0)
        s.friction_slope += where(smooth, fresh * s.friction_bend, 0.0)
        fresh *= s.step / (s.step + step_size.INERTIA * s.accurate_step)
        behind = s.last_step + where(s.last_step > 0, 2 * s.step, 0.0)
        breaks = (s.crossed > 0) & ~events.leaves_the_flow_smooth(s)
        behind = where(breaks, 0.0, behind + fresh * (s.step - behind))
        s.last_step = where(took, behind, s.last_step)
        s.exchanged_slope += where(smooth, s.exchanged_bend, 0.0)
        s.htc_slope += where(smooth, s.htc_bend, 0.0)
        s.wall_slope += where(smooth, s.wall_bend, 0.0)
        s.wall_slope = where(took & events.ends_a_warming(s), 0.0, s.wall_slope)
        s.old_exchanged_flux = where(took, _exchanged_flux(s), s.old_exchanged_flux)
        s.old_htc = where(took, s.htc, s.old_htc)
        s.old_wall = where(took, s.trial_wall, s.old_wall)
    for i in range(count):
        s = lane(block, i)
        took = s.accepted > 0
        ahead = where(
            (s.started > 0) & (s.crossed == 0), events.steps_to_next(s) * s.step, math.inf
        )
        s.event_distance = where(took, ahead, math.inf)
        s.old_kink_event = where(took, s.kink_event, s.old_kink_event)
    for i in range(count):
        s = lane(block, i)
        took = s.accepted > 0
        smooth = took & (s.started > 0) & (s.crossed == 0)
        counts = s.step / (s.step + step_size.INERTIA * s.accurate_step)
        longest = where(s.skips_faces > 0, LONGEST_STEP, LONGEST_AS_A_STATION) * s.segment_length
        longest = min(max(LARGEST_GROWTH * s.step, s.error_step), longest)
        # Above the critical pressure the wall can peak within a cell, with no sign ahead of it.
        longest = where(s.supercritical_share > 0, min(longest, s.station_spacing), longest)
        wanted = clip(s.allowed_step, 0.1 * s.error_step, longest)
        s.error_step += where(smooth, counts * (wanted - s.error_step), 0.0)
        s.error_step = max(s.error_step, 1e-3 * s.tolerance * s.segment_length)

        # The last point before an event may be the hottest, so it must lie near enough to it.
        near = _wall_room(s, s.old_wall) / (max(s.wall_slope, 0.0) * s.error_step + 1e-30)
        # And where the flux depends on the wall, it may jump there by as much as its own size.
        heat = abs(s.trial_enthalpy - s.inlet_enthalpy) / s.enthalpy_gain
        brief = 0.7 * s.tolerance * heat / (abs(s.old_exchanged_flux) * s.error_step + 1e-30)
        near = where(s.conductance > 0, min(near, brief), near)
        # A superheated liquid flashes only after that step, and a fast one may choke right there.
        slowness = FAR_FROM_CHOKING * s.rho_v * s.pressure / s.mass_flux**2
        near = where(s.equilibrium_quality < 0, min(near, step_size.LEAST * slowness**2), near)
        near = where(s.may_superheat > 0, 0.0, near)
        share = clip(near, step_size.LEAST, step_size.ACROSS_AN_EVENT)
        s.crossing_share = where(smooth, share, s.crossing_share)
    if uneven:
        for i in range(count):
            _learn_margins(lane(block, i))


def _learn_margins(s: Lane) -> None:
    """Keep the slopes of the two margins. Either may be least at the last point before an event."""
    took = s.accepted > 0
    smooth = took & (s.started > 0) & (s.crossed == 0)
    s.chf_share_slope += where(smooth, s.chf_share_bend, 0.0)
    s.dryness_slope += where(smooth, s.dryness_bend, 0.0)
    s.old_chf_share = where(took, _chf_share(s), s.old_chf_share)
    s.old_dryness = where(took, _dryness(s), s.old_dryness)
    near = _chf_room(s) / (max(s.chf_share_slope, 0.0) * s.error_step + 1e-30)
    is_nearer = smooth & (s.is_even == 0) & (near < s.crossing_share)
    s.crossing_share = where(is_nearer, max(near, step_size.LEAST), s.crossing_share)


@stage
def stop_before_events(block: Lane, count: int) -> None:
    """Land just before an event that is in sight, which spares the trial that would find it."""
    for i in range(count):
        s = lane(block, i)
        s.next_step = min(s.next_step, step_size.towards_event(s, s.event_distance))
