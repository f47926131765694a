"""The lanes that are above the last saturated state, at 99 % of the critical pressure.

From the supercritical table's first isobar up, a lane is solved here alone, and the other stages
pass it by. Between the two pressures it is solved at both, at its own enthalpy, and the results are
weighted by `supercritical_share`. So nothing jumps as the pressure passes the critical one.
"""

import math

import numpy as np

from tubesim.correlations.point import Point
from tubesim.correlations.supercritical import deterioration
from tubesim.correlations.switches import either
from tubesim.fluids import supercritical_lookup as lookup
from tubesim.fluids.fluid_state import bridged
from tubesim.fluids.table import PropertyTable
from tubesim.numerics.compiler import stage
from tubesim.numerics.elementary import clip, log, where
from tubesim.numerics.lanes import gather, lane
from tubesim.solver.march import bounds, humid_air, model_pointers, records, wall_law
from tubesim.solver.march.lane import Lane, Workspace
from tubesim.solver.march.properties import set_position
from tubesim.solver.march.supercritical_wall import find_wall
from tubesim.solver.statuses import COMPLETED, PRESSURE_TOO_HIGH, TOO_COLD, TOO_HOT

# In place of the latent heat, as the scale of a step's change in enthalpy: this times the last one.
_ENTHALPY_SCALE = 4.0
_LARGEST_HTC_CHANGE = 0.15  # over a step that could be shorter


@stage
def count_lanes(block: Lane, count: int, table: PropertyTable) -> tuple[int, int]:
    """Set `supercritical_share`. Returns how many lanes need this module, and the other stages."""
    fluid, above, below = table.constants[0], 0, 0
    for i in range(count):
        s = lane(block, i)
        share = lookup.share_at(fluid, s.trial_pressure)
        s.supercritical_share = where(s.marching > 0, share, 0.0)
        s.needs_model = where(s.supercritical_share > 0, 1, 0)
        if s.accepted:  # in the pass before this one
            s.old_dense_htc = s.dense_htc
        s.dense_htc = s.peak_event = 0.0
        s.trial_supercritical_flags = s.dense_htc_jumps = 0
        above += s.needs_model
        below += where(share < 1, s.marching, 0)
    return above, below


@stage
def solve_above(block: Lane, count: int, work: Workspace, humid: bool) -> None:
    """Solve these lanes on the supercritical table, and keep the results in the `dense_` fields.

    Those that need no other stage stop `marching`, until `join` is called.
    """
    _look_up_bulk(block, count, work.table)
    model_pointers.apply(work.models[model_pointers.SINGLE_PHASE], block, count)
    for i in range(count):
        s = lane(block, i)
        s.single_phase_htc, s.dense_friction = s.value, s.single_phase_gradient
        s.dense_entrance_loss, s.dense_entrance_weight = s.entrance_loss, s.entrance_weight
        s.least_htc = s.laminar_nusselt * s.k / s.diameter
        _set_drive(s)
    find_wall(block, count, work, humid)
    for i in range(count):
        s = lane(block, i)
        if s.needs_model:
            _keep_wall(s)
            s.marching = where(s.supercritical_share < 1, 1, 0)


@stage
def _look_up_bulk(block: Lane, count: int, table: PropertyTable) -> None:
    fluid = table.constants[0]
    for i in range(count):
        s = lane(block, i)
        s.pressure = clip(s.trial_pressure, fluid.p_supercritical, fluid.p_highest)
        s.isobar_place = lookup.place_of(fluid, s.pressure)
        set_position(s)
    for i in range(count):
        s = lane(block, i)
        if s.needs_model:
            bulk = lookup.at_enthalpy(
                table.supercritical, s.isobar_place, s.trial_enthalpy, s.bulk_column
            )
            set_bulk(s, bulk)
            s.dense_density, s.dense_cp, s.dense_mu = bulk.rho, bulk.cp, bulk.mu
            s.dense_choking_margin = (
                1 - (s.mass_flux * s.flow_area_ratio / bulk.rho) ** 2 * bulk.compressibility
            )
            status = where(bulk.beyond < 0, TOO_COLD, where(bulk.beyond > 0, TOO_HOT, COMPLETED))
            s.dense_status = where(s.trial_pressure > s.pressure, PRESSURE_TOO_HIGH, status)


def set_bulk(s: Lane, bulk: lookup.Dense) -> None:
    """Set what a model and `find_wall` read of the bulk."""
    s.temperature = s.fluid_temperature = bulk.temperature
    s.rho, s.mu, s.k, s.cp = bulk.rho, bulk.mu, bulk.k, bulk.cp
    s.t_pseudo_critical, s.expansivity = bulk.t_pseudo_critical, bulk.expansivity
    s.bulk_enthalpy, s.bulk_column = bulk.enthalpy, bulk.column


def _set_drive(s: Lane) -> None:
    s.driving_difference = wall_law.outside_temperature(s, s.trial_secondary) - s.fluid_temperature
    s.is_heated = where(wall_law.driving_flux(s) >= 0, 1, 0)


def _keep_wall(s: Lane) -> None:
    """Keep h, and the flags and notes of a wall that passes heat."""
    s.dense_htc, s.dense_notes = s.htc, records.ABOVE_CRITICAL
    jumps = abs(s.htc - s.old_dense_htc) > _LARGEST_HTC_CHANGE * s.old_dense_htc
    s.dense_htc_jumps = where(jumps & (s.old_dense_htc > 0) & (s.conductance > 0), 1, 0)
    s.heat_flux = abs(wall_law.flux_and_transmittance(s, s.htc)[0])
    if s.heat_flux <= bounds.LEAST_FLUX:
        s.peak_event = 0.0
        return
    s.peak_event = either(s.peak_event, s.switch * s.other_switch)
    s.trial_supercritical_flags = s.flags
    s.dense_notes |= records.SUPERCRITICAL_HEAT
    s.dense_notes |= where(s.htc != s.value * s.boiling_multiplier, records.HTC_BOUNDED, 0)
    s.dense_notes |= where(s.wall_beyond_table > 0, records.WALL_BEYOND_TABLE, 0)
    if s.is_heated:
        p = gather(Point, s, (0.0, 0.0, 0.0))
        s.dense_notes |= (
            where(deterioration.buoyancy(p, s.expansivity) > 1, records.BUOYANT, 0)
            | where(deterioration.stratification(p) > 1, records.STRATIFIED, 0)
            | where(deterioration.acceleration(p, s.expansivity) > 1, records.ACCELERATED, 0)
        )


@stage
def join(block: Lane, count: int, table: PropertyTable, humid: bool) -> None:
    """Make these lanes' trial point from their `dense_` fields and the other stages' results."""
    for i in range(count):
        s = lane(block, i)
        if s.supercritical_share >= 1:
            _clear_two_phase_fields(s, table.saturation)
        if s.supercritical_share > 0:
            _weigh(s, s.supercritical_share)
    if humid:
        humid_air.add_wet_surface(block, count)
    for i in range(count):
        s = lane(block, i)
        if s.supercritical_share > 0:
            _find_flux(s)


def _clear_two_phase_fields(s: Lane, saturation: np.ndarray) -> None:
    """Whatever the other stages left in a lane that they passed by means nothing.

    Its `equilibrium_quality` is that on the last saturated isobar, so that it is continuous.
    """
    last = saturation[saturation.shape[0] - 1]
    s.marching, s.pressure, s.mu = 1, s.trial_pressure, s.dense_mu
    s.h_lv = _ENTHALPY_SCALE * last.h_lv
    s.equilibrium_quality = s.inlet_quality = (s.trial_enthalpy - last.h_l) / last.h_lv
    s.max_wet_quality, s.incipience_quality, s.void = 1.0, math.nan, 0.0
    s.chf_fraction, s.local_chf_ratio = 0.0, math.inf
    s.onset_event = s.dryout_event = s.htc_event = s.crisis_event = s.drying_event = 0.0
    reynolds = s.mass_flux * s.diameter / s.mu
    s.friction_event, s.other_friction_event = reynolds - 2000, reynolds - 20000
    s.trial_notes = s.trial_boiling_flags = s.trial_condensation_flags = 0
    s.trial_single_phase_flags = s.trial_friction_flags = s.trial_void_fraction_flags = 0
    s.trial_dryout_flags = s.trial_boiling_onset_flags = s.trial_subcooled_boiling_flags = 0
    s.trial_post_dryout_flags = 0


def _weigh(s: Lane, share: float) -> None:
    """Weigh the two results. Below the table's first isobar, the boiling crisis still counts."""
    s.fluid_temperature = bridged(s.fluid_temperature, s.temperature, share)
    s.temperature_per_enthalpy = bridged(s.temperature_per_enthalpy, 1 / s.dense_cp, share)
    s.htc = bridged(s.htc, s.dense_htc, share)
    s.friction = bridged(s.friction, s.dense_friction, share)
    s.entrance_loss = bridged(s.entrance_loss, s.dense_entrance_loss, share)
    s.entrance_weight = s.dense_entrance_weight
    s.density = bridged(s.density, s.dense_density, share)
    momentum_flux = (s.mass_flux * s.flow_area_ratio) ** 2 / s.dense_density
    s.momentum_flux = bridged(s.momentum_flux, momentum_flux, share)
    s.local_choking_margin = bridged(s.local_choking_margin, s.dense_choking_margin, share)
    s.trial_status, s.zone = s.dense_status, records.SUPERCRITICAL
    s.trial_notes |= s.dense_notes | records.SINGLE_PHASE
    is_near_dome = (share < 1) & (
        s.trial_notes & (records.TWO_PHASE | records.SUPERCRITICAL_HEAT) != 0
    )
    s.trial_notes |= where(is_near_dome, records.NEAR_CRITICAL, 0)
    _set_drive(s)


def _find_flux(s: Lane) -> None:
    s.flux, s.transmittance = wall_law.flux_and_transmittance(s, s.htc)
    s.fin_resistance = where(s.fin_share > 0, wall_law.fin_resistance(s, s.htc), 0.0)
    if s.supercritical_share >= 1:
        s.log_wet_flux = log(max(abs(s.flux), bounds.LEAST_FLUX))
