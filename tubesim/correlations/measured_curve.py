"""A measured boiling curve as a model: its table, and h between and beyond its rows."""

import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from tubesim.correlations.model import Correlation, Model
from tubesim.correlations.point import Point
from tubesim.correlations.ranges import Ranges
from tubesim.numerics.elementary import exp, log
from tubesim.quantities.errors import InputError
from tubesim.quantities.units import show

COLUMNS = ("heat_flux", "wall_superheat")
_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xls", ".parquet")
_MOST_ROWS = 10_000
_MOST_BYTES = 20_000_000
_FLUX_NAMES = ("q", "qw", "q_wall", "qdot", "flux", "wall heat flux", "heat flux density")
_SUPERHEAT_NAMES = ("dT", "dT_sat", "dT_w", "dT_e", "delta T", "superheat", "Tw-Tsat")


def is_a_table(name: str) -> bool:
    return name.lower().endswith(_SUFFIXES)


def read_curve(
    path: str, sheet: str | int | None = None, decimal: str | None = None, columns: str = ""
) -> dict[str, Any]:
    """The `name` and the `curve` of a model's data. Semicolons part the entries of `columns`."""
    from tubesim.tables.matching import Wanted, match_columns
    from tubesim.tables.reading import read_table

    table = read_table(path, sheet=sheet, decimal=decimal, most_bytes=_MOST_BYTES)
    wanted = [
        Wanted(name, usual, required=True)
        for name, usual in zip(COLUMNS, (_FLUX_NAMES, _SUPERHEAT_NAMES), strict=True)
    ]
    matched = match_columns(table, wanted, [each for each in columns.split(";") if each.strip()])
    for line, reason in matched.skipped:
        raise InputError(f"{table.source}, {table.row_word} {line}: {reason}.")
    flux, superheat = (matched.values[name] for name in COLUMNS)
    first = int(flux[0] == 0)  # a curve is often drawn from the origin
    lines = matched.lines[first:]
    curve = {"heat_flux": flux[first:].tolist(), "wall_superheat": superheat[first:].tolist()}
    try:
        check_curve(curve, lambda row: f"{table.row_word} {lines[row]}")
    except InputError as error:
        raise error.within(table.source) from None
    return {"name": re.sub(r"\W+", "_", Path(path).stem)[:60] or "curve", "curve": curve}


def check_curve(curve: Mapping[str, Sequence[float]], row_named: Callable[[int], str]) -> None:
    flux, superheat = (curve[name] for name in COLUMNS)
    if not 2 <= len(flux) <= _MOST_ROWS or len(flux) != len(superheat):
        raise InputError(
            f"A boiling curve needs from 2 to {_MOST_ROWS:,} points, each with a heat flux and a "
            "wall superheat."
        )
    for row, point in enumerate(zip(flux, superheat, strict=True)):
        for name, value in zip(COLUMNS, point, strict=True):
            if value <= 0:
                raise InputError(
                    f"The {name} on {row_named(row)} is {show(value, name)}, and a wall that "
                    "boils has more than 0. Leave out the points before boiling starts."
                )
        if row and flux[row] <= flux[row - 1] * (1 + 1e-12):
            raise InputError(
                f"The heat_flux on {row_named(row)}, {show(flux[row], 'heat_flux')}, does not rise "
                f"from {show(flux[row - 1], 'heat_flux')} before it. Give one branch of the curve, "
                "in the order of rising flux."
            )


def curve_model(id: str, curve: Mapping[str, Sequence[float]]) -> Model:
    flux, superheat = (np.array(curve[name]) for name in COLUMNS)
    function = _interpolated(np.log(flux), np.log(flux / superheat))
    function.__doc__ = f"A measured boiling curve of {len(flux)} points."
    return Model(
        "boiling",
        id,
        function,
        "your own measured boiling curve",
        valid=Ranges(heat_flux=(float(flux[0]), float(flux[-1]))),
        needs=("heat_flux",),
        built_in=False,
        fitted=True,
    )


def _interpolated(log_flux: np.ndarray, log_htc: np.ndarray) -> Correlation:
    """h as a power of the flux between each two points.

    Two points at an end are too noisy to extrapolate from. Below the first, h falls with the power
    of the whole curve. Above the last it gains nothing, and goes on falling if it fell.
    """
    between = np.diff(log_htc) / np.diff(log_flux)
    whole = (log_htc[-1] - log_htc[0]) / (log_flux[-1] - log_flux[0])
    exponents = np.array([np.clip(whole, 0, 1), *between, np.clip(between[-1], -1, 0)])
    anchors = np.array([0, *range(len(log_flux))])
    intercepts = log_htc[anchors] - exponents * log_flux[anchors]

    def measured_curve(p: Point) -> float:
        at = log(max(p.heat_flux, 1e-30))
        piece = np.searchsorted(log_flux, at)
        return exp(intercepts[piece] + exponents[piece] * at)

    return measured_curve
