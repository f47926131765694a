"""The range that a model was fitted to, and the one test of whether a point lies in it.

Beside its value a model gives flags. Those in `OUTSIDE` are a bit for each field of `Ranges` that
the point lies beyond. Above them, a joined model has a bit for each ingredient that carries weight.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

from tubesim.correlations import groups
from tubesim.correlations.point import Point
from tubesim.numerics.elementary import bit_if_outside

Span = tuple[float, float]
ANY: Span = (-math.inf, math.inf)
_SLACK = 1e-9  # a value typed as the limit is inside, whatever unit it was typed in
FIRST_INGREDIENT_BIT = 32
OUTSIDE = (1 << FIRST_INGREDIENT_BIT) - 1

Item = TypeVar("Item")


class Ranges(NamedTuple):
    """Lowest and highest value of each quantity, in SI units and degrees."""

    diameter: Span = ANY
    length: Span = ANY
    length_to_diameter: Span = ANY
    inclination: Span = ANY
    mass_flux: Span = ANY
    heat_flux: Span = ANY
    quality: Span = ANY
    inlet_quality: Span = ANY
    pressure: Span = ANY
    reduced_pressure: Span = ANY
    density_ratio: Span = ANY
    molar_mass: Span = ANY
    liquid_only_reynolds: Span = ANY
    liquid_reynolds: Span = ANY
    boiling_number: Span = ANY
    confinement_number: Span = ANY
    bulk_reynolds: Span = ANY
    bulk_prandtl: Span = ANY
    helix_angle: Span = ANY

    def stated(self) -> dict[str, Span]:
        return {name: span for name, span in self._asdict().items() if span != ANY}

    def stated_bits(self) -> int:
        return sum(1 << bit for bit, span in enumerate(self) if span != ANY)

    def widened(self) -> "Ranges":
        """The form that `outside` takes: floats, with room for rounding."""
        return Ranges(*((lo - _SLACK * abs(lo), hi + _SLACK * abs(hi)) for lo, hi in self))


def outside(p: Point, valid: Ranges) -> int:
    """A bit for each field of `Ranges`, in order, that the point lies beyond."""
    return (
        bit_if_outside(p.diameter, valid.diameter, 0)
        | bit_if_outside(p.length, valid.length, 1)
        | bit_if_outside(p.length / p.heated_diameter, valid.length_to_diameter, 2)
        | bit_if_outside(p.inclination, valid.inclination, 3)
        | bit_if_outside(p.mass_flux, valid.mass_flux, 4)
        | bit_if_outside(p.heat_flux, valid.heat_flux, 5)
        | bit_if_outside(p.quality, valid.quality, 6)
        | bit_if_outside(p.inlet_quality, valid.inlet_quality, 7)
        | bit_if_outside(p.pressure, valid.pressure, 8)
        | bit_if_outside(groups.reduced_pressure(p), valid.reduced_pressure, 9)
        | bit_if_outside(groups.density_ratio(p), valid.density_ratio, 10)
        | bit_if_outside(p.molar_mass, valid.molar_mass, 11)
        | bit_if_outside(groups.liquid_only_reynolds(p), valid.liquid_only_reynolds, 12)
        | bit_if_outside(groups.liquid_reynolds(p), valid.liquid_reynolds, 13)
        | bit_if_outside(groups.boiling_number(p), valid.boiling_number, 14)
        | bit_if_outside(groups.confinement_number(p), valid.confinement_number, 15)
        | bit_if_outside(groups.bulk_reynolds(p), valid.bulk_reynolds, 16)
        | bit_if_outside(groups.bulk_prandtl(p), valid.bulk_prandtl, 17)
        | bit_if_outside(p.helix_angle, valid.helix_angle, 18)
    )


def quantities_in(flags: int) -> list[str]:
    """The names behind the bits of `outside`."""
    return [name for bit, name in enumerate(Ranges._fields) if flags >> bit & 1]


def ingredients_in(flags: int, ingredients: Sequence[Item]) -> list[Item]:
    """Those of a joined model's ingredients that carry weight, by its flags."""
    return [each for bit, each in enumerate(ingredients, FIRST_INGREDIENT_BIT) if flags >> bit & 1]
