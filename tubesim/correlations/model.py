"""A model and a kind of model: the entry that a kind's decorator makes for each correlation."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeVar

from tubesim.correlations.point import Point
from tubesim.correlations.ranges import Ranges, Span

Correlation = Callable[[Point], float]
Function = TypeVar("Function", bound=Callable[[Any], Any])


RECOMMENDED = "recommended"  # as an id, each kind's default


class Setting(NamedTuple):
    """What a model may want to know by name."""

    fluid: str  # its canonical name: CoolProp's, where CoolProp has it
    is_blend: bool = False
    wall_material: str = ""


def _everywhere(p: Point) -> bool:
    return True


class Ingredient(NamedTuple):
    """A published model that a joined one is made of. It is of the same kind."""

    id: str
    where: str  # in words, where it carries weight
    reason: str
    has_weight: Callable[[Point], bool] = _everywhere


def reason_for(ingredients: Iterable[Ingredient]) -> str:
    """Their ids, each with its reason in brackets. Those with one reason stand together."""
    ids: dict[str, list[str]] = {}
    for each in ingredients:
        ids.setdefault(each.reason, []).append(each.id)
    return "; ".join(f"{' and '.join(names)} ({reason})" for reason, names in ids.items())


class Shortcut(NamedTuple):
    """A cheaper function that gives a model's value wherever `holds` is true.

    Compiled code works out every branch of a function, so a branch cannot spare the work.
    """

    holds: Callable[[Point], bool]
    function: Correlation
    ingredients: int = 1  # how many have weight there; they come first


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
    needs: tuple[str, ...] = ()  # see `plugins`
    microfin: bool = False  # made for micro-fin tubes, and refused on smooth ones
    handles_glide: bool = False  # it applies a blend's corrections itself
    corrects_viscosity: bool = False  # a run applies `closures.wall_viscosity` to it
    # Up to three numbers for `Point.constant_a` to `_c`. It raises InputError to refuse a fluid.
    constants: Callable[[Setting], tuple[float, ...]] | None = None
    # Up to two functions that change sign where the value jumps along a channel.
    switches: tuple[Correlation, ...] = ()
    # The results beside the value that its kind asks for, by name. `kinds` says what they are.
    extras: Mapping[str, Correlation] = field(default_factory=dict)
    completion: Correlation | None = None  # a dryout model's own x_de
    ingredients: tuple[Ingredient, ...] = ()  # of a joined model, whose range is theirs
    shortcut: Shortcut | None = None
    usual_superheat: float | None = None  # K, for a point that gives neither this nor the flux
    takes_wet_inlet: bool = False  # a CHF model that needs no liquid inlet
    built_in: bool = True
    fitted: bool = False  # made from the data of a fitted-model file
    # In place of `valid` for a model of the outside: by the names of its own point's attributes.
    outside_valid: Mapping[str, Span] = field(default_factory=dict)

    def suits(self, fluid: str) -> bool:
        """Whether it is general, or was made for the fluid of this canonical name."""
        return not self.meant_for or fluid in self.meant_for


@dataclass(frozen=True, eq=False)
class Kind:
    """A family of interchangeable models. Calling it gives the decorator that adds one."""

    name: str
    returns: str  # the glossary's name for its value
    published: str  # the id of the single published model that `preset = "none"` takes
    admissible: tuple[float, float] = (0.0, math.inf)  # a user's model is held to this
    # For the outside of an exchanger, its surface. Such a model takes no `Point`: see `outside`.
    surface: str = ""
    entries: dict[str, Model] = field(default_factory=dict, repr=False)
    # Fitted models that have been read. They are found by id, but are no part of the catalogue.
    fitted: dict[str, Model] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        KINDS[self.name] = self

    @property
    def default(self) -> str:
        """The id of its joined model if it has one, and otherwise that of the published one."""
        joined = self.entries.get(RECOMMENDED)
        return RECOMMENDED if joined and joined.built_in else self.published

    def __call__(self, *, id: str = "", **facts: Any) -> Callable[[Function], Function]:
        def add(function: Function) -> Function:
            name = id or function.__name__
            self.entries[name] = Model(self.name, name, function, **facts)
            return function

        return add


KINDS: dict[str, Kind] = {}  # read it through `registry.kinds`, which loads the models first
