"""The fluid at the wall's temperature, where given properties have replaced the fluid's own.

The solver looks up the saturation pressure and the Prandtl number at the wall in the fluid's table.
So a row with other properties gets a table in which those two curves are scaled to suit it.
"""

from collections.abc import Iterator, Mapping

import numpy as np

from tubesim.fluids import lookup
from tubesim.fluids.table import PropertyTable

_SAME_FLUID = 0.05  # a handbook's figures for the same fluid lie within this

# What each row multiplies the two curves by. The pressure's is NaN where it cannot be known.
SCALES = np.dtype([("pressure", float), ("prandtl", float)])


def wall_scales(
    table: PropertyTable,
    own: np.ndarray,
    samples: np.ndarray,
    t_bubble: np.ndarray,
    columns: Mapping[str, np.ndarray],
) -> np.ndarray:
    """The `SCALES` of each row, from its samples before and after properties were replaced."""
    scales = np.ones(len(samples), SCALES)
    scales["prandtl"] = np.nan_to_num(_prandtl(samples) / _prandtl(own), nan=1.0)
    for name in ("h_lv", "rho_v"):  # by Clapeyron's equation, these belong to the saturation curve
        scales["pressure"][np.abs(samples[name] / own[name] - 1) > _SAME_FLUID] = np.nan
    if "wall_pressure_rise" in columns:
        walls = t_bubble + samples["wall_superheat"]
        # Outside compiled code, only a record array has its fields as attributes.
        table = PropertyTable(*(array.view(np.recarray) for array in table))
        rises = [
            lookup.at_temperature(table, wall)[0] - lookup.at_temperature(table, bubble)[0]
            for wall, bubble in zip(walls.tolist(), t_bubble.tolist(), strict=True)
        ]
        scales["pressure"] = columns["wall_pressure_rise"] / rises
    return scales


def scaled_tables(
    table: PropertyTable, scales: np.ndarray
) -> Iterator[tuple[np.ndarray, PropertyTable]]:
    """The places of the rows that share their `SCALES`, and the table for them."""
    pairs = np.nan_to_num(np.column_stack([scales[name] for name in SCALES.names or ()]), nan=1.0)
    distinct, which = np.unique(pairs, axis=0, return_inverse=True)
    for number, (pressure, prandtl) in enumerate(distinct):
        curves = table.by_temperature.copy()
        curves["log_pressure"] += np.log(pressure)
        curves["prandtl_l"] *= prandtl
        curves.flags.writeable = table.by_temperature.flags.writeable  # or numba compiles anew
        yield np.flatnonzero(which.ravel() == number), table._replace(by_temperature=curves)


def _prandtl(samples: np.ndarray) -> np.ndarray:
    return samples["cp_l"] * samples["mu_l"] / samples["k_l"]
