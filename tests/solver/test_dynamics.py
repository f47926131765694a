"""The linear analysis, on small cases. `make coverage` runs these in plain Python."""

import copy
import math
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

import tubesim
from tubesim.numerics.lanes import LANES
from tubesim.run import driver
from tubesim.run.linearised import Lineariser
from tubesim.run.oscillation import find_oscillations
from tubesim.solver.dynamics import propagation
from tubesim.solver.dynamics.cells import CELL
from tubesim.solver.dynamics.modes import find_modes
from tubesim.solver.dynamics.response import (
    as_array,
    from_array,
    from_transfer_matrix,
    in_series,
    transfer_matrix,
)
from tubesim.solver.dynamics.solid import Solid


def test_responses_join_as_transfer_matrices_multiply():
    first, second = np.random.default_rng(1).normal(size=(2, 5, 3, 3))
    joined = in_series(*(from_array(from_transfer_matrix(each)) for each in (first, second)))
    assert transfer_matrix(joined, 5) == approx(second @ first)
    assert joined.determinant == approx((second @ first)[:, 2, 2])


def test_a_thin_wall_stores_heat_as_a_lump_and_a_thick_one_as_a_half_space():
    thickness, k, capacity = np.array([1e-6, 0.1]), 15.0, 4e6
    wall = Solid(*np.zeros((2, 2)), capacity * thickness, thickness / k, np.zeros(2))
    expected = [20j * capacity * 1e-6, np.sqrt(20j * k * capacity)]
    assert wall.storing_admittance(np.full(2, 20j)) == approx(expected, 1e-5)


def test_cells_that_only_delay_give_that_delay_with_the_compiler_and_without():
    cells = np.zeros(5, CELL)
    cells["energy_by_enthalpy"], cells["inertance"] = [0.1, 0.2, 3.0, 0.05, 0.4], 7.0
    cells["halvings"] = propagation.halvings_for(cells, np.full(5, 20.0))
    first, lanes = np.array([0, 3, 5]), np.array([1, 0, 0])
    s, ends = (
        np.array([2j, 0.3 + 4j, -0.1 + 1j]),
        from_transfer_matrix(np.tile(np.eye(3), (2, 1, 1))),
    )
    in_blocks, memory = np.empty((10, 3), complex), np.empty(44 * LANES)
    given = lanes, np.argsort(lanes), s, 0 * s, memory, in_blocks
    propagation._PROPAGATE.plain(cells, first, ends + 0j, ends + 0j, *given)
    assert in_blocks[4] == approx(np.exp(-s * np.array([0.45, 3.3, 3.3])), 2e-3)
    assert in_blocks[6] == approx(7 * s * [2, 3, 3])
    assert as_array(propagation._on_arrays(cells, first, lanes, s, 0 * s), 3) == approx(in_blocks)


class Polynomial(SimpleNamespace):
    """A characteristic function with these roots and their conjugates, and a unit transit time."""

    def __init__(self, *roots):
        self.roots = np.array([*roots, *(root.conjugate() for root in roots if root.imag)])
        self.slow_time = self.quick_time = np.ones(1)
        self.highest, self.weights, self.are_modes = (
            np.full(1, 60.0),
            np.ones((1, 1)),
            np.ones((1, 1), bool),
        )

    def __call__(self, runs, s):
        return (s[:, None] - self.roots).prod(1, keepdims=True)


@pytest.mark.parametrize(
    ("roots", "growing", "real"),
    [
        ((-0.5 + 3j, -0.4 + 41j, -2.0), 0, 0),
        ((1e-4 + 7j, 2e-4 + 7.001j, -1 + 20j), 2, 0),  # two that nearly coincide, at the axis
        ((0.9, 1.0, -3 + 9j), 0, 2),  # which leave the sign at 0 as it was
        ((25 + 30j, 0.1 + 2j, 3 + 55j, 40.0), 3, 1),
        ((2e-4 + 3e-3j, -1 + 5j), 1, 0),  # far slower than the flow
    ],
)
def test_known_roots_are_counted_and_the_least_damped_is_found(roots, growing, real):
    with np.errstate(all="ignore"):
        modes = find_modes(Polynomial(*roots), np.arange(1))
    assert (modes.oscillating[0], modes.real[0]) == (growing, real)
    swinging = max((root for root in roots if root.imag), key=lambda root: root.real)
    assert modes.oscillation[0] == approx(swinging, 2e-4)
    fastest = max(root for root in roots if not root.imag) if real else math.nan
    assert modes.excursion[0] == approx(fastest, 1e-4, nan_ok=True)


def frozen(fluid, pressure):
    """With the properties of one pressure at all, a liquid of one density, and no viscosity."""
    table = fluid.table._replace(
        saturation=fluid.table.saturation.copy(), single_phase=fluid.table.single_phase.copy()
    )
    temperature = tubesim.saturation(fluid.name, pressure=pressure).saturation_temperature
    table.saturation[:] = table.saturation[table.saturation["t_bubble"].searchsorted(temperature)]
    table.saturation["mu_l"] = table.saturation["mu_v"] = 1e-16
    table.single_phase["rho"] = table.single_phase["mu"] = 1.0
    other = copy.copy(fluid)
    object.__setattr__(other, "table", table)
    return other


@np.errstate(all="ignore")
def test_a_frozen_homogeneous_channel_has_the_exact_characteristic_equation(monkeypatch):
    """With N_sub = 4, K of 23 and 5, a friction number of 3 and a gravity number of 20."""
    water = frozen(driver.fluid_of(SimpleNamespace(fluid="Water")), 70e5)
    monkeypatch.setattr(driver, "fluid_of", lambda case: water)
    row, diameter = water.table.saturation[0], 1e-3
    length = 1.5 * diameter * (4 * math.log10(3.7 / 2e-3)) ** 2
    speed, area = math.sqrt(9.80665 * length / 20), math.pi / 4 * diameter**2
    unit = row["h_lv"] / (row["rho_l"] / row["rho_v"] - 1)  # of enthalpy, for either number
    flow = row["rho_l"] * speed * area

    def solved(phase_change):
        tube = {"channel": {"length": length, "inclination": 90, "roughness": 2e-3 * diameter}}
        tube["heating"] = {"power": phase_change * unit * flow}
        ends = {"mass_flow": flow, "outlet_pressure": 70e5, "inlet_enthalpy": row["h_l"] - 4 * unit}
        models = {"friction": "homogeneous", "void_fraction": "homogeneous", "dryout": "none"}
        models |= {"single_phase": "developed", "chf": "none", "subcooled_boiling": "none"}
        line = [{"loss_coefficient": 23}, tube, {"loss_coefficient": 5}]
        case = {"fluid": "Water", "channel": {"diameter": diameter}, "flow": ends, "segment": line}
        return driver.solve_case(tubesim.load_case(case | {"models": models}))

    solution, s = solved(12), np.array([0.1 + 0.5j]) * 12 * speed / length
    impedance = (
        Lineariser(solution, np.arange(1)).whole().response(np.zeros(1, int), s, []).pressure[0]
    )
    assert impedance[0] * area / speed == approx(9.64840 + 0.76529j, 0.005)
    for number, each, exact in (
        (12, solution, 0.030709 + 0.513490j),
        (10.86579, solved(10.86579), 0.521955j),
    ):
        (root,) = find_oscillations(each, supply_slope=np.zeros(1)).root
        assert root * length / (speed * number) == approx(exact, 0.005)


@pytest.mark.parametrize("manifold", [False, True])
def test_liquid_in_parallel_tubes_swings_on_a_gas_volume_as_on_one_spring(manifold):
    block = {"branch": [{"copies": 2, "channel": {"diameter": 4e-3, "length": 1.0}}]}
    if manifold:
        block["manifold"] = {"pitch": 1e-3, "supply_diameter": 0.02, "return_diameter": 0.02}
    flow = {"mass_flow": 9e-3, "outlet_pressure": 2e5, "inlet_temperature": 293.15}
    case = {"fluid": "Water", "flow": flow, "segment": [{"gas_volume": "100 mL"}, block]}
    case |= {"models": {"single_phase": "developed"}, "solver": {"cells": 1}}
    summary = tubesim.simulate(case, fields="growth_rate").summary
    damping = 16 * 1.0016e-3 / (998.2 * 4e-3**2)  # from Hagen and Poiseuille's law
    damping += 0.75 * manifold * 9e-3 / (998.2 * 2 * math.pi / 4 * 4e-3**2)  # and its tap's loss
    natural = (
        summary["inlet_pressure"] * 2 * math.pi / 4 * 4e-3**2 / (998.2 * 1e-4)
    )  # ω², without it
    assert summary["growth_rate"] == approx(-damping, 0.01)
    assert summary["oscillation_frequency"] == approx(
        math.sqrt(natural - damping**2) / math.tau, 0.01
    )
