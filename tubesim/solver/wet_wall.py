"""h on a wall that has not dried out, at a known flux, in every zone."""

from tubesim.numerics.compiler import stage
from tubesim.numerics.elementary import where
from tubesim.numerics.lanes import lane
from tubesim.solver import bounds, slots
from tubesim.solver.records import (
    BOILED,
    CONDENSED,
    HTC_BOUNDED,
    ONSET_NOT_REACHED,
    SECOND,
    WALL_ABOVE_CRITICAL,
)
from tubesim.solver.saturated import model_htc
from tubesim.solver.state import Lane, Work


@stage
def find_wet_htc(block: Lane, count: int, work: Work) -> None:
    """Set `wet_htc` from `heat_flux`, on the difference between wall and bulk."""
    boiling = condensing = subcooled = 0
    for i in range(count):
        s = lane(block, i)
        x = s.equilibrium_quality
        s.wet_htc = s.single_phase_htc
        s.wet_flags = s.wet_notes = s.trial_closure_flags = 0
        s.onset_event = s.htc_event = 0.0
        s.quality = bounds.boiling_quality(min(x, s.wettest))
        s.wanted = where(x <= 1, s.live & s.heating, 0)
        boiling += s.wanted
        subcooled += where(x < bounds.ONSET_SPAN, s.wanted, 0)
        condensing += where(x >= 0, s.live & ~s.heating, 0)
    if boiling:
        _boil(block, count, work)
    if subcooled:
        _boil_subcooled(block, count, work)
    if condensing:
        _condense(block, count, work)


def blended_htc(s: Lane, htc: float) -> float:
    """A two-phase h, brought to the single phase at the edge of the dome that lies ahead."""
    x = s.equilibrium_quality
    return bounds.leaving_the_dome(htc, s.single_phase_htc, where(s.heating > 0, 1 - x, x))


def _keep_saturated(s: Lane, shift: int, used: int) -> None:
    """Bound the model's value, and note what matters about it if this lane uses it."""
    wanted, x = s.wanted > 0, s.equilibrium_quality
    htc = bounds.bounded_htc(s.value, s.laminar_nusselt * s.k_l / s.diameter)
    counts = wanted & (x >= 0) & (x <= min(s.wettest, 1.0)) & (s.heat_flux > bounds.LEAST_FLUX)
    inside = (x > bounds.EDGE_SPAN) & (x < 1 - bounds.EDGE_SPAN)
    s.saturated_htc = htc
    s.wet_htc = where(wanted, htc, s.wet_htc)
    s.wet_flags |= where(counts, s.outside << shift, 0)
    s.wet_notes |= where(counts, used | where(inside & (htc != s.value), HTC_BOUNDED, 0), 0)
    s.htc_event = where(counts & (s.conductance > 0), s.switch * s.other_switch, s.htc_event)


@stage
def _boil(block: Lane, count: int, work: Work) -> None:
    model_htc(block, count, work, slots.BOILING)
    for i in range(count):
        _keep_saturated(lane(block, i), 0, BOILED)
    if work.slots[slots.BOILING].needs_superheat:
        t_crit = work.table.constants[0].t_crit
        for i in range(count):
            s = lane(block, i)
            above = (s.wanted > 0) & (s.t_sat + s.wall_superheat > t_crit)
            s.wet_notes |= where(above, WALL_ABOVE_CRITICAL, 0)


@stage
def _boil_subcooled(block: Lane, count: int, work: Work) -> None:
    closure = work.slots[slots.SUBCOOLED]
    if closure.address:
        slots.apply(work.slots[slots.BOILING_ONSET], block, count)
        for i in range(count):
            s = lane(block, i)
            s.onset_superheat = where(s.given_onset < 0, s.value, s.given_onset)
            s.trial_closure_flags = where(s.given_onset < 0, s.outside, 0)
        slots.apply(closure, block, count)
    else:
        for i in range(count):
            s = lane(block, i)
            s.value, s.onset_margin, s.outside = s.single_phase_htc, -1.0, 0
    for i in range(count):
        s = lane(block, i)
        x, wanted, boils = s.equilibrium_quality, s.wanted > 0, s.onset_margin > 0
        weight = max(x, 0.0) * (1 / bounds.ONSET_SPAN)
        near = wanted & (weight < 1)
        heated = wanted & (x < 0) & (s.heat_flux > bounds.LEAST_FLUX)
        s.wet_htc = where(near, s.value + weight * (s.saturated_htc - s.value), s.wet_htc)
        s.onset_event = where(heated, s.onset_margin, 0.0)
        flags = s.trial_closure_flags | where(boils, s.outside << SECOND, 0)
        s.trial_closure_flags = where(heated, flags, 0)
        late = (
            near & (x >= 0) & (s.onset_margin <= 0) & (s.given_onset >= 0) & (s.inlet_quality < 0)
        )
        s.wet_notes |= where(late, ONSET_NOT_REACHED, 0)


@stage
def _condense(block: Lane, count: int, work: Work) -> None:
    for i in range(count):
        s = lane(block, i)
        s.quality = bounds.condensing_quality(s.equilibrium_quality)
        s.wanted = where(s.equilibrium_quality >= 0, s.live & ~s.heating, 0)
    model_htc(block, count, work, slots.CONDENSATION)
    for i in range(count):
        s = lane(block, i)
        _keep_saturated(s, SECOND, CONDENSED)
        # Superheated vapour condenses on a wall below saturation. The vapour brings its
        # superheat to the film by convection, and the rest of the flux is latent.
        superheated = (s.wanted > 0) & (s.equilibrium_quality > 1)
        latent = s.heat_flux + s.single_phase_htc * s.subcooling
        wetted = s.heat_flux / (latent / s.saturated_htc - s.subcooling)
        s.wet_htc = where(superheated, where(latent > 0, wetted, s.single_phase_htc), s.wet_htc)
        s.onset_event = where(superheated, latent / s.single_phase_htc, s.onset_event)
