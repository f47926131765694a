"""The functions that give a model's flags at a point. `ranges` says what those mean."""

from collections.abc import Callable

from tubesim.correlations.catalogue import find_model
from tubesim.correlations.model import Ingredient
from tubesim.correlations.point import Point
from tubesim.correlations.ranges import FIRST_INGREDIENT_BIT, Ranges, outside
from tubesim.numerics.elementary import where

Flags = Callable[[Point], int]


def flags_within(valid: Ranges) -> Flags:
    limits = valid.widened()

    def flags(p: Point) -> int:
        return outside(p, limits)

    return flags


def joined_flags(kind: str, ingredients: tuple[Ingredient, ...]) -> Flags:
    """A quantity is outside where no ingredient that has weight and a range for it covers it."""
    judge: Callable[[Point], tuple[int, int]] = _no_ingredient
    for bit, ingredient in enumerate(ingredients, FIRST_INGREDIENT_BIT):
        valid = find_model(kind, ingredient.id).valid
        judge = _with_ingredient(judge, ingredient.has_weight, valid, 1 << bit)

    def flags(p: Point) -> int:
        raised, covered = judge(p)
        return raised & ~covered

    return flags


def _no_ingredient(p: Point) -> tuple[int, int]:
    return 0, 0


def _with_ingredient(
    others: Callable[[Point], tuple[int, int]],
    has_weight: Callable[[Point], bool],
    valid: Ranges,
    own_flag: int,
) -> Callable[[Point], tuple[int, int]]:
    """A function for the flags that any ingredient raises, and the quantities that any covers."""
    limits, stated = valid.widened(), valid.stated_bits()

    def judge(p: Point) -> tuple[int, int]:
        raised, covered = others(p)
        counts, beyond = has_weight(p), outside(p, limits)
        raised |= where(counts, beyond | own_flag, 0)
        return raised, covered | where(counts, stated & ~beyond, 0)

    return judge
