"""A data set as the terms of a regression: its groups, its scale and its range."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from tubesim.correlations.catalogue import Correlation, Model, Setting
from tubesim.correlations.point import Point
from tubesim.correlations.power_law import GROUPS, SCALES
from tubesim.lab.dataset import Dataset
from tubesim.lab.predictions import Located, at_states
from tubesim.lab.regression import Response, dependences
from tubesim.quantities.errors import InputError
from tubesim.solver.points import apply_model

_COLLINEAR = 10  # the usual limit on the variance inflation factor
_LEAST_SPREAD = 1.2  # of a group's highest value over its lowest


def logarithm_of(function: Correlation, located: Located, count: int) -> np.ndarray:
    """Of a plain function of each row's state; NaN where it is not a positive number."""
    values = np.full(count, math.nan)
    for rows, states in located:
        samples = states.samples.copy()
        samples["heat_flux"] = np.abs(samples["heat_flux"])
        term = Model("term", "", function, "")
        apply_model(term, Setting(states.fluid.name), states.fluid.table, samples)
        values[rows] = samples["value"]
    return _logarithm(values)


def _logarithm(values: np.ndarray) -> np.ndarray:
    return np.log(np.where((values > 1e-30) & (values < 1e30), values, math.nan))


def response_of(kind: str, base: Model | None, located: Located, count: int) -> Response:
    if base is None and kind != "condensation":
        scale = logarithm_of(SCALES[kind].function, located, count)
        return lambda factor: factor + scale
    carrier = _carrier(base or _bare(kind))

    def response(factor: np.ndarray) -> np.ndarray:
        for rows, states in located:
            states.samples["onset_superheat"] = np.exp(np.nan_to_num(factor[rows]).clip(-99, 99))
        return _logarithm(at_states(carrier, located, count, clipped=False).value)

    return response


@cache
def _bare(kind: str) -> Model:
    return Model(kind, "", SCALES[kind].function, "")


@cache
def _carrier(base: Model) -> Model:
    """The model times a factor that arrives in a field which it does not read.

    The wall's superheat and a blend's vapour film respond to the factor, so that twice the
    correlation is not twice the h. This gives what the fitted model will, with one compilation.
    """
    function = base.function

    def multiplied(p: Point) -> float:
        return p.onset_superheat * function(p)

    return replace(base, function=multiplied)


def doubts_about(names: list[str], logs: np.ndarray) -> Iterator[str]:
    """Groups whose exponents the data cannot fix. Where it cannot at all, the fit is refused."""
    symbols = [GROUPS[name].symbol for name in names]
    for symbol, spread in zip(symbols, np.ptp(logs, axis=0), strict=True):
        if spread < 1e-6:
            raise InputError(
                f"{symbol} has one value in all rows, so it is collinear with the coefficient and "
                "no exponent can be fitted to it. Leave it out of --groups."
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
                "cannot be told apart. Leave one of them out of --groups."
            )
        if found.inflation > _COLLINEAR and index not in said:
            said |= {index, *found.partners}
            yield (
                f"{start}, which widens its interval {math.sqrt(found.inflation):.0f}-fold. These "
                "exponents are not separately meaningful, and hold only where the groups vary "
                "together as they do here. Leave one out, or add data that vary it alone."
            )


def range_of(dataset: Dataset, located: Located, uses_flux: bool) -> dict[str, list[float]]:
    usable = dataset.usable
    samples = np.concatenate([states.samples[usable[rows]] for rows, states in located])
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
