"""A data set as the terms of a regression: its groups, its scale and its range."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from tubesim.correlations.catalogue import Correlation, Model, Setting
from tubesim.correlations.point import Point
from tubesim.correlations.power_law import GROUPS, SCALES
from tubesim.lab.ranking.dataset import Dataset
from tubesim.lab.ranking.predictions import RowStates, at_states
from tubesim.lab.regression import Response, dependences
from tubesim.quantities.arguments import argument
from tubesim.quantities.errors import InputError
from tubesim.solver.points import apply_model

_COLLINEAR = 10  # the usual limit on the variance inflation factor
_LEAST_SPREAD = 1.2  # of a group's highest value over its lowest


def logarithm_of(function: Correlation, row_states: RowStates, count: int) -> np.ndarray:
    """The logarithm of a function of each row's state; NaN where that is not positive."""
    values = np.full(count, math.nan)
    for rows, states in row_states:
        samples = states.samples.copy()
        samples["heat_flux"] = np.abs(samples["heat_flux"])
        term = Model("term", "", function, "")
        apply_model(term, Setting(states.fluid.name), states.fluid.table, samples)
        values[rows] = samples["value"]
    return _logarithm(values)


def _logarithm(values: np.ndarray) -> np.ndarray:
    return np.log(np.where((values > 1e-30) & (values < 1e30), values, math.nan))


def response_of(kind: str, base: Model | None, row_states: RowStates, count: int) -> Response:
    """How the logarithm of each row's prediction follows from that of the fitted factor."""
    if base is None and kind != "condensation":
        scale = logarithm_of(SCALES[kind].function, row_states, count)
        return lambda factor: factor + scale
    scaled = _with_a_factor(base or _scale_as_model(kind))

    def response(factor: np.ndarray) -> np.ndarray:
        for rows, states in row_states:
            states.samples["onset_superheat"] = np.exp(np.nan_to_num(factor[rows]).clip(-99, 99))
        return _logarithm(at_states(scaled, row_states, count, clipped=False).value)

    return response


@cache
def _scale_as_model(kind: str) -> Model:
    return Model(kind, "", SCALES[kind].function, "")


@cache
def _with_a_factor(base: Model) -> Model:
    """The model times a factor, which is passed in `onset_superheat` as no such model reads that.

    The wall's superheat and a blend's vapour film respond to the factor, so that twice the
    correlation is not twice the h. This gives what the fitted model will, with one compilation.
    """
    function = base.function

    def multiplied(p: Point) -> float:
        return p.onset_superheat * function(p)

    return replace(base, function=multiplied)


def collinearity_warnings(names: list[str], logs: np.ndarray) -> Iterator[str]:
    """Warn of groups whose exponents the data fix poorly, and refuse those that it cannot fix."""
    symbols = [GROUPS[name].symbol for name in names]
    for symbol, spread in zip(symbols, np.ptp(logs, axis=0), strict=True):
        if spread < 1e-6:
            raise InputError(
                f"{symbol} has one value in all rows, so it is collinear with the coefficient and "
                f"no exponent can be fitted to it. Leave it out of {argument('groups')}.",
                key="groups",
            )
        if spread < math.log(_LEAST_SPREAD):
            yield (
                f"{symbol} varies by only {math.expm1(spread):.1%} in these data, so its exponent "
                "means little outside them. Consider leaving it out."
            )
    said: set[int] = set()
    ranked = sorted(enumerate(dependences(logs)), key=lambda pair: -pair[1].inflation)
    for index, found in ranked:
        others = ", ".join(symbols[partner] for partner in found.partners)
        start = f"{symbols[index]} is collinear with {others}"
        if found.is_exact:
            raise InputError(
                f"{start}: in these data it follows exactly from the rest, so their exponents "
                f"cannot be told apart. Leave one of them out of {argument('groups')}.",
                key="groups",
            )
        if found.inflation > _COLLINEAR and index not in said:
            said |= {index, *found.partners}
            yield (
                f"{start}, which widens its interval {math.sqrt(found.inflation):.0f}-fold. These "
                "exponents are not separately meaningful, and hold only where the groups vary "
                "together as they do here. Leave one out, or add data that vary it alone."
            )


def range_of(dataset: Dataset, row_states: RowStates, uses_flux: bool) -> dict[str, list[float]]:
    """The lowest and the highest value of each condition, in SI, over the usable rows."""
    usable = dataset.usable
    samples = np.concatenate([states.samples[usable[rows]] for rows, states in row_states])
    columns = {name: samples[name] for name in ("diameter", "mass_flux")}
    columns["reduced_pressure"] = samples["pressure"] / samples["p_crit"]
    if uses_flux:
        columns["heat_flux"] = np.abs(samples["heat_flux"])
    if dataset.kind == "chf":
        columns["length_to_diameter"] = samples["length"] / samples["heated_diameter"]
        columns["inlet_quality"] = samples["inlet_quality"]
    elif dataset.kind != "dryout":
        columns["quality"] = samples["quality"]
    known = {name: column[np.isfinite(column)] for name, column in columns.items()}
    return {name: [float(c.min()), float(c.max())] for name, c in known.items() if len(c)}
