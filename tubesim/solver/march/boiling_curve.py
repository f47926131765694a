"""The boiling curve of a wall whose temperature is given, or follows a coolant.

Its peak is the CHF of a short tube that is fed with the local state. Beyond the peak the flux falls
through transition boiling to film boiling. A coolant can allow up to three states; the coolest is
taken, as after a start from cold.
"""

from tubesim.correlations.closures.post_dryout import limit_of_superheat
from tubesim.numerics.compiler import stage
from tubesim.numerics.elementary import where
from tubesim.numerics.lanes import lane
from tubesim.solver.march import bounds, records, tube_chf, wall_law
from tubesim.solver.march.dry_htc import bounded_dry_htc, film_notes, find_dry_htc
from tubesim.solver.march.lane import Lane, Workspace
from tubesim.solver.march.lane_search import TOLERANCE
from tubesim.solver.march.wet_wall import blended_htc, find_wet_htc

SHORT_TUBE = 10.0  # heated diameters, unless the whole heated length is less
_LEAST_PEAK_SUPERHEAT = 1e-3  # K


def _follows_curve(s: Lane) -> bool:
    return (s.follows_temperature & s.is_heated & s.marching > 0) & (s.equilibrium_quality <= 1)


@stage
def hold_flux_to_peak(block: Lane, count: int, work: Workspace) -> None:
    """Ask the CHF model for the peak, and hold the wet wall's `heat_flux` to its highest value.

    That is the flux which the dryout model is then given.
    """
    for i in range(count):
        s = lane(block, i)
        s.slenderness = min(SHORT_TUBE, s.length / s.heated_diameter)
        s.tube_inlet_quality = s.equilibrium_quality
        s.needs_model = where(_follows_curve(s), 1, 0)
    tube_chf.find_longest_tube(block, count, work)
    tube_chf.find_boiling_number(block, count, work, False)
    for i in range(count):
        s = lane(block, i)
        s.short_tube_boiling_number, s.trial_chf_flags = s.value, s.flags
        highest = tube_chf.critical_flux(s, s.value, min(s.equilibrium_quality, 0.0))
        is_held = (s.follows_temperature > 0) & (highest < s.heat_flux)
        s.heat_flux = where(is_held, highest, s.heat_flux)


@stage
def follow_past_peak(block: Lane, count: int, work: Workspace) -> None:
    """Lower `wet_htc` to the curve's where a wet wall would take more than the peak flux.

    Sets `chf_fraction`, `is_past_chf` and the local CHF with its ratio. As with the wet wall's h,
    the peak is held from the quality at which dryout starts.
    """
    past = hot = 0
    for i in range(count):
        s = lane(block, i)
        _set_against_peak(s)
        past += s.is_past_chf
        hot += where(_may_hold_a_film(s), 1, 0)
    if hot:
        _note_other_state(block, count, work)
    if past:
        _find_peak_superheat(block, count, work)
        find_dry_htc(block, count, work, work.film_search, TOLERANCE)
        for i in range(count):
            _take_curve(lane(block, i))


def _set_against_peak(s: Lane) -> None:
    x = s.equilibrium_quality
    wettest = min(min(x, s.max_wet_quality), 1 - bounds.EDGE_SPAN)
    s.local_chf = tube_chf.critical_flux(s, s.short_tube_boiling_number, wettest)
    htc = blended_htc(s, s.wet_htc)
    flux = wall_law.flux_and_transmittance(s, htc)[0]
    boils = _follows_curve(s) & (flux > htc * max(s.subcooling, 0.0))
    s.chf_fraction = where(boils, flux / s.local_chf, 0.0)
    s.is_past_chf = where((s.chf_fraction > 1) & (s.holds_dry_patch == 0), 1, 0)
    counts = boils & (x <= s.max_wet_quality) & (s.has_chf_ratio > 0)
    s.local_chf_ratio = where(counts, 1 / s.chf_fraction, s.local_chf_ratio)


def _least_film_superheat(s: Lane, peak_superheat: float) -> float:
    return max(limit_of_superheat(s.t_sat, s.t_crit), 2 * peak_superheat)


def _may_hold_a_film(s: Lane) -> bool:
    """Whether a wet wall has a coolant that is hot enough to keep it in film boiling."""
    is_wet = (s.chf_fraction > 0) & (s.chf_fraction <= 1) & (s.dryout_event >= 0)
    outside = s.driving_difference - s.subcooling
    return is_wet & (s.conductance > 0) & (outside > _least_film_superheat(s, 0.0))


@stage
def _note_other_state(block: Lane, count: int, work: Workspace) -> None:
    """Note the wet lanes that the wall law would also allow in film boiling."""
    for i in range(count):
        s = lane(block, i)
        s.quality = bounds.flowing_quality(s.equilibrium_quality)
        s.needs_model = where(_may_hold_a_film(s), 1, 0)
    find_dry_htc(block, count, work, work.film_search, TOLERANCE)
    for i in range(count):
        s = lane(block, i)
        wet_superheat = s.heat_flux / s.wet_htc - s.subcooling
        holds = (s.needs_model > 0) & (s.wall_superheat > _least_film_superheat(s, wet_superheat))
        s.trial_notes |= where(holds, records.FILM_BOILING_POSSIBLE, 0)


@stage
def _find_peak_superheat(block: Lane, count: int, work: Workspace) -> None:
    """Describe the curve of the lanes that are past its peak, for `find_dry_htc`."""
    for i in range(count):
        s = lane(block, i)
        s.dryout_flux = s.heat_flux
        s.heat_flux = where(s.is_past_chf > 0, s.local_chf, s.heat_flux)
    find_wet_htc(block, count, work)
    for i in range(count):
        s = lane(block, i)
        superheat = s.local_chf / blended_htc(s, s.wet_htc) - s.subcooling
        s.peak_superheat = max(superheat, _LEAST_PEAK_SUPERHEAT)
        s.least_film_superheat = _least_film_superheat(s, s.peak_superheat)
        s.peak_flux = where(s.is_past_chf > 0, s.local_chf, 0.0)
        s.heat_flux, s.needs_model = s.dryout_flux, s.is_past_chf
        s.quality = bounds.flowing_quality(min(s.equilibrium_quality, s.max_wet_quality))


def _take_curve(s: Lane) -> None:
    """Past the peak, the CHF ratio is the peak's superheat over the wall's."""
    past = s.is_past_chf > 0
    s.wet_htc = where(past, min(bounded_dry_htc(s), s.wet_htc), s.wet_htc)
    counts = past & (s.equilibrium_quality <= s.max_wet_quality)
    s.local_chf_ratio = where(counts, s.peak_superheat / s.wall_superheat, s.local_chf_ratio)
    s.trial_post_dryout_flags |= where(past, s.flags, 0)
    s.trial_notes |= where(past, film_notes(s), 0)
    s.peak_flux = 0.0
