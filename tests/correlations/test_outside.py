"""The annulus and the fins, against values worked independently from the published equations."""

import math
import warnings

import numpy as np
import pytest

import tubesim
from tubesim.correlations.catalogue import find_model
from tubesim.evaluation.outside import evaluate_outside, read_outside

AIR = {"rho": 1.18, "mu": 1.85e-5, "cp": 1007, "k": 1007 * 1.85e-5 / 0.707, "conductivity": 200}
LOUVERED = AIR | {
    "pitch": "1.4 mm",
    "thickness": "0.1 mm",
    "height": "8 mm",
    "tubes": 30,
    "strips": 31,
    "louver_pitch": "1 mm",
    "louver_length": "6.8 mm",
    "louver_angle": 27,
    "tube_depth": "16 mm",
    "tube_thickness": "2 mm",
}
PLAIN = AIR | {
    "pitch": "1.8 mm",
    "thickness": "0.12 mm",
    "outer_diameter": "9.52 mm",
    "transverse_pitch": "25.4 mm",
    "longitudinal_pitch": "22 mm",
}


def rated(kind, model, **conditions):
    state = read_outside(kind, None, conditions)
    _, rating, _ = evaluate_outside(find_model(kind, model), state)
    names = ("htc", "fin_efficiency", "surface_efficiency", "fanning", "pressure_drop")
    return [state.flow.reynolds, *(getattr(rating, name) for name in names)]


@pytest.mark.parametrize(
    ("velocity", "expected", "kim_bullard"),
    [
        (1.5, [128.11, 120.5, 0.9414, 0.9498, 0.1801, 12.51], 0.2508),
        (2.5, [213.52, 156.4, 0.9255, 0.9361, 0.1437, 27.72], 0.1683),
        (4.0, [341.63, 198.8, 0.9076, 0.9208, 0.1066, 52.64], 0.1166),
    ],
)
def test_louvered_fins_give_the_worked_values(velocity, expected, kim_bullard):
    given = LOUVERED | {"face_velocity": velocity}
    assert rated("louvered_htc", "chang_wang_1997", **given) == pytest.approx(expected, rel=5e-4)
    with pytest.warns(UserWarning, match="outside its range in pitch ratio of 1.4"):
        fanning = tubesim.evaluate("louvered_friction", "kim_bullard_2002", **given)
    assert fanning == pytest.approx(kim_bullard, rel=5e-4)


@pytest.mark.parametrize(
    ("rows", "velocity", "expected"),
    [
        (1, 1.5, [1624.8, 60.52, 0.8100, 0.8196, 0.04657, 7.263]),
        (2, 1.5, [1624.8, 58.20, 0.8254, 0.8343, 0.04790, 14.94]),
        (4, 3.0, [3249.7, 72.91, 0.7922, 0.8027, 0.03488, 87.03]),
    ],
)
def test_plain_fins_give_the_worked_values(rows, velocity, expected):
    given = PLAIN | {"rows": rows, "face_velocity": velocity}
    found = rated("plain_fin_htc", "wang_chi_chang_2000", **given)
    assert found == pytest.approx(expected, rel=5e-4)


def annulus(kind, ratio, reynolds, prandtl=5.0, **more):
    """The Nusselt number or the Fanning factor."""
    outer, mu, k = 0.02, 1e-3, 0.6
    flow = reynolds * mu * math.pi / 4 * outer * (1 + ratio)
    fluid = {"rho": 1000, "mu": mu, "k": k, "cp": prandtl * k / mu}
    sizes = {"outer_diameter": ratio * outer, "annulus_diameter": outer}
    value = tubesim.evaluate(kind, mass_flow=flow, **fluid, **sizes, **more)
    return value * outer * (1 - ratio) / k if kind == "annulus_htc" else value


def test_an_annulus_gives_the_worked_values():
    found = annulus(
        "annulus_htc", np.array([0.5, 0.8, 0.5]), np.array([1e4, 5e4, 5e3]), np.array([5, 3, 5])
    )
    assert found == pytest.approx([66.01, 184.2, 26.87], rel=5e-4)
    darcy = 4 * annulus("annulus_friction", np.array([0.5, 0.8]), np.array([1e4, 5e4]))
    assert darcy == pytest.approx([0.03443, 0.02267], rel=5e-4)


def test_a_laminar_annulus_follows_the_exact_solutions():
    ratios = np.array([0.1, 0.2, 0.5, 0.8, 0.99999])
    poiseuille = 1000 * annulus("annulus_friction", ratios, 1000)
    assert poiseuille == pytest.approx([22.34, 23.09, 23.81, 23.98, 24], rel=5e-4)
    isothermal = annulus("annulus_htc", ratios, 1000)
    assert isothermal == pytest.approx([11.56, 8.130, 5.738, 5.082, 4.861], rel=5e-4)
    at_flux = annulus("annulus_htc", ratios, 1000, isothermal=False)
    assert at_flux == pytest.approx([11.91, 8.499, 6.181, 5.578, 5.385], rel=5e-4)


def test_the_friction_of_louvers_has_no_jump_between_its_two_laws():
    with warnings.catch_warnings(action="error"):
        fanning = tubesim.evaluate(
            "louvered_friction", face_velocity=np.linspace(1, 4, 3000), **LOUVERED
        )
    assert np.abs(np.diff(np.log(fanning))).max() < 2e-3


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"pitch": None}, "needs pitch"),
        ({"pich": 1e-3}, 'Did you mean "pitch"'),
        ({"face_velocity": [2, -1]}, "must be positive"),
        ({"louver_length": "9 mm"}, "louver_length is 9 mm"),
        ({"strips": None}, "go together"),
        ({"rho": None}, "fluid and its temperature"),
        ({"face_velocity": 0.01}, "has no value here"),
    ],
)
def test_a_bad_condition_is_named(change, words):
    with pytest.raises(tubesim.InputError, match=words):
        tubesim.evaluate("louvered_friction", **LOUVERED | {"face_velocity": 2} | change)


def test_a_model_of_the_outside_cannot_be_a_plug_in():
    with pytest.raises(tubesim.InputError, match="your own htc"):
        tubesim.register("louvered_htc")
