"""The size and dimension of one unit symbol, such as "kPa".

pint knows them but is slow to start, so its answers are kept in the cache. It only ever sees a
run of letters, never an expression.
"""

import json
import math
from contextlib import suppress
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from tubesim.numerics import cache as disk

_ENTRY = "unit-symbols-1.json"
_MOST_REMEMBERED = 2000


class Size(NamedTuple):
    """A multiple of SI base units, whose powers are the dimension."""

    scale: Fraction = Fraction(1)
    dimension: frozenset[tuple[str, float]] = frozenset()

    def times(self, other: "Size", exponent: int = 1) -> "Size":
        powers = dict(self.dimension)
        for base, power in other.dimension:
            powers[base] = powers.get(base, 0) + power * exponent
        dimension = frozenset(item for item in powers.items() if item[1])
        return Size(self.scale * other.scale**exponent, dimension)


# pint takes angles for pure numbers, which would let "90 %" be an inclination.
_ANGLE = frozenset({("[angle]", 1.0)})
_OWN = {"deg": Size(Fraction(1), _ANGLE), "rad": Size(Fraction(180 / math.pi), _ANGLE)}
_OWN["%"] = Size(Fraction(1, 100))


def size_of(symbol: str) -> Size | None:
    if symbol in _OWN:
        return _OWN[symbol]
    if not (symbol.isascii() and symbol.replace("_", "").isalnum() and len(symbol) < 30):
        return None
    answers = _remembered()
    answer = answers.get(symbol, ...)
    if answer is ...:
        answer = _ask_pint(symbol)
        if len(answers) < _MOST_REMEMBERED:
            answers[symbol] = answer
            disk.write(_ENTRY, json.dumps(answers).encode())
    return Size(Fraction(answer[0]), frozenset(answer[1].items())) if answer else None


@cache
def _remembered() -> dict[str, Any]:
    return json.loads(disk.read(_ENTRY) or "{}")


def _ask_pint(symbol: str) -> tuple[str, dict[str, float]] | None:
    import pint

    registry = _registry()
    with suppress(pint.PintError, ValueError):
        name = registry.get_name(symbol)
        base = registry.Quantity(1.0, name).to_base_units()
        linear = registry.Quantity(0.0, name).to_base_units().magnitude == 0
        if linear and base.dimensionality:
            return f"{base.magnitude:.15g}", {k: float(v) for k, v in base.dimensionality.items()}
    return None


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
