"""The kinds of key. One declaration reads a value, writes it back, and documents it."""

import math
import os
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from pydantic_core import core_schema

from tubesim.quantities.errors import InputError, did_you_mean
from tubesim.quantities.glossary import quantity
from tubesim.quantities.units import to_display, to_si
from tubesim.quantities.value_types import Real as Real

# Nothing physical lies beyond these in SI, and within them no geometry overflows.
HUGE, TINY = 1e15, 1e-15
MOST_LIST_VALUES = 1_000_000


@dataclass
class Reading:
    """What is known while one case is being read."""

    folder: Path | None = None  # relative paths start here; None is the working folder
    allow_plugins: bool = False
    allowed_plugins: tuple[str, ...] = ()
    cryogenic: bool = False  # so a bare 77 may well mean kelvin
    most_bare_flow: float = 0.0  # in kg/s: up to this, a bare mass flow suits the channels
    largest_bare_flow: float = 0.0  # of those that were taken for that reason
    checked: bool = True  # if not, the values are read and `problems` is left to the caller

    def path(self, typed: str | os.PathLike[str]) -> str:
        text = os.fspath(typed)
        if not text.isprintable():
            raise InputError("A path cannot hold control characters. Write / for each backslash.")
        return os.path.abspath(os.path.join(self.folder or "", os.path.expanduser(text)))


class EntryError(InputError):
    """A fault in one entry of a key that holds values by name. `key` is that entry's name."""

    def __init__(self, name: str, typed: Any, reason: str) -> None:
        super().__init__(reason, key=printable(name[:200]))
        self.typed = typed


def printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)


def as_typed(value: Any) -> str:
    """A user's value for a message: as TOML would have it, and short."""
    if isinstance(value, str | os.PathLike):
        text = str(value)
        shown = text if len(text) <= 100 else f"{text[:60]}…{text[-30:]}"
        return f'"{printable(shown)}"'
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if isinstance(value, Mapping):
        return "{…}"
    if isinstance(value, list | tuple | np.ndarray):
        return "[…]"
    if isinstance(value, int) and abs(value) > HUGE:
        return "a huge number"
    return str(value)[:60]


def as_list(value: Any, example: str) -> list[Any]:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if not isinstance(value, list | tuple | range):
        raise InputError(f"It must be a list, such as {example}.")
    if value[MOST_LIST_VALUES : MOST_LIST_VALUES + 1]:
        raise InputError(f"The limit is {MOST_LIST_VALUES:,} values.")
    return list(value)


def flattened(table: Mapping[Any, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML nests a dotted name such as channel.inclination. Join it again."""
    for name, entry in table.items():
        if isinstance(entry, Mapping):
            yield from flattened(entry, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", entry


def plain_number(value: Any) -> float:
    if type(value) in (float, int) and -1e300 < value < 1e300:
        return float(value)
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, int | float | np.integer | np.floating):
        raise InputError("It must be a number.")
    if isinstance(value, int) and abs(value) > 1e300:
        raise InputError("It is too large.")
    if not math.isfinite(value):
        raise InputError("It must be a finite number.")
    return float(value)


@dataclass(frozen=True)
class Key:
    description: str
    _: KW_ONLY
    default: Any = None  # what holds when neither this table nor one above it gives the key

    def read(self, value: Any, reading: Reading) -> Any:
        """The stored form of a user's value. The InputError's message leaves out the key."""
        raise NotImplementedError

    def write(self, value: Any, with_units: bool) -> Any:
        """A JSON-safe value that reads back as exactly this one."""
        return value

    def json_schema(self) -> dict[str, Any]:
        return {"type": "string"}

    def summary(self) -> str:
        """The values that it takes, for the reference page."""
        return "text"

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.with_info_plain_validator_function(
            lambda value, info: self.read(value, info.context)
        )


@dataclass(frozen=True)
class Number(Key):
    """A real number: bare in SI, or text with a unit."""

    quantity: str = "relative"  # the glossary's name; by default a pure number
    _: KW_ONLY
    low: float = -math.inf
    high: float = math.inf
    positive: bool = False
    # A bare number outside this span was probably meant in the engineering unit.
    plausible: tuple[float, float] = (-math.inf, math.inf)
    advice: str = ""  # for a value out of bounds

    def read(self, value: Any, reading: Reading) -> Any:
        is_text = isinstance(value, str)
        number = self.from_text(value) if is_text else plain_number(value)
        if self._looks_wrong(number) and (not is_text or _BARE.fullmatch(value)):
            if self.si_unit == "K" and reading.cryogenic and number > 0:
                return number
            if self.si_unit == "kg/s" and 0 < number <= reading.most_bare_flow:
                reading.largest_bare_flow = max(reading.largest_bare_flow, number)
                return number
            fine = f' If you do mean that, write "{number:g} {self.si_unit}".' if number > 0 else ""
            raise InputError(
                f"A bare number is in SI, so this is read as {number:g} {self.si_unit}. "
                f'Did you mean "{number:g} {self.unit}"?{fine}'
            )
        return number

    def from_text(self, text: str) -> float:
        """A number with its unit, in SI."""
        return to_si(text, self.quantity)

    def _looks_wrong(self, number: float) -> bool:
        return not self.plausible[0] <= number <= self.plausible[1]

    @property
    def si_unit(self) -> str:
        return quantity(self.quantity).unit.strip("-")

    @property
    def unit(self) -> str:
        """The one that engineers write."""
        display = quantity(self.quantity).display
        return "deg" if display == "°" else display

    def write(self, value: Any, with_units: bool) -> Any:
        if with_units and self.unit and not (self.si_unit == "m" and value >= 1):
            for digits in (12, 15, 16, 17):
                text = self.show(value, digits)
                if to_si(text, self.quantity) == value:
                    return text
        if self._looks_wrong(value) or (with_units and self.unit):
            return f"{repr(value).removesuffix('.0')} {self.si_unit}"
        return value

    def show(self, value: float, digits: int = 6) -> str:
        return f"{to_display(float(value), self.quantity):.{digits}g} {self.unit}".strip()

    @cached_property
    def span(self) -> tuple[float, float]:
        """The least and the greatest value admitted."""
        return max(self.low, TINY if self.positive else -HUGE), min(self.high, HUGE)

    def admits(self, value: Any) -> Any:
        """Whether a value, or each of an array, lies within the bounds. NaN does not."""
        low, high = self.span
        return (value >= low) & (value <= high)

    def bounds(self) -> str:
        """The bounds in words; nothing if there are none."""
        if self.low > -math.inf and self.high < math.inf:
            return f"from {self.low:,.10g} to {self.high:,.10g}"
        if self.positive:
            return "above 0 K" if self.si_unit == "K" else "positive"
        return f"at least {self.low:g}" if self.low > -math.inf else ""

    def fault(self, value: float) -> str:
        """Why a value is not admitted."""
        if not math.isfinite(value):
            return "It must be a finite number."
        if self.low <= value <= self.high and (value > 0 or not self.positive):
            return "It is far outside any physical range."
        return f"It must be {self.bounds()}. {self.advice}".strip()

    def json_schema(self) -> dict[str, Any]:
        limits = {"minimum": self.low, "maximum": self.high}
        return (
            {"type": ["number", "string"]}
            | {name: limit for name, limit in limits.items() if math.isfinite(limit)}
            | ({"exclusiveMinimum": 0} if self.positive else {})
        )

    def summary(self) -> str:
        return ", ".join(filter(None, [self.si_unit or "number", self.bounds()]))


_BARE = re.compile(r"[\s\d.,eE+−-]+")


@dataclass(frozen=True)
class Whole(Number):
    def read(self, value: Any, reading: Reading) -> Any:
        number = super().read(value, reading)
        if number % 1:
            raise InputError("It must be a whole number.")
        return int(number)

    def admits(self, value: Any) -> Any:
        return super().admits(value) & (value % 1 == 0)

    def fault(self, value: float) -> str:
        return "It must be a whole number." if 0 < value % 1 < 1 else super().fault(value)

    def show(self, value: float, digits: int = 6) -> str:
        return f"{value + 0.0:,.10g}"

    def json_schema(self) -> dict[str, Any]:
        return super().json_schema() | {"type": "integer"}

    def summary(self) -> str:
        return f"whole number, {self.bounds()}"


@dataclass(frozen=True)
class Numbers(Key):
    """A list of numbers."""

    each: Number = field(default_factory=lambda: Number(""))

    def read(self, value: Any, reading: Reading) -> tuple[float, ...]:
        numbers = []
        for place, item in enumerate(as_list(value, "[0, 1, 2]"), 1):
            try:
                numbers.append(number := self.each.read(item, reading))
                if not self.each.admits(number):
                    raise InputError(self.each.fault(number))
            except InputError as error:
                raise InputError(f"Value {place} is {as_typed(item)}. {error}") from None
        return tuple(numbers)

    def write(self, value: Any, with_units: bool) -> Any:
        return [self.each.write(number, with_units) for number in value]

    def json_schema(self) -> dict[str, Any]:
        return {"type": "array", "items": self.each.json_schema()}

    def summary(self) -> str:
        return f"list: {self.each.summary()}"


@dataclass(frozen=True)
class Text(Key):
    canonical: Callable[[str], str] = str

    def read(self, value: Any, reading: Reading) -> Any:
        if not isinstance(value, str):
            raise InputError("It must be text, in quotes.")
        if not value.strip():
            raise InputError("It is empty. Fill it in or remove the key.")
        if not value.isprintable() and re.search("[\x00-\x1f\x7f-\x9f\ud800-\udfff]", value):
            raise InputError("It must be one line of text, without control characters.")
        return self.canonical(value.strip())


@dataclass(frozen=True)
class Choice(Key):
    options: tuple[str, ...] = ()

    def read(self, value: Any, reading: Reading) -> Any:
        typed = re.sub(r"[\s_-]+", "", value.lower()) if isinstance(value, str) else ""
        for option in self.options:
            if typed == option.lower().replace("_", ""):
                return option
        raise InputError(
            f"It must be {listed([as_typed(option) for option in self.options], 'or')}."
            + did_you_mean(typed, self.options)
        )

    def json_schema(self) -> dict[str, Any]:
        return {"enum": list(self.options)}

    def summary(self) -> str:
        return ", ".join(f"`{option}`" for option in self.options)


@dataclass(frozen=True)
class Flag(Key):
    def read(self, value: Any, reading: Reading) -> bool:
        if isinstance(value, bool | np.bool_):
            return bool(value)
        if isinstance(value, str) and value.strip().lower() in ("true", "false"):
            return value.strip().lower() == "true"
        raise InputError("It must be true or false.")

    def json_schema(self) -> dict[str, Any]:
        return {"type": "boolean"}

    def summary(self) -> str:
        return "`true`, `false`"


def listed(words: list[str] | tuple[str, ...], conjunction: str) -> str:
    *first, last = words
    return f"{', '.join(first)} {conjunction} {last}" if first else last
