"""The keys of a case that a calibration adjusts, and the scale on which each is searched."""

import math
from collections.abc import Collection, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from tubesim.case import Case, describe_key
from tubesim.case.editing import replaces
from tubesim.case.keys.kinds import Number, Reading
from tubesim.case.paths.leaves import leaves
from tubesim.quantities.arguments import argument
from tubesim.quantities.errors import InputError

_NOT_PHYSICAL = ("sensors.", "solver.", "log.")


class AdjustedKey(NamedTuple):
    """The search is over ln(value/start) for a positive key, and else over value/start - 1."""

    key: str
    declared: Number
    start: float  # in SI

    def value(self, coordinate: Any) -> Any:
        if self.declared.positive:
            return self.start * np.exp(np.clip(coordinate, -700, 700))
        return self.start + abs(self.start) * coordinate

    @property
    def bounds(self) -> tuple[float, float]:
        """Of the coordinate."""
        low, high = self.declared.low, self.declared.high
        if self.declared.positive:
            return math.log(low / self.start) if low > 0 else -math.inf, math.log(high / self.start)
        return (low - self.start) / abs(self.start), (high - self.start) / abs(self.start)


def adjusted_keys(
    case: Case, adjust: str | Iterable[str] | Mapping[str, Any], logged: Collection[str]
) -> list[AdjustedKey]:
    """From keys, texts such as "KEY=START", or a mapping to starts. `logged` keys are refused."""
    if isinstance(adjust, Mapping):
        starts = dict(adjust)
    else:
        texts = [
            str(text).partition("=") for text in ([adjust] if isinstance(adjust, str) else adjust)
        ]
        starts = {key.strip(): start.strip() or None for key, _, start in texts}
    if not starts:
        example = argument("adjust", "models.htc_multiplier")
        raise InputError(f"Name a key to fit, as in {example}.", key="adjust")
    found = {}
    for typed, start in starts.items():
        try:
            key = _adjusted_key(case, typed, start, logged)
        except InputError as error:
            raise error.within(argument("adjust", typed), typed) from None
        found[key.key] = key
    return list(found.values())


def _adjusted_key(case: Case, typed: str, start: Any, logged: Collection[str]) -> AdjustedKey:
    held = {leaf.key: leaf.value for leaf in leaves(case)}
    per_area = typed.replace("interface_resistance", "interface_area_resistance")
    info = describe_key(case, per_area if start is None and per_area in held else typed, start)
    key, declared = info.key, info.declared
    if info.kind != "real" or key.startswith(_NOT_PHYSICAL) or not isinstance(declared, Number):
        raise InputError("Only a continuous number of the hardware or the models can be fitted.")
    if any(other == key or replaces(case, other, 1.0, key) for other in logged):
        raise InputError("The log sets it in each run, so it cannot be fitted.")
    value = held.get(key, declared.default) if start is None else declared.read(start, Reading())
    if not value:
        example = f"{key}=VALUE"
        raise InputError(
            f"It needs a value other than 0 to start from: {argument('adjust', example)}."
        )
    if not declared.admits(value):
        raise InputError(declared.fault(value))
    return AdjustedKey(key, declared, float(value))
