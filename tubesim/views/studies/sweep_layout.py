"""Which of a sweep's keys go on the axes, which tell curves apart, and which make panels."""

import math
from collections.abc import Mapping
from typing import Literal, NamedTuple

from tubesim.quantities.errors import InputError

FEW_VALUES = 6  # as many as there are colours
MOST_CURVES = 24
MOST_PANELS = 8
SAMPLED_PANELS = 4  # for a number with more values than there can be panels
_MOST_SCATTERED_KEYS = 12


class Layout(NamedTuple):
    kind: Literal["dots", "curves", "map", "scatter"]
    axes: list[str]  # for a scatter, the key of each panel
    series: list[str]
    panels: list[str]


def layout_of(numbers: Mapping[str, int], choices: Mapping[str, int], is_grid: bool) -> Layout:
    """From the count of values of each key that varies: those that take numbers, and the others."""
    if not numbers and not choices:
        raise InputError("Nothing varies among these runs, so there is nothing to draw.")
    if not numbers:
        return Layout("dots", [], list(choices), [])
    if len(numbers) > 1 and not is_grid:
        if len(numbers) > _MOST_SCATTERED_KEYS:
            raise InputError(
                f"A figure holds {_MOST_SCATTERED_KEYS} keys, and this has {len(numbers)}. In "
                "Python, drop the columns that you do not need."
            )
        layout = Layout("scatter", list(numbers), list(choices), [])
    else:
        first, *others = sorted(numbers, key=lambda key: -numbers[key])
        if not others:
            layout = Layout("curves", [first], list(choices), [])
        elif numbers[others[0]] <= FEW_VALUES:
            layout = Layout("curves", [first], others[:1], [*others[1:], *choices])
        else:
            axes = [key for key in numbers if key in (first, others[0])]
            layout = Layout("map", axes, [], [*others[1:], *choices])
    _check_size(layout, {**numbers, **choices}, can_be_sampled=not choices)
    return layout


def _check_size(layout: Layout, counts: Mapping[str, int], can_be_sampled: bool) -> None:
    if (curves := math.prod(counts[key] for key in layout.series)) > MOST_CURVES:
        raise InputError(f"A figure holds {MOST_CURVES} curves, and this has {curves:,}.")
    panels = math.prod(counts[key] for key in layout.panels)
    if panels > MOST_PANELS and not (can_be_sampled and len(layout.panels) == 1):
        raise InputError(
            f"A figure holds {MOST_PANELS} panels for each field, and "
            f"{' and '.join(layout.panels)} would make {panels:,}. Vary fewer, or in Python "
            "select the rows to draw."
        )
