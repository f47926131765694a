"""The pressure along a rig: the model's profile, made to pass through the measured pressures."""

from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tubesim.lab.logs.log_settings import LINE_INLET, LINE_OUTLET, Taps
from tubesim.run.columns import Outcomes

JUST_INSIDE = 1e-9  # m: the pressure jumps at a joint, so a place there needs a side


class PressureProfile(NamedTuple):
    """At each place, p = fixed + Σ weight × reading. Each array is a run by a place."""

    fixed: np.ndarray
    weights: dict[str, np.ndarray]  # by the name of the reading

    def at(self, readings: Mapping[str, np.ndarray]) -> np.ndarray:
        terms = (np.where(w == 0, 0.0, w * readings[name]) for name, w in self.weights.items())
        return sum(terms, self.fixed)


def inside(span: tuple[float, float]) -> tuple[float, float]:
    """A pair of taps, each on the side of a joint that faces the other."""
    return span[0] + JUST_INSIDE, span[1] - JUST_INSIDE


def modelled_pressures(runs: Outcomes, places: np.ndarray) -> np.ndarray:
    """In Pa, a run by a place; NaN for a run that does not reach the outlet."""
    summary, found = runs.summary, np.full((len(runs.status_code), len(places)), np.nan)
    within = np.isfinite(places)
    if within.any():
        for row in np.flatnonzero(np.isfinite(summary["pressure_drop"])):
            profile = runs.profiles[int(row)]
            found[row, within] = np.interp(places[within], profile["z"], profile["pressure"])
    found[:, places == LINE_INLET] = summary["inlet_pressure"][:, None]
    found[:, places == LINE_OUTLET] = summary["outlet_pressure"][:, None]
    return found


def fitted_profile(
    readings: Mapping[str, np.ndarray],
    gauges: Mapping[str, float],
    taps: Taps,
    places: np.ndarray,
    length: float,
    runs: Outcomes | None,
) -> PressureProfile:
    """The pressure at `places` as a linear function of the readings.

    `gauges` has the place of each reading of an absolute pressure, the most trusted first.
    Between two measured pressures the model's profile is scaled to meet both, and beyond them its
    own drop is kept. Without `runs`, or where a run fails, the profile is a straight line.
    """
    names = [*gauges, *["pressure_drop"] * ("pressure_drop" in readings)]
    every = np.array([*gauges.values(), *inside(taps.drop), *places])
    along = every.clip(0, length)
    measured = np.hstack([np.ones_like(readings[names[0]]), *(readings[name] for name in names)])
    model = np.full((len(measured), len(every)), np.nan)
    if runs:
        model = modelled_pressures(runs, every)
    found = np.full((len(measured), len(places), len(names) + 1), np.nan)
    for row, values in enumerate(measured):
        read = np.flatnonzero(np.isfinite(values[1 : len(gauges) + 1]))
        if not len(read):
            continue
        shape = model[row]
        if np.isnan(shape).any():
            shape = -along * _mean_gradient(values, read, along, len(gauges))
        anchors = _anchors(read, len(gauges), len(names) > len(gauges), every, along, shape)
        found[row] = _through(anchors, np.nan_to_num(values), every, along, shape)[-len(places) :]
    return PressureProfile(found[..., 0], {n: found[..., i] for i, n in enumerate(names, 1)})


def _mean_gradient(values: np.ndarray, read: np.ndarray, along: np.ndarray, gauges: int) -> float:
    """The measured fall of pressure per metre."""
    if len(values) > gauges + 1:
        return values[-1] / (along[gauges + 1] - along[gauges])
    first, last = read[along[read].argmin()], read[along[read].argmax()]
    return (values[first + 1] - values[last + 1]) / (along[last] - along[first])


def _anchors(
    read: np.ndarray,
    gauges: int,
    has_drop: bool,
    every: np.ndarray,
    along: np.ndarray,
    shape: np.ndarray,
) -> dict[int, np.ndarray]:
    """The places of known pressure in flow order, each with its weights on (1, readings)."""
    unit = np.eye(1 + gauges + has_drop)
    anchors = {int(gauge): unit[gauge + 1] for gauge in read}
    if has_drop:
        # The drop hangs from the nearest gauge. It is more accurate than a gauge at its other tap.
        taps = np.array([gauges, gauges + 1])
        apart = np.round(np.abs(along[read, None] - along[taps]), 6)
        gauge, tap = np.unravel_index(apart.argmin(), apart.shape)
        near = anchors[int(read[gauge])] + unit[0] * (shape[taps[tap]] - shape[read[gauge]])
        far = near + unit[-1] * (1 if tap else -1)
        anchors = {int(g): anchors[int(g)] for g in read[apart.min(axis=1) > 0]}
        anchors |= {int(taps[tap]): near, int(taps[1 - tap]): far}
    by_place = {round(along[index], 6): index for index in reversed(anchors)}
    return {i: anchors[i] for i in sorted(by_place.values(), key=every.__getitem__)}


def _through(
    anchors: dict[int, np.ndarray],
    values: np.ndarray,
    every: np.ndarray,
    along: np.ndarray,
    shape: np.ndarray,
) -> np.ndarray:
    """The weights at every place, for a profile through the anchors."""
    order = list(anchors)
    nearest = np.where(every <= every[order[0]], order[0], order[-1])
    found = np.array([anchors[index] for index in nearest.tolist()])
    found[:, 0] += shape - shape[nearest]
    for up, down in pairwise(order):
        between = (every > every[up]) & (every < every[down])
        modelled, above = shape[up] - shape[down], shape[between] - shape[down]
        share = above / modelled
        # Where gravity or recovery raises the pressure, scaling could magnify the profile without
        # bound. There the model's profile is kept, and the difference is spread evenly.
        scales = ((share > -1e-3) & (share < 1 + 1e-3)).all()
        scales &= (anchors[up] - anchors[down]) @ values * modelled > 0
        if not scales:
            share = (along[down] - along[between]) / (along[down] - along[up])
        found[between] = anchors[down] + share[:, None] * (anchors[up] - anchors[down])
        found[between, 0] += above - share * modelled
    return found
