"""A two-phase model's h at a known flux, whether it is written in the flux or in the superheat."""

from tubesim.fluids import lookup
from tubesim.fluids.table import VAPOUR, PropertyTable
from tubesim.numerics.compiler import stage
from tubesim.numerics.elementary import clip, exp, log, where
from tubesim.numerics.lanes import lane
from tubesim.solver import searches, slots
from tubesim.solver.bounds import LARGEST_HTC, LEAST_FLUX
from tubesim.solver.state import Lane, Work
from tubesim.solver.wall_law import flux_and_transmittance


@stage
def model_htc(block: Lane, count: int, work: Work, kind: int) -> None:
    """Leave h in `value` of each wanted lane, with its multiplier and a blend's corrections."""
    slot = work.slots[kind]
    if kind != slots.POST_DRYOUT and work.slots[slots.MIXTURE].address:
        slots.apply(work.slots[slots.MIXTURE], block, count)
        for i in range(count):
            s = lane(block, i)
            s.nucleate_factor = s.value
            s.convective_resistance = where(
                kind == slots.BOILING, s.boiling_resistance, s.condensation_resistance
            )
    if not slot.needs_superheat:
        _apply(block, count, work, kind)
        return

    memory = work.superheat_search[0]
    for i in range(count):
        search = lane(memory, i)
        searches.reopen(search, search.guess, lane(block, i).wanted > 0)
    for _ in range(searches.MOST_ITERATIONS):
        for i in range(count):
            lane(block, i).wall_superheat = exp(lane(memory, i).guess)
        if kind != slots.CONDENSATION:
            _look_up_wall(block, count, work.table, kind, slot.needs_wall_prandtl)
        _apply(block, count, work, kind)
        if not _learn_superheat(block, count, work, kind == slots.POST_DRYOUT):
            break


@stage
def _apply(block: Lane, count: int, work: Work, kind: int) -> None:
    slot = work.slots[kind]
    slots.apply(slot, block, count)
    if kind == slots.BOILING:
        for i in range(count):
            s = lane(block, i)
            s.value *= s.boiling_multiplier
    elif kind == slots.CONDENSATION:
        film = 0.0 if slot.handles_glide else 1.0  # Silver, Bell and Ghaly's vapour film
        for i in range(count):
            s = lane(block, i)
            s.value *= s.condensation_multiplier / (1 + s.value * film * s.convective_resistance)


@stage
def _look_up_wall(block: Lane, count: int, table: PropertyTable, kind: int, prandtl: int) -> None:
    for i in range(count):
        s = lane(block, i)
        if not s.wanted:
            continue
        if kind == slots.BOILING:
            at_wall, s.wall_prandtl = lookup.at_temperature(table, s.t_bubble + s.wall_superheat)
            s.wall_pressure_rise = max(at_wall - lookup.at_temperature(table, s.t_bubble)[0], 0.0)
        elif prandtl:
            depth = lookup.depth_at(table, s.place, s.wall_superheat)
            vapour = lookup.bulk(table, s.place, VAPOUR, depth)
            s.wall_prandtl = s.cp_v * s.mu_v / s.k_v * vapour.cp * vapour.mu / vapour.k


@stage
def _learn_superheat(block: Lane, count: int, work: Work, dry: bool) -> int:
    memory, going = work.superheat_search[0], 0
    for i in range(count):
        s, search = lane(block, i), lane(memory, i)
        htc = clip(s.value, 1e-9, LARGEST_HTC)
        # Past dryout, `heat_flux` is what a wet wall would take, and not what this one does.
        actual = max(flux_and_transmittance(s, htc)[0], LEAST_FLUX)
        flux = where(dry & (s.conductance > 0), actual, s.heat_flux)
        going += searches.learn(search, search.guess - log(flux / htc))
    return going
