"""A varied key and its values, whether they come from a grid or from a table."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from tubesim.case import Case
from tubesim.case.editing import KeyInfo
from tubesim.case.files.reading import reading_for
from tubesim.case.keys.kinds import Number, as_typed
from tubesim.quantities.errors import InputError


@dataclass(frozen=True)
class Span:
    """Evenly spaced values, worked out only when they are asked for."""

    low: float
    high: float
    count: int
    log: bool = False

    def __len__(self) -> int:
        return self.count

    def __getitem__(self, index: np.ndarray) -> np.ndarray:
        steps = max(self.count - 1, 1)
        if self.log:
            values = self.low * (self.high / self.low) ** (index / steps)
        else:
            values = self.low + index * ((self.high - self.low) / steps)
        return np.where(index == steps, self.high, values)


@dataclass
class Varied:
    name: str  # of its column in the results
    info: KeyInfo
    values: np.ndarray | Span  # in SI; or, for a key that takes no number, indices into `options`
    options: list[Any] | None = None
    refusals: dict[int, str] = field(default_factory=dict)  # by position in `values`
    gaps: np.ndarray | None = None  # where a table leaves the key out in favour of another
    stride: int = 1  # the runs from one value to the next

    @cached_property
    def refused(self) -> np.ndarray:
        return np.isin(np.arange(len(self.values)), list(self.refusals))

    def positions(self, runs: np.ndarray) -> np.ndarray:
        steps = runs // self.stride if self.stride > 1 else runs
        return steps - steps // len(self.values) * len(self.values)  # NumPy's % is far slower


def column_name(typed: str, info: KeyInfo) -> str:
    """The key as it was typed, unless its unit made it another key."""
    same = typed.strip().rpartition(".")[2] == info.key.rpartition(".")[2]
    return typed.strip() if same else info.key


def takes_numbers(info: KeyInfo) -> bool:
    return isinstance(info.declared, Number)


def implausible(case: Case, info: KeyInfo, bare: np.ndarray) -> dict[int, str]:
    """The bare numbers that a case would refuse as meant in another unit, with its reasons."""
    assert isinstance(info.declared, Number)
    low, high = info.declared.plausible
    suspects = np.flatnonzero((bare < low) | (bare > high))
    if not len(suspects):
        return {}
    reading, reasons = reading_for(case), {}
    for position in suspects.tolist():
        try:
            info.declared.read(value := float(bare[position]), reading)
        except InputError as error:
            reasons[position] = f"{info.key} = {as_typed(value)}: {error}"
    if len(reasons) == len(bare):
        raise InputError(reasons[0])
    return reasons


def label(option: Any) -> str:
    """An option as the text that a table's cell or --vary would give for it."""
    if option is None:
        return ""
    return str(option) if isinstance(option, str | os.PathLike) else _as_toml(option)


def _as_toml(value: Any) -> str:
    value = value.tolist() if hasattr(value, "tolist") else value
    value = value.given() if hasattr(value, "given") else value
    if isinstance(value, Mapping):
        names = (name if str(name).isidentifier() else json.dumps(str(name)) for name in value)
        pairs = zip(names, map(_as_toml, value.values()), strict=True)
        return "{ " + ", ".join(f"{name} = {entry}" for name, entry in pairs) + " }"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_as_toml, value))}]"
    return json.dumps(value, ensure_ascii=False, default=str)
