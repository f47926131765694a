"""The registry: one entry for each correlation, made by the decorator of its kind."""

import importlib
import math
import pkgutil
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any, Literal, NamedTuple

from tubesim.correlations.point import Point
from tubesim.correlations.ranges import Ranges
from tubesim.quantities.errors import InputError, did_you_mean

Correlation = Callable[[Point], float]


class Setting(NamedTuple):
    """What a model may want to know by name."""

    fluid: str  # its canonical name: CoolProp's, where CoolProp has it
    is_blend: bool = False
    wall_material: str = ""


@dataclass(frozen=True, eq=False)
class Model:
    kind: str
    id: str
    function: Correlation
    source: str
    valid: Ranges = field(default_factory=Ranges)
    fluids: str = ""  # those it was fitted to, in words
    meant_for: tuple[str, ...] = ()  # canonical names; any other fluid gets a warning
    grade: Literal["A", "B", "C"] = "B"  # C is unverified
    misprints: str = ""  # in circulation, and corrected here
    scatter: float | None = None  # the published mean absolute error, as a fraction
    needs: tuple[str, ...] = ()  # of heat_flux, wall_superheat, wall_prandtl, length
    microfin: bool = False  # made for micro-fin tubes, and refused on smooth ones
    handles_glide: bool = False  # it applies a blend's corrections itself
    # Up to three numbers for `Point.constant_a` to `_c`. It raises InputError to refuse a fluid.
    constants: Callable[[Setting], tuple[float, ...]] | None = None
    # Up to two functions that change sign where the value jumps along a channel.
    switches: tuple[Correlation, ...] = ()
    # The results beside the value that its kind asks for, by name. `kinds` says what they are.
    extras: Mapping[str, Correlation] = field(default_factory=dict)
    completion: Correlation | None = None  # a dryout model's own x_de
    built_in: bool = True
    fitted: bool = False  # made from the data of a fitted-model file


@dataclass(frozen=True, eq=False)
class Kind:
    """A family of interchangeable models. Calling it gives the decorator that adds one."""

    name: str
    returns: str  # the glossary's name for its value
    default: str
    admissible: tuple[float, float] = (0.0, math.inf)  # a user's model is held to this
    entries: dict[str, Model] = field(default_factory=dict, repr=False)
    # Fitted models that have been read. They are found by id, but are no part of the catalogue.
    fitted: dict[str, Model] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        _KINDS[self.name] = self

    def __call__(self, *, id: str = "", **facts: Any) -> Callable[[Correlation], Correlation]:
        def add(function: Correlation) -> Correlation:
            name = id or function.__name__
            self.entries[name] = Model(self.name, name, function, **facts)
            return function

        return add


_KINDS: dict[str, Kind] = {}


@cache
def kinds() -> dict[str, Kind]:
    """Every kind, with its models: each file in a subpackage is found without being listed."""
    package = importlib.import_module("tubesim.correlations")
    for folder in pkgutil.iter_modules(package.__path__, f"{package.__name__}."):
        if folder.ispkg:
            for file in pkgutil.iter_modules(importlib.import_module(folder.name).__path__):
                importlib.import_module(f"{folder.name}.{file.name}")
    return _KINDS


def find_kind(name: str) -> Kind:
    if (name := str(name)) not in kinds():
        begun = next((kind for kind in kinds() if kind.startswith(name.lower())), name)
        hint = _elsewhere(name) or did_you_mean(begun, kinds())
        raise InputError(
            f'There is no kind of model "{name}".{hint} The kinds are {", ".join(kinds())}.'
        )
    return kinds()[name]


def find_model(kind: str, name: str) -> Model:
    """The model with this id, or in this fitted-model file.

    An id's letter case, and its year if only one fits, do not matter.
    """
    entries = find_kind(kind).entries
    if found := entries.get(name) or find_kind(kind).fitted.get(name):
        return found
    if name.lower().endswith(".json"):
        from tubesim.correlations.fitted import load_fitted

        return load_fitted(kind, name)
    fits = _meant_by(name, entries)
    if len(fits) == 1:
        return entries[fits[0]]
    if fits:
        raise InputError(f'"{name}" could be {" or ".join(fits)}. Give the year.')
    hint = did_you_mean(name, entries) + _elsewhere(name)
    raise InputError(
        f'There is no {kind} model "{name}".{hint} `tubesim models {kind}` lists them.'
    )


def _meant_by(name: str, entries: dict[str, Model]) -> list[str]:
    typed = re.sub(r"[\s-]+", "_", name.strip().lower())
    exact = [id for id in entries if id.lower() == typed]
    return exact or [id for id in entries if re.sub(r"_\d{4}", "", id) == typed]


def _elsewhere(name: str) -> str:
    """A sentence that says which kinds have a model of this name; or nothing."""
    having = [kind.name for kind in kinds().values() if _meant_by(name, kind.entries)]
    return f" It is a model of {' and of '.join(having)}." if having else ""
