"""The critical heat flux: its value for a heated length, and the dry wall beyond it."""

import math

from tubesim.numerics.compiler import stage
from tubesim.numerics.elementary import clip, where
from tubesim.numerics.lanes import lane
from tubesim.solver import endings
from tubesim.solver.march import bounds, model_pointers, records
from tubesim.solver.march.lane import Lane, Workspace
from tubesim.solver.march.properties import look_up_saturation
from tubesim.solver.march.two_phase_htc import model_htc

DRYING_LENGTH = 0.01  # of the heated length, over which the wall warms to its dry temperature


def _describe_heated_length(s: Lane, enthalpy: float, length: float) -> bool:
    """Set what a CHF model reads, for a length that ends here. Returns whether it has a CHF."""
    absorbed = enthalpy - s.enthalpy_before_heating
    inlet_quality = (s.enthalpy_before_heating - s.h_l) / s.h_lv
    s.heat_flux, s.t_sat = absorbed / (s.enthalpy_gain * s.perimeter_ratio * length), s.t_bubble
    s.quality = (enthalpy - s.h_l) / s.h_lv
    # A two-phase inlet counts as the end of a boiling length that began at x = 0.
    s.length = length * (1 + max(inlet_quality, 0.0) * s.h_lv / absorbed)
    s.inlet_quality = min(inlet_quality, 0.0)
    return (s.heat_flux > bounds.LEAST_FLUX) & (inlet_quality < 1)


def find_critical_heat_flux(block: Lane, count: int, work: Workspace) -> None:
    """Call the CHF model once for each heated length, at its outlet pressure and mean flux."""
    for i in range(count):
        lane(block, i).trial_pressure = lane(block, i).end_pressure
    look_up_saturation(block, count, work)
    for i in range(count):
        s = lane(block, i)
        heated = _describe_heated_length(s, s.end_enthalpy, s.length)
        s.needs_model = where(heated & (s.ending == endings.COMPLETED), s.ends_heating, 0)
    model_pointers.apply(work.models[model_pointers.CHF], block, count)
    for i in range(count):
        s = lane(block, i)
        s.critical_heat_flux = where(s.needs_model > 0, s.value, math.nan)
        s.mean_heat_flux = where(s.needs_model > 0, s.heat_flux, math.nan)
        gain = s.enthalpy_gain * s.perimeter_ratio
        evaporating = (1 - s.inlet_quality) * s.h_lv / (gain * s.length)
        s.notes |= where(s.critical_heat_flux > evaporating, records.CHF_BEYOND_EVAPORATION, 0)
        s.chf_outside = where(s.needs_model > 0, s.outside, 0)


@stage
def seek_crisis(block: Lane, count: int, work: Workspace) -> None:
    """Compare the mean flux up to the trial point with the CHF of that length.

    Sets `chf_fraction`. Where that has reached 1, it sets `crisis_position` and `crisis_quality`
    by linear interpolation; `keep_crisis` makes them final.
    """
    seeking = 0
    for i in range(count):
        s = lane(block, i)
        seeking += where(s.crisis == records.SEEK_CRISIS, s.marching, 0)
    if not seeking:
        return
    for i in range(count):
        s = lane(block, i)
        s.own_length, s.own_t_sat, s.own_inlet_quality = s.length, s.t_sat, s.inlet_quality
        so_far = s.length_before + s.trial_z
        judged = so_far >= min(s.diameter, 0.5 * s.length)  # any shorter, some models fall to 0
        s.needs_model = where(_describe_heated_length(s, s.trial_enthalpy, so_far) & judged, 1, 0)
    model_pointers.apply(work.models[model_pointers.CHF], block, count)
    for i in range(count):
        s = lane(block, i)
        s.length, s.t_sat, s.inlet_quality = s.own_length, s.own_t_sat, s.own_inlet_quality
        if s.crisis == records.SEEK_CRISIS:
            known = s.needs_model > 0 and not math.isnan(s.value)
            s.chf_fraction = s.heat_flux / max(s.value, bounds.LEAST_FLUX) if known else 0.0
            s.crisis_position = math.inf
            if s.chf_fraction >= 1:
                beyond = (s.chf_fraction - 1) / (s.chf_fraction - s.old_chf_fraction)
                s.crisis_position = s.trial_z - beyond * s.step
                s.crisis_quality = _quality_at_crisis(s)


def _quality_at_crisis(s: Lane) -> float:
    """Interpolated within the step that holds the crisis; the inlet's if that lies before it."""
    x = s.equilibrium_quality
    if not s.started:
        return x
    return x - (x - s.old_quality) * (s.trial_z - s.crisis_position) / s.step


def _is_past_crisis(s: Lane) -> bool:
    return (s.crisis != records.NO_CRISIS) & (s.trial_z >= s.crisis_position)


def _is_subcooled_crisis(s: Lane) -> bool:
    found_now = (s.crisis == records.SEEK_CRISIS) & (s.crisis_quality < 0)
    return found_now | (s.crisis == records.SUBCOOLED_CRISIS)


@stage
def dry_past_crisis(block: Lane, count: int, work: Workspace) -> None:
    """Lower `htc` to the post-dryout model's in the lanes that are past the crisis.

    Also sets their `zone`, their notes and `incipience_quality`. No model applies after a crisis
    in subcooled liquid: h stays that of a wet wall there, and the note `BURNT_OUT` disowns it.
    """
    drying = 0
    for i in range(count):
        s = lane(block, i)
        x = s.equilibrium_quality
        s.quality = bounds.flowing_quality(max(x, bounds.EDGE_SPAN))
        dries = _is_past_crisis(s) & (x >= 0) & (x <= 1) & (s.is_heated > 0)
        s.needs_model = where(_is_subcooled_crisis(s), 0, where(dries, s.marching, 0))
        drying += s.needs_model
    if drying:
        model_htc(block, count, work, model_pointers.POST_DRYOUT)
    for i in range(count):
        s = lane(block, i)
        if s.needs_model:
            dry = bounds.bounded_htc(s.value, s.laminar_nusselt * s.k_v / s.diameter)
            dry = bounds.leaving_the_dome(dry, s.single_phase_htc, 1 - s.equilibrium_quality)
            warmed = clip((s.trial_z - s.crisis_position) / (DRYING_LENGTH * s.length), 0.0, 1.0)
            s.htc = min(1 / ((1 - warmed) / s.htc + warmed / dry), s.htc)
            s.trial_post_dryout_outside = s.outside
            _mark_dry(s, records.PAST_DRYOUT)
        elif _is_past_crisis(s) and _is_subcooled_crisis(s):
            _mark_dry(s, records.BURNT_OUT)


def _mark_dry(s: Lane, note: int) -> None:
    x = s.equilibrium_quality
    s.trial_notes = (s.trial_notes & ~records.BOILED) | records.PAST_CHF | note
    s.trial_boiling_outside = s.trial_boiling_onset_outside = s.trial_subcooled_boiling_outside = 0
    s.zone = where(x > 1, s.zone, records.POST_DRYOUT)
    critical = min(s.crisis_quality, x)
    s.incipience_quality = where(s.incipience_quality < critical, s.incipience_quality, critical)


@stage
def keep_crisis(block: Lane, count: int) -> None:
    """After an accepted step past the crisis, make it final, and the start of dryout if first."""
    for i in range(count):
        s = lane(block, i)
        if not s.accepted:
            continue
        s.old_chf_fraction = s.chf_fraction
        if not _is_past_crisis(s):
            continue
        subcooled = _is_subcooled_crisis(s)
        s.crisis = where(subcooled, records.SUBCOOLED_CRISIS, records.SATURATED_CRISIS)
        start = max(s.crisis_position, 0.0)
        if s.trial_notes & records.PAST_CHF and not s.dryout_position <= start:
            s.dryout_position, s.quality_at_dryout = start, _quality_at_crisis(s)
            s.notes |= where(s.crisis_position >= 0, records.CHF_CAME_FIRST, 0)
