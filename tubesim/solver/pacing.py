"""How long a step may be. A cell is the longest; results stay smooth as the limits come in."""

from tubesim.numerics.elementary import clip, where
from tubesim.solver import energy
from tubesim.solver.state import Lane

ACROSS_AN_EVENT = 1 / 32  # of the pace
LEAST = 1 / 512  # a trial this short that still fails ends the run
LARGEST_PRESSURE_CHANGE = 0.04  # as a fraction; less near choking
LARGEST_QUALITY_CHANGE = 0.02  # where the flux depends on the wall
LARGEST_TRANSMITTANCE_CHANGE = 0.15
PINCHED = 0.01  # K: nearer than this to the outside, the exponential step is exact enough


def set_pace(s: Lane, gradient: float) -> None:
    """After an accepted step, choose the next."""
    took = s.accepted > 0
    change = LARGEST_PRESSURE_CHANGE * clip(2.5 * s.margin, 0.05, 1.0) * s.end_pressure
    pace = min(s.exchange_pace, change / (abs(gradient) + 1e-9))

    # Friction goes as a root of the distance to either edge of the dome, so steps are graded there.
    to_edge = min(s.old_quality, 1 - s.old_quality)
    graded = max(pace * (1 / 8), 0.7 * to_edge / (abs(s.quality_rate) + 1e-12))
    caution = min(2 * s.caution, s.cell)
    limit = min(min(pace, caution), where(to_edge >= 0, graded, pace))
    limit = where(s.approaching > 0, min(limit, ACROSS_AN_EVENT * pace), limit)
    s.pace = where(took, pace, s.pace)
    s.limit = where(took, limit, s.limit)
    s.caution = where(took, caution, s.caution)
    s.approaching &= ~s.accepted


def exchange_pace(s: Lane) -> float:
    """The step over which the flux of a wall that is not imposed changes little."""
    rate = s.old_transmittance * energy.approach_rate(s, s.old_temperature_per_enthalpy)
    ntu = 0.3 + where(rate > 0, PINCHED / (abs(s.old_difference) + 1e-12), 0.0)
    relaxing = ntu / (abs(rate) + 1e-12)
    heating = LARGEST_QUALITY_CHANGE * s.h_lv / (s.gain * abs(s.old_flux) + 1e-12)
    pace = min(s.cell, min(relaxing, heating))
    bending = 0.5 * LARGEST_TRANSMITTANCE_CHANGE / (abs(s.transmittance_growth) + 1e-12)
    return clip(bending, ACROSS_AN_EVENT * pace, pace)


def trend(s: Lane, old_rate: float, change: float) -> float:
    """A rate per length from an accepted step. A sliver of a step, or a jump, barely moves it."""
    inertia = 0.005 * s.pace
    rate = (change + inertia * old_rate) * (1 / (s.step + inertia))
    return where((s.accepted & s.started > 0) & (s.crossed == 0), rate, old_rate)


def too_abrupt(s: Lane) -> bool:
    change = abs(s.transmittance - s.old_transmittance)
    return (change > LARGEST_TRANSMITTANCE_CHANGE * s.old_transmittance) & (s.step > _short(s))


def is_short(s: Lane) -> bool:
    return s.step <= _short(s)


def _short(s: Lane) -> float:
    return 1.01 * ACROSS_AN_EVENT * s.pace


def is_least(s: Lane) -> bool:
    return s.step <= LEAST * s.pace


def approach_event(s: Lane) -> None:
    """Land just before the event, so that one short step can cross it."""
    short = ACROSS_AN_EVENT * s.pace
    distance = min(s.event_fraction, 0.97) * s.step
    s.approaching = where(distance > 0.75 * short, 1, 0)
    s.limit = where(s.approaching > 0, distance - 0.5 * short, short)


def retreat(s: Lane, factor: float) -> None:
    s.limit = s.caution = factor * s.step
    s.approaching = 0
