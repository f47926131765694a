"""The wall of a supercritical flow: the temperature at which the model agrees with the wall law."""

import math
from typing import Any

import numpy as np

from tubesim.fluids import supercritical_lookup as lookup
from tubesim.numerics.compiler import stage
from tubesim.numerics.elementary import clip, exp, log, where
from tubesim.numerics.lanes import lane
from tubesim.solver.march import bounds, humid_air, lane_search, model_pointers, wall_law
from tubesim.solver.march.lane import Lane, Workspace

LEAST_DIFFERENCE = 1e-3  # K: a wall nearer than this to the bulk is given to the model as this near
_FLUX_SUBSTITUTIONS = 16


@stage
def find_wall(block: Lane, count: int, work: Workspace, humid: bool) -> None:
    """Solve the wall of the lanes that `needs_model`, whose bulk and `is_heated` are set.

    Sets `htc`, the properties at the wall and in the film, and `peak_event`. The search is in the
    logarithm of the difference between wall and bulk.
    """
    memory = work.film_search[0]
    for i in range(count):
        s, search = lane(block, i), lane(memory, i)
        lane_search.reopen(search, search.root, s.needs_model > 0)
        s.peak_event = where(s.needs_model > 0, 1.0, 0.0)
    if work.models[model_pointers.SUPERCRITICAL].needs_film:
        _choose_side_of_peak(block, count, work, humid)
    for _ in range(lane_search.MOST_ITERATIONS):
        for i in range(count):
            s, search = lane(block, i), lane(memory, i)
            s.wall_superheat, s.wall_is_open = exp(search.guess), search.open
        _find_residual(block, count, work, humid)
        going = 0
        for i in range(count):
            going += lane_search.learn(
                lane(memory, i), lane(block, i).wall_residual, lane_search.TOLERANCE
            )
        if not going:
            break


@stage
def _choose_side_of_peak(block: Lane, count: int, work: Workspace, humid: bool) -> None:
    """Bound the search, so that it finds the wall temperature nearest to the bulk's.

    The film's conductivity peaks on the pseudo-critical line, and so may a model's flux. A root
    lies before that peak if the residual is positive there. That residual is `peak_event`, since
    the wall's temperature can jump where it changes sign.
    """
    memory, probed = work.film_search[0], 0
    for i in range(count):
        s = lane(block, i)
        to_peak = 2 * _direction(s) * (s.t_pseudo_critical - s.temperature)
        s.wall_superheat = max(to_peak, LEAST_DIFFERENCE)
        s.wall_residual = log(s.wall_superheat / (abs(s.driving_difference) + 1e-300))
        is_in_reach = (s.wall_residual < 0) | (s.applied_flux != 0) | (s.humidity_ratio > 0)
        s.wall_is_open = where(is_in_reach & (to_peak > LEAST_DIFFERENCE), s.needs_model, 0)
        s.peak_event *= where(to_peak > LEAST_DIFFERENCE, min(s.wall_residual, 1.0), -1.0)
        probed += s.wall_is_open
    if not probed:
        return
    _find_residual(block, count, work, humid)
    for i in range(count):
        s = lane(block, i)
        if s.wall_is_open:
            s.peak_event = clip(s.wall_residual, -1.0, 1.0)
            _bound(lane(memory, i), log(s.wall_superheat), s.wall_residual)


def _bound(search: Any, at: float, residual: float) -> None:
    if residual > 0:
        search.high, search.guess = at, min(search.guess, at)
    else:
        search.low, search.guess = at, max(search.guess, at)


def _direction(s: Lane) -> float:
    return where(s.is_heated > 0, 1.0, -1.0)


@stage
def _find_residual(block: Lane, count: int, work: Workspace, humid: bool) -> None:
    """Set `htc` at `wall_superheat`, and `wall_residual`: ln of that over the wall law's."""
    model = work.models[model_pointers.SUPERCRITICAL]
    _look_up_wall(block, count, work.table.supercritical, model.needs_film > 0)
    for i in range(count):
        s = lane(block, i)
        s.value = s.single_phase_htc
    # Where the flux depends on the wall, a model that reads it is given the one that it passes.
    for _ in range(where(model.needs_heat_flux > 0, _FLUX_SUBSTITUTIONS, 1)):
        for i in range(count):
            s = lane(block, i)
            passed = s.value * s.boiling_multiplier * s.wall_superheat
            flux = where(s.conductance > 0, passed, abs(s.applied_flux))
            s.heat_flux = max(flux, bounds.LEAST_FLUX)
        model_pointers.apply(model, block, count)
    for i in range(count):
        s = lane(block, i)
        s.htc = bounds.bounded_htc(s.value * s.boiling_multiplier, s.least_htc)
    if humid:
        humid_air.add_wet_surface(block, count)
    for i in range(count):
        s = lane(block, i)
        asked = abs(wall_law.flux_and_transmittance(s, s.htc)[0]) / s.htc
        residual = log(s.wall_superheat / clip(asked, LEAST_DIFFERENCE, math.inf))
        s.wall_residual = where(s.wall_is_open > 0, residual, s.wall_residual)


@stage
def _look_up_wall(block: Lane, count: int, nodes: np.ndarray, with_film: bool) -> None:
    """Set the properties at the wall and in the film. Beyond the table they are its edge's."""
    for i in range(count):
        s = lane(block, i)
        if not s.wall_is_open:
            continue
        difference = _direction(s) * s.wall_superheat
        s.wall_temperature = s.temperature + difference
        wall = lookup.at_temperature(nodes, s.isobar_place, s.wall_temperature, s.wall_column)
        s.rho_wall, s.mu_wall, s.k_wall, s.cp_wall = wall.rho, wall.mu, wall.k, wall.cp
        s.wall_column, s.wall_beyond_table = wall.column, wall.beyond
        gained = wall.enthalpy + wall.cp * (s.wall_temperature - wall.temperature) - s.bulk_enthalpy
        # The table's straight lines would give a very near wall a cell's slope in place of cp.
        s.cp_mean = (abs(gained) + s.cp * LEAST_DIFFERENCE) / (s.wall_superheat + LEAST_DIFFERENCE)
        if with_film:
            middle = s.temperature + 0.5 * difference
            film = lookup.at_temperature(nodes, s.isobar_place, middle, s.middle_column)
            s.rho_film, s.mu_film, s.k_film, s.cp_film = film.rho, film.mu, film.k, film.cp
            s.middle_column = film.column
