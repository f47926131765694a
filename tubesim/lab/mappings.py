"""The types of the plain dicts in the lab's answers. See results/mappings.py."""

from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np

from tubesim.quantities.value_types import Floats, Json, Real

Names = np.ndarray[tuple[int, ...], np.dtype[np.object_]]
Counts = np.ndarray[tuple[int, ...], np.dtype[np.int64]]
NameKey = Literal["run", "sensor", "fluid", "group", "flow_regime", "model", "kind"]
CountKey = Literal["line", "samples", "points", "in_range", "folds"]


class Points(dict[str, Floats | Names | Counts]):
    """An array under each name, with a value for each point or run. Numbers are in SI."""

    if TYPE_CHECKING:

        @overload
        def __getitem__(self, name: NameKey, /) -> Names: ...  # type: ignore[overload-overlap]
        @overload
        def __getitem__(self, name: CountKey, /) -> Counts: ...  # type: ignore[overload-overlap]
        @overload
        def __getitem__(self, name: str, /) -> Floats: ...
        def __getitem__(self, name: str, /) -> Any: ...


class Row(dict[str, Json]):
    """One reading, or the error statistics of one model."""

    if TYPE_CHECKING:

        @overload
        def __getitem__(self, name: NameKey, /) -> str: ...
        @overload
        def __getitem__(self, name: Literal["held_out"], /) -> str | float | None: ...
        @overload
        def __getitem__(self, name: CountKey, /) -> int: ...
        @overload
        def __getitem__(self, name: str, /) -> Real: ...
        def __getitem__(self, name: str, /) -> Any: ...
