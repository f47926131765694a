"""Interpolation in the table above the critical pressure: scalar functions that kernels inline.

They never read outside the table. Whether a state is in range is for the caller to test.
"""

from typing import Any, NamedTuple

import numpy as np

from tubesim.fluids.lookup import between, mix
from tubesim.numerics.elementary import clip, log, where


class Dense(NamedTuple):
    """The fields of `table.Supercritical` at one state, and what else the look-up found."""

    enthalpy: float
    temperature: float
    rho: float
    mu: float
    k: float
    cp: float
    compressibility: float
    t_pseudo_critical: float
    expansivity: float  # isobaric, in 1/K
    column: int  # the one below, from which to start the next search
    beyond: int  # -1 if the state is colder than the table and 1 if hotter; it is then the edge's


def share_at(fluid: Any, pressure: float) -> float:
    """The weight of this table: 0 up to the last saturated state, and 1 from its own first row.

    `fluid` is the record of constants. Between the two pressures lies the critical one.
    """
    share = clip((pressure - fluid.p_max) / (fluid.p_supercritical - fluid.p_max), 0.0, 1.0)
    return where(fluid.p_supercritical > 0, share, 0.0)


def place_of(fluid: Any, pressure: float) -> float:
    """Where a pressure lies among the table's rows, from 0 to 1."""
    first, last = fluid.p_supercritical - fluid.p_crit, fluid.p_highest - fluid.p_crit
    return log(clip(pressure - fluid.p_crit, first, last) / first) / log(last / first)


def at_enthalpy(nodes: np.ndarray, place: float, enthalpy: float, near: int) -> Dense:
    """The state of this enthalpy. The search is quick if the column `near` is close to it."""
    return _state(nodes, place, enthalpy, False, near)


def at_temperature(nodes: np.ndarray, place: float, temperature: float, near: int) -> Dense:
    """The exact inverse of `at_enthalpy`."""
    return _state(nodes, place, temperature, True, near)


def _state(nodes: np.ndarray, place: float, value: float, is_temperature: bool, near: int) -> Dense:
    row, next_row, v = between(place, nodes.shape[0])

    def at(column: int) -> float:
        a, b = nodes[row, np.uint64(column)], nodes[next_row, np.uint64(column)]
        if is_temperature:
            return mix(a.temperature, b.temperature, v)
        return mix(a.enthalpy, b.enthalpy, v)

    last = nodes.shape[1] - 1
    low, high = max(near - 3, 0), min(near + 5, last)
    if not at(low) <= value < at(high):
        low, high = 0, last
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if at(middle) <= value else (low, middle)
    reach = (value - at(low)) / (at(high) - at(low))
    w, left, right = clip(reach, 0.0, 1.0), np.uint64(low), np.uint64(high)
    a, b, c, d = nodes[row, left], nodes[row, right], nodes[next_row, left], nodes[next_row, right]
    rho = mix(mix(a.rho, b.rho, w), mix(c.rho, d.rho, w), v)
    warming = mix(b.temperature - a.temperature, d.temperature - c.temperature, v)
    return Dense(
        mix(mix(a.enthalpy, b.enthalpy, w), mix(c.enthalpy, d.enthalpy, w), v),
        mix(mix(a.temperature, b.temperature, w), mix(c.temperature, d.temperature, w), v),
        rho,
        mix(mix(a.mu, b.mu, w), mix(c.mu, d.mu, w), v),
        mix(mix(a.k, b.k, w), mix(c.k, d.k, w), v),
        mix(mix(a.cp, b.cp, w), mix(c.cp, d.cp, w), v),
        mix(
            mix(a.compressibility, b.compressibility, w),
            mix(c.compressibility, d.compressibility, w),
            v,
        ),
        mix(a.t_pseudo_critical, c.t_pseudo_critical, v),
        mix(a.rho - b.rho, c.rho - d.rho, v) / (rho * warming),
        low,
        where(reach > 1, 1, where(reach >= 0, 0, -1)),
    )
