"""The terms of the momentum balance at each lane's trial point."""

from tubesim.fluids.lookup import place_per_pascal
from tubesim.numerics.compiler import stage
from tubesim.numerics.elementary import where
from tubesim.numerics.lanes import lane
from tubesim.solver import bounds, slots
from tubesim.solver.records import SECOND, SINGLE_PHASE, TWO_PHASE
from tubesim.solver.state import Lane, Work

PROBE = 1e-6  # the fall in pressure, as a fraction, over which dM/dp is differenced
# Where G² / (rho_v p) is less, dM/dp is as small, and but for the outlet is taken as -M/p.
FAR_FROM_CHOKING = 0.01


@stage
def find_momentum(block: Lane, count: int, work: Work) -> None:
    two_phase = 0
    cooling_counts = work.slots[slots.FRICTION].needs_cooling_flux > 0
    for i in range(count):
        s = lane(block, i)
        s.quality = bounds.flowing_quality(s.equilibrium_quality)
        s.heat_flux = where(cooling_counts, abs(s.flux), max(s.flux, 0.0))
        two_phase += where(_in_dome(s), s.live, 0)
    if two_phase:
        _separated_flow(block, count, work)
    single_phase = 0
    for i in range(count):
        s = lane(block, i)
        single_phase += where(_in_dome(s), 0, s.live)
    if single_phase:
        for i in range(count):
            _single_phase_flow(lane(block, i))


def _in_dome(s: Lane) -> bool:
    return (s.equilibrium_quality >= 0) & (s.equilibrium_quality <= 1)


def _momentum_flux(s: Lane, x: float, void: float) -> float:
    vapour, liquid = s.rho_v * void, s.rho_l * (1 - void)
    return _core_flux(s) ** 2 * (x * x * liquid + (1 - x) ** 2 * vapour) / (vapour * liquid)


def _core_flux(s: Lane) -> float:
    return s.mass_flux * s.crowding


@stage
def _separated_flow(block: Lane, count: int, work: Work) -> None:
    slots.apply(work.slots[slots.FRICTION], block, count)
    for i in range(count):
        s = lane(block, i)
        s.friction = s.value * s.friction_multiplier
        s.friction_event, s.other_friction_event = s.switch, s.other_switch
        s.trial_flow_flags |= where(_in_dome(s), s.outside, 0)
        s.trial_notes |= where(_in_dome(s), TWO_PHASE, 0)
        s.quality = bounds.void_quality(s.equilibrium_quality)

    slots.apply(work.slots[slots.VOID_FRACTION], block, count)
    fast = 0
    for i in range(count):
        s = lane(block, i)
        x = bounds.flowing_quality(s.equilibrium_quality)
        s.void = bounds.extended_void(s.value, x)
        s.trial_flow_flags |= where(_in_dome(s), s.outside << SECOND, 0)
        s.density = s.rho_l + s.void * (s.rho_v - s.rho_l)
        s.momentum_flux = _momentum_flux(s, x, s.void)
        s.entrance_loss = where(_in_dome(s), 0.0, s.entrance_loss)
        s.margin = 1 - s.momentum_flux / s.pressure
        slow = s.mass_flux**2 < FAR_FROM_CHOKING * s.rho_v * s.pressure
        s.wanted = where(slow & (s.trial_z < s.span), 0, s.live)
        fast += s.wanted
    if fast:
        _find_choking_margin(block, count, work)


@stage
def _find_choking_margin(block: Lane, count: int, work: Work) -> None:
    """The flow chokes where 1 + dM/dp reaches 0, so the void is needed at a lower pressure too."""
    fluid = work.table.constants[0]
    for i in range(count):
        s = lane(block, i)
        x = bounds.flowing_quality(s.equilibrium_quality)
        shift = -PROBE * s.pressure * place_per_pascal(fluid, s.pressure)
        s.rho_l += s.rho_l_slope * shift
        s.rho_v += s.rho_v_slope * shift
        flashed = -(s.h_l_slope + x * s.h_lv_slope) * shift / s.h_lv
        s.probed_quality = bounds.flowing_quality(x + flashed)
        s.quality = bounds.void_quality(s.probed_quality)
    slots.apply(work.slots[slots.VOID_FRACTION], block, count)
    for i in range(count):
        s = lane(block, i)
        x = s.probed_quality
        growth = _momentum_flux(s, x, bounds.extended_void(s.value, x)) - s.momentum_flux
        s.margin = where(s.wanted > 0, 1 - growth / (PROBE * s.pressure), s.margin)


def _single_phase_flow(s: Lane) -> None:
    """The liquid is incompressible; the vapour's density follows its pressure."""
    mixed, vapour = _in_dome(s), s.equilibrium_quality > 1
    momentum_flux = _core_flux(s) ** 2 / s.rho
    reynolds = s.mass_flux * s.diameter / s.mu
    s.friction = where(mixed, s.friction, s.single_phase_gradient)
    s.friction_event = where(mixed, s.friction_event, reynolds - 2000)
    s.other_friction_event = where(mixed, s.other_friction_event, reynolds - 20000)
    s.trial_notes |= where(mixed, 0, SINGLE_PHASE)
    s.void = where(mixed, s.void, where(vapour, 1.0, 0.0))
    s.density = where(mixed, s.density, s.rho)
    s.momentum_flux = where(mixed, s.momentum_flux, momentum_flux)
    s.margin = where(mixed, s.margin, where(vapour, 1 - momentum_flux / s.pressure, 1.0))
