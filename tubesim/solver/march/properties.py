"""The fluid at each lane's trial pressure and enthalpy."""

import math

from tubesim.fluids import lookup
from tubesim.fluids.fluid_state import HOTTEST_LIQUID, quality_of
from tubesim.fluids.table import LIQUID, SATURATION, VAPOUR, PropertyTable, Saturation
from tubesim.numerics.compiler import stage
from tubesim.numerics.elementary import clip, where
from tubesim.numerics.lanes import copy_fields, lane
from tubesim.solver.march import model_pointers, superheated_liquid
from tubesim.solver.march.bounds import EDGE_SPAN
from tubesim.solver.march.lane import Lane, Workspace
from tubesim.solver.statuses import (
    COMPLETED,
    PRESSURE_TOO_HIGH,
    PRESSURE_TOO_LOW,
    TOO_COLD,
    TOO_HOT,
)

# In diameters. The entrance solutions are infinite at z = 0 and do not hold this near it.
SHORTEST_ENTRANCE = 0.5
_ROW_FIELDS = " ".join(SATURATION.names or ())


@stage
def look_up_saturation(block: Lane, count: int, work: Workspace) -> None:
    """Set the saturated properties at `trial_pressure`.

    Each lane keeps a copy of the two table rows around it. They change rarely, so the interpolation
    vectorises.
    """
    fluid, rows = work.table.constants[0], work.table.saturation
    below, above, steps = work.row_below[0], work.row_above[0], rows.shape[0] - 1.0
    moved = 0
    for i in range(count):
        s = lane(block, i)
        s.pressure = clip(s.trial_pressure, fluid.p_min, fluid.p_max)
        s.table_place = lookup.place_of(fluid, s.pressure)
        moved += where(_has_moved(s, steps), 1, 0)
    if moved:
        for i in range(count):
            s = lane(block, i)
            if _has_moved(s, steps):
                node = min(int(s.table_place * steps), rows.shape[0] - 2)
                copy_fields(lane(below, i), rows[node], _ROW_FIELDS)
                copy_fields(lane(above, i), rows[node + 1], _ROW_FIELDS)
                s.table_row = node
                row = lookup.between_rows(rows[node], rows[node + 1], 0.0, steps)
                s.h_l_slope, s.h_lv_slope = row.h_l_slope, row.h_lv_slope
                s.rho_l_slope, s.rho_v_slope = row.rho_l_slope, row.rho_v_slope
    for i in range(count):
        s = lane(block, i)
        row = lookup.between_rows(
            lane(below, i), lane(above, i), s.table_place * steps - s.table_row, steps
        )
        s.t_bubble, s.glide, s.glide_bow = row.t_bubble, row.glide, row.glide_bow
        s.h_l, s.h_lv = row.h_l, row.h_lv
        s.rho_l, s.mu_l, s.k_l, s.cp_l = row.rho_l, row.mu_l, row.k_l, row.cp_l
        s.rho_v, s.mu_v, s.k_v, s.cp_v = row.rho_v, row.mu_v, row.k_v, row.cp_v
        s.sigma, s.beta_l = row.sigma, row.beta_l


def _has_moved(s: Lane, steps: float) -> bool:
    return (s.table_place * steps < s.table_row) | (s.table_place * steps >= s.table_row + 1)


@stage
def look_up_fluid(block: Lane, count: int, work: Workspace, superheats: bool) -> None:
    """Set the fluid's state at `trial_pressure` and `trial_enthalpy`.

    Sets the saturated properties, `equilibrium_quality`, `fluid_temperature` and `trial_status`,
    and near or beyond the dome's edges the single-phase properties, h and friction.
    `superheats` says whether any lane's liquid may pass saturation.
    """
    look_up_saturation(block, count, work)
    near_an_edge = 0
    highest_quality = where(work.table.constants[0].never_boils > 0, HOTTEST_LIQUID, math.inf)
    for i in range(count):
        s = lane(block, i)
        per_latent = 1 / s.h_lv
        x = quality_of(s.trial_enthalpy - s.h_l, per_latent)
        too_hot = x > highest_quality
        s.equilibrium_quality = x = where(too_hot, highest_quality, x)
        s.inlet_quality = (s.lowest_enthalpy - s.h_l) * per_latent
        s.t_sat = s.fluid_temperature = lookup.dome_temperature(s.t_bubble, s.glide, s.glide_bow, x)
        s.temperature_per_enthalpy = s.glide * per_latent
        s.subcooling = 0.0
        s.trial_single_phase_flags = 0
        low, high = s.trial_pressure < s.pressure, s.trial_pressure > s.pressure
        status = where(high, PRESSURE_TOO_HIGH, where(too_hot, TOO_HOT, COMPLETED))
        s.trial_status = where(low, PRESSURE_TOO_LOW, status)
        near_an_edge += where((x < EDGE_SPAN) | (x > 1 - EDGE_SPAN), s.marching, 0)
    held = superheated_liquid.hold_as_liquid(block, count) if superheats else 0
    if near_an_edge or held:
        _look_up_single_phase(block, count, work)
    if held:
        superheated_liquid.add_superheat(block, count)


@stage
def _look_up_single_phase(block: Lane, count: int, work: Workspace) -> None:
    """Set the properties, h and friction of the nearer phase. In the dome it is saturated."""
    for i in range(count):
        s = lane(block, i)
        liquid = s.equilibrium_quality < 0.5
        s.rho, s.mu = where(liquid, s.rho_l, s.rho_v), where(liquid, s.mu_l, s.mu_v)
        s.k, s.cp = where(liquid, s.k_l, s.k_v), where(liquid, s.cp_l, s.cp_v)
        set_position(s)
    for i in range(count):
        s = lane(block, i)
        if s.marching and not 0 <= s.equilibrium_quality <= 1:
            _leave_the_dome(s, work.table, lane(work.row_below[0], i), lane(work.row_above[0], i))
    model_pointers.apply(work.models[model_pointers.SINGLE_PHASE], block, count)
    for i in range(count):
        s = lane(block, i)
        s.single_phase_htc = s.value
        outside_dome = (s.equilibrium_quality < 0) | (s.equilibrium_quality > 1)
        s.trial_single_phase_flags = where(outside_dome, s.flags, 0)


def set_position(s: Lane) -> None:
    """Set how far the trial point lies from the start of heating, and from the entrance."""
    s.position = max(s.heated_before + s.trial_z, SHORTEST_ENTRANCE * s.diameter)
    s.entrance_length = s.entrance_before + s.trial_z


def _leave_the_dome(s: Lane, table: PropertyTable, below: Saturation, above: Saturation) -> None:
    """Correct the saturated properties for subcooling or superheat."""
    x = s.equilibrium_quality
    steps = table.saturation.shape[0] - 1.0
    row = lookup.between_rows(below, above, s.table_place * steps - s.table_row, steps)
    depth = s.h_lv * where(x < 0, -x, x - 1) / where(x < 0, row.liquid_span, row.vapour_span)
    bulk = lookup.bulk(table, s.table_place, where(x < 0, LIQUID, VAPOUR), depth)
    s.fluid_temperature += bulk.temperature
    s.subcooling = -bulk.temperature
    s.rho *= bulk.rho
    s.mu *= bulk.mu
    s.k *= bulk.k
    s.cp *= bulk.cp
    s.temperature_per_enthalpy = 1 / s.cp
    if depth > 1 and s.trial_status == COMPLETED:
        s.trial_status = where(x < 0, TOO_COLD, TOO_HOT)
