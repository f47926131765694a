"""A two-phase model's h at a known flux, whether it is written in the flux or in the superheat."""

from tubesim.fluids import lookup
from tubesim.fluids.table import VAPOUR, PropertyTable
from tubesim.numerics.compiler import stage
from tubesim.numerics.elementary import clip, exp, log, where
from tubesim.numerics.lanes import lane
from tubesim.solver.march import lane_search, model_pointers
from tubesim.solver.march.bounds import LARGEST_HTC, LEAST_FLUX
from tubesim.solver.march.lane import Lane, Workspace
from tubesim.solver.march.wall_law import flux_and_transmittance


@stage
def model_htc(block: Lane, count: int, work: Workspace, kind: int) -> None:
    """Set `value` to a model's h at `heat_flux`, with its multiplier and a blend's corrections.

    A model written in the wall superheat is solved for the superheat at which it passes that flux.
    """
    model = work.models[kind]
    if kind != model_pointers.POST_DRYOUT and work.models[model_pointers.MIXTURE].address:
        model_pointers.apply(work.models[model_pointers.MIXTURE], block, count)
        for i in range(count):
            s = lane(block, i)
            s.nucleate_factor = s.value
            s.convective_resistance = where(
                kind == model_pointers.BOILING, s.boiling_resistance, s.condensation_resistance
            )
    if not model.needs_superheat:
        _apply(block, count, work, kind)
        return

    memory = work.superheat_search[0]
    for i in range(count):
        search = lane(memory, i)
        lane_search.reopen(search, search.guess, lane(block, i).needs_model > 0)
    for _ in range(lane_search.MOST_ITERATIONS):
        for i in range(count):
            lane(block, i).wall_superheat = exp(lane(memory, i).guess)
        if kind != model_pointers.CONDENSATION:
            _look_up_wall(block, count, work.table, kind, model.needs_wall_prandtl)
        _apply(block, count, work, kind)
        if not _learn_superheat(block, count, work, kind == model_pointers.POST_DRYOUT):
            break


@stage
def _apply(block: Lane, count: int, work: Workspace, kind: int) -> None:
    """Call the model once, and apply its multiplier."""
    model = work.models[kind]
    model_pointers.apply(model, block, count)
    if kind == model_pointers.BOILING:
        for i in range(count):
            s = lane(block, i)
            s.value *= s.boiling_multiplier
    elif kind == model_pointers.CONDENSATION:
        film = 0.0 if model.handles_glide else 1.0  # Silver, Bell and Ghaly's vapour film
        for i in range(count):
            s = lane(block, i)
            s.value *= s.condensation_multiplier / (1 + s.value * film * s.convective_resistance)


@stage
def _look_up_wall(block: Lane, count: int, table: PropertyTable, kind: int, prandtl: int) -> None:
    """Set the properties at the wall's temperature, for the models that read them."""
    for i in range(count):
        s = lane(block, i)
        if not s.needs_model:
            continue
        if kind == model_pointers.BOILING:
            at_wall, s.wall_prandtl = lookup.at_temperature(table, s.t_bubble + s.wall_superheat)
            s.wall_pressure_rise = max(at_wall - lookup.at_temperature(table, s.t_bubble)[0], 0.0)
        elif prandtl:
            depth = lookup.depth_at(table, s.table_place, s.wall_superheat)
            vapour = lookup.bulk(table, s.table_place, VAPOUR, depth)
            s.wall_prandtl = s.cp_v * s.mu_v / s.k_v * vapour.cp * vapour.mu / vapour.k


@stage
def _learn_superheat(block: Lane, count: int, work: Workspace, dry: bool) -> int:
    """Take one step of the search for the wall superheat. Returns how many lanes must go on."""
    memory, going = work.superheat_search[0], 0
    for i in range(count):
        s, search = lane(block, i), lane(memory, i)
        htc = clip(s.value, 1e-9, LARGEST_HTC)
        # Past dryout, `heat_flux` is what a wet wall would take, and not what this one does.
        actual = max(flux_and_transmittance(s, htc)[0], LEAST_FLUX)
        flux = where(dry & (s.conductance > 0), actual, s.heat_flux)
        going += lane_search.learn(search, search.guess - log(flux / htc))
    return going
