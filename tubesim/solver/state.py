"""The working state of the march: one `Lane` for each run of a block."""

import threading
from typing import Any, NamedTuple

import numpy as np

from tubesim.correlations.compiled import Sample
from tubesim.fluids.table import PropertyTable, Saturation
from tubesim.numerics.lanes import new_block
from tubesim.solver.records import Inputs, Outputs


class Lane(Outputs, Inputs, Sample):
    """`Sample` is what models read and write. Yes-or-no fields are 1 or 0."""

    run: int
    live: int
    started: int
    wanted: int  # the model about to be called matters to this lane
    cell: float
    gain: float  # the rise in enthalpy per unit of flux and length
    face: float  # the number of the next one
    face_z: float
    knot: int  # the next one of the heating profile
    knot_z: float
    knot_flux: float
    flux_slope: float
    nudge: int

    # Step control
    pace: float  # the step that accuracy allows here
    exchange_pace: float  # and that the wall law alone allows
    limit: float  # the next step, unless a face or a knot comes first
    caution: float  # shrinks after a failed trial, and recovers
    approaching: int  # this step ends just before an event
    repeats: int
    surge: float  # the last step's pressure gradient, beyond that at its start
    quality_rate: float
    flux_growth: float
    transmittance_growth: float
    drift_rate: float

    # The trial at the end of the step
    step: float
    trial_z: float
    trial_pressure: float
    trial_enthalpy: float
    trial_secondary: float
    step_flux: float  # its mean over the step
    step_friction: float
    step_charge: float
    drift: float
    corrected_pressure: float
    corrected_flux: float
    trouble: int  # the ending that this trial would mean
    crossed: int
    event_fraction: float
    accepted: int
    noteworthy: int

    # The fluid there
    place: float
    node: float  # the row of the saturation table below it
    t_bubble: float
    glide_bow: float
    h_l: float
    liquid_span: float
    vapour_span: float
    h_l_slope: float
    h_lv_slope: float
    rho_l_slope: float
    rho_v_slope: float
    equilibrium_quality: float  # `quality` is the bounded one that a model is given
    fluid_temperature: float
    temperature_per_enthalpy: float

    # The wall there
    applied_flux: float
    driving_difference: float  # outside minus fluid
    heating: int
    flux: float  # signed
    log_wet_flux: float
    transmittance: float  # from the outside to the fluid
    fin_resistance: float
    incipience_quality: float
    completion_quality: float
    wettest: float  # the highest quality at which the wet wall is evaluated
    wet_htc: float
    htc: float
    zone: int
    trial_heat_flags: int
    trial_flow_flags: int
    trial_closure_flags: int
    trial_notes: int
    wet_flags: int
    wet_notes: int

    # The flow there
    void: float
    friction: float
    density: float
    momentum_flux: float
    probed_quality: float
    margin: float  # 1 + dM/dp

    # Each changes sign at an event, and is 0 where it does not apply
    onset_event: float
    dryout_event: float
    friction_event: float
    other_friction_event: float
    htc_event: float

    # The last accepted point, beside `z`, `end_pressure`, `end_enthalpy` and `end_secondary`
    old_zone: int
    old_quality: float
    old_applied_flux: float
    old_difference: float
    old_flux: float
    old_transmittance: float
    old_temperature_per_enthalpy: float
    old_log_wet_flux: float
    old_saturated_htc: float
    old_friction: float
    old_entrance_loss: float
    old_density: float
    old_momentum_flux: float
    old_onset_event: float
    old_dryout_event: float
    old_friction_event: float
    old_other_friction_event: float
    old_htc_event: float


class SearchLane:
    """A lane's `roots.Search`."""

    guess: float
    low: float
    high: float
    last_guess: float
    last_residual: float
    slope: float
    reach: float
    open: int


class Work(NamedTuple):
    """What the stages of the march share besides the block."""

    table: PropertyTable
    slots: np.ndarray
    flux_search: np.ndarray
    superheat_search: np.ndarray
    row_below: np.ndarray
    row_above: np.ndarray


_memory = threading.local()


def workspace(table: PropertyTable, slots: np.ndarray) -> tuple[Any, Work]:
    """This thread's block, and the rest that a kernel needs."""
    if not hasattr(_memory, "block"):
        _memory.block = new_block(Lane)
        _memory.others = [new_block(kind) for kind in (SearchLane,) * 2 + (Saturation,) * 2]
    return _memory.block, Work(table, slots, *_memory.others)
