"""The margin to the boiling crisis by local conditions, and the dry wall of an imposed flux.

Each place is set against the evenly heated tube that has the same inlet, the same local enthalpy
and the same local flux. Its inlet is the lowest enthalpy upstream. So unheated lengths and the
joints between segments drop out, and the least ratio is the factor on all the heat at which the
crisis starts. Under an even flux the outlet decides, and few places before it need the model.
"""

import math

from tubesim.numerics.compiler import stage
from tubesim.numerics.elementary import clip, where
from tubesim.numerics.lanes import lane
from tubesim.solver.march import bounds, records, tube_chf
from tubesim.solver.march.dry_htc import ROUGH, bounded_dry_htc, film_notes, find_dry_htc
from tubesim.solver.march.lane import Lane, Workspace

DRYING_SPAN = 0.01  # of the CHF: the excess flux over which the wall warms to its dry temperature
NEAR_CHF = 0.98  # a lane that may be above this share of its CHF is judged
SHORTEST = 3.0  # heated diameters; any shorter, Shah's CHF and some others fall towards 0


@stage
def judge_locally(block: Lane, count: int, work: Workspace) -> int:
    """Set `local_chf` and `local_chf_ratio` at the trial point, from its solved `flux`.

    Where that flux is imposed, it also sets `chf_fraction`, which decides whether the wall dries.
    Returns how many lanes were judged.
    """
    judged = 0
    for i in range(count):
        judged += _must_be_judged(lane(block, i))
    if judged:
        for i in range(count):
            _describe_equivalent_tube(lane(block, i))
        tube_chf.find_longest_tube(block, count, work)
        tube_chf.find_boiling_number(block, count, work, False)
        for i in range(count):
            _set_ratio(lane(block, i))
    return judged


def _must_be_judged(s: Lane) -> int:
    """Set `needs_model`, and give it.

    A longer tube never takes less heat before its crisis. So under an even flux the share of the
    CHF grows at most as the heat does, and a lane that is still far from it can wait.
    """
    gain, safe = s.trial_enthalpy - s.lowest_enthalpy, s.safe_gain * s.pressure**2
    may_wait = (gain < safe) & (s.pressure < s.safe_pressure) & (s.trial_z < s.segment_length)
    has_chf = (s.flux > bounds.LEAST_FLUX) & (s.inlet_quality < 1)
    s.needs_model = where(has_chf & ~may_wait, s.marching & s.has_chf_ratio, 0)
    s.crisis_event = where(may_wait & (s.equilibrium_quality <= 1), 1 - NEAR_CHF * gain / safe, 0.0)
    return s.needs_model


def _describe_equivalent_tube(s: Lane) -> None:
    heat = s.mass_flux * (s.trial_enthalpy - s.lowest_enthalpy)
    s.slenderness = max(heat / (4 * max(s.flux, bounds.LEAST_FLUX)), SHORTEST)
    s.tube_inlet_quality = s.inlet_quality


def _set_ratio(s: Lane) -> None:
    """Take the model's answer. The boiling curve may have set a lower ratio already."""
    chf = tube_chf.critical_flux(s, s.value, s.tube_inlet_quality)
    judged, ratio = s.needs_model > 0, chf / s.flux
    is_lower = judged & (ratio < s.local_chf_ratio)
    s.local_chf = where(is_lower, chf, s.local_chf)
    s.local_chf_ratio = where(is_lower, ratio, s.local_chf_ratio)
    s.trial_chf_flags = where(is_lower, s.flags, s.trial_chf_flags)
    s.chf_fraction = where(is_lower & (s.follows_temperature == 0), 1 / ratio, s.chf_fraction)


@stage
def keep_least_ratio(block: Lane, count: int) -> None:
    """After an accepted step, keep its `local_chf_ratio` if that is the least so far."""
    for i in range(count):
        s = lane(block, i)
        is_least = (s.accepted > 0) & (s.local_chf_ratio < s.chf_ratio)
        _allow_waiting(s)
        s.chf_ratio = where(is_least, s.local_chf_ratio, s.chf_ratio)
        s.critical_heat_flux = where(is_least, s.local_chf, s.critical_heat_flux)
        s.chf_flags = where(is_least, s.trial_chf_flags, s.chf_flags)
        gained = 4 * s.slenderness * s.local_chf / (s.mass_flux * s.h_lv * s.chf_multiplier)
        beyond = where(s.inlet_quality + gained > 1 + 1e-9, records.CHF_BEYOND_EVAPORATION, 0)
        s.notes = where(is_least, s.notes & ~records.CHF_BEYOND_EVAPORATION | beyond, s.notes)


def _allow_waiting(s: Lane) -> None:
    """Set how far an evenly heated lane may go unjudged. Its CHF may fall as fast as p² does."""
    was_judged = (s.accepted & s.is_even > 0) & (s.chf_fraction > 0)
    gain = where(s.chf_fraction < NEAR_CHF, 4 * s.slenderness * s.local_chf / s.mass_flux, 0.0)
    s.safe_gain = where(was_judged, NEAR_CHF * gain / s.pressure**2, s.safe_gain)
    s.safe_pressure = where(was_judged, 1.01 * s.pressure, s.safe_pressure)


@stage
def dry_past_chf(block: Lane, count: int, work: Workspace) -> int:
    """Lower `htc` to the dry wall's where an imposed flux is past CHF, at any quality.

    Marks those lanes, and the ones that the boiling curve has found past its peak. Returns how
    many got a lower h here.
    """
    drying = 0
    for i in range(count):
        s = lane(block, i)
        x, is_free = s.equilibrium_quality, s.holds_dry_patch == 0
        is_imposed = is_free & (s.follows_temperature == 0)
        is_held = (s.trial_z >= s.dry_from) & (s.trial_z <= s.dry_to) & (s.is_heated > 0)
        dries = where(is_free, is_imposed & (s.chf_fraction > 1), is_held) & (x <= 1)
        s.crisis_event = where(
            is_free & (s.chf_fraction > 0) & (x <= 1), 1 - s.chf_fraction, s.crisis_event
        )
        s.drying_event = where(
            is_imposed & (s.crisis_event != 0), s.crisis_event + DRYING_SPAN, 0.0
        )
        s.is_past_chf |= where(dries, s.marching, 0)
        is_dry_already = (s.dryout_event < 0) & (x >= s.completion_quality)
        s.needs_model = where(dries & ~is_dry_already, s.marching, 0)
        s.quality = bounds.flowing_quality(x)
        drying += s.needs_model
    if drying:
        find_dry_htc(block, count, work, work.film_search, ROUGH)
        for i in range(count):
            _warm_to_dry(lane(block, i))
    for i in range(count):
        _mark_past_chf(lane(block, i))
    return drying


def _warm_to_dry(s: Lane) -> None:
    dry = bounds.leaving_the_dome(bounded_dry_htc(s), s.single_phase_htc, 1 - s.equilibrium_quality)
    warmed = where(s.holds_dry_patch > 0, 1.0, clip((s.chf_fraction - 1) / DRYING_SPAN, 0.0, 1.0))
    dries = s.needs_model > 0
    s.htc = where(dries, min(1 / ((1 - warmed) / s.htc + warmed / dry), s.htc), s.htc)
    s.trial_post_dryout_flags |= where(dries, s.flags, 0)
    s.trial_notes |= where(dries, film_notes(s), 0)


def _mark_past_chf(s: Lane) -> None:
    """Past CHF, lower `incipience_quality` to the critical one. If the wall is dry, say so."""
    x, is_dry = s.equilibrium_quality, s.is_past_chf > 0
    critical = x - max(x - s.inlet_quality, 0.0) * (1 - 1 / max(s.chf_fraction, 1.0))
    is_lower = (is_dry | (s.chf_fraction > 1)) & ~(s.incipience_quality < critical)
    s.incipience_quality = where(is_lower, critical, s.incipience_quality)
    notes = records.PAST_CHF | records.PAST_DRYOUT | where(x < 0, records.BURNT_OUT, 0)
    is_first = (s.dryout_event >= 0) & math.isnan(s.dryout_position)
    notes |= where(is_first, records.CHF_CAME_FIRST, 0)
    s.trial_notes = where(is_dry, s.trial_notes & ~records.BOILED | notes, s.trial_notes)
    s.trial_boiling_flags &= where(is_dry, 0, -1)
    s.trial_boiling_onset_flags &= where(is_dry, 0, -1)
    s.trial_subcooled_boiling_flags &= where(is_dry, 0, -1)
    s.zone = where(is_dry, records.POST_DRYOUT, s.zone)
