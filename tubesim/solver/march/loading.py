"""Loading runs into a block, recording their stations, and writing their results back."""

import math
from typing import NamedTuple

import numpy as np

from tubesim.numerics.compiler import stage
from tubesim.numerics.elementary import where
from tubesim.numerics.lanes import clear, copy_fields, lane
from tubesim.solver import statuses
from tubesim.solver.march import error_control, model_pointers, records, step_size, wall_law
from tubesim.solver.march.lane import Lane, Workspace
from tubesim.solver.march.records import INPUTS, OUTPUTS


class Needs(NamedTuple):
    """What any lane of a block needs. A stage that none needs is not called."""

    coupled: bool  # its flux depends on its wall temperature
    critical: bool  # it has a CHF
    peaks: bool  # it follows the boiling curve
    controlled: bool  # it has a tolerance
    finned: bool
    humid: bool  # it lies in humid air
    superheats: bool  # its liquid may pass saturation


@stage
def enter(
    block: Lane, count: int, runs: np.ndarray, order: np.ndarray, work: Workspace, uneven: bool
) -> tuple[Needs, int]:
    """Load the next runs into the block, and set each lane to its inlet state.

    `uneven` says whether the heating or the section varies along the channels.
    Returns what they need, and a limit on the number of passes that no sound run comes near.
    """
    for i in range(count):
        clear(lane(block, i))
    coupled, critical, peaks, controlled, finned, cells = False, False, False, False, False, 0.0
    humid = superheats = False
    has_chf = work.models[model_pointers.CHF].address != 0
    for i in range(count):
        s = lane(block, i)
        s.run = order[i]
        copy_fields(s, runs[s.run], INPUTS)
        _start(s)
        prepare(s, i, work)
        coupled |= s.conductance > 0
        s.is_even = where(uneven | (s.conductance > 0) | (s.holds_dry_patch > 0), 0, 1)
        critical |= has_chf & (s.has_chf_ratio | s.follows_temperature > 0)
        peaks |= has_chf & (s.follows_temperature > 0)
        controlled |= s.tolerance > 0
        finned |= s.fin_share > 0
        humid |= s.humidity_ratio > 0
        superheats |= (s.given_onset_superheat >= 0) | (s.enters_superheated > 0)
        cells = max(cells, s.cells)
    needs = Needs(coupled, critical, peaks, controlled, finned, humid, superheats)
    return needs, int(8 * cells) + 50_000


def prepare(s: Lane, index: int, work: Workspace) -> None:
    """Set the fluid's constants in a lane, and the first guesses of its searches."""
    fluid = work.table.constants[0]
    s.p_crit, s.t_crit, s.molar_mass = fluid.p_crit, fluid.t_crit, fluid.molar_mass
    s.nucleate_factor, s.table_row = 1.0, -2.0
    for memory in (work.flux_search, work.superheat_search, work.mist_search, work.film_search):
        search = lane(memory[0], index)
        search.guess = search.root = search.slope = 1.0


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
    s.lowest_enthalpy = min(s.lowest_upstream_enthalpy, s.inlet_enthalpy)
    s.may_superheat = s.enters_superheated
    s.end_secondary = s.trial_secondary = s.secondary_start
    s.old_log_wet_flux = 5.0  # low, to find the lowest flux that balances the wall
    s.max_wall_temperature = s.max_outer_temperature = s.max_junction_temperature = -math.inf
    s.dryout_margin = s.choking_margin = s.min_wall_temperature = s.chf_ratio = math.inf
    s.boiling_onset_position = s.condensation_onset_position = s.saturation_position = math.nan
    s.vapour_position = s.liquid_position = s.dryout_position = s.quality_at_dryout = math.nan
    s.old_quality = s.critical_heat_flux = math.nan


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
        here.quality = s.equilibrium_quality + s.unflashed_quality
        here.dryout_quality = s.incipience_quality
        here.saturation_temperature, here.fluid_temperature = s.t_sat, s.fluid_temperature
        here.heat_flux, here.htc, here.void_fraction = s.flux, s.htc, s.void
        here.wall_temperature = s.fluid_temperature + s.flux / s.htc
        here.outer_wall_temperature = wall_law.outer_temperature(s, here.wall_temperature)
        here.junction_temperature = here.outer_wall_temperature + s.flux * s.interface_resistance
        here.outer_resistance = 1 / s.htc + s.wall_resistance + s.fin_resistance
        here.secondary_temperature = s.trial_secondary
        here.momentum_flux, here.perimeter_ratio = s.momentum_flux, s.perimeter_ratio
        here.chf_fraction, here.notes = s.chf_fraction, s.trial_notes
        here.boiling_flags = s.trial_boiling_flags
        here.condensation_flags = s.trial_condensation_flags
        here.single_phase_flags = s.trial_single_phase_flags
        here.friction_flags = s.trial_friction_flags
        here.void_fraction_flags = s.trial_void_fraction_flags
        here.dryout_flags = s.trial_dryout_flags
        here.boiling_onset_flags = s.trial_boiling_onset_flags
        here.subcooled_boiling_flags = s.trial_subcooled_boiling_flags
        here.post_dryout_flags = s.trial_post_dryout_flags
        here.supercritical_flags = s.trial_supercritical_flags
        if s.zone == records.SUPERCRITICAL:
            here.quality = here.saturation_temperature = here.void_fraction = math.nan


@stage
def leave(block: Lane, count: int, runs: np.ndarray) -> None:
    """Copy each lane's outputs back to its run."""
    for i in range(count):
        s = lane(block, i)
        s.status = where(s.marching > 0, statuses.STEP_FAILED, s.status)
        s.chf_ratio = where(s.chf_ratio < math.inf, s.chf_ratio, math.nan)
        copy_fields(runs[s.run], s, OUTPUTS)
