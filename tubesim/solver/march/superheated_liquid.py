"""Liquid that passes saturation without boiling, until its wall reaches a given onset superheat.

Such a lane is marched as a liquid: its `equilibrium_quality` is held just below 0, and the rest of
its enthalpy is sensible heat. Once it has flashed it is in equilibrium again, at the same enthalpy.
"""

from tubesim.correlations.closures.post_dryout import limit_of_superheat
from tubesim.numerics.compiler import stage
from tubesim.numerics.elementary import where
from tubesim.numerics.lanes import lane
from tubesim.solver.march import records
from tubesim.solver.march.lane import Lane

_JUST_LIQUID = -1e-9


@stage
def hold_as_liquid(block: Lane, count: int) -> int:
    """Set `is_superheated` and `unflashed_quality`. Returns how many lanes are superheated."""
    held = 0
    for i in range(count):
        s = lane(block, i)
        x = s.equilibrium_quality
        s.is_superheated = where(x >= 0, s.may_superheat, 0)
        s.unflashed_quality = where(s.is_superheated > 0, x - _JUST_LIQUID, 0.0)
        s.equilibrium_quality = where(s.is_superheated > 0, _JUST_LIQUID, x)
        s.t_sat = where(s.is_superheated > 0, s.t_bubble, s.t_sat)
        s.fluid_temperature = where(s.is_superheated > 0, s.t_bubble, s.fluid_temperature)
        held += s.is_superheated
    return held


@stage
def add_superheat(block: Lane, count: int) -> None:
    """Raise `fluid_temperature` above saturation. The properties stay the saturated liquid's."""
    for i in range(count):
        s = lane(block, i)
        superheat = s.unflashed_quality * s.h_lv / s.cp_l
        s.fluid_temperature += superheat
        s.subcooling -= superheat


def _past_onset(s: Lane) -> float:
    """By how much the hottest liquid passes the onset, in K. None passes its limit of superheat."""
    onset = min(s.given_onset_superheat, limit_of_superheat(s.t_sat, s.t_crit))
    return max(s.flux, 0.0) / s.htc - s.subcooling - onset


@stage
def watch_for_onset(block: Lane, count: int) -> None:
    """Set `onset_event` where the model of subcooled boiling has not, once the wall is solved."""
    for i in range(count):
        s = lane(block, i)
        is_waiting = (s.may_superheat > 0) & (s.zone == records.LIQUID) & (s.onset_event == 0)
        s.onset_event = where(is_waiting, _past_onset(s), s.onset_event)
        s.trial_notes |= where(s.is_superheated > 0, records.SUPERHEATED_LIQUID, 0)


@stage
def keep_state(block: Lane, count: int) -> None:
    """After an accepted step, set `ends_superheated`, and `may_superheat` for the next step."""
    for i in range(count):
        s = lane(block, i)
        is_free_of_vapour = (s.zone == records.LIQUID) & (_past_onset(s) <= 0)
        waits = where(is_free_of_vapour & (s.given_onset_superheat >= 0), 1, 0)
        s.may_superheat = where(s.accepted > 0, waits, s.may_superheat)
        s.ends_superheated = where(s.accepted > 0, s.is_superheated, s.ends_superheated)
