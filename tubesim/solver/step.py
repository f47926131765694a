"""One step: predict its end, then judge the trial made there."""

import math

from tubesim.correlations.point import GRAVITY
from tubesim.numerics.compiler import stage
from tubesim.numerics.elementary import exp, where
from tubesim.numerics.lanes import lane
from tubesim.solver import energy, events, pacing, records
from tubesim.solver.records import COMPLETED
from tubesim.solver.state import Lane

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
        expected = s.end_pressure - (old_gradient(s) + s.surge) * s.step
        s.trial_pressure = where(s.repeats > 0, s.corrected_pressure, expected)
        s.applied_flux = s.knot_flux + s.flux_slope * (s.trial_z - s.knot_z)
        s.step_flux = 0.5 * (s.old_applied_flux + s.applied_flux)
        s.trial_enthalpy = s.end_enthalpy + s.gain * s.step * s.step_flux
    if coupled:
        for i in range(count):
            energy.predict_flux(lane(block, i))


def old_gradient(s: Lane) -> float:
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
