"""Solving the wall: the flux, h and zone that agree with both the wall law and the models."""

import math

from tubesim.numerics.compiler import stage
from tubesim.numerics.elementary import clip, exp, log, where
from tubesim.numerics.lanes import lane
from tubesim.solver import records, searches, slots, wall_law
from tubesim.solver.bounds import LEAST_FLUX
from tubesim.solver.dry_wall import dry_out, find_incipience
from tubesim.solver.state import Lane, Work
from tubesim.solver.wet_wall import blended_htc, find_wet_htc


@stage
def solve_wall(block: Lane, count: int, work: Work) -> None:
    coupled = finned = heated = 0
    for i in range(count):
        s = lane(block, i)
        outside = wall_law.outside_temperature(s, s.trial_secondary)
        s.driving_difference = outside - s.fluid_temperature
        drive = wall_law.driving_flux(s)
        s.heating = where(drive >= 0, 1, 0)
        s.heat_flux = max(abs(s.applied_flux), LEAST_FLUX)
        s.wettest, s.incipience_quality, s.dryout_event = 1.0, math.nan, 0.0
        s.trial_flow_flags = s.trial_notes = 0
        coupled += where(s.conductance > 0, s.live, 0)
        finned += where(s.fin_share > 0, s.live, 0)
        heated += where(drive > 0, s.live, 0)

    # Dryout is tested at the flux that a wet wall would take, so a wall can rewet.
    if coupled:
        _solve_wet_flux(block, count, work)
    dry = find_incipience(block, count, work) if heated and work.slots[slots.DRYOUT].address else 0
    if dry or not coupled:
        find_wet_htc(block, count, work)
    if dry:
        dry_out(block, count, work)

    for i in range(count):
        _settle(lane(block, i))
    if coupled:
        for i in range(count):
            s = lane(block, i)
            s.flux, s.transmittance = wall_law.flux_and_transmittance(s, s.htc)
    if finned:
        for i in range(count):
            s = lane(block, i)
            s.fin_resistance = wall_law.fin_resistance(s, s.htc)


@stage
def _solve_wet_flux(block: Lane, count: int, work: Work) -> None:
    """In ln q, where the false root at q = 0 is out of reach, and from the last point's flux."""
    memory = work.flux_search[0]
    for i in range(count):
        s = lane(block, i)
        expected = s.old_log_wet_flux + clip(s.flux_growth * s.step, -0.3, 0.3)
        searches.reopen(lane(memory, i), expected, (s.live > 0) & (s.conductance > 0))
    for _ in range(searches.MOST_ITERATIONS):
        for i in range(count):
            s = lane(block, i)
            s.log_wet_flux = lane(memory, i).guess
            s.heat_flux = where(s.conductance > 0, exp(s.log_wet_flux), s.heat_flux)
        find_wet_htc(block, count, work)
        going = 0
        for i in range(count):
            s = lane(block, i)
            flux = wall_law.flux_and_transmittance(s, blended_htc(s, s.wet_htc))[0]
            wanted = log(clip(abs(flux), 0.5 * LEAST_FLUX, math.inf))
            going += searches.learn(lane(memory, i), s.log_wet_flux - wanted)
        if not going:
            break


def _settle(s: Lane) -> None:
    x, wets = s.equilibrium_quality, s.onset_event > 0
    s.htc = blended_htc(s, s.wet_htc)
    s.flux = s.applied_flux
    s.trial_heat_flags |= s.wet_flags
    s.trial_notes |= s.wet_notes
    boiling = where(x > s.wettest, records.POST_DRYOUT, records.SATURATED_BOILING)
    liquid = where(wets, records.SUBCOOLED_BOILING, records.LIQUID)
    vapour = where(wets, records.CONDENSING, records.VAPOUR)
    two_phase = where(s.heating > 0, boiling, records.CONDENSING)
    s.zone = where(x < 0, liquid, where(x > 1, vapour, two_phase))
