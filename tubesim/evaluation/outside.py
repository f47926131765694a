"""The correlations of an annulus or of fins at given conditions, outside any run."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from tubesim.case.checks.streams import (
    outside_model,
    round_tube_problems,
    strip_problems,
    surface_problems,
)
from tubesim.case.hardware.outside import Tubes, flow_over
from tubesim.case.keys.fluid_key import is_cryogen
from tubesim.case.keys.kinds import Key, Number, Reading, Whole, as_typed, listed
from tubesim.case.keys.table import keys_of
from tubesim.case.places import TOP
from tubesim.case.problem import Problem
from tubesim.case.schema.common import size
from tubesim.case.schema.secondary import FIN_KINDS, Fins, Secondary
from tubesim.correlations.catalogue import Model, find_kind
from tubesim.correlations.listing import span_text
from tubesim.correlations.outside.flow import OutsideFlow, Rating, beyond_range, rate
from tubesim.evaluation.applicability import title_of
from tubesim.evaluation.conditions import KEYS, read_condition, shape_of
from tubesim.fluids.load import FluidSpec
from tubesim.fluids.secondary import SecondaryProperties, secondary_properties
from tubesim.quantities.errors import InputError, did_you_mean
from tubesim.quantities.glossary import quantity
from tubesim.quantities.units import show

_OF_THE_FLUID = ("temperature", "pressure", *SecondaryProperties._fields)
_KEYS: dict[str, Key] = {
    **keys_of(Secondary),
    **keys_of(Fins),
    **{
        name: KEYS[name] for name in ("temperature", "length", "isothermal", "rho", "mu", "k", "cp")
    },
    "outer_diameter": size(""),
    "tubes": Whole("", low=1),
}
_OF_FINS = ("pitch", "thickness", "material or conductivity", "face_velocity")
# For each surface, the conditions that it needs and those that it may have.
_CONDITIONS = {
    "annulus": (
        ("outer_diameter", "annulus_diameter", "mass_flow or volume_flow"),
        ("length", "isothermal"),
    ),
    "louvered": ((*_OF_FINS, *FIN_KINDS["louvered"][0]), (*FIN_KINDS["louvered"][1], "tubes")),
    "plain": ((*_OF_FINS, *FIN_KINDS["plain"][0], "outer_diameter"), FIN_KINDS["plain"][1]),
}


class OutsideState(NamedTuple):
    """A surface and the flow over it, as a user asked for them."""

    stream: Secondary
    flow: OutsideFlow
    shape: tuple[int, ...]


def read_outside(kind: str, fluid: FluidSpec | None, given: Mapping[str, Any]) -> OutsideState:
    """The state for a kind of model of the outside. Any bad condition is refused."""
    surface = find_kind(kind).surface
    read = _read(kind, {k: v for k, v in given.items() if v is not None}, is_cryogen(fluid))
    shape = shape_of(read)
    if shape:  # so that a fault can name its row's values
        numbers = (name for name in read if isinstance(_KEYS[name], Number))
        read |= {name: np.broadcast_to(read[name], shape).ravel() for name in numbers}
    else:
        read = {k: v[()] if isinstance(v, np.ndarray) else v for k, v in read.items()}
    fins = {name: value for name, value in read.items() if name in keys_of(Fins)}
    stream = Secondary.unchecked(
        {name: value for name, value in read.items() if name in keys_of(Secondary)}
        | {"fluid": fluid, "fins": Fins.unchecked(fins | {"kind": surface}) if fins else None}
    )
    for problem in _problems(stream, read):
        raise problem.error(int(np.argmax(problem.mask)))
    properties, mass_flow = _properties(fluid, read), stream.mass_flow
    if stream.volume_flow is not None:
        mass_flow = stream.volume_flow * properties.rho
    tubes = Tubes(read.get("outer_diameter"), 1, read.get("length", 1.0), read.get("tubes"))
    flow: Any = flow_over(stream, tubes, properties, mass_flow)[0]
    if "isothermal" in read:
        flow = replace(flow, isothermal=read["isothermal"])
    return OutsideState(stream, flow, shape)


def _read(kind: str, given: Mapping[str, Any], cryogenic: bool) -> dict[str, Any]:
    needed, optional = _CONDITIONS[find_kind(kind).surface]
    groups = [names.split(" or ") for names in needed]
    known = [*(name for group in groups for name in group), *optional, *_OF_THE_FLUID]
    for name in given:
        if name not in known:
            hint = did_you_mean(name, known) or f" It takes {', '.join(known)}."
            raise InputError(f"{as_typed(name)} is no condition of {kind}.{hint}", key=name)
    if missing := [" or ".join(group) for group in groups if given.keys().isdisjoint(group)]:
        raise InputError(f"A model of {kind} needs {listed(missing, 'and')}.")
    for group in groups:
        if all(name in given for name in group) and len(group) > 1:
            raise InputError(f"{listed(group, 'and')} fix the same thing. Keep one.")
    if ("strips" in given) != ("tubes" in given):
        raise InputError(
            "strips and tubes go together. Give both, or neither for one strip a tube."
        )
    reading, read = Reading(cryogenic=cryogenic), {}
    for name, value in given.items():
        key = _KEYS[name]
        read[name] = value = read_condition(name, key, value, reading)
        if isinstance(key, Number) and not (admitted := np.asarray(key.admits(value))).all():
            wrong = float(value[~admitted][0])
            raise InputError(f"{name} = {key.show(wrong)}: {key.fault(wrong)}", key=name)
    return read


def _problems(stream: Secondary, read: Mapping[str, Any]) -> Iterator[Problem]:
    yield from surface_problems(stream, TOP)
    if "outer_diameter" in read:
        yield from round_tube_problems(stream, TOP, read["outer_diameter"])
    if "strips" in read:
        yield from strip_problems(read["strips"], read["tubes"], TOP)


def _properties(fluid: FluidSpec | None, read: Mapping[str, Any]) -> SecondaryProperties:
    names = SecondaryProperties._fields
    own = {name: read[name] for name in names if name in read}
    if len(own) == len(names):
        return SecondaryProperties(**own)
    if fluid is None or "temperature" not in read:
        raise InputError("Give the stream's fluid and its temperature, or rho, mu, k and cp.")
    found = secondary_properties(fluid, read["temperature"], read.get("pressure"))
    if reason := missing_property(found := found._replace(**own), names):
        raise InputError(f"{reason} Give rho, mu and k.", key="fluid")
    return found


def missing_property(properties: SecondaryProperties, needed: Sequence[str]) -> str:
    """A sentence if one of these properties is not known; otherwise nothing."""
    gaps = [quantity(n).label.lower() for n in needed if np.isnan(getattr(properties, n)).any()]
    return f"No {listed(gaps, 'or')} is known for this fluid." if gaps else ""


def no_value(model: Model, flow: OutsideFlow, values: Any) -> str:
    """A sentence if a model has failed to give a positive number; otherwise nothing."""
    if not (failed := ~(np.isfinite(values) & (np.asarray(values) > 0))).any():
        return ""
    row = int(np.argmax(failed))
    reynolds = show(_in_row(flow.reynolds, row), "reynolds", 3)
    start = f"{title_of(model)} has no value here, at a Reynolds number of {reynolds}."
    return f"{start} {range_sentence(model, flow, row)}".strip()


def _in_row(values: Any, row: int) -> Any:
    return values[row] if np.ndim(values) else values


def quantities_beyond(model: Model, flow: OutsideFlow, row: int) -> list[str]:
    """Those that lie outside a model's range in this row."""
    return [name for name, mask in beyond_range(model, flow).items() if _in_row(mask, row)]


def range_sentence(model: Model, flow: OutsideFlow, row: int) -> str:
    """How this row lies outside a model's range; nothing if it does not."""
    clauses = [
        f"{name} of {show(float(_in_row(getattr(flow, name), row)), name, 3)} "
        f"(fitted: {span_text(name, model.outside_valid[name])})"
        for name in quantities_beyond(model, flow, row)
    ]
    words = ", ".join(clauses).replace("_", " ")
    words = words.replace("reynolds", "Reynolds number").replace("prandtl", "Prandtl number")
    return f"{title_of(model)} is outside its range in {words}." if clauses else ""


def is_beyond_range(model: Model, flow: OutsideFlow) -> np.ndarray:
    """For each row, or for all as one, whether any quantity lies outside a model's range."""
    return np.asarray(sum(beyond_range(model, flow).values(), np.zeros((), int)) > 0)


def doubt_about_fluid(model: Model, fluid: Any) -> str:
    """A sentence if a model for air is given another fluid; otherwise nothing."""
    if not model.fluids or fluid is None or str(fluid).strip().lower() in ("air", "r729", "r-729"):
        return ""
    name = fluid if isinstance(fluid, str) else "a blend"
    return f"{title_of(model)} was fitted to {model.fluids}, not to {name}."


def evaluate_outside(model: Model, state: OutsideState) -> tuple[Any, Rating, list[str]]:
    """A model's values, the surface's rating with it, and the reasons to doubt it."""
    flow, is_htc = state.flow, model.kind.endswith("htc")
    other = outside_model(state.stream, "friction" if is_htc else "htc")
    rating = rate(flow, model, other) if is_htc else rate(flow, other, model)
    values = np.asarray(rating.htc if is_htc else rating.fanning)
    if reason := no_value(model, flow, values):
        raise InputError(reason)
    beyond = is_beyond_range(model, flow)
    sentence = range_sentence(model, flow, int(np.argmax(beyond)))
    if sentence and state.shape:
        count = np.count_nonzero(np.broadcast_to(beyond, values.shape))
        sentence += f" So are {count} of the {values.size} points in all."
    doubts = [sentence, doubt_about_fluid(model, state.stream.fluid)]
    return values.reshape(state.shape), rating, list(filter(None, doubts))
