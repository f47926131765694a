"""Liquids that never boil, as the fluid in the channels."""

import math
import re
from pathlib import Path

import ht
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import tubesim
from tubesim import InputError
from tubesim.fluids.fluid_state import states_at
from tubesim.fluids.liquid_names import substances, usable_liquids
from tubesim.fluids.load import load_fluid
from tubesim.fluids.secondary import _from_tables, secondary_properties
from tubesim.views.run.summary import summary_text

EXAMPLES = Path(__file__).parents[2] / "examples"
PG25 = "INCOMP::APG[0.25]"  # ASHRAE's propylene glycol, by volume
TUBE = tubesim.load_case(
    {
        "fluid": "PG25",
        "channel": {"diameter": "2 mm", "length": "1 m"},
        "flow": {"mass_flow": "2 g/s", "outlet_pressure": "2 bar", "inlet_temperature": "30 C"},
    }
)
PLATE = tubesim.load_case(EXAMPLES / "cold_plate.toml").updated(
    {"fluid": "PG25", "flow.volume_flow": "1.2 L/min", "flow.outlet_pressure": "1.5 bar"}
)


def codes(case, **changes):
    changed = case.updated({key.replace("__", "."): value for key, value in changes.items()})
    return {warning.code: warning for warning in tubesim.simulate(changed).warnings}


def test_a_plate_closes_its_energy_balance_on_coolprops_enthalpies():
    summary = tubesim.simulate(PLATE).summary
    inlet, outlet = (
        PropsSI("H", "T", summary[f"{end}_temperature"], "P", summary[f"{end}_pressure"], PG25)
        for end in ("inlet", "outlet")
    )
    mass_flow = 1.2e-3 / 60 * PropsSI("D", "T", 313.15, "P", 1.5e5, PG25)
    assert mass_flow * (outlet - inlet) == pytest.approx(700, rel=1e-4)


def test_a_laminar_tube_follows_hagen_poiseuille_and_is_warmed_by_its_friction():
    summary = tubesim.simulate(TUBE.updated({"models.single_phase": "developed"})).summary
    rho, mu = (PropsSI(name, "T", 303.15, "P", 2e5, PG25) for name in "DV")
    expected = 128 * mu * 1.0 * 2e-3 / (math.pi * rho * 2e-3**4)
    assert summary["pressure_drop"] == pytest.approx(expected, rel=1e-3)
    outlet = PropsSI("T", "H", summary["inlet_enthalpy"], "P", 2e5, PG25)
    assert summary["outlet_temperature"] == pytest.approx(outlet, abs=2e-4) != 303.15


def test_an_evenly_heated_laminar_tube_has_a_nusselt_number_of_48_over_11():
    case = TUBE.updated({"models.single_phase": "developed", "heating.power": "100 W"})
    profile = tubesim.simulate(case).profile
    k = PropsSI("L", "T", profile["fluid_temperature"], "P", 2e5, PG25)
    assert profile["htc"] * 2e-3 / k == pytest.approx(48 / 11, rel=1e-3)


def assert_agrees_with_coolprop(name, tolerance):
    fluid, random = load_fluid(name), np.random.default_rng(1)
    liquid = fluid.liquid
    t = random.uniform(liquid.lowest_temperature + 0.01, liquid.highest_temperature - 0.01, 200)
    p = np.exp(random.uniform(np.log(1e3), np.log(2e7), 200))
    h = PropsSI("H", "T", t, "P", p, fluid.name)
    known = np.isfinite(h)  # CoolProp gives nothing below a vapour pressure
    states = states_at(fluid.table, p[known], "enthalpy", h[known])
    assert known.sum() > 50 and not states["trouble"].any()
    assert states["temperature"] == pytest.approx(t[known], abs=0.01)
    density = PropsSI("D", "T", t[known], "P", p[known], fluid.name)
    assert states["density"] == pytest.approx(density, rel=1e-3)
    for pressure in (2e5, 2e6, 2e7):
        isobar, liquid = _from_tables(fluid, pressure), np.isfinite(cp_of(name, t, pressure))
        expected = [cp_of(name, t[liquid], pressure)]
        expected += [PropsSI(output, "T", t[liquid], "P", pressure, fluid.name) for output in "DVL"]
        for row, values in zip(isobar.properties, expected, strict=True):
            found = np.interp(t[liquid], isobar.temperatures, row)
            assert found == pytest.approx(values, rel=tolerance)


def cp_of(name, t, pressure):
    """The slope of CoolProp's enthalpy, which is its specific heat from version 8.2 on."""
    name = load_fluid(name).name
    warmer, cooler = (PropsSI("H", "T", t + step, "P", pressure, name) for step in (1e-3, -1e-3))
    with np.errstate(invalid="ignore"):  # it is infinite below the vapour pressure
        return (warmer - cooler) / 2e-3


def test_a_hot_oil_has_gnielinskis_h_with_the_specific_heat_at_its_own_pressure():
    flow = {"mass_flux": 3000, "outlet_pressure": "15 bar", "inlet_temperature": "380 C"}
    case = TUBE.updated({"fluid": "INCOMP::S800", "flow": flow, "channel.diameter": "4 mm"})
    mu, k = (PropsSI(name, "T", 653.15, "P", 15e5, "INCOMP::S800") for name in "VL")
    reynolds, prandtl = 3000 * 4e-3 / mu, cp_of("INCOMP::S800", 653.15, 15e5) * mu / k
    nusselt = ht.turbulent_Gnielinski(reynolds, prandtl, (1.8 * math.log10(reynolds) - 1.5) ** -2)
    htc = tubesim.simulate(case.updated({"heating.power": "50 W"})).profile["htc"]
    assert htc == pytest.approx(nusselt * k / 4e-3, rel=5e-3)
    assert htc == pytest.approx(5470, rel=0.01)


@pytest.mark.parametrize("pressure", [15e5, 1e7])
def test_a_secondary_oil_has_the_specific_heat_of_its_own_pressure(pressure):
    found = secondary_properties("INCOMP::DowJ", 590.0, pressure).cp
    assert found == pytest.approx(cp_of("INCOMP::DowJ", 590.0, pressure), rel=1e-4)


@pytest.mark.parametrize("name", ["PG25", "INCOMP::T66", "INCOMP::DowJ", "INCOMP::TX22"])
def test_the_tables_agree_with_coolprop(name):
    assert_agrees_with_coolprop(name, 1e-3)


@pytest.mark.survey
def test_every_listed_liquid_agrees_with_coolprop_or_says_what_it_lacks():
    names = [f"INCOMP::{name}" for name in usable_liquids("")]
    for name in (*usable_liquids("mass"), *usable_liquids("volume")):
        names.append(f"INCOMP::{name}[{sum(substances()[name][1:]) / 2:.3f}]")
    refused = []
    for name in names:
        try:
            assert_agrees_with_coolprop(name, 1e-3 if "[" in name else 5e-3)
        except InputError:
            refused.append(name)
    assert refused == ["INCOMP::Acetone"]


@pytest.mark.parametrize(
    ("typed", "name", "composition"),
    [
        ("pg 25", PG25, "25 % propylene glycol in water, by volume"),
        ("INCOMP::MEG[0.3]", "INCOMP::MEG[0.3]", "30 % ethylene glycol in water, by mass"),
        ("meg-30%", "INCOMP::MEG[0.3]", "30 % ethylene glycol in water, by mass"),
    ],
)
def test_a_solution_says_whether_its_fraction_is_by_mass_or_volume(cli, typed, name, composition):
    assert load_fluid(typed).name == name
    assert composition in cli("fluids", typed).out


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("PG80", "from 10% to 60%, by volume"),
        ("INCOMP::MEG", "needs its fraction by mass"),
        ("INCOMP::T66[0.3]", "takes no fraction"),
        ("INCOMP::T666", 'Did you mean "T66"'),
        ("INCOMP::Air", "not a heat transfer liquid"),
        ("glycol", '"PG25" is 25 % propylene glycol by volume'),
        ({"PG25": 0.5, "water": 0.5}, "cannot be part of a blend"),
    ],
)
def test_a_name_that_is_no_usable_liquid_says_why(typed, words):
    with pytest.raises(InputError, match=re.escape(words)):
        tubesim.simulate(TUBE.updated({"fluid": typed}))


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("flow.inlet_quality", 0),
        ("flow.inlet_subcooling", "5 K"),
        ("flow.outlet_saturation_temperature", "45 C"),
        ("models.boiling", "cooper_1984"),
        ("models.htc_multiplier", 1.2),
        ("limits.dryout_margin", ">= 0.2"),
    ],
)
def test_a_boiling_key_says_why_it_does_not_apply(key, value):
    case = TUBE.updated({key: value})
    with pytest.raises(InputError, match=r"does not apply: PG25 .* never boils") as caught:
        tubesim.simulate(case)
    assert caught.value.key == key
    assert tubesim.sweep(case, {"channel.length": [1.0]}).message[0] == str(caught.value)


def test_work_that_needs_saturation_refuses_a_liquid():
    for use in (
        lambda: tubesim.saturation("PG25", pressure="1 bar"),
        lambda: tubesim.evaluate("friction", "friedel_1979", fluid="PG25", pressure=1e5),
        lambda: tubesim.size(TUBE, {"channel.length": "1:2 m"}, target="outlet_quality=0.2"),
    ):
        with pytest.raises(InputError, match="never boils"):
            use()


def test_a_result_holds_nothing_about_boiling_and_runs_again():
    result = tubesim.simulate(PLATE)
    about_boiling = re.compile("quality|saturation|dryout|subcooling|superheat|chf|critical|void")
    assert all(v is None for name, v in result.summary.items() if about_boiling.search(name))
    assert all(
        np.isnan(v).all() for name, v in result.profile.items() if about_boiling.search(name)
    )
    assert result.models == {"single_phase": "recommended"} and not result.warnings
    assert "PG25 enters at 40 °C" in summary_text(result) and "uality" not in summary_text(result)
    assert tubesim.simulate(result.case).summary == result.summary


def test_a_row_of_a_sweep_equals_the_run_beside_a_fluid_that_boils():
    case = TUBE.updated({"heating.power": "300 W", "models.preset": "recommended"})
    runs = tubesim.sweep(case, {"fluid": ["PG25", "water"], "flow.mass_flow": [5e-4, 2e-3]})
    assert runs.status.tolist() == ["out_of_range", "ok", "ok", "ok"]
    assert runs.max_wall_temperature[1] == tubesim.simulate(case).summary["max_wall_temperature"]
    assert runs.outlet_quality.isna().tolist() == [True, True, False, False]


def test_a_run_ends_where_the_liquid_leaves_its_data():
    result = tubesim.simulate(TUBE.updated({"heating.power": "1 kW"}))
    start, top = PropsSI("H", "T", [303.15, 373.15], "P", 2e5, PG25)
    assert result.status == "out_of_range" and "hotter than its properties" in result.message
    assert result.summary["completed_fraction"] == pytest.approx(2e-3 * (top - start) / 1e3, 1e-3)
    assert tubesim.simulate(TUBE.updated({"heating.power": "-1 kW"})).status == "out_of_range"


def test_it_warns_near_boiling_by_the_vapour_pressure_of_water():
    heated = TUBE.updated({"flow.inlet_temperature": "70 C", "heating.power": "20 W"})
    summary = tubesim.simulate(heated).summary
    wall, bulk = summary["max_wall_temperature"], summary["outlet_temperature"]
    for boils_at, expected in (
        (wall + 10.2, set()),
        (wall + 9.8, {"near_boiling"}),
        (wall + 0.2, {"near_boiling"}),
        (bulk + 0.2, {"wall_boils"}),
        (bulk - 0.2, {"liquid_boils"}),
    ):
        found = codes(heated, flow__outlet_pressure=PropsSI("P", "T", boils_at, "Q", 0, "Water"))
        assert found.keys() == expected
    assert found["liquid_boils"].level == "danger"


def test_it_warns_near_freezing():
    freezing = PropsSI("T_freeze", PG25)
    assert not codes(TUBE, flow__inlet_temperature=freezing + 5.1)
    assert codes(TUBE, flow__inlet_temperature=freezing + 4.9).keys() == {"near_freezing"}
    cold_wall = {"flow__inlet_temperature": freezing + 8, "heating__wall_temperature": freezing - 1}
    assert codes(TUBE, **cold_wall).keys() == {"wall_below_triple_point"}


def test_it_notes_a_boiling_point_that_it_cannot_check():
    assert codes(TUBE, fluid="MEA-30%")["boiling_point_unknown"].level == "note"


@pytest.mark.exhaustive
def test_the_studies_take_a_liquid(cli, tmp_path):
    path = tmp_path / "case.toml"
    path.write_text(PLATE.to_toml(), encoding="utf-8")
    vary = "flow.volume_flow=0.5:3 L/min"
    sized = cli("size", path, "--vary", vary, "--target", "outlet_temperature=45C")
    assert sized.status == 0 and "leaves at 45 °C" in " ".join(sized.out.split())
    assert "single-phase models" in cli("compare", path).out
    assert cli("stability", path).status == 0
    assert cli("map", path).status == 2
    assert cli("report", path, "--out", tmp_path / "page.html").status == 0
    assert "by volume" in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_a_pumped_loop_of_glycol_settles_where_its_cooler_takes_the_heat():
    line = [{"heating": {"power": "50 W"}}, {"heating": {"wall_temperature": "20 C"}}]
    loop = TUBE.updated({"flow.loop": True, "segment": line})
    result = tubesim.simulate(loop)
    assert result.status == "ok" and result.summary["heat_rejected"] == pytest.approx(50, rel=1e-3)
    assert 293.15 < result.summary["inlet_temperature"] < 310
    with pytest.raises(InputError, match=r"flow.charge does not apply"):
        tubesim.simulate(loop.updated({"flow.charge": "1 g"}))
