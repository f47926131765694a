"""h on a wall that has not dried out, at a known flux, in every zone."""

from tubesim.numerics.compiler import stage
from tubesim.numerics.elementary import where
from tubesim.numerics.lanes import lane
from tubesim.solver.march import bounds, model_pointers
from tubesim.solver.march.lane import Lane, Workspace
from tubesim.solver.march.records import (
    BOILED,
    CONDENSED,
    HTC_BOUNDED,
    WALL_ABOVE_CRITICAL,
)
from tubesim.solver.march.two_phase_htc import model_htc


@stage
def find_wet_htc(block: Lane, count: int, work: Workspace) -> None:
    """Set `wet_htc`, the h at `heat_flux` on the difference between wall and bulk."""
    boiling = condensing = subcooled = 0
    for i in range(count):
        s = lane(block, i)
        x = s.equilibrium_quality
        s.wet_htc = s.single_phase_htc
        s.wet_notes = s.trial_boiling_flags = s.trial_condensation_flags = 0
        s.trial_boiling_onset_flags = s.trial_subcooled_boiling_flags = 0
        s.onset_event = s.htc_event = 0.0
        s.quality = bounds.boiling_quality(min(x, s.max_wet_quality))
        s.needs_model = where((x <= 1) | is_held_wet(s), s.marching & s.is_heated, 0)
        s.needs_model &= ~s.is_superheated
        boiling += s.needs_model
        subcooled += where(x < bounds.ONSET_SPAN, s.needs_model, 0)
        condensing += where(x >= 0, s.marching & ~s.is_heated, 0)
    if not work.models[model_pointers.BOILING].address:  # a liquid that never boils
        return
    if boiling:
        _boil(block, count, work)
    if subcooled:
        _boil_subcooled(block, count, work)
    if condensing:
        _condense(block, count, work)


def blended_htc(s: Lane, htc: float) -> float:
    """A two-phase h, brought to the single phase at the edge of the dome that lies ahead."""
    x = s.equilibrium_quality
    to_the_edge = where(s.is_heated > 0, where(is_held_wet(s), 1.0, 1 - x), x)
    return bounds.leaving_the_dome(htc, s.single_phase_htc, to_the_edge)


def is_held_wet(s: Lane) -> bool:
    """Whether the wall is taken to boil at any quality, with the fluid at saturation."""
    return (s.stays_wet > 0) & (s.inlet_quality < 1)


def _keep_saturated(s: Lane, used: int) -> int:
    """Bound a two-phase model's value and keep it as `wet_htc`, with the note `used`.

    Returns the model's range flags if its value counts in this lane, and otherwise 0.
    """
    wanted, x = s.needs_model > 0, s.equilibrium_quality
    htc = bounds.bounded_htc(s.value, s.laminar_nusselt * s.k_l / s.diameter)
    counts = (
        wanted & (x >= 0) & (x <= min(s.max_wet_quality, 1.0)) & (s.heat_flux > bounds.LEAST_FLUX)
    )
    inside = (x > bounds.EDGE_SPAN) & (x < 1 - bounds.EDGE_SPAN)
    s.saturated_htc = htc
    s.wet_htc = where(wanted, htc, s.wet_htc)
    s.wet_notes |= where(counts, used | where(inside & (htc != s.value), HTC_BOUNDED, 0), 0)
    jumps_matter = (s.conductance > 0) | (s.tolerance > 0)
    s.htc_event = where(counts & jumps_matter, s.switch * s.other_switch, s.htc_event)
    return where(counts, s.flags, 0)


@stage
def _boil(block: Lane, count: int, work: Workspace) -> None:
    """Call the saturated boiling model."""
    model_htc(block, count, work, model_pointers.BOILING)
    for i in range(count):
        s = lane(block, i)
        s.trial_boiling_flags = _keep_saturated(s, BOILED)
    if work.models[model_pointers.BOILING].needs_superheat:
        t_crit = work.table.constants[0].t_crit
        for i in range(count):
            s = lane(block, i)
            above = (s.needs_model > 0) & (s.t_sat + s.wall_superheat > t_crit)
            s.wet_notes |= where(above, WALL_ABOVE_CRITICAL, 0)


@stage
def _boil_subcooled(block: Lane, count: int, work: Workspace) -> None:
    """Call the onset and subcooled models, and blend into saturated boiling just past x = 0."""
    closure = work.models[model_pointers.SUBCOOLED]
    if closure.address:
        model_pointers.apply(work.models[model_pointers.BOILING_ONSET], block, count)
        for i in range(count):
            s = lane(block, i)
            s.onset_superheat = where(s.given_onset_superheat < 0, s.value, s.given_onset_superheat)
            s.trial_boiling_onset_flags = where(s.given_onset_superheat < 0, s.flags, 0)
        model_pointers.apply(closure, block, count)
    else:
        for i in range(count):
            s = lane(block, i)
            s.value, s.onset_margin, s.flags = s.single_phase_htc, -1.0, 0
    for i in range(count):
        s = lane(block, i)
        x, wanted, boils = s.equilibrium_quality, s.needs_model > 0, s.onset_margin > 0
        weight = max(x, 0.0) * (1 / bounds.ONSET_SPAN)
        near = wanted & (weight < 1)
        heated = wanted & (x < 0) & (s.heat_flux > bounds.LEAST_FLUX)
        s.wet_htc = where(near, s.value + weight * (s.saturated_htc - s.value), s.wet_htc)
        s.onset_event = where(heated, s.onset_margin, 0.0)
        s.trial_boiling_onset_flags = where(heated, s.trial_boiling_onset_flags, 0)
        s.trial_subcooled_boiling_flags = where(heated & boils, s.flags, 0)


@stage
def _condense(block: Lane, count: int, work: Workspace) -> None:
    """Call the condensation model, for saturated and for superheated vapour."""
    for i in range(count):
        s = lane(block, i)
        s.quality = bounds.condensing_quality(s.equilibrium_quality)
        s.needs_model = where(s.equilibrium_quality >= 0, s.marching & ~s.is_heated, 0)
    model_htc(block, count, work, model_pointers.CONDENSATION)
    for i in range(count):
        s = lane(block, i)
        s.trial_condensation_flags = _keep_saturated(s, CONDENSED)
        # Superheated vapour condenses on a wall below saturation. The vapour brings its
        # superheat to the film by convection, and the rest of the flux is latent.
        superheated = (s.needs_model > 0) & (s.equilibrium_quality > 1)
        latent = s.heat_flux + s.single_phase_htc * s.subcooling
        wetted = s.heat_flux / (latent / s.saturated_htc - s.subcooling)
        s.wet_htc = where(superheated, where(latent > 0, wetted, s.single_phase_htc), s.wet_htc)
        s.onset_event = where(superheated, latent / s.single_phase_htc, s.onset_event)
