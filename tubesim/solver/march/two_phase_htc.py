"""A boiling or condensing h at a known flux, whether it is written in that or in the superheat."""

from tubesim.fluids import lookup
from tubesim.fluids.table import PropertyTable
from tubesim.numerics.compiler import stage
from tubesim.numerics.elementary import clip, exp, log, where
from tubesim.numerics.lanes import lane
from tubesim.solver.march import lane_search, model_pointers
from tubesim.solver.march.bounds import LARGEST_HTC
from tubesim.solver.march.lane import Lane, Workspace


@stage
def model_htc(block: Lane, count: int, work: Workspace, kind: int) -> None:
    """Set `value` to a model's h at `heat_flux`, with its multiplier and a blend's corrections.

    A model written in the wall superheat is solved for the superheat at which it passes that flux.
    """
    model = work.models[kind]
    if work.models[model_pointers.MIXTURE].address:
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
        if kind == model_pointers.BOILING:
            _look_up_wall(block, count, work.table)
        _apply(block, count, work, kind)
        going = 0
        for i in range(count):
            s, search = lane(block, i), lane(memory, i)
            superheat = s.heat_flux / clip(s.value, 1e-9, LARGEST_HTC)
            going += lane_search.learn(search, search.guess - log(superheat), lane_search.TOLERANCE)
        if not going:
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
    else:
        film = 0.0 if model.handles_glide else 1.0  # Silver, Bell and Ghaly's vapour film
        for i in range(count):
            s = lane(block, i)
            s.value *= s.condensation_multiplier / (1 + s.value * film * s.convective_resistance)


@stage
def _look_up_wall(block: Lane, count: int, table: PropertyTable) -> None:
    """Set the liquid's properties at the wall's temperature, for the models that read them."""
    for i in range(count):
        s = lane(block, i)
        if s.needs_model:
            at_wall, s.wall_prandtl = lookup.at_temperature(table, s.t_bubble + s.wall_superheat)
            s.wall_pressure_rise = max(at_wall - lookup.at_temperature(table, s.t_bubble)[0], 0.0)
