"""How a part answers a small disturbance that varies as exp(st), and how two answers join.

A transfer matrix takes the changes in mass flow, enthalpy and pressure from the inlet to the
outlet. It holds the sound wave that runs upstream as a growing exponential, so a product of such
matrices loses every digit in a long two-phase line. A `Response` is the same relation with the
pressure given at the outlet, where that wave starts, and none of its entries grows.

Each function takes complex numbers, or arrays of them, and is also compiled for `propagation`.
"""

from typing import Any, NamedTuple

import numpy as np

Vector = tuple[Any, Any, Any]


class Response(NamedTuple):
    """Each row acts on (δ mass flow in, δ enthalpy in, δ pressure out), in SI units."""

    flow: Vector  # at the outlet
    enthalpy: Vector  # at the outlet
    pressure: Vector  # at the inlet; its first entry is the impedance
    # The transfer matrix's last entry, times any function of s that has no zero or pole where
    # roots are sought. Its zeros are the part's modes at a fixed inlet flow.
    determinant: Any


def reciprocal(z: Any) -> Any:
    """1 / z without a branch, so that a loop over values of s vectorises."""
    return z.conjugate() * (1 / (z.real * z.real + z.imag * z.imag))


def dot(a: Vector, b: Vector) -> Any:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def scaled(factor: Any, a: Vector) -> Vector:
    return factor * a[0], factor * a[1], factor * a[2]


def added(a: Vector, b: Vector) -> Vector:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


def in_series(first: Response, second: Response) -> Response:
    """Join two parts by eliminating the state between them (Redheffer's star product)."""
    flow, enthalpy, back = first.flow, first.enthalpy, second.pressure
    feedback = 1 - back[0] * flow[2] - back[1] * enthalpy[2]
    pressure_between = scaled(
        reciprocal(feedback),
        (
            back[0] * flow[0] + back[1] * enthalpy[0],
            back[0] * flow[1] + back[1] * enthalpy[1],
            back[2],
        ),
    )
    flow = _with_pressure(flow, pressure_between)
    enthalpy = _with_pressure(enthalpy, pressure_between)
    return Response(
        _with_inlet(second.flow, flow, enthalpy),
        _with_inlet(second.enthalpy, flow, enthalpy),
        _with_pressure(first.pressure, pressure_between),
        first.determinant * second.determinant * feedback,
    )


def _with_pressure(row: Vector, pressure: Vector) -> Vector:
    """A row whose outlet pressure is replaced by this combination of the inputs."""
    return row[0] + row[2] * pressure[0], row[1] + row[2] * pressure[1], row[2] * pressure[2]


def _with_inlet(row: Vector, flow: Vector, enthalpy: Vector) -> Vector:
    """A row whose inlet flow and enthalpy are replaced by these combinations of the inputs."""
    mixed = added(scaled(row[0], flow), scaled(row[1], enthalpy))
    return mixed[0], mixed[1], mixed[2] + row[2]


def as_array(response: Response, count: int) -> np.ndarray:
    """Its three rows and then its determinant, as ten rows of `count` values."""
    entries = np.empty((10, count), complex)
    for row, values in enumerate((*response[0], *response[1], *response[2], response[3])):
        entries[row] = values
    return entries


def from_array(entries: Any) -> Response:
    """The inverse of `as_array`."""
    return Response(
        (entries[0], entries[1], entries[2]),
        (entries[3], entries[4], entries[5]),
        (entries[6], entries[7], entries[8]),
        entries[9],
    )


def from_transfer_matrix(matrices: np.ndarray) -> np.ndarray:
    """The responses, as by `as_array`, of n x 3 x 3 matrices on (mass flow, enthalpy, pressure)."""
    return np.vstack([_exchanged(matrices).reshape(-1, 9).T, matrices[:, 2, 2]])


def transfer_matrix(response: Response, count: int) -> np.ndarray:
    """The `count` x 3 x 3 matrices that take (mass flow, enthalpy, pressure) to the outlet."""
    return _exchanged(as_array(response, count)[:9].T.reshape(-1, 3, 3))


def _exchanged(matrices: np.ndarray) -> np.ndarray:
    """With the last input and the last output exchanged. Twice gives the matrices back."""
    last = -matrices[:, 2:] / matrices[:, 2:, 2:]
    last[:, 0, 2] = 1 / matrices[:, 2, 2]
    upper = matrices[:, :2] * [1, 1, 0] + matrices[:, :2, 2:] * last
    return np.concatenate([upper, last], axis=1)
