"""The types of the values that users get back, for their editors and type checkers."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Final, TypeAlias

import numpy as np

Floats: TypeAlias = np.ndarray[tuple[int, ...], np.dtype[np.float64]]
Texts: TypeAlias = np.ndarray[tuple[int, ...], np.dtype[np.str_]]
Flags: TypeAlias = np.ndarray[tuple[int, ...], np.dtype[np.bool_]]

# Users only meet the values of one run. Inside tubesim the same keys also hold an array of many
# runs, and earlier checks settle which are None. No type says that, so there they are left open:
# pyproject.toml tells mypy to take this name as true.
CHECKING_TUBESIM_ITSELF: Final = False

if TYPE_CHECKING and not CHECKING_TUBESIM_ITSELF:
    Real: TypeAlias = float | None  # None if it is not given, or does not occur
    Json: TypeAlias = Mapping[str, "Json"] | Sequence["Json"] | str | float | bool | None
    FluidValue: TypeAlias = str | Mapping[str, float] | None  # a name, a path or mass fractions
else:
    Real: TypeAlias = Any
    Json: TypeAlias = Any
    FluidValue: TypeAlias = Any
