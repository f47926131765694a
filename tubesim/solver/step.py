"""One step: predict its end, judge the trial made there, and take it or try again."""

import math

from tubesim.correlations.point import GRAVITY
from tubesim.numerics.compiler import stage
from tubesim.numerics.elementary import clip, exp, where
from tubesim.numerics.lanes import lane
from tubesim.solver import energy, events, pacing, records, wall_law
from tubesim.solver.records import COMPLETED
from tubesim.solver.state import Lane

CHOKING_MARGIN = 0.03  # less is choked: the length left goes as the square of the margin
LEAST_MARGIN = 0.005
MOST_REPEATS = 5


@stage
def predict(block: Lane, count: int, coupled: bool) -> None:
    for i in range(count):
        s = lane(block, i)
        stop = min(s.face_z, s.knot_z)
        s.trial_z = where(s.limit < (stop - s.z) * (1 - 1e-6), s.z + s.limit, stop)
        s.trial_z = where(s.live > 0, s.trial_z, s.z)
        s.step = s.trial_z - s.z
        expected = s.end_pressure - (_old_gradient(s) + s.surge) * s.step
        s.trial_pressure = where(s.repeats > 0, s.corrected_pressure, expected)
        s.applied_flux = s.knot_flux + s.flux_slope * (s.trial_z - s.knot_z)
        s.step_flux = 0.5 * (s.old_applied_flux + s.applied_flux)
        s.trial_enthalpy = s.end_enthalpy + s.gain * s.step * s.step_flux
    if coupled:
        for i in range(count):
            energy.predict_flux(lane(block, i))


def _old_gradient(s: Lane) -> float:
    return s.old_friction + GRAVITY * s.sin_inclination * s.old_density


@stage
def judge(block: Lane, count: int, coupled: bool) -> None:
    """Correct the trial, and set `accepted`. A lane that is refused gets its next `limit`."""
    crossings = 0
    for i in range(count):
        s = lane(block, i)
        s.crossed = where(events.crosses_an_event(s), s.live & s.started, 0)
        s.event_fraction = 0.5
        s.corrected_flux = s.step_flux
        crossings += s.crossed
    if crossings:
        for i in range(count):
            s = lane(block, i)
            if s.crossed:
                s.event_fraction = events.first_event(s)
    if coupled:
        for i in range(count):
            energy.correct_flux(lane(block, i))

    doubts = 0
    for i in range(count):
        s = lane(block, i)
        _correct_pressure(s)
        sound = (s.trouble == COMPLETED) & (s.margin > LEAST_MARGIN) & (s.htc > 0)
        sound &= s.wettest >= 0
        plain = sound & _converged(s) & (s.crossed == 0) & ~pacing.too_abrupt(s)
        s.accepted = where(plain, s.live, 0)
        doubts += s.live - s.accepted
    if doubts:
        for i in range(count):
            s = lane(block, i)
            if s.live and not s.accepted:
                _reconsider(s)


def _correct_pressure(s: Lane) -> None:
    """The trapezoid, then one Newton correction. Across a jump, each side has its own share."""
    before, after = s.event_fraction * s.step, (1 - s.event_fraction) * s.step
    developing = max(s.entrance_loss - s.old_entrance_loss, 0.0) * 0.5 * s.momentum_flux
    s.step_friction = before * s.old_friction + after * s.friction
    restarts = (events.changes_friction_law(s) | (s.started == 0)) & (s.entrance_before + s.z > 0)
    s.step_friction += where(restarts, 0.0, developing)
    s.step_charge = before * s.old_density + after * s.density
    weight = GRAVITY * s.sin_inclination * s.step_charge
    acceleration = where(s.started > 0, s.momentum_flux - s.old_momentum_flux, 0.0)
    balanced = s.end_pressure - s.step_friction - weight - acceleration
    s.corrected_pressure = s.trial_pressure + (balanced - s.trial_pressure) / s.margin


def _converged(s: Lane) -> bool:
    """Whether the trial was made near enough to the corrected point; at the outlet, on it."""
    pressure_error = abs(s.corrected_pressure - s.trial_pressure)
    enthalpy_error = abs(s.corrected_flux - s.step_flux) * s.gain * s.step
    last = (s.trial_z >= s.span) & (s.repeats < MOST_REPEATS - 1)
    allowed = max(1e-4 * s.pressure, 0.25 * abs(s.end_pressure - s.trial_pressure))
    return (pressure_error <= where(last, 1e-8 * s.pressure, allowed)) & (
        enthalpy_error <= where(last, 1e-8, 1e-4) * s.h_lv
    )


def _reconsider(s: Lane) -> None:
    """A trial that is not plainly good: accept it, repeat it, shorten it or end the run."""
    trouble = _trouble(s)
    if trouble == records.CHOKED and not s.started:
        s.accepted = 1  # the inlet is still a point of the profile
        s.corrected_pressure = s.end_pressure
    elif trouble != COMPLETED:
        _fail(s, trouble)
    elif s.crossed and not pacing.is_short(s):
        s.repeats = 0
        pacing.approach_event(s)
    elif not s.crossed and pacing.too_abrupt(s):
        s.repeats = 0
        pacing.retreat(s, 0.4)
    elif _converged(s):
        s.accepted = 1
    elif s.repeats < MOST_REPEATS:
        s.repeats += 1
    elif pacing.is_least(s) and s.margin > 0.5:
        s.accepted = 1  # the trial straddles a model's jump, and neither side balances
    else:
        _fail(s, records.CHOKED)


def _trouble(s: Lane) -> int:
    if s.trouble != COMPLETED:
        return s.trouble
    if math.isnan(s.wettest):
        return records.DRYOUT_MODEL_FAILED
    if not s.htc > 0:
        return records.HEAT_MODEL_FAILED
    if math.isnan(s.void):
        return records.VOID_MODEL_FAILED
    if math.isnan(s.friction):
        return records.FRICTION_MODEL_FAILED
    return COMPLETED if s.margin > LEAST_MARGIN else records.CHOKED


def _fail(s: Lane, trouble: int) -> None:
    s.repeats = 0
    if s.started and not pacing.is_least(s):
        pacing.retreat(s, 0.25)
    else:
        s.ending, s.live = trouble, 0
        s.last_quality = s.equilibrium_quality
        sought = where(s.heating > 0, 1, -1) * exp(s.log_wet_flux)
        s.last_flux = where(s.conductance > 0, sought, s.applied_flux)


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


@stage
def advance(block: Lane, count: int, coupled: bool) -> int:
    """Move the accepted lanes to their trial points. Counts the lanes that go on."""
    if coupled:
        for i in range(count):
            _advance_exchange(lane(block, i))
    live = 0
    for i in range(count):
        s = lane(block, i)
        took = s.accepted > 0
        fall = s.end_pressure - s.corrected_pressure - _old_gradient(s) * s.step
        s.surge = pacing.trend(s, s.surge, fall)
        s.quality_rate = pacing.trend(s, s.quality_rate, s.equilibrium_quality - s.old_quality)
        correction = s.corrected_pressure - s.trial_pressure
        enthalpy = s.end_enthalpy + s.gain * s.step * s.corrected_flux
        momentum_flux = s.momentum_flux + (s.margin - 1) * correction
        s.z = where(took, s.trial_z, s.z)
        s.end_pressure = where(took, s.corrected_pressure, s.end_pressure)
        s.end_enthalpy = where(took, enthalpy, s.end_enthalpy)
        s.old_momentum_flux = where(took, momentum_flux, s.old_momentum_flux)
        _remember(s, took)
        pacing.set_pace(s, _old_gradient(s) + s.surge)

        on_face = took & (s.z >= s.face_z - 1e-9 * s.cell)
        finished = on_face & (s.face >= s.cells)
        s.face += where(on_face, 1.0, 0.0)
        s.face_z = where(s.face >= s.cells, s.span, s.face * s.cell)
        choked = took & ~finished & (s.margin < CHOKING_MARGIN)
        s.ending = where(choked, records.CHOKED, s.ending)
        s.live = where(finished | (s.ending != COMPLETED), 0, s.live)
        s.started |= s.accepted
        s.repeats = where(took | (s.live == 0), 0, s.repeats)
        live += s.live
    return live


def _remember(s: Lane, took: bool) -> None:
    s.old_zone = where(took, s.zone, s.old_zone)
    s.old_quality = where(took, s.equilibrium_quality, s.old_quality)
    s.old_applied_flux = where(took, s.applied_flux, s.old_applied_flux)
    s.old_friction = where(took, s.friction, s.old_friction)
    s.old_entrance_loss = where(took, s.entrance_loss, s.old_entrance_loss)
    s.old_density = where(took, s.density, s.old_density)
    s.old_onset_event = where(took, s.onset_event, s.old_onset_event)
    s.old_dryout_event = where(took, s.dryout_event, s.old_dryout_event)
    s.old_friction_event = where(took, s.friction_event, s.old_friction_event)
    s.old_other_friction_event = where(took, s.other_friction_event, s.old_other_friction_event)
    s.old_htc_event = where(took, s.htc_event, s.old_htc_event)


def _advance_exchange(s: Lane) -> None:
    took = (s.accepted > 0) & (s.conductance > 0)
    growth = 2 * (s.transmittance - s.old_transmittance) / (s.transmittance + s.old_transmittance)
    s.transmittance_growth = pacing.trend(s, s.transmittance_growth, where(took, growth, 0.0))
    s.flux_growth = pacing.trend(s, s.flux_growth, clip(s.log_wet_flux - s.old_log_wet_flux, -1, 1))
    s.drift_rate = pacing.trend(s, s.drift_rate, s.drift)

    # The wall was solved at the predicted point; move it to the corrected one.
    extra = (s.corrected_flux - s.step_flux) * s.step
    shift = -extra * energy.approach_rate(s, s.temperature_per_enthalpy)
    s.old_difference = where(took, s.driving_difference + shift, s.old_difference)
    s.old_flux = where(took, s.flux + s.transmittance * shift, s.old_flux)
    s.old_transmittance = where(took, s.transmittance, s.old_transmittance)
    s.old_log_wet_flux = where(took, s.log_wet_flux, s.old_log_wet_flux)
    s.old_temperature_per_enthalpy = where(
        took, s.temperature_per_enthalpy, s.old_temperature_per_enthalpy
    )
    s.secondary_heat += where(took, wall_law.secondary_flux(s, s.corrected_flux) * s.step, 0.0)
    s.end_secondary = where(took, energy.secondary_after(s, s.corrected_flux), s.end_secondary)
    s.exchange_pace = where(took, pacing.exchange_pace(s), s.exchange_pace)
    lost = (s.end_secondary < s.secondary_lowest) | (s.end_secondary > s.secondary_highest)
    s.ending = where(took & lost, records.SECONDARY_RAN_AWAY, s.ending)
