import csv
import math
import re
import warnings

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import tubesim
from tubesim import InputError, evaluate
from tubesim.correlations.catalogue import find_kind, find_model
from tubesim.correlations.ranges import quantities_in
from tubesim.evaluation.rows import evaluate_rows
from tubesim.evaluation.states import states_from
from tubesim.fluids.load import load_fluid

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

STATE = {
    "fluid": "R134a",
    "saturation_temperature": 303.15,
    "diameter": 1e-3,
    "mass_flux": 500,
    "heat_flux": 50e3,
    "quality": 0.3,
}
FINS = {"diameter": 8.9e-3, "fins": 60, "fin_height": 0.2e-3, "helix_angle": 18, "apex_angle": 50}


def at(kind, model=None, **changes):
    return evaluate(kind, model, **STATE | changes)


def measured(shared, folder):
    with (shared / "data" / folder / "clean.csv").open() as file:
        rows = list(csv.DictReader(file))
    text = ("fluid", "source", "flow_pattern")
    return {
        name: np.array([row[name] for row in rows], str if name in text else float)
        for name in rows[0]
    }


def test_units_and_si_give_the_peer_librarys_value():
    from ht import Cooper

    expected = Cooper(P=770196, Pc=4059280, MW=102.032, q=50e3, Rp=1e-6)
    typed = evaluate(
        "boiling", "cooper", "R134a", saturation_temperature="30 C", heat_flux="5 W/cm2"
    )
    assert type(typed) is float
    assert typed == pytest.approx(expected, rel=1e-3) == at("boiling", "cooper_1984")


def test_arrays_broadcast_and_match_scalars():
    found = at("boiling", quality=np.linspace(0.1, 0.7, 70)[:, None], diameter=["1 mm", 2e-3])
    assert found.shape == (70, 2)
    assert found[-1, 1] == pytest.approx(at("boiling", quality=0.7, diameter=2e-3))
    assert at("boiling", quality=[]).shape == (0,)


@pytest.mark.parametrize("model", ["kim_mudawar_2013", "forster_zuber_1955"])
def test_the_wall_superheat_of_a_flux_gives_that_flux_back(model):
    htc = at("boiling", model)
    back = at("boiling", model, heat_flux=None, wall_superheat=50e3 / htc)
    assert back == pytest.approx(htc, rel=1e-4)


def test_condensation_takes_a_flux_of_either_sign_or_none_that_it_does_not_need():
    htc = at("condensation", heat_flux=None)
    assert at("condensation", heat_flux=[-2e4, 2e4]) == pytest.approx(htc)


def test_a_rectangle_counts_by_its_heated_diameter_in_chf():
    sizes = {"diameter": None, "width": "10 mm", "gap": "0.25 mm"}
    inlet = {"length": 0.15, "inlet_subcooling": "5 K"}
    assert at("chf", **sizes, **inlet) == pytest.approx(at("chf", diameter=1e-3, **inlet))


def test_every_way_to_give_the_inlet_agrees_with_coolprop():
    from CoolProp.CoolProp import PropsSI

    liquid, vapour = (PropsSI("H", "T", 303.15, "Q", x, "R134a") for x in (0, 1))
    inlet = PropsSI("H", "T", 283.15, "P", 770196, "R134a")
    expected = at("chf", length=0.1, inlet_quality=(inlet - liquid) / (vapour - liquid))
    assert expected > 1.1 * at("chf", length=0.1, inlet_subcooling=0)
    for given in (
        {"inlet_subcooling": 20},
        {"inlet_temperature": "10 C"},
        {"inlet_enthalpy": inlet},
    ):
        assert at("chf", length=0.1, **given) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("temperature", [283.15, 333.15])
def test_one_phase_takes_its_properties_at_its_own_temperature(temperature):
    from CoolProp.CoolProp import PropsSI

    found = at("single_phase", "developed", mass_flux=10, temperature=temperature)
    conductivity = PropsSI("L", "T", temperature, "P", 770196, "R134a")
    assert found == pytest.approx(4.364 * conductivity / 1e-3, rel=2e-3)


def test_a_micro_fin_tube_gets_its_own_default():
    tube = FINS | {"saturation_temperature": "5 C", "mass_flux": 300, "heat_flux": 10e3}
    assert at("boiling", **tube, quality=0.5) == pytest.approx(6562, rel=5e-3)
    tube["heat_flux"] = -10e3
    assert at("condensation", **tube, quality=0.5) == pytest.approx(9181, rel=5e-3)
    assert at("friction", **tube, quality=0.5) == pytest.approx(6665, rel=5e-3)


def test_given_properties_replace_the_fluids_own():
    found = at("void_fraction", "homogeneous", rho_l=1000, rho_v="1 kg/m3", quality=0.001)
    assert found == pytest.approx(1 / 1.999)


def test_regimes_and_size_classes_come_as_names():
    assert list(at("regime_map", quality=[0, 0.6, 1])) == ["liquid", "annular", "vapour"]
    assert at("size_class", "kandlikar_grande") == "mini"


@pytest.mark.exhaustive
def test_a_blends_glide_lowers_nucleate_boiling_by_thome_and_shakirs_factor():
    from ht import Cooper

    blend = tubesim.saturation("R407C", pressure=8e5)
    ideal = Cooper(8e5, blend.critical_pressure, 1e3 * blend.molar_mass, q=50e3)
    depletion = 1 - math.exp(-50e3 / (blend.rho_l * blend.h_lv * 3e-4))
    found = at("boiling", "cooper", fluid="R407C", saturation_temperature=None, pressure=8e5)
    assert found == pytest.approx(ideal / (1 + ideal * blend.glide * depletion / 50e3), rel=1e-3)


def test_inside_the_range_nothing_warns():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        at("boiling")
        at("condensation", heat_flux=None)


@pytest.mark.parametrize(
    ("kind", "model", "changes", "message"),
    [
        ("boiling", None, {"diameter": [1e-3, 1e-4]}, "1 of 2 points.*diameter 0.19 to 6.5 mm"),
        ("boiling", None, FINS | {"diameter": 6e-3}, None),
        ("boiling", "kim_mudawar_2013", FINS, "ignores the fins"),
        ("chf", "hall_mudawar_2000", {"length": 0.1, "inlet_quality": 0}, "quality -1 to 0"),
        ("chf", "hall_mudawar_2000", {"length": 0.1, "inlet_quality": 0}, "water, not to R134a"),
        ("chf", "ong_thome", {"length": 0.1}, "unverified"),
        ("boiling", None, {"quality": [0.5, 1]}, "1 of 2 values are NaN.*quality = 1"),
    ],
)
def test_a_doubtful_value_comes_with_a_warning(kind, model, changes, message):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        at(kind, model, **changes)
    text = " ".join(str(warning.message) for warning in caught)
    assert re.search(message, text) if message else not text
    assert all(warning.filename == __file__ for warning in caught)


@pytest.mark.parametrize(
    ("kind", "model", "changes", "message"),
    [
        ("boiling", "kim_mudawr", {}, 'Did you mean "kim_mudawar_2013"'),
        ("boiling", None, {"fluid": None}, "fluid is missing"),
        ("boiling", None, {"quality": [0.5, 1.2]}, "quality is 1.2, but it must be from 0 to 1"),
        ("boiling", None, {"quality": [0.5, math.nan]}, "quality.*finite"),
        ("boiling", None, {"quality": np.ma.masked_less([0.1, 0.5], 0.2)}, "quality.*masked"),
        (None, None, {}, "no kind of model"),
        ("boiling", None, {"quality": 1}, "no finite value at quality = 1"),
        ("boiling", None, {"quality": True}, "quality.*must be a number"),
        ("boiling", None, {"mass_flux": None}, "needs mass_flux"),
        ("boiling", None, {"diameter": None}, "needs diameter"),
        ("boiling", None, {"heat_flux": None}, r"needs heat_flux \(or wall_superheat"),
        ("boiling", None, {"heat_flux": -1}, "cools the fluid"),
        ("boiling", None, {"wall_superheat": 5}, "fix the same thing"),
        ("boiling", None, {"saturation_temperature": None}, "saturation_temperature or a pressure"),
        ("boiling", None, {"saturation_temperature": "120 C"}, "above the critical"),
        ("boiling", None, {"saturation_temperature": 30}, 'Did you mean "30 °C"'),
        ("boiling", None, {"diameter": [1, 2]}, 'Did you mean "1 mm"'),
        ("boiling", None, {"diameter": "1 bar"}, "diameter.*not a unit"),
        ("boiling", None, {"mass_flux": [500, 0]}, "mass_flux = 0.*positive"),
        ("boiling", None, {"mass_flux": [1, 2, 3], "quality": [0.1, 0.2]}, "do not broadcast"),
        ("boiling", None, {"x": 0.3}, 'Did you mean "quality"'),
        ("boiling", None, {"diameter": None, "width": 1e-3}, "also needs height"),
        ("boiling", None, {"heated_sides": 3}, "circular channel has no heated_sides"),
        ("boiling", None, {"rho_v": 2000}, "vapour must be lighter"),
        ("boiling", None, FINS | {"fins": 600}, "^fins is 600.*overlap"),
        ("boiling", "cavallini_1999", {}, "is for micro-fin tubes"),
        ("chf", None, {"inlet_quality": 0}, "needs length"),
        ("chf", None, {"length": 0.1}, "needs inlet_subcooling"),
        ("chf", "katto_ohno", {"length": 0.1, "inlet_quality": 0.2}, "needs a liquid inlet"),
        ("chf", None, {"length": 0.1, "inlet_quality": 1}, "vapour alone"),
        ("chf", None, {"length": 0.1, "inlet_temperature": "40 C"}, "inlet must be liquid"),
        ("chf", None, {"length": 0.1, "inlet_subcooling": 200}, "beyond the range"),
        ("chf", "bowring", {"length": 0.1, "inlet_quality": 0}, "cannot take R134a"),
    ],
)
def test_bad_input_is_named(kind, model, changes, message):
    with pytest.raises(InputError, match=message):
        at(kind, model, **changes)


def test_a_plugin_is_solved_like_any_model_and_named_when_it_fails(request):
    request.addfinalizer(lambda: find_kind("boiling").entries.pop("mine"))
    tubesim.register(lambda p: 500 * p.wall_superheat / (0.5 - p.quality), "boiling", id="mine")
    assert at("boiling", "mine") == pytest.approx(math.sqrt(2500 * 50e3), rel=1e-4)
    assert tubesim.models("boiling")[-1].id == "mine"
    with pytest.raises(InputError, match=r'plug-in "mine" returned -.*quality = 0\.7'):
        at("boiling", "mine", quality=[0.3, 0.7])


def test_bad_rows_are_marked_and_leave_the_others_alone():
    columns = {name: np.full(6, float(value)) for name, value in STATE.items() if name != "fluid"}
    columns["quality"][1], columns["saturation_temperature"][2] = 1.5, 500
    columns["mass_flux"][3], columns["diameter"][4:] = math.nan, (-1, 0.01)
    states = states_from(load_fluid("R134a"), columns)
    found = evaluate_rows(find_model("boiling", "kim_mudawar_2013"), states)
    assert list(found.usable) == [True, False, False, False, False, True]
    assert found.value[0] == at("boiling")
    assert np.isnan(found.value[1:5]).all()
    causes = [next(p.key for p in found.problems if p.mask[row]) for row in range(1, 5)]
    assert causes == ["quality", "saturation_temperature", "mass_flux", "diameter"]
    assert (found.outside[0], quantities_in(found.outside[5])) == (0, ["diameter"])
    assert evaluate_rows(find_model("boiling", "cooper"), states).usable[3]


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("model", "only_in_range", "limit", "documented"),
    [
        ("katto_ohno_1984", False, 0.13, 0.123),
        ("shah_1987", False, 0.13, 0.105),
        ("bowring_1972", True, 0.09, 0.079),
    ],
)
def test_chf_of_water_in_tubes_is_predicted_from_the_inlet(
    shared, model, only_in_range, limit, documented
):
    data = measured(shared, "nrc_chf_tubes")
    latent = tubesim.saturation("water", pressure=data["pressure_Pa"]).h_lv
    conditions = {
        "pressure": data["pressure_Pa"],
        "diameter": data["diameter_m"],
        "length": data["length_m"],
        "mass_flux": data["mass_flux_kg_m2s"],
        "inlet_quality": -data["inlet_subcooling_J_kg"] / latent,
    }
    found = evaluate_rows(find_model("chf", model), states_from(load_fluid("water"), conditions))
    assert np.array_equal(found.usable, data["inlet_subcooling_J_kg"] >= 0)
    rows = found.usable & (found.outside == 0) if only_in_range else found.usable
    error = np.mean(abs(found.value / data["chf_W_m2"] - 1)[rows])
    assert error < limit
    assert error == pytest.approx(documented, abs=1e-3)


@pytest.mark.exhaustive
def test_the_default_friction_suits_condensers_as_well_as_muller_steinhagen_and_heck(shared):
    data = measured(shared, "keniar2021_condensation_dpdz")

    def mean_error(model):
        errors = []
        for fluid in set(data["fluid"]):
            rows = (data["fluid"] == fluid) & (data["suspect"] == 0)
            found = evaluate(
                "friction",
                model,
                str(fluid),
                saturation_temperature=data["t_sat_K"][rows],
                diameter=data["diameter_m"][rows],
                mass_flux=data["mass_flux_kg_m2s"][rows],
                quality=data["quality"][rows],
            )
            errors.extend(abs(found / data["dpdz_Pa_m"][rows] - 1))
        assert len(errors) == 142
        return np.mean(errors)

    assert mean_error("muller_steinhagen_heck_1986") == pytest.approx(0.13, abs=0.005)
    assert mean_error("mishima_hibiki_1996") == pytest.approx(0.22, abs=0.005)
    assert mean_error(None) < 0.12


@pytest.fixture
def r22_as_in_coolprop():
    """The reference has CoolProp's transport properties of R22, which the tables correct."""
    rows = load_fluid("R22").table.saturation
    kept = rows.copy()
    near = np.abs(rows["t_bubble"] - 283.15) < 10
    for name, output, quality in (("mu_l", "V", 0), ("mu_v", "V", 1), ("k_v", "L", 1)):
        rows[name][near] = PropsSI(output, "T", rows["t_bubble"][near], "Q", quality, "R22")
    yield
    rows[:] = kept


@pytest.mark.exhaustive
def test_every_row_of_the_reference_table_comes_out_of_evaluate(shared, r22_as_in_coolprop):
    with (shared / "reference" / "correlations.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) > 800
    for row in rows:
        kind, model, fluid, value = (row.pop(name) for name in ("kind", "model", "fluid", "value"))
        found = evaluate(kind, model, fluid=fluid, **{k: float(v) for k, v in row.items() if v})
        assert found == pytest.approx(float(value), rel=5e-3), (kind, model, fluid, row)


# Kreith, Principles of Heat Transfer, example 10.3: n-butyl alcohol at 1 atm.
BUTANOL = {"rho_l": 737, "rho_v": 2.3, "mu_l": 0.39e-3, "cp_l": 3429, "k_l": 0.163, "sigma": 0.0183}
BUTANOL |= {"h_lv": 591500, "pressure": "1 atm", "wall_superheat": 22.5}


@pytest.mark.parametrize("fluid", ["R134a", "water"])
def test_another_fluids_properties_need_its_own_rise_of_pressure_at_the_wall(fluid):
    with pytest.raises(tubesim.InputError, match="needs wall_pressure_rise"):
        tubesim.evaluate("boiling", "forster_zuber", fluid, **BUTANOL)
    rises = ["1 atm", "16 atm"]  # h goes with the power 0.75 of it
    found = tubesim.evaluate("boiling", "forster_zuber", fluid, wall_pressure_rise=rises, **BUTANOL)
    assert found == pytest.approx([8390, 8 * 8390], rel=2e-3)


def test_a_handbooks_figure_for_the_same_fluid_keeps_its_saturation_curve():
    state = {"fluid": "water", "pressure": "1 atm", "wall_superheat": 10}
    own = tubesim.evaluate("boiling", "forster_zuber", **state)
    given = tubesim.evaluate("boiling", "forster_zuber", h_lv=2257e3, rho_v=0.596, **state)
    assert given == pytest.approx(own, rel=2e-3)
