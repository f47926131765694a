"""The supercritical models at given states, and against measurements."""

import warnings

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI

import tubesim
from tubesim import InputError, evaluate

STATE = {"fluid": "CO2", "pressure": 80e5, "mass_flux": 800, "diameter": 4e-3}
BULK, WALL = np.array([30, 40, 40]) + 273.15, np.array([40, 55, 30]) + 273.15
# Worked out on CoolProp's properties by a separate program.
HTC = {
    "gnielinski_1976": [5466, 5518, 5518],
    "krasnoshchekov_1959": [6562, 4034, 7863],
    "krasnoshchekov_1966": [5663, 3936, 9944],
    "jackson_2002": [5799, 4018, 10156],
    "dang_hihara_2004": [7532, 4126, 16574],
    "recommended": [6562, 4034, 16574],
}


@pytest.mark.parametrize("model", HTC)
def test_a_model_gives_its_check_values(model):
    found = evaluate("supercritical", model, temperature=BULK, wall_temperature=WALL, **STATE)
    assert found == pytest.approx(HTC[model], rel=1e-3)


def test_a_given_flux_finds_the_wall_that_passes_it():
    flux = HTC["jackson_2002"] * (WALL - BULK)
    found = evaluate("supercritical", "jackson_2002", temperature=BULK, heat_flux=flux, **STATE)
    assert found == pytest.approx(HTC["jackson_2002"], rel=2e-3)


def test_of_several_walls_that_pass_a_flux_the_nearest_to_the_bulk_is_taken():
    state = STATE | {"pressure": 75e5, "temperature": 307.0}
    drops = np.linspace(0.05, 25, 2000)
    curve = drops * evaluate("supercritical", wall_temperature=307 - drops, **state)
    peak = np.flatnonzero(np.diff(curve) < 0)[0]
    assert curve[peak:].min() < 0.8 * curve[peak]
    flux = 0.9 * curve[peak]
    found = flux / evaluate("supercritical", heat_flux=-flux, **state)
    assert found == pytest.approx(np.interp(flux, curve[:peak], drops[:peak]), rel=1e-3)


def test_the_recommended_h_does_not_jump_where_dang_and_hihara_change_their_prandtl_number():
    state = STATE | {"temperature": 309.5, "wall_temperature": np.linspace(309, 290, 4000)}
    ours, theirs = (
        np.abs(np.diff(np.log(evaluate("supercritical", model, **state)))).max()
        for model in ("recommended", "dang_hihara_2004")
    )
    assert ours < 0.01 and theirs > 0.03


def test_laminar_flow_has_the_laminar_nusselt_number():
    state = STATE | {"mass_flux": 5, "temperature": 350, "wall_temperature": 351}
    with pytest.warns(UserWarning, match="outside its range"):
        htc = evaluate("supercritical", **state)
    assert htc * 4e-3 / PropsSI("L", "P", 80e5, "T", 350, "CO2") == pytest.approx(4.364, rel=2e-3)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"pressure": 60e5}, "supercritical from 73.773 bar"),
        ({"fluid": "R410A"}, "R410A is a blend"),
        ({"quality": 0.5}, "takes no quality"),
        ({"temperature": None}, "the bulk's temperature"),
        ({"wall_temperature": None}, r"needs heat_flux \(or wall_temperature\)"),
        ({"wall_temperature": 2000}, "beyond the range"),
        ({"mass_flux": None}, "needs mass_flux"),
    ],
)
def test_a_bad_state_is_refused(change, words):
    with pytest.raises(InputError, match=words):
        evaluate("supercritical", **STATE | {"temperature": 310, "wall_temperature": 320} | change)


def test_the_command_lists_every_model(cli):
    state = "--fluid CO2 --pressure 80bar --mass-flux 800 --diameter 4mm temperature=40C"
    ran = cli("point", "supercritical", *state.split(), "wall_temperature=30C")
    assert ran.status == 0 and all(model in ran.out for model in HTC) and "16.57" in ran.out


def test_a_plug_in_that_reads_saturation_is_refused(own_models):
    with pytest.raises(InputError, match="reads k_l, but nothing is saturated"):
        tubesim.register(lambda p: 100 * p.k_l / p.diameter, "supercritical", id="mine")


@pytest.mark.parametrize("measured", ["htc", "wall_temperature"])
def test_a_model_is_ranked_first_on_its_own_values(measured):
    htc = np.array(HTC["jackson_2002"])
    table = {"fluid_temperature": BULK, "heat_flux": htc * np.abs(WALL - BULK)}
    table |= {"wall_temperature": WALL} | ({"htc": htc} if measured == "htc" else {})
    kind = None if measured == "htc" else "supercritical"
    found = tubesim.assess(pd.DataFrame(table), kind, **STATE)
    assert (found.kind, found.ranking[0]["model"]) == ("supercritical", "jackson_2002")
    assert found.ranking[0]["mean_absolute_error"] < 2e-3


def test_the_default_errs_by_under_a_third_on_theologous_heated_tube(shared):
    with warnings.catch_warnings(action="ignore"):
        found = tubesim.assess(shared / "data/theologou2022_sco2_heating_h/clean.csv")
    errors = {each["model"]: each["mean_absolute_error"] for each in found.ranking}
    assert all(each["points"] == 55 for each in found.ranking) and errors["recommended"] <= 0.32
    # As a separate program scores them.
    others = [errors[id] for id in ("krasnoshchekov_1966", "jackson_2002", "gnielinski_1976")]
    assert others == pytest.approx([0.30, 0.35, 0.99], abs=0.01)
