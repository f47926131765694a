"""Solving the wall: the flux, h and zone that agree with both the wall law and the models."""

import math

from tubesim.numerics.compiler import stage
from tubesim.numerics.elementary import clip, exp, log, where
from tubesim.numerics.lanes import lane
from tubesim.solver.march import (
    boiling_curve,
    crisis,
    humid_air,
    lane_search,
    model_pointers,
    records,
    wall_law,
)
from tubesim.solver.march.bounds import LEAST_FLUX
from tubesim.solver.march.dry_wall import dry_out, find_incipience
from tubesim.solver.march.lane import Lane, Workspace
from tubesim.solver.march.loading import Needs
from tubesim.solver.march.wall_viscosity import correct_for_wall_viscosity, is_laminar_liquid
from tubesim.solver.march.wet_wall import blended_htc, find_wet_htc, is_held_wet


@stage
def solve_wall(block: Lane, count: int, work: Workspace, needs: Needs) -> bool:
    """Find the flux, h and zone at the trial point.

    Sets `flux`, `htc`, `zone`, `transmittance`, `fin_resistance` and the events of the wall.
    Returns whether the CHF of any lane was judged.
    """
    coupled = finned = heated = laminar = 0
    for i in range(count):
        s = lane(block, i)
        s.fluid_temperature += where(
            is_held_wet(s) & (s.is_superheated == 0), min(s.subcooling, 0.0), 0.0
        )
        outside = wall_law.outside_temperature(s, s.trial_secondary)
        s.driving_difference = outside - s.fluid_temperature
        drive = wall_law.driving_flux(s)
        s.is_heated = where(drive >= 0, 1, 0)
        s.heat_flux = max(abs(s.applied_flux), LEAST_FLUX)
        s.max_wet_quality, s.incipience_quality, s.dryout_event = 1.0, math.nan, 0.0
        s.trial_dryout_flags = s.trial_post_dryout_flags = s.trial_notes = 0
        s.crisis_event = s.drying_event = s.chf_fraction = s.peak_flux = 0.0
        s.local_chf_ratio, s.is_past_chf = math.inf, 0
        coupled += where(s.conductance > 0, s.marching, 0)
        finned += where(s.fin_share > 0, s.marching, 0)
        heated += where(drive > 0, s.marching, 0)
        s.needs_model = where(is_laminar_liquid(s, drive), s.marching, 0)
        laminar += s.needs_model
    humid, peaks = needs.humid and heated > 0, needs.peaks
    if laminar and work.models[model_pointers.SINGLE_PHASE].corrects_viscosity:
        correct_for_wall_viscosity(block, count, work.table, coupled > 0)

    # Dryout is tested at the flux that a wet wall would take, so a wall can rewet.
    if coupled:
        _solve_wet_flux(block, count, work, humid)
    can_dry = heated > 0 and work.models[model_pointers.DRYOUT].address != 0
    if peaks and can_dry:
        boiling_curve.hold_flux_to_peak(block, count, work)
    dry = find_incipience(block, count, work) if can_dry else 0
    if dry or not coupled:
        find_wet_htc(block, count, work)
    if peaks and can_dry:
        boiling_curve.follow_past_peak(block, count, work)
    if dry:
        dry_out(block, count, work)

    for i in range(count):
        _set_htc_and_zone(lane(block, i))
    if coupled:
        _find_flux(block, count, humid)
    judged = needs.critical and heated > 0
    judged = judged and (crisis.judge_locally(block, count, work) > 0 or peaks)
    if judged and can_dry and crisis.dry_past_chf(block, count, work) and coupled:
        _find_flux(block, count, humid)
    if finned:
        for i in range(count):
            s = lane(block, i)
            s.fin_resistance = wall_law.fin_resistance(s, s.htc)
    return judged


@stage
def _find_flux(block: Lane, count: int, humid: bool) -> None:
    """Set `flux` and `transmittance` from the wall law, at `htc`."""
    if humid:
        humid_air.add_wet_surface(block, count)
    for i in range(count):
        s = lane(block, i)
        s.flux, s.transmittance = wall_law.flux_and_transmittance(s, s.htc)


@stage
def _solve_wet_flux(block: Lane, count: int, work: Workspace, humid: bool) -> None:
    """Find the flux at which a wet wall's h agrees with the wall law.

    The search is in ln q, which keeps it from the false root at q = 0, and starts from the last
    point's flux.
    """
    memory = work.flux_search[0]
    for i in range(count):
        s = lane(block, i)
        expected = s.old_log_wet_flux + clip(s.flux_growth * s.step, -0.3, 0.3)
        lane_search.reopen(lane(memory, i), expected, (s.marching > 0) & (s.conductance > 0))
    for _ in range(lane_search.MOST_ITERATIONS):
        for i in range(count):
            s = lane(block, i)
            s.log_wet_flux = lane(memory, i).guess
            s.heat_flux = where(s.conductance > 0, exp(s.log_wet_flux), s.heat_flux)
        find_wet_htc(block, count, work)
        if humid:
            for i in range(count):
                s = lane(block, i)
                s.htc = blended_htc(s, s.wet_htc)
            humid_air.add_wet_surface(block, count)
        going = 0
        for i in range(count):
            s = lane(block, i)
            flux = wall_law.flux_and_transmittance(s, blended_htc(s, s.wet_htc))[0]
            wanted = log(clip(abs(flux), 0.5 * LEAST_FLUX, math.inf))
            going += lane_search.learn(
                lane(memory, i), s.log_wet_flux - wanted, lane_search.TOLERANCE
            )
        if not going:
            break


def _set_htc_and_zone(s: Lane) -> None:
    """Set `htc` and `zone` from the wet or drying wall, and `flux` to the applied one."""
    x, wets = s.equilibrium_quality, s.onset_event > 0
    s.htc = blended_htc(s, s.wet_htc)
    s.flux = s.applied_flux
    s.trial_notes |= s.wet_notes
    boiling = where(x > s.max_wet_quality, records.POST_DRYOUT, records.SATURATED_BOILING)
    liquid = where(wets, records.SUBCOOLED_BOILING, records.LIQUID)
    vapour = where(wets, records.CONDENSING, records.VAPOUR)
    two_phase = where(s.is_heated > 0, boiling, records.CONDENSING)
    s.zone = where(x < 0, liquid, where(x > 1, vapour, two_phase))
