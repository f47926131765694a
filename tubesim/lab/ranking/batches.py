"""A data set's rows, gathered by fluid and shape, as the states that models are called on."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from tubesim.case import parse_setting
from tubesim.case.schema.channel import DEFAULT_HEATED_SIDES, SHAPES
from tubesim.evaluation.conditions import KEYS
from tubesim.evaluation.evaluate import fluid_cautions
from tubesim.evaluation.states import States, states_from
from tubesim.fluids.fluid import Fluid
from tubesim.fluids.load import load_fluid
from tubesim.lab.column_names import ENTHALPY_DEFICIT
from tubesim.lab.ranking.dataset import Dataset, is_air_water
from tubesim.lab.ranking.measurement_kinds import ONE_PHASE_BULK
from tubesim.lab.ranking.one_phase_states import one_phase_states, supercritical_points
from tubesim.quantities.arguments import argument
from tubesim.quantities.errors import InputError

_SIZES = {"heated_sides", *(name for names in SHAPES.values() for name in names)}
_IF_BLANK = {"inclination": 0.0, "roughness": 0.0, "count": 1.0}
_ATMOSPHERE = 101_325.0


class Batch(NamedTuple):
    rows: np.ndarray  # of the data set
    spec: Any  # the fluid, as a case names it
    fluid: Fluid
    shape: str
    columns: dict[str, np.ndarray]  # without the sizes of other shapes


def batches(dataset: Dataset) -> Iterator[Batch]:
    """The usable rows of each fluid and shape of channel."""
    shapes, names = _shapes(dataset), dataset.values["fluid"]
    dataset.refuse(shapes == "", "it has no diameter, nor a width and a height")
    for name in dict.fromkeys(names[dataset.usable].tolist()):
        try:
            spec = parse_setting(f"fluid={name}")[1] if name.startswith("{") else name
            fluid = load_fluid("Water" if is_air_water(name) else spec)
            fluid.require_saturation()
            if dataset.kind == "supercritical" and not fluid.has_supercritical_states:
                raise InputError(fluid.why_not_supercritical)
        except InputError as error:
            dataset.refuse(names == name, str(error))
            continue
        of_fluid = (names == name) & dataset.usable
        for shape in SHAPES:
            if len(rows := np.flatnonzero(of_fluid & (shapes == shape))):
                yield Batch(rows, spec, fluid, shape, _columns(dataset, rows, shape))


def _shapes(dataset: Dataset) -> np.ndarray:
    """Each row's shape of channel. A diameter beside a width and a height is the hydraulic one."""
    order = ("rectangular", "microgap", "microfin", "circular")
    has = {name: ~np.isnan(dataset.column(name)) for name in _SIZES}
    has["fins"] &= dataset.column("fins") != 0
    complete = {shape: np.all([has[name] for name in SHAPES[shape]], axis=0) for shape in order}
    partial = has["fins"] & ~complete["microfin"]
    dataset.refuse(partial, f"a micro-fin tube needs {', '.join(SHAPES['microfin'])}")
    return np.select(list(complete.values()), order, "")


def _columns(dataset: Dataset, rows: np.ndarray, shape: str) -> dict[str, np.ndarray]:
    blanks = _IF_BLANK | (
        {"heated_sides": DEFAULT_HEATED_SIDES[shape]} if shape in DEFAULT_HEATED_SIDES else {}
    )
    foreign = _SIZES - {*SHAPES[shape], *blanks}
    return {
        name: np.nan_to_num(column[rows], nan=blanks[name]) if name in blanks else column[rows]
        for name, column in dataset.values.items()
        if name not in foreign and column.dtype.kind == "f"
    }


def local_states(dataset: Dataset) -> list[tuple[np.ndarray, States]]:
    """The rows of each batch, with their states. Rows that no model can use are refused."""
    if dataset.quantity not in dataset.values:  # it follows from the wall's temperature
        dataset.values[dataset.quantity] = np.full(len(dataset), np.nan)
    found = []
    for batch in batches(dataset):
        states = states_of(dataset, batch)
        dataset.refuse_for(states.problems, batch.rows)
        if "wall_temperature" in batch.columns and dataset.kind != "supercritical":
            excess = batch.columns["wall_temperature"] - states.samples["t_sat"]
            excess *= -1 if dataset.kind == "condensation" else 1
            with np.errstate(all="ignore"):
                dataset.measured[batch.rows] = abs(states.samples["heat_flux"]) / excess
        if "onset_wall_temperature" in batch.columns:
            wall = batch.columns["onset_wall_temperature"]
            dataset.measured[batch.rows] = wall - states.samples["t_sat"]
        if not is_air_water(str(batch.spec)):
            dataset.warnings += fluid_cautions(states)
        found.append((batch.rows, states))
    if "quality" in dataset.values and dataset.kind not in ("chf", "dryout", *ONE_PHASE_BULK):
        quality = dataset.values["quality"]
        kinds = " or ".join(argument("kind", kind) for kind in ONE_PHASE_BULK)
        hint = f" (see {kinds})" if dataset.quantity == "htc" else ""
        dataset.refuse(
            quality <= 0, f"the quality is 0 or less, so the flow is not saturated{hint}"
        )
        hint = " (if it is in %, give that unit)" if (quality > 2).any() else ""
        dataset.refuse(quality >= 1, f"the quality is 1 or more{hint}")
    dataset.refuse(
        dataset.column("position") <= dataset.column("dryout_position"), "it lies before dryout"
    )
    return found


def states_of(dataset: Dataset, batch: Batch) -> States:
    columns = batch.columns
    if dataset.kind == "supercritical":
        return supercritical_points(
            dataset, batch.rows, batch.fluid, columns | {"shape": batch.shape}
        )
    conditions: dict[str, Any] = {name: columns[name] for name in columns if name in KEYS}
    conditions.pop("wall_temperature", None)  # it gives the measured h
    if is_air_water(str(batch.spec)) and not {"pressure", "saturation_temperature"} & {*columns}:
        conditions["pressure"] = _ATMOSPHERE
    if dataset.kind == "chf":
        conditions.pop("quality", None)
    if dataset.kind in ONE_PHASE_BULK:
        return one_phase_states(
            dataset, batch.rows, batch.fluid, conditions | {"shape": batch.shape}
        )
    states = states_from(batch.fluid, conditions | {"shape": batch.shape})
    samples = states.samples
    if ENTHALPY_DEFICIT in columns:
        samples["inlet_quality"] = -columns[ENTHALPY_DEFICIT] / samples["h_lv"]
    elif dataset.kind == "chf" and not any(
        name.startswith("inlet_") and "pressure" not in name for name in columns
    ):
        heat = 4 * columns["critical_heat_flux"] * samples["length"] / samples["heated_diameter"]
        outlet = columns["outlet_quality" if "outlet_quality" in columns else "quality"]
        with np.errstate(all="ignore"):
            samples["inlet_quality"] = outlet - heat / (samples["mass_flux"] * samples["h_lv"])
    return states
