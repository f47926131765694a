"""How far outside its range a model is used: as a factor, which is 1 at the edge of its data."""

from collections.abc import Callable, Mapping
from operator import attrgetter
from typing import Any

import numpy as np

from tubesim.correlations import groups
from tubesim.correlations.catalogue import Model, ranges_left
from tubesim.correlations.ranges import OUTSIDE
from tubesim.run.profile import points_at
from tubesim.solver.components.channel import Channel
from tubesim.solver.march.bounds import boiling_quality

UNKNOWN = 7.0  # for a doubt that has no measure, such as an angle or another fluid
SIZES = ("diameter", "length", "mass_flux")

# The quantities of a range for which a ratio means something, from the `Point` of a station.
_RATIOS: dict[str, Callable[[Any], float]] = {
    **{name: attrgetter(name) for name in (*SIZES, "heat_flux", "pressure", "molar_mass")},
    "length_to_diameter": lambda p: p.length / p.heated_diameter,
    "reduced_pressure": groups.reduced_pressure,
    "density_ratio": groups.density_ratio,
    "liquid_only_reynolds": groups.liquid_only_reynolds,
    "liquid_reynolds": groups.liquid_reynolds,
    "boiling_number": groups.boiling_number,
    "confinement_number": groups.confinement_number,
}


def factor_beyond(value: float, span: tuple[float, float]) -> float:
    low, high = span
    return max(low / max(value, 1e-300), value / high, 1.0)


def distances(model: Model, channel: Channel, lane: int) -> Mapping[str, float]:
    """For each quantity that is out of range where it counts, the factor to the nearest data.

    That place is the least margin for a model of dryout or CHF, and otherwise the middle of the
    stretch that is out of range.
    """
    assert channel.stations is not None
    run, field = channel.runs[lane], f"{model.kind}_flags"
    stations, flags = channel.stations[lane, : run["stations"]], int(run[field])
    if model.kind == "chf":
        at = int(stations["chf_fraction"].argmax())
    elif model.kind == "dryout":
        margins = stations["dryout_quality"] - stations["quality"]
        at = int(
            np.where(stations[field] != 0, np.nan_to_num(margins, nan=np.inf), np.inf).argmin()
        )
        flags = int(stations[field][at])
    elif len(flagged := np.flatnonzero(stations[field] & OUTSIDE)):
        at = int(flagged[len(flagged) // 2])
        flags = int(stations[field][at])
    else:  # only between the faces that were kept
        return {}
    station = stations[at : at + 1]
    quality = boiling_quality(float(np.nan_to_num(station["quality"][0])))
    point = points_at(channel, lane, station, quality).view(np.recarray)[0]
    found: dict[str, float] = {}
    for published, names in ranges_left(model, flags).items():
        for name in names:
            factor = UNKNOWN
            if model.kind == "chf" and name.startswith("length"):
                name = "heated_length"  # it is asked about other lengths than the channel's
            if name in _RATIOS:
                factor = factor_beyond(_RATIOS[name](point), getattr(published.valid, name))
            found[name] = min(found.get(name, np.inf), factor)
    return found
