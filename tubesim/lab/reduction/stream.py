"""A test section that a secondary stream, usually water, heats or cools."""

import numpy as np

from tubesim.lab.reduction.rig import SENSORS, Readings, Rig, section_means

_GRID = np.linspace(0, 1, 101)  # z/L
_FEWEST_UNITS, _MOST_UNITS = 1e-6, 30.0  # of transfer, between the stream and the wall


def capacity_rate(readings: Readings) -> np.ndarray:
    """Of the stream, in W/K."""
    if "secondary_volume_flow" in readings:
        flow = readings["secondary_volume_flow"] * readings["secondary_density"]
    else:
        flow = readings["secondary_mass_flow"]
    return flow * readings["secondary_specific_heat"]


def end_temperatures(readings: Readings) -> tuple[np.ndarray, np.ndarray]:
    """Where the stream enters and leaves. A logged `power` stands in for the second."""
    entering = readings["secondary_inlet_temperature"]
    if "secondary_outlet_temperature" in readings:
        return entering, readings["secondary_outlet_temperature"]
    return entering, entering - readings["power"] / capacity_rate(readings)


def heat_given(readings: Readings) -> np.ndarray:
    """What the stream gives up, in W: negative in a condenser."""
    entering, leaving = end_temperatures(readings)
    return capacity_rate(readings) * (entering - leaving)


def flux_shape(rig: Rig, readings: Readings) -> tuple[np.ndarray, np.ndarray]:
    """At each sensor: the flux over its mean, and the share of the heat that passes upstream.

    The flux follows the stream's difference from the measured wall, which is taken as linear
    between and beyond the sensors. The conductance between the two is uniform, and is the one
    with which the stream leaves at its measured temperature.
    """
    assert rig.stream is not None
    places, _, means = section_means(rig, readings[SENSORS])
    wall = means @ _interpolation(places, _GRID)
    entering, leaving = end_temperatures(readings)
    if rig.stream.arrangement == "cross":
        difference = entering - wall
    else:
        along = slice(None, None, -1 if rig.stream.arrangement == "counter" else 1)
        difference = _stream_less_wall(wall[:, along], entering, leaving)[:, along]
    summed = _integral(difference)
    at_sensors = _interpolation(_GRID, rig.z / rig.section.channel.length)
    return difference @ at_sensors / summed[:, -1:], summed @ at_sensors / summed[:, -1:]


def _stream_less_wall(wall: np.ndarray, entering: np.ndarray, leaving: np.ndarray) -> np.ndarray:
    """Solve dT/ds = NTU (T_wall - T) along the stream, for the NTU that ends at `leaving`.

    It is NaN where no NTU does, as when the stream leaves beyond the wall's temperature.
    """
    from scipy.optimize.elementwise import find_root

    wall, entering, leaving = np.broadcast_arrays(wall, entering, leaving)
    entering, leaving, every = entering[:, 0], leaving[:, 0], np.arange(len(wall))
    slope = np.diff(wall, axis=1) / _GRID[1]

    def difference(log_units: np.ndarray, rows: np.ndarray) -> np.ndarray:
        units = np.exp(log_units)[:, None]
        steps = slope[rows] * np.exp(units * _GRID[:-1]) * np.expm1(units * _GRID[1]) / units
        summed = np.pad(np.cumsum(steps, axis=1), ((0, 0), (1, 0)))
        return np.exp(-units * _GRID) * (entering[rows, None] - wall[rows, :1] - summed)

    def overshoot(log_units: np.ndarray, rows: np.ndarray) -> np.ndarray:
        reached = wall[rows, -1] + difference(log_units, rows)[:, -1]
        return (reached - leaving[rows]) * np.sign(leaving[rows] - entering[rows])

    low, high = (np.full(len(wall), np.log(units)) for units in (_FEWEST_UNITS, _MOST_UNITS))
    # The stream can come nearest to a wall that falls back towards it at a moderate NTU.
    for trial in np.log([10.0, 3.0, 1.0]):
        high = np.where(overshoot(np.full_like(high, trial), every) > 0, trial, high)
    root = find_root(overshoot, (low, high), args=(every,), tolerances={"xatol": 1e-13}).x
    root = np.where(overshoot(low, every) > 0, low, root)
    return difference(np.where(overshoot(high, every) > 0, root, np.nan), every)


def _interpolation(known: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """The matrix that takes values at `known` to `wanted`, along straight lines that run on."""
    if len(known) == 1:
        return np.ones((1, len(wanted)))
    left = (np.searchsorted(known, wanted) - 1).clip(0, len(known) - 2)
    share = (wanted - known[left]) / (known[left + 1] - known[left])
    matrix, columns = np.zeros((len(known), len(wanted))), np.arange(len(wanted))
    matrix[left, columns], matrix[left + 1, columns] = 1 - share, share
    return matrix


def _integral(values: np.ndarray) -> np.ndarray:
    steps = (values[:, 1:] + values[:, :-1]) / 2 * _GRID[1]
    return np.pad(np.cumsum(steps, axis=1), ((0, 0), (1, 0)))


def log_mean_difference(rig: Rig, readings: Readings, fluid: np.ndarray) -> np.ndarray:
    """The stream less the fluid, in K. `fluid` holds its temperatures at the inlet and outlet."""
    assert rig.stream is not None
    ends = np.hstack(end_temperatures(readings))
    if rig.stream.arrangement == "cross":
        fluid = fluid.mean(axis=1, keepdims=True)
    differences = (ends[:, ::-1] if rig.stream.arrangement == "counter" else ends) - fluid
    first, second = differences[:, :1], differences[:, 1:]
    nearly_equal = np.abs(first - second) < 1e-6 * np.abs(first)
    return np.where(nearly_equal, (first + second) / 2, (first - second) / np.log(first / second))
