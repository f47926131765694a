"""The kinds of key that several tables declare."""

import math

from tubesim.case.keys.kinds import Number, Text
from tubesim.case.schema.materials import find_material
from tubesim.quantities.errors import InputError

ANY = -math.inf

Word = str | None
Reals = tuple[float, ...]


def size(description: str, plausible_below: float = 0.2) -> Number:
    return Number(description, "length", positive=True, plausible=(ANY, plausible_below))


def distance(description: str, plausible_below: float = 100) -> Number:
    return Number(description, "length", low=0, plausible=(ANY, plausible_below))


def kelvin(description: str) -> Number:
    return Number(description, "temperature", positive=True, plausible=(150, math.inf))


def positive(description: str, quantity: str, plausible_below: float = math.inf) -> Number:
    return Number(description, quantity, positive=True, plausible=(ANY, plausible_below))


def loss(description: str) -> Number:
    return Number(f"K in Δp = K G²/2ρ, {description}", low=0)


def _part_name(name: str) -> str:
    if "." in name or name.isdecimal():
        raise InputError('A name becomes part of keys, so it cannot be a number or hold a ".".')
    return name


MATERIAL = Text("One of the materials below.", canonical=find_material)
CONDUCTIVITY = positive("Thermal conductivity.", "conductivity")
HEAT_CAPACITY = Number(
    "Density times specific heat, for oscillations and runs in time; the material's by default.",
    "heat_capacity",
    low=0,
    plausible=(1e4, 2e7),
)
NAME = Text("Names it in keys and results.", canonical=_part_name)
