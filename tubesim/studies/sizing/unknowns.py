"""The keys that a search may change, and their ranges as the unit interval."""

from typing import Any, NamedTuple

import numpy as np

from tubesim.case import Case, describe_key
from tubesim.case.files.reading import reading_for
from tubesim.case.keys.kinds import Number, as_typed
from tubesim.quantities.errors import InputError
from tubesim.quantities.units import convert, to_display, to_si
from tubesim.studies.arguments import with_one_unit

RESOLUTION = 1e-4  # of a range: finer than anything is made, and it keeps the answer's digits few
_WIDE = 5  # a range whose ends differ by more than this factor is searched in the logarithm


class Unknown(NamedTuple):
    key: str
    low: float
    high: float
    whole: bool
    declared: Number

    @property
    def logarithmic(self) -> bool:
        return not self.whole and 0 < _WIDE * self.low < self.high

    def at(self, share: np.ndarray) -> np.ndarray:
        """The round values that lie these shares of the way through the range."""
        span = self.high - self.low
        if self.whole:
            return np.clip(np.floor(self.low + share * (span + 1)), self.low, self.high)
        exact = self.low + share * span
        if self.logarithmic:
            exact = self.low * (self.high / self.low) ** share
            span = exact * np.log(self.high / self.low)
        name = self.declared.quantity
        shown = to_display(exact, name)
        step = to_display(exact + RESOLUTION * span, name) - shown
        scale = 10.0 ** -np.floor(np.log10(step) + 1e-6)
        rounded = convert(np.rint(shown * scale) / scale, self.declared.unit, name)
        inside = np.clip(rounded, self.low, self.high)
        return np.where(share <= 0, self.low, np.where(share >= 1, self.high, inside))

    def share(self, value: Any) -> Any:
        if self.whole:
            return (value - self.low + 0.5) / (self.high - self.low + 1)
        if self.logarithmic:
            return np.log(value / self.low) / np.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def end(self, value: float) -> str | None:
        """The end of the range at which a value lies, if it does."""
        near = 0.0 if self.whole else 20 * RESOLUTION
        if self.share(value) - self.share(self.low) <= near:
            return "low"
        return "high" if self.share(self.high) - self.share(value) <= near else None

    def show(self, value: float, digits: int = 6) -> str:
        return self.declared.show(value, digits)

    def setting(self, value: float, digits: int = 12) -> Any:
        """The value as `Case.updated` takes it."""
        if self.whole:
            return int(value)
        return self.show(value, digits) if self.declared.unit else float(f"{value:.{digits}g}")

    def written(self, value: float, digits: int = 12) -> float:
        """The SI value of that setting."""
        setting = self.setting(value, digits)
        return to_si(setting, self.declared.quantity) if isinstance(setting, str) else setting


def read_unknown(case: Case, key: str, span: Any) -> Unknown:
    """`span` is "LOW:HIGH" or a pair. A unit at the end alone serves for both."""
    ends = [end.strip() for end in span.split(":")] if isinstance(span, str) else span
    if not isinstance(ends, list | tuple | np.ndarray) or len(ends) != 2:
        raise InputError(
            f"{key} = {as_typed(span)}: Give the two ends of its range, as in "
            '"0.2 mm:0.6 mm". The search chooses the values between them.'
        )
    ends = with_one_unit(key, span, list(ends))
    info = describe_key(case, key, ends[1])
    if not isinstance(declared := info.declared, Number):
        raise InputError(f"{key} is not a number, so it has no range. Size each choice in turn.")
    values = []
    for end in ends:
        try:
            values.append(declared.read(end, reading_for(case)))
            if not declared.admits(values[-1]):
                raise InputError(declared.fault(values[-1]))
        except InputError as error:
            raise InputError(f"{key}: An end of its range is {as_typed(end)}. {error}") from None
    low, high = sorted(map(float, values))
    if high - low <= 1e-9 * abs(high):
        raise InputError(f"{key}: The ends of its range are equal. Widen it, or set the key.")
    return Unknown(info.key, low, high, info.kind == "whole", declared)
