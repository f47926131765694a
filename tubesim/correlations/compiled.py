"""A correlation, made to run over a block. Only those that are much used are ever compiled."""

import math
from functools import cache
from typing import TYPE_CHECKING

from tubesim.correlations.catalogue import Correlation, Model, find_kind
from tubesim.correlations.chf.balance import quality_per_flux
from tubesim.correlations.failures import explain_compile_error
from tubesim.correlations.point import Point
from tubesim.correlations.ranges import Ranges, outside
from tubesim.correlations.snapshot import snapshot
from tubesim.numerics import payback
from tubesim.numerics.compiler import Callback
from tubesim.numerics.dependencies import dependencies_of
from tubesim.numerics.elementary import replaced
from tubesim.numerics.lanes import block_dtype, gather, lane, set_field
from tubesim.quantities.errors import InputError

COMPILE_SECONDS = 0.8  # of a usual model; see `payback`
_WITH_SWITCHES = ("boiling", "condensation", "friction")


class Sample:
    """The head of every block: a model's results, then the fields of `Point`."""

    value: float
    outside: int  # the bits of `ranges.outside`
    switch: float  # these two change sign where the value jumps
    other_switch: float
    # The extras, each of one kind of model: see `kinds`.
    single_phase_gradient: float
    entrance_loss: float
    onset_margin: float
    boiling_resistance: float
    condensation_resistance: float

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> float: ...

        def __setattr__(self, name: str, value: float) -> None: ...


Sample.__annotations__.update(
    {name: float for name in Point._fields if not name.startswith("constant_")}
)


def callback_of(model: Model) -> Callback:
    """A user's function is compiled at once, so that one that cannot be is refused in any job."""
    if model.built_in or model.fitted:
        return over_block_of(model.function, _beside(model), model.valid, model.kind)
    try:
        # Asked each time, because a constant that it reads may have changed since the last run.
        return _plug_in(model, dependencies_of(model.function)[1])
    except Exception as error:
        raise InputError(explain_compile_error(model, error)) from None


@cache
def _plug_in(model: Model, content: str) -> Callback:
    function = _guarded(snapshot(model.function), *find_kind(model.kind).admissible)
    callback = over_block_of(function, _beside(model), model.valid, model.kind)
    if not payback.NEVER_COMPILES:
        callback.load()
    return callback


def _beside(model: Model) -> tuple[tuple[str, Correlation], ...]:
    """What is computed beside a model's value: each function, with its field of `Sample`."""
    if model.kind not in _WITH_SWITCHES:
        return tuple(model.extras.items())
    switches = (*model.switches, _nothing, _nothing)
    return ("switch", switches[0]), ("other_switch", switches[1])


@cache
def over_block_of(
    function: Correlation,
    beside: tuple[tuple[str, Correlation], ...] = (),
    valid: Ranges | None = None,
    kind: str = "",
) -> Callback:
    judged = _at_critical_flux if kind == "chf" else _as_given
    (field, extra), (other_field, other_extra) = (*beside, ("", _nothing), ("", _nothing))[:2]
    limits = (valid or Ranges()).widened()

    def over_block(block: Sample, count: int, a: float, b: float, c: float) -> None:
        for i in range(count):
            sample = lane(block, i)
            p = gather(Point, sample, (a, b, c))
            sample.value = function(p)
            set_field(sample, field, extra(p))
            set_field(sample, other_field, other_extra(p))
            sample.outside = outside(judged(p, sample.value), limits)

    return Callback(over_block, block_dtype(Sample), COMPILE_SECONDS)


def _as_given(p: Point, value: float) -> Point:
    return p


def _at_critical_flux(p: Point, flux: float) -> Point:
    """A CHF model's range of quality is that of the outlet when the channel reaches CHF."""
    quality = p.inlet_quality + flux * quality_per_flux(p)
    return replaced(replaced(p, "quality", quality), "heat_flux", flux)


def _nothing(p: Point) -> float:
    return 1.0


def _guarded(function: Correlation, low: float, high: float) -> Correlation:
    """A user's function, with NaN in place of an exception or an impossible value."""

    def guarded(p: Point) -> float:
        try:
            value = float(function(p))
        except Exception:
            value = math.nan
        return value if math.isfinite(value) and low <= value <= high else math.nan

    return guarded
