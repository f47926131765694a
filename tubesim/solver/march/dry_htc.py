"""h of a wall that is dry, or between the peak of the boiling curve and film boiling."""

from typing import Any

import numpy as np

from tubesim.fluids import lookup
from tubesim.fluids.table import PropertyTable
from tubesim.numerics.compiler import stage
from tubesim.numerics.elementary import clip, exp, log, power, where
from tubesim.numerics.lanes import lane
from tubesim.solver.march import lane_search, model_pointers
from tubesim.solver.march.bounds import LARGEST_HTC, LEAST_FLUX, bounded_htc
from tubesim.solver.march.lane import Lane, Workspace
from tubesim.solver.march.records import FILM_BEYOND_TABLE
from tubesim.solver.march.wall_law import flux_and_transmittance

# Under an imposed flux h hardly depends on the superheat, so one secant step from a residual this
# small is as good as converged.
ROUGH = 2e-4


@stage
def find_dry_htc(
    block: Lane, count: int, work: Workspace, searches: np.ndarray, tolerance: float
) -> None:
    """Find the superheat at which the post-dryout model agrees with the wall law.

    Sets `wall_superheat`, and `value` to the h on the difference between wall and bulk, in the
    lanes that `needs_model`. Where a lane has a `peak_flux`, the transition from there is included.
    `tolerance` is that of a lane whose flux is imposed.
    """
    model, memory = work.models[model_pointers.POST_DRYOUT], searches[0]
    coupled = unstarted = 0
    for i in range(count):
        unstarted += where(_is_unstarted(lane(block, i), lane(memory, i)), 1, 0)
    if unstarted:
        for i in range(count):
            s, search = lane(block, i), lane(memory, i)
            search.root = where(_is_unstarted(s, search), _rough_log_superheat(s), search.root)
    for i in range(count):
        s, search = lane(block, i), lane(memory, i)
        lane_search.reopen(search, search.root, s.needs_model > 0)
        s.dry_flux = s.heat_flux
        coupled += where(s.conductance > 0, s.needs_model, 0)
    for _ in range(lane_search.MOST_ITERATIONS):
        for i in range(count):
            lane(block, i).wall_superheat = exp(lane(memory, i).guess)
        if model.needs_film:
            _look_up_film(block, count, work.table)
        if model.needs_wall_prandtl:
            _look_up_wall_prandtl(block, count, work.table)
        model_pointers.apply(model, block, count)
        for i in range(count):
            _refer_to_bulk(lane(block, i))
        if coupled:
            for i in range(count):
                _follow_wall_law(lane(block, i))
        going = 0
        for i in range(count):
            going += _learn_superheat(lane(block, i), lane(memory, i), tolerance)
        if not going:
            break
    for i in range(count):
        s = lane(block, i)
        s.wall_superheat = exp(lane(memory, i).root)
        at_root = s.heat_flux / _difference_to_bulk(s)
        is_usual = (s.conductance == 0) & (abs(at_root - s.value) < 2 * tolerance * s.value)
        s.value = where(is_usual & (tolerance > lane_search.TOLERANCE), at_root, s.value)


def _is_unstarted(s: Lane, search: Any) -> bool:
    """Whether an imposed flux has its first search. Any other starts cool, for the coolest root."""
    is_imposed = (s.conductance == 0) & (s.mass_flux * s.diameter > 0)
    return (s.needs_model > 0) & is_imposed & (search.root == lane_search.FIRST_GUESS)


def _rough_log_superheat(s: Lane) -> float:
    """The logarithm of the superheat in K if all the flow were turbulent vapour."""
    reynolds = s.mass_flux * s.diameter / s.mu_v
    return log(s.heat_flux * s.diameter / (0.02 * s.k_v)) - 0.8 * log(reynolds)


def _difference_to_bulk(s: Lane) -> float:
    return s.wall_superheat + max(s.subcooling, 0.0)


def _refer_to_bulk(s: Lane) -> None:
    """Turn the model's `value` into the h of the boiling curve, on wall minus bulk."""
    s.value = _flux_on_curve(s, s.value * s.wall_superheat) / _difference_to_bulk(s)


def _follow_wall_law(s: Lane) -> None:
    """Where the flux depends on the wall, `heat_flux` is only what a wet one would take."""
    flux = flux_and_transmittance(s, clip(s.value, 1e-9, LARGEST_HTC))[0]
    s.dry_flux = where(s.conductance > 0, flux, s.dry_flux)


def _learn_superheat(s: Lane, search: Any, tolerance: float) -> int:
    """Take one step of the search. Returns 1 if the lane must go on."""
    carried = _difference_to_bulk(s) * clip(s.value, 1e-9, LARGEST_HTC)
    tolerance = where(s.conductance > 0, lane_search.TOLERANCE, tolerance)
    return lane_search.learn(search, log(carried / max(s.dry_flux, LEAST_FLUX)), tolerance)


def _flux_on_curve(s: Lane, film_flux: float) -> float:
    """Bjornard and Griffith's weighting of the peak flux and the film's; at least the film's."""
    left = (s.least_film_superheat - s.wall_superheat) / (s.least_film_superheat - s.peak_superheat)
    transition = film_flux + clip(left, 0.0, 1.0) ** 2 * (s.peak_flux - film_flux)
    return where(s.peak_flux > film_flux, transition, film_flux)


def bounded_dry_htc(s: Lane) -> float:
    """The `value` that `find_dry_htc` found, and at least that of laminar vapour on the wall."""
    share = s.wall_superheat / _difference_to_bulk(s)
    return bounded_htc(s.value, share * s.laminar_nusselt * s.k_v / s.diameter)


def film_notes(s: Lane) -> int:
    """The note for a film that is hotter than its table reaches."""
    return where(s.is_beyond_table > 0, FILM_BEYOND_TABLE, 0)


@stage
def _look_up_film(block: Lane, count: int, table: PropertyTable) -> None:
    """Set the vapour's properties midway between the wall and saturation."""
    for i in range(count):
        s = lane(block, i)
        if s.needs_model:
            film = _vapour_at(s, table, 0.5 * s.wall_superheat)
            s.rho_film, s.mu_film = s.rho_v * film.rho, s.mu_v * film.mu
            s.k_film, s.cp_film = s.k_v * film.k, s.cp_v * film.cp


@stage
def _look_up_wall_prandtl(block: Lane, count: int, table: PropertyTable) -> None:
    """Set the vapour's Prandtl number at the wall's temperature."""
    for i in range(count):
        s = lane(block, i)
        if s.needs_model:
            vapour = _vapour_at(s, table, s.wall_superheat)
            s.wall_prandtl = s.cp_v * s.mu_v / s.k_v * vapour.cp * vapour.mu / vapour.k


def _vapour_at(s: Lane, table: PropertyTable, superheat: float) -> lookup.Bulk:
    """Beyond its table the vapour is taken as a dilute gas, whose μ and k go as T^0.75."""
    vapour, s.film_column = lookup.vapour_at(table, s.table_place, superheat, s.film_column)
    s.is_beyond_table = where(vapour.temperature < superheat * (1 - 1e-9), 1, 0)
    if not s.is_beyond_table:
        return vapour
    hotter = (s.t_sat + superheat) / (s.t_sat + vapour.temperature)
    gain = power(hotter, 0.75)
    return lookup.Bulk(superheat, vapour.rho / hotter, vapour.mu * gain, vapour.k * gain, vapour.cp)
