"""One model on many states. Nothing here raises for a bad row: it is marked, with its reason."""

import math
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from tubesim.case.places import TOP
from tubesim.case.problem import Problem, fault
from tubesim.correlations.catalogue import Model, Setting, find_kind, find_model
from tubesim.correlations.failures import explain_failure
from tubesim.correlations.point import Point
from tubesim.correlations.ranges import OUTSIDE, Ranges
from tubesim.correlations.reach import names_mentioned
from tubesim.correlations.snapshot import names_in
from tubesim.evaluation.states import States
from tubesim.evaluation.wall_properties import scaled_tables
from tubesim.numerics.dependencies import dependencies_of
from tubesim.quantities.errors import InputError
from tubesim.solver.points import apply_model

NO_VALUE = "value"  # the key of the problem of rows at which the model itself gives no number

_SOLVED = ("boiling", "condensation", "post_dryout")
_HEATED = ("boiling", "dryout", "post_dryout", "boiling_onset", "subcooled_boiling")
_OUTSIDE_THE_DOME = ("chf", "single_phase", "boiling_onset", "subcooled_boiling", "true_quality")
_FLUX_BITS = sum(1 << Ranges._fields.index(name) for name in ("heat_flux", "boiling_number"))
_CHUNK = 8192
# `elementary` holds 0 and infinity as tiny and huge numbers. No real value comes near these.
_VANISHED, _DIVERGED = 1e-30, 1e30

# What a user gives for a field, where that is not its own name.
_GIVEN_AS = {
    "diameter": "diameter (or the sizes of another shape)",
    "heated_diameter": "diameter (or the sizes of another shape)",
    "equivalent_diameter": "diameter (or the sizes of another shape)",
    "sin_inclination": "inclination",
    "entrance_length": "position",
    "position": "position (from the start of heating)",
    "inlet_quality": "inlet_subcooling (or inlet_temperature, inlet_quality or inlet_enthalpy)",
}


class Evaluation(NamedTuple):
    """Flat arrays, a row for each state."""

    value: np.ndarray  # as the model gives it; NaN where the row is not usable
    usable: np.ndarray
    flags: np.ndarray  # see `ranges`; a quantity that was not given is never outside
    heat_flux: np.ndarray  # these two as given, or as solved with a heat transfer model
    wall_superheat: np.ndarray
    problems: list[Problem]  # why rows are not usable: the first that holds for a row is its cause
    assumed: np.ndarray  # the rows that were given the model's `usual_superheat`, and need it

    @property
    def outside(self) -> np.ndarray:
        """The bits of the quantities that are beyond the model's range."""
        return self.flags & OUTSIDE


def evaluate_rows(model: Model, states: States, mixture: Model | None = None) -> Evaluation:
    """It raises only for a model that cannot be called. `mixture` corrects a blend's h."""
    if find_kind(model.kind).surface:
        raise InputError(f"{model.kind} is for the outside of a tube, not for the flow within it.")
    fluid, count = states.fluid, len(states.samples)
    setting = Setting(fluid.name, fluid.is_blend)
    if model.kind in ("boiling", "condensation") and fluid.table.constants["has_glide"][0]:
        mixture = mixture or find_model("mixture", find_kind("mixture").default)
    else:
        mixture = None
    found = [*_refusals(model, states, setting), *states.problems]
    found += [*_unsuitable(model, states.samples), *_missing(model, mixture, states.samples)]
    problems = [problem for problem in found if problem.mask.any()]
    usable = ~np.any([np.zeros(count, bool), *(problem.mask for problem in problems)], axis=0)

    value, flux, superheat = np.full((3, count), math.nan)
    flags, rows = np.zeros(count, np.int64), np.flatnonzero(usable)
    for first in range(0, len(rows), _CHUNK):
        chunk = rows[first : first + _CHUNK]
        samples = _called(model, mixture, setting, states, chunk)
        value[chunk], flags[chunk] = samples["value"], samples["flags"]
        flux[chunk], superheat[chunk] = samples["heat_flux"], samples["wall_superheat"]

    value[abs(value) < _VANISHED] = 0.0
    if (failed := usable & ~(abs(value) < _DIVERGED)).any():
        value[failed], flags[failed] = math.nan, 0
        problems.append(
            Problem(failed, NO_VALUE, lambda row: _why(model, mixture, setting, states, row))
        )
    assumed = _assumed(model, setting, states, value)
    return Evaluation(value, usable & ~failed, flags, flux, superheat, problems, assumed)


def _is_blank(samples: np.ndarray) -> np.ndarray:
    return np.isnan(samples["heat_flux"]) & np.isnan(samples["wall_superheat"])


def _has_no_wall(samples: np.ndarray) -> np.ndarray:
    return np.isnan(samples["heat_flux"]) & np.isnan(samples["wall_temperature"])


def _assumed(model: Model, setting: Setting, states: States, value: np.ndarray) -> np.ndarray:
    """The rows that give no superheat, and whose value would be another at twice the usual one."""
    assumed = _is_blank(states.samples) & np.isfinite(value) & (model.usual_superheat is not None)
    if model.usual_superheat and assumed.any():
        both = states.samples[assumed].repeat(2)
        both["wall_superheat"] = np.tile([1, 2], len(both) // 2) * model.usual_superheat
        apply_model(model, setting, states.fluid.table, both)
        assumed[assumed] = ~np.isclose(both["value"][::2], both["value"][1::2], rtol=1e-3)
    return assumed


def _called(
    model: Model, mixture: Model | None, setting: Setting, states: States, rows: np.ndarray
) -> np.ndarray:
    samples = states.samples.take(rows)
    flux = samples["heat_flux"]
    if model.kind == "supercritical":
        blank = _has_no_wall(samples)  # which a model that got here does not need
        samples["wall_temperature"][blank] = samples["temperature"][blank]
        apply_model(model, setting, states.fluid.table, samples)
        flux[blank] = samples["wall_superheat"][blank] = math.nan
        return samples
    if model.kind == "friction" and "cooling_flux" not in model.needs:
        flux[flux < 0] = 0.0  # as in a run: what depends on the flux is an effect of boiling
    np.abs(flux, out=flux)
    # A model that got here without either needs neither, but the solver wants a flux.
    blank = _is_blank(samples) & (model.kind in _SOLVED)
    if model.usual_superheat:
        samples["wall_superheat"][blank] = model.usual_superheat
    else:
        flux[blank] = 1.0
    if states.wall_scales is None or not _reads_the_wall(model):
        apply_model(model, setting, states.fluid.table, samples, mixture)
    else:
        for places, table in scaled_tables(states.fluid.table, states.wall_scales[rows]):
            apply_model(model, setting, table, alike := samples.take(places), mixture)
            samples[places] = alike
    samples["flags"][blank] &= ~_FLUX_BITS
    flux[blank] = samples["wall_superheat"][blank] = math.nan
    return samples


def _reads_the_wall(model: Model) -> bool:
    at_the_wall = {"wall_pressure_rise", "wall_prandtl"}
    return model.kind == "boiling" and bool(_fields_read(model) & at_the_wall)


def _refusals(model: Model, states: States, setting: Setting) -> Iterator[Problem]:
    if states.wall_scales is not None and "wall_pressure_rise" in _fields_read(model):
        need = (
            f'The {model.kind} model "{model.id}" needs wall_pressure_rise, p_sat(T_wall) - p, '
            f"beside wall_superheat: the given properties are not those of {states.fluid.label}, "
            "so its saturation curve does not hold."
        )
        unknown = np.isnan(states.wall_scales["pressure"])
        yield Problem(unknown, "wall_pressure_rise", lambda _: need)
    every_row = np.ones(len(states.samples), bool)
    if model.microfin and not states.is_finned:
        text = "is for micro-fin tubes. Give fins, fin_height, helix_angle and apex_angle."
        yield Problem(every_row, "fins", lambda _: f'"{model.id}" {text}')
    try:
        if model.constants:
            model.constants(setting)
    except InputError as error:
        refusal = str(error)
        yield Problem(every_row, "fluid", lambda _: refusal)


def _unsuitable(model: Model, samples: np.ndarray) -> Iterator[Problem]:
    quality, flux, inlet = samples["quality"], samples["heat_flux"], samples["inlet_quality"]
    if model.kind not in _OUTSIDE_THE_DOME:
        text = "is {}, but it must be from 0 to 1: the vapour's share of the mass flow."
        yield fault((quality < 0) | (quality > 1), TOP, "quality", text, (quality, "quality"))
    if model.kind in _HEATED:
        text = f"is {{}}, which cools the fluid. A {model.kind} model needs a positive one."
        yield fault(flux < 0, TOP, "heat_flux", text, (flux, "heat_flux"))
    if model.takes_wet_inlet:
        text = "is {}, but vapour alone has no critical heat flux. It must be below 1."
        yield fault(inlet >= 1, TOP, "inlet_quality", text, (inlet, "quality"))
    elif model.kind == "chf":
        text = "is {}, but this critical heat flux model needs a liquid inlet, at or below 0."
        yield fault(inlet > 0, TOP, "inlet_quality", text, (inlet, "quality"))


def _missing(model: Model, mixture: Model | None, samples: np.ndarray) -> Iterator[Problem]:
    fields = set(_fields_read(model))
    if mixture:
        fields |= {"mass_flux", "diameter", "quality"}
    gaps: dict[str, np.ndarray] = {}
    thermal = {"heat_flux", "wall_superheat", "wall_pressure_rise", "wall_prandtl"}
    if model.kind in _SOLVED:
        is_needed = fields & thermal or (mixture and model.kind == "boiling")
        if is_needed and not model.usual_superheat:
            gaps["heat_flux (or wall_superheat)"] = _is_blank(samples)
        fields -= thermal
    if model.kind == "supercritical":
        if set(model.needs) - {"length"}:
            gaps["heat_flux (or wall_temperature)"] = _has_no_wall(samples)
        fields -= {*thermal, "wall_temperature", "single_phase_htc"}
    for field in (field for field in samples.dtype.names or () if field in fields):
        name = _GIVEN_AS.get(field, field)
        gaps[name] = gaps.get(name, False) | np.isnan(samples[field])
    for name, gap in gaps.items():
        text = f'The {model.kind} model "{model.id}" needs {name}.'
        yield Problem(gap, name.partition(" ")[0], lambda _, text=text: text)  # type: ignore[misc]


@cache
def _fields_read(model: Model) -> frozenset[str]:
    """What the function can read. Helpers pass the flux along, so for that `needs` decides."""
    if model.built_in or model.fitted:
        callees = dependencies_of(model.function)[0]
        names = {name for callee in callees for name in names_in(callee.__code__)}
    else:
        names = names_mentioned(model.function)
    fields = names.intersection(Point._fields)
    return frozenset(fields if "heat_flux" in model.needs else fields - {"heat_flux"})


def _why(model: Model, mixture: Model | None, setting: Setting, states: States, row: int) -> str:
    (sample,) = _called(model, mixture, setting, states, np.array([row]))
    if model.built_in and sample["quality"] in (0, 1):
        return (
            f'The {model.kind} model "{model.id}" has no finite value at quality = '
            f"{sample['quality']:g}. Give a quality between 0 and 1."
        )
    constants = (*(model.constants(setting) if model.constants else ()), 0.0, 0.0, 0.0)
    fields = [sample[name] for name in Point._fields if not name.startswith("constant_")]
    point = Point(*fields, *constants[:3])
    # A search that failed leaves no flux or no superheat to call the model with: take a usual one.
    usual = {"heat_flux": 1e4, "wall_superheat": 5.0, "wall_pressure_rise": 0.1 * point.pressure}
    if model.kind in _SOLVED:
        gaps = {name: value for name, value in usual.items() if math.isnan(getattr(point, name))}
        point = point._replace(**gaps)
    return explain_failure(model, point)
