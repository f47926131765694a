"""The error statistics that the literature reports. All are fractions."""

import math
from typing import Any

import numpy as np

from tubesim.correlations.regime_map.names import REGIMES
from tubesim.tables import headers

# Maps and observers divide the regimes differently. These four are common to all.
FAMILIES = {
    "stratified": "stratified_smooth stratified_wavy smooth_stratified wavy_stratified wavy SS SW",
    "bubbly": "bubble dispersed_bubble isolated_bubble dispersed B DB",
    "intermittent": "elongated_bubble slug plug churn slug_plug coalescing_bubble I "
    "slug_stratified_wavy",
    "annular": "dryout wavy_annular annular_mist mist A",
}
_FAMILY = {
    headers.key(name): number
    for number, (family, names) in enumerate(FAMILIES.items())
    for name in (family, *names.split())
}


def errors(predicted: np.ndarray, measured: np.ndarray) -> np.ndarray:
    """(predicted - measured) / |measured|, so positive where the prediction is too high."""
    return (predicted - measured) / np.abs(measured)


def statistics(predicted: np.ndarray, measured: np.ndarray) -> dict[str, Any]:
    error = errors(predicted, measured)
    size = np.abs(error)
    return {
        "points": len(error),
        "mean_absolute_error": float(size.mean()),
        "mean_error": float(error.mean()),
        "standard_deviation": float(error.std(ddof=1)) if len(error) > 1 else math.nan,
        "within_30": float(np.mean(size <= 0.3 + 1e-12)),
        "within_50": float(np.mean(size <= 0.5 + 1e-12)),
    }


def families(names: np.ndarray) -> np.ndarray:
    """For each regime's name, the position of its family in `FAMILIES`; -1 if it has none."""
    known = {n: _FAMILY.get(headers.key(n).removesuffix("flow"), -1) for n in set(names.tolist())}
    return np.array([known[name] for name in names.tolist()])


def predicted_families(regimes: np.ndarray) -> np.ndarray:
    """The position in `FAMILIES` of each regime that a map gives, with NaN kept."""
    found = families(np.array(REGIMES))[np.nan_to_num(regimes).astype(int)]
    return np.where(np.isnan(regimes), np.nan, found)
