"""A correlation, compiled to run over a block. Only those that are used are ever compiled."""

import math
from functools import cache

from tubesim.correlations.catalogue import Correlation, Model, find_kind
from tubesim.correlations.point import Point
from tubesim.correlations.ranges import Ranges, outside
from tubesim.numerics.compiler import callback
from tubesim.numerics.lanes import block_dtype, gather, lane


class Sample:
    """The head of every block: a model's results, then the fields of `Point`."""

    value: float
    second: float  # from the first companion
    third: float
    outside: int  # the bits of `ranges.outside`


Sample.__annotations__.update(
    {name: float for name in Point._fields if not name.startswith("constant_")}
)


@cache
def address_of(model: Model) -> int:
    function = model.function
    if not model.built_in:
        function = _guarded(function, *find_kind(model.kind).admissible)
    return compile_over_block(function, model.companions, model.valid)


@cache
def compile_over_block(
    function: Correlation, companions: tuple[Correlation, ...] = (), valid: Ranges | None = None
) -> int:
    second, third = (*companions, _nothing, _nothing)[:2]
    limits = (valid or Ranges()).widened()

    def over_block(block: Sample, count: int, a: float, b: float, c: float) -> None:
        for i in range(count):
            sample = lane(block, i)
            p = gather(Point, sample, (a, b, c))
            sample.value = function(p)
            sample.second = second(p)
            sample.third = third(p)
            sample.outside = outside(p, limits)

    return callback(over_block, block_dtype(Sample))


def _nothing(p: Point) -> float:
    return 0.0


def _guarded(function: Correlation, low: float, high: float) -> Correlation:
    """A user's function, with NaN in place of an exception or an impossible value."""

    def guarded(p: Point) -> float:
        try:
            value = float(function(p))
        except Exception:
            value = math.nan
        return value if low <= value <= high and abs(value) < math.inf else math.nan

    return guarded
