"""A calibration, for the terminal."""

import math
from typing import TYPE_CHECKING

from tubesim.case import describe_key
from tubesim.quantities.glossary import quantity
from tubesim.quantities.units import show
from tubesim.views.lab.ranking import percent
from tubesim.views.text import aligned, wrapped

if TYPE_CHECKING:
    from tubesim.lab.calibration.calibrate import Calibration

_STAGES = ("before", "fitted", "held_out")


def calibration_text(found: "Calibration") -> str:
    keys = [["key", "start", "fitted", "95 % interval"]]
    for key, value in found.values.items():
        name = describe_key(found.case, key).quantity
        low, high = found.intervals[key]
        interval = f"{show(low, name)} to {show(high, name)}" if high < 1e100 else "unbounded"
        interval = "-" if math.isnan(high) else interval
        keys.append([key, show(found.starts[key], name), show(value, name), interval])
    errors = [["mean absolute error", "readings", "before", "fitted", "held out"]]
    for kind, entry in found.errors.items():
        cells = (_error(kind, entry[stage]) for stage in _STAGES)
        errors.append([quantity(kind).label.lower(), f"{entry['readings']:,}", *cells])
    legend = (
        "Held out is the error on runs that were left out of the fit, each in turn. The intervals "
        "hold the readings' scatter, but no bias that all runs share."
    )
    return "\n".join(
        [*aligned(keys, figures_from=1), "", *aligned(errors, figures_from=1), "", wrapped(legend)]
    )


def _error(kind: str, value: float) -> str:
    if math.isnan(value):
        return "-"
    if kind == "pressure_drop":
        return f"{percent(value)} %"
    return show(value, quantity(kind).as_difference(), 2)
