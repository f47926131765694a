"""Columns of conditions to the records that models are called on. A bad row is only marked."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from tubesim.case.checks.sizes import section_problems
from tubesim.case.hardware import geometry
from tubesim.case.hardware.layout import Section
from tubesim.case.keys.kinds import Number, listed
from tubesim.case.keys.table import defaults_of, keys_of
from tubesim.case.places import TOP
from tubesim.case.problem import Problem, fault
from tubesim.case.schema.channel import DEFAULT_HEATED_SIDES, SHAPES, Channel
from tubesim.case.schema.models import Models
from tubesim.evaluation.conditions import (
    FROM_OTHER_MODELS,
    KEYS,
    PRESSURE_KEYS,
    PROPERTIES,
    TEMPERATURE_KEYS,
    shape_of,
)
from tubesim.evaluation.wall_properties import wall_scales
from tubesim.fluids import lookup, saturated
from tubesim.fluids.fluid import Fluid
from tubesim.fluids.table import LIQUID, VAPOUR, PropertyTable
from tubesim.numerics.compiler import Kernel
from tubesim.quantities.errors import InputError
from tubesim.solver.points import samples_at

Columns = Mapping[str, np.ndarray]

_EDGES = {"saturation": saturated.MEAN, "bubble": saturated.BUBBLE, "dew": saturated.DEW}
_AS_GIVEN = (
    *("mass_flux", "heat_flux", "quality", "wall_superheat", "inlet_quality", "position"),
    *FROM_OTHER_MODELS,
)


class States(NamedTuple):
    fluid: Fluid
    samples: np.ndarray  # a flat array of the fields of `Point`, with NaN for what was not given
    problems: list[Problem]  # rows that no model can use
    is_finned: bool
    wall_scales: np.ndarray | None = None  # `wall_properties.SCALES`, if any property was given


def states_from(fluid: Fluid, conditions: Mapping[str, Any]) -> States:
    """`conditions` has the names of `conditions.KEYS`, in SI, with NaN for a gap.

    All rows share the fluid and the shape of channel. InputError is only for a fault in the set
    of names, such as no pressure or a rectangle without its height.
    """
    fluid.require_saturation()
    columns = columns_of(conditions)
    with np.errstate(all="ignore"):  # rows that are already at fault still go through the sums
        problems = [out_of_bounds(name, column) for name, column in columns.items()]
        pressure = _pressure(fluid, columns, problems)
        quality = np.nan_to_num(columns.get("quality", 0.0))
        samples = samples_at(fluid.table, pressure, quality)
        for name in _AS_GIVEN:
            samples[name] = columns.get(name, math.nan)
        samples["entrance_length"] = samples["position"]
        problems += _set_bulk(fluid, samples, columns)
        problems += _set_inlet(fluid, samples, columns)
        scales = None
        if columns.keys() & {*PROPERTIES, "wall_pressure_rise"}:
            own, bubble = samples.copy(), _saturation(fluid, samples, "t_bubble")
            problems += _set_properties(samples, columns)
            scales = wall_scales(fluid.table, own, samples, bubble, columns)
        is_finned = set_channel(samples, conditions, columns, problems)
    problems = [problem for problem in problems if problem.mask.any()]
    return States(fluid, samples, problems, is_finned, scales)


def columns_of(conditions: Mapping[str, Any]) -> dict[str, np.ndarray]:
    """Those that are numbers, as flat arrays of one length."""
    shape = shape_of(conditions)
    return {
        name: np.broadcast_to(np.asarray(value, float), shape).ravel()
        for name, value in conditions.items()
        if isinstance(KEYS[name], Number)
    }


def set_channel(
    samples: np.ndarray, conditions: Mapping[str, Any], columns: Columns, problems: list[Problem]
) -> bool:
    """Set the channel's fields and the mass flux, and add its faults. Says if it has micro-fins."""
    channel = _channel(conditions.get("shape"), columns, len(samples))
    problems += _channel_problems(channel)
    section = geometry.cross_section(channel, bool(conditions.get("isothermal")))
    for name in section._fields[section._fields.index("diameter") :]:
        samples[name] = getattr(section, name)
    if "mass_flow" in columns:
        samples["mass_flux"] = columns["mass_flow"] / (section.area * channel.count)
    return channel.fins is not None


def out_of_bounds(name: str, column: np.ndarray) -> Problem:
    key: Any = KEYS[name]

    def message(row: int) -> str:
        return f"{name} = {key.show(column[row])}: {key.fault(column[row])}"

    return Problem(~(key.admits(column) | np.isnan(column)), name, message)


def _pressure(fluid: Fluid, columns: Columns, problems: list[Problem]) -> np.ndarray:
    """A row without a saturated state is parked on one that exists."""
    name = next((name for name in PRESSURE_KEYS + TEMPERATURE_KEYS if name in columns), None)
    if name is None:
        raise InputError("The state needs a saturation_temperature or a pressure.")
    given, edge = columns[name], None if name in PRESSURE_KEYS else _EDGES[name.split("_")[-2]]

    def to_pressure(values: Any) -> Any:
        if edge is not None:
            return saturated.pressure_at(fluid, values, edge)
        saturated.check_pressure(fluid, values)
        return values

    def message(row: int) -> str:
        try:
            to_pressure(given[row])
        except InputError as error:
            return f"{name}: {error}"
        return f"{name} is at the very edge of the range of {fluid.label}."

    line = (fluid.p_min, fluid.p_max) if edge is None else saturated.temperatures(fluid, edge)
    inside = (given >= line[0]) & (given <= line[-1])
    problems.append(Problem(~inside, name, message))
    return to_pressure(np.where(inside, given, (line[0] + line[-1]) / 2))


def _look_up(
    table: PropertyTable, places: np.ndarray, excess: np.ndarray, found: np.ndarray
) -> None:
    for i in range(places.shape[0]):
        depth = lookup.depth_at(table, places[i], excess[i])
        bulk = lookup.bulk(table, places[i], VAPOUR if excess[i] > 0 else LIQUID, depth)
        found[0, i], found[1, i] = depth, depth * lookup.saturated(table, places[i]).liquid_span
        found[2, i], found[3, i], found[4, i], found[5, i] = bulk.rho, bulk.mu, bulk.k, bulk.cp


_compiled_look_up = Kernel(_look_up, compile_seconds=2.0, seconds_an_item=6e-5)


def _off_saturation(
    fluid: Fluid, samples: np.ndarray, name: str, column: np.ndarray, excess: np.ndarray
) -> tuple[Problem, np.ndarray, np.ndarray]:
    """At T - T_sat = `excess`: a liquid's enthalpy deficit, and rho, mu, k, cp over saturated."""
    found = np.empty((6, len(samples)))
    places = saturated.places(fluid, samples["pressure"])
    _compiled_look_up(fluid.table, places, np.nan_to_num(excess), found)
    found[:, np.isnan(excess)] = math.nan
    text = "is {}, beyond the range of the fluid's properties at this pressure."
    return fault(found[0] > 1, TOP, name, text, (column, name)), found[1], found[2:]


def _saturation(fluid: Fluid, samples: np.ndarray, name: str) -> np.ndarray:
    rows, places = fluid.table.saturation, saturated.places(fluid, samples["pressure"])
    return np.interp(places, np.linspace(0, 1, len(rows)), rows[name])


def _set_bulk(fluid: Fluid, samples: np.ndarray, columns: Columns) -> Iterator[Problem]:
    """Saturated liquid, or vapour at a quality of 1, unless a temperature says otherwise."""
    is_vapour, ratios = samples["quality"] >= 1, np.ones(4)
    samples["subcooling"] = math.nan
    for name in {"subcooling", "superheat", "temperature"} & columns.keys():
        column = columns[name]
        excess = -column if name == "subcooling" else column
        is_vapour = np.full(len(samples), name == "superheat")
        if name == "temperature":
            above_bubble = column - _saturation(fluid, samples, "t_bubble")
            is_vapour = above_bubble > samples["glide"]
            excess = np.where(is_vapour, above_bubble - samples["glide"], above_bubble)
            text = "is {}, at which the fluid is saturated. Give subcooling or superheat."
            yield fault((above_bubble >= 0) & ~is_vapour, TOP, name, text, (column, name))
        problem, _, ratios = _off_saturation(fluid, samples, name, column, excess)
        samples["subcooling"] = np.where(is_vapour, math.nan, -excess)
        yield problem
    for name, ratio in zip(("rho", "mu", "k", "cp"), ratios, strict=True):
        samples[name] = ratio * np.where(is_vapour, samples[f"{name}_v"], samples[f"{name}_l"])


def _set_inlet(fluid: Fluid, samples: np.ndarray, columns: Columns) -> Iterator[Problem]:
    if "inlet_enthalpy" in columns:
        above_liquid = columns["inlet_enthalpy"] - _saturation(fluid, samples, "h_l")
        samples["inlet_quality"] = above_liquid / samples["h_lv"]
    for name in {"inlet_subcooling", "inlet_temperature"} & columns.keys():
        column, bubble = columns[name], _saturation(fluid, samples, "t_bubble")
        excess = -column if name == "inlet_subcooling" else column - bubble
        text = "is {}, above the saturation temperature of {}. The inlet must be liquid."
        yield fault(excess > 0, TOP, name, text, (column, name), (bubble, "temperature"))
        problem, deficit, _ = _off_saturation(fluid, samples, name, column, excess)
        samples["inlet_quality"] = -deficit / samples["h_lv"]
        yield problem


def _set_properties(samples: np.ndarray, columns: Columns) -> Iterator[Problem]:
    """A gap keeps the fluid's own value. The bulk follows the phase that it is made of."""
    for name in (name for name in PROPERTIES if name in columns):
        values = np.where(np.isnan(columns[name]), samples[name], columns[name])
        bulk = name.partition("_")[0]
        if bulk != name and bulk in PROPERTIES:
            samples[bulk] = np.where(samples[bulk] == samples[name], values, samples[bulk])
        samples[name] = values
    text = "is {}, but the vapour must be lighter than the liquid's {}."
    densities = (samples["rho_v"], "density"), (samples["rho_l"], "density")
    yield fault(samples["rho_v"] >= samples["rho_l"], TOP, "rho_v", text, *densities)


def _channel(shape: str | None, columns: Columns, count: int) -> Channel:
    """Without `shape`, it is the one that the sizes describe."""
    given = {name: column for name, column in columns.items() if name in keys_of(Channel)}
    shape = shape or max(SHAPES, key=lambda shape: len(given.keys() & SHAPES[shape]))
    own = {*SHAPES[shape], *(["heated_sides"] if shape in DEFAULT_HEATED_SIDES else [])}
    sizes = {"heated_sides", *(name for names in SHAPES.values() for name in names)}
    if foreign := sorted(given.keys() & sizes - own):
        wanted = listed(SHAPES[shape], "and")
        raise InputError(f"A {shape} channel has no {listed(foreign, 'or')}. It takes {wanted}.")
    if shape != "circular" and (missing := [name for name in SHAPES[shape] if name not in given]):
        raise InputError(f"A {shape} channel also needs {listed(missing, 'and')}.")
    blank = dict.fromkeys(("length", *SHAPES[shape]), np.full(count, math.nan))
    sides = {"heated_sides": DEFAULT_HEATED_SIDES.get(shape)}
    return Channel.unchecked(defaults_of(Channel) | blank | sides | given | {"shape": shape})


def _channel_problems(channel: Channel) -> Iterator[Problem]:
    """Those of a case with this channel, under the names that the conditions have."""
    section = Section("", channel, None, None, Models.unchecked({}), None, TOP)
    for mask, key, message, _ in section_problems(section):
        yield Problem(
            np.broadcast_to(mask, np.shape(channel.length)),
            key.removeprefix("channel."),
            lambda row, message=message: message(row).removeprefix("channel."),  # type: ignore[misc]
        )
