"""Loading runs into a block, recording their stations, and writing their results back."""

import math
from typing import NamedTuple

import numpy as np

from tubesim.numerics.compiler import stage
from tubesim.numerics.elementary import where
from tubesim.numerics.lanes import clear, copy_fields, lane
from tubesim.solver import endings
from tubesim.solver.march import error_control, model_pointers, records, step_size, wall_law
from tubesim.solver.march.crisis import find_critical_heat_flux
from tubesim.solver.march.lane import Lane, Workspace
from tubesim.solver.march.records import INPUTS, OUTPUTS


class Needs(NamedTuple):
    """What any lane of a block needs. A stage that none needs is not called."""

    coupled: bool  # its flux depends on its wall temperature
    critical: bool  # it passes its CHF
    controlled: bool  # it has a tolerance
    finned: bool


@stage
def enter(
    block: Lane, count: int, runs: np.ndarray, order: np.ndarray, work: Workspace
) -> tuple[Needs, int]:
    """Load the next runs into the block, and set each lane to its inlet state.

    Returns what they need, and a limit on the number of passes that no sound run comes near.
    """
    for i in range(count):
        clear(lane(block, i))
    coupled, critical, controlled, finned, cells = False, False, False, False, 0.0
    for i in range(count):
        s = lane(block, i)
        s.run = order[i]
        copy_fields(s, runs[s.run], INPUTS)
        _start(s)
        prepare(s, i, work)
        coupled |= s.conductance > 0
        critical |= s.crisis != records.NO_CRISIS
        controlled |= s.tolerance > 0
        finned |= s.fin_share > 0
        cells = max(cells, s.cells)
    return Needs(coupled, critical, controlled, finned), int(8 * cells) + 50_000


def prepare(s: Lane, index: int, work: Workspace) -> None:
    """Set the fluid's constants in a lane, and the first guesses of its searches."""
    fluid = work.table.constants[0]
    s.p_crit, s.molar_mass, s.nucleate_factor = fluid.p_crit, fluid.molar_mass, 1.0
    s.table_row = -2.0
    flux, superheat = lane(work.flux_search[0], index), lane(work.superheat_search[0], index)
    flux.guess = superheat.guess = 1.0
    flux.slope = superheat.slope = 1.0


def _start(s: Lane) -> None:
    """Set a lane to z = 0, with empty totals and no events."""
    s.marching, s.knot, s.old_zone = 1, -1, -1
    s.cell_length = s.accurate_step = s.exchange_step = s.recovery_step = s.segment_length / s.cells
    s.error_step, s.crossing_share = s.cell_length, step_size.ACROSS_AN_EVENT
    if s.tolerance > 0:
        error_control.start(s)
    s.inlet_mass_flux, s.perimeter_ratio, s.per_perimeter_ratio = s.mass_flux, 1.0, 1.0
    s.enthalpy_gain = 4 / (s.mass_flux * s.heated_diameter)
    s.end_pressure, s.end_enthalpy = s.inlet_pressure, s.inlet_enthalpy
    s.end_secondary = s.trial_secondary = s.secondary_start
    s.old_log_wet_flux = 5.0  # low, to find the lowest flux that balances the wall
    s.max_wall_temperature = s.max_outer_temperature = s.max_junction_temperature = -math.inf
    s.dryout_margin = s.choking_margin = s.min_wall_temperature = math.inf
    s.boiling_onset_position = s.condensation_onset_position = s.saturation_position = math.nan
    s.vapour_position = s.liquid_position = s.dryout_position = s.quality_at_dryout = math.nan
    s.old_quality = s.critical_heat_flux = s.mean_heat_flux = math.nan


@stage
def record(block: Lane, count: int, stations: np.ndarray) -> None:
    """Keep each accepted point as a station: always on a face, and elsewhere if there is room."""
    for i in range(count):
        s = lane(block, i)
        on_face = s.trial_z >= s.face_z - 1e-9 * s.cell_length
        to_spare = stations.shape[1] - s.stations - (s.cells + 1 - s.face)
        if not (s.accepted and (on_face or to_spare > 0)) or s.stations >= stations.shape[1]:
            continue
        here = stations[s.run, s.stations]
        s.stations += 1
        here.z, here.face, here.zone = s.trial_z, where(on_face, int(s.face), -1), s.zone
        here.pressure = s.corrected_pressure
        here.enthalpy = s.end_enthalpy + s.enthalpy_gain * s.step * s.corrected_flux
        here.quality, here.dryout_quality = s.equilibrium_quality, s.incipience_quality
        here.saturation_temperature, here.fluid_temperature = s.t_sat, s.fluid_temperature
        here.heat_flux, here.htc, here.void_fraction = s.flux, s.htc, s.void
        here.wall_temperature = s.fluid_temperature + s.flux / s.htc
        here.outer_wall_temperature = wall_law.outer_temperature(s, here.wall_temperature)
        here.junction_temperature = here.outer_wall_temperature + s.flux * s.interface_resistance
        here.outer_resistance = 1 / s.htc + s.wall_resistance + s.fin_resistance
        here.secondary_temperature = s.trial_secondary
        here.momentum_flux, here.perimeter_ratio = s.momentum_flux, s.perimeter_ratio
        here.notes = s.trial_notes
        here.boiling_outside = s.trial_boiling_outside
        here.condensation_outside = s.trial_condensation_outside
        here.single_phase_outside = s.trial_single_phase_outside
        here.friction_outside = s.trial_friction_outside
        here.void_fraction_outside = s.trial_void_fraction_outside
        here.dryout_outside = s.trial_dryout_outside
        here.boiling_onset_outside = s.trial_boiling_onset_outside
        here.subcooled_boiling_outside = s.trial_subcooled_boiling_outside
        here.post_dryout_outside = s.trial_post_dryout_outside


@stage
def leave(block: Lane, count: int, runs: np.ndarray, work: Workspace) -> None:
    """Judge the critical heat flux, and copy each lane's outputs back to its run."""
    if work.models[model_pointers.CHF].address:
        find_critical_heat_flux(block, count, work)
    for i in range(count):
        s = lane(block, i)
        s.ending = where(s.marching > 0, endings.STEP_FAILED, s.ending)
        copy_fields(runs[s.run], s, OUTPUTS)
