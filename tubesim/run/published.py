"""The published models behind the `recommended` ones of a solved run, and why each is there."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tubesim.correlations.microfin import MICROFIN_REASON, microfin_choice
from tubesim.correlations.model import Ingredient, reason_for
from tubesim.correlations.ranges import ingredients_in
from tubesim.run.models import was_called
from tubesim.run.solution import Node, Solution
from tubesim.solver.march.records import CHECKED_KINDS


class Published(NamedTuple):
    """Both are by kind, for the kinds whose recommended model the run called on."""

    ids: dict[str, tuple[str, ...]]
    reasons: dict[str, str]


def published_within(solution: Solution, node: Node) -> Published:
    """Those that carry weight anywhere within a node."""
    found: dict[str, dict[str, Ingredient]] = {kind: {} for kind in CHECKED_KINDS}
    for kind, ingredient in _with_weight(solution, node):
        found[kind][ingredient.id] = ingredient
    found = {kind: each for kind, each in found.items() if each}
    return Published(
        {kind: tuple(each) for kind, each in found.items()},
        {kind: reason_for(each.values()) for kind, each in found.items()},
    )


def _with_weight(solution: Solution, root: Node) -> Iterator[tuple[str, Ingredient]]:
    for node, _, channel in root.channels():
        assert node.models is not None
        runs, models = channel.runs[solution.is_shown(channel)], node.models.by_kind
        for kind in (kind for kind in CHECKED_KINDS if kind in models):
            model, flags = models[kind], int(np.bitwise_or.reduce(runs[f"{kind}_flags"]))
            yield from ((kind, each) for each in ingredients_in(flags, model.ingredients))
            if (
                model.id == microfin_choice(kind, solution.fluid.name)
                and was_called(kind, runs).any()
            ):
                yield kind, Ingredient(model.id, "micro-fin tubes", MICROFIN_REASON)
