"""A rig as the data reduction sees it: the test section, its sensors, and the readings."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from tubesim.case import Section
from tubesim.case.schema.secondary import Secondary
from tubesim.fluids.fluid_state import STATE, states_at
from tubesim.fluids.table import PropertyTable

# In SI, by name: a column over the runs, or for SENSORS and POSITIONS a run by a sensor.
Readings = Mapping[str, np.ndarray]
SENSORS, POSITIONS = "sensors", "position"
SIZES = (
    "diameter",
    "width",
    "height",
    "gap",
    "length",
    "outer_diameter",
    "thickness",
    "conductivity",
)


class Rig(NamedTuple):
    table: PropertyTable
    section: Section
    start: float  # of the test section, from the inlet of the line
    sensors: list[str]  # on its wall; with none, a stream gives one mean h for each run
    reads: np.ndarray  # what each sensor measures
    z: np.ndarray  # of each sensor from the start of the section, or else of its middle
    first_area: float  # that a given mass flux refers to
    meter_temperature: float | None
    stream: Secondary | None  # if the heat comes from the balance of a secondary stream


def per_run(value: object, count: int) -> np.ndarray:
    return np.full(count, value, float)[:, None]


def states_of(rig: Rig, pressure: np.ndarray, given: str, value: np.ndarray) -> np.ndarray:
    """`states_at` on arrays that broadcast. Where there is no such state, every field is NaN."""
    pressure, value = np.broadcast_arrays(pressure, value)
    known = np.isfinite(pressure + value).ravel()
    states = np.zeros(pressure.size, STATE)
    states["trouble"] = 1
    states[known] = states_at(rig.table, pressure.ravel()[known], given, value.ravel()[known])
    for name in (name for name in STATE.names or () if name != "trouble"):
        states[name][states["trouble"] != 0] = np.nan
    return states.reshape(pressure.shape)


def section_means(rig: Rig, values: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The sensors' distinct z/L, each one's index among those, and the mean reading at each.

    A place without a reading is interpolated from the others.
    """
    places, which = np.unique(rig.z / rig.section.channel.length, return_inverse=True)
    known = np.isfinite(values)
    together = which[:, None] == np.arange(len(places))
    means = np.where(known, values, 0.0) @ together / (known @ together.astype(float))
    for row in np.flatnonzero(np.isnan(means).any(axis=1) & known.any(axis=1)):
        read = np.isfinite(means[row])
        means[row] = np.interp(places, places[read], means[row, read])
    return places, which, means


def length_means(rig: Rig, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The integral over z/L up to each sensor and up to the end, linear between the sensors."""
    places, which, means = section_means(rig, values)
    padded = np.pad(means, ((0, 0), (1, 1)), "edge")
    steps = np.diff([0.0, *places, 1.0]) * (padded[:, 1:] + padded[:, :-1]) / 2
    return np.cumsum(steps, axis=1)[:, which], steps.sum(axis=1, keepdims=True)
