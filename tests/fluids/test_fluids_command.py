import json
from pathlib import Path

import pytest

import tubesim


@pytest.fixture
def fluids(cli):
    return lambda *arguments: tuple(vars(cli("fluids", *arguments)).values())


def test_the_list_has_every_kind_of_fluid(fluids):
    _, text, _ = fluids()
    assert all(name in text for name in ("CO2", "Novec 649", "HFE-7100", "R515B"))
    assert {"name": "R454B", "kind": "blend"} in json.loads(fluids("--json")[1])


def test_each_property_is_shown_with_its_source(fluids):
    _, text, _ = fluids("R1233zd", "--temperature", "30 C")
    lines = {line[:26].strip(): line for line in text.splitlines()}
    assert "mN/m" in lines["Surface tension"]
    assert "thermo" in lines["Surface tension"]
    assert "CoolProp" in lines["Latent heat"]


def test_json_is_in_si_and_warnings_stay_out_of_it(fluids):
    status, text, errors = fluids("R32=0.5,R125=0.5", "--pressure", "8 bar", "--json")
    state = json.loads(text)
    assert (status, state["pressure"], state["units"]["pressure"]) == (0, 8e5, "Pa")
    assert state["warnings"][0]["message"] in errors


def test_a_template_is_a_working_fluid_file(fluids, tmp_path):
    path = str(tmp_path / "fluid.csv")
    assert fluids("CO2", "--template", path)[0] == 0
    state = json.loads(fluids(path, "--temperature", "0 C", "--json")[1])
    assert state["pressure"] == pytest.approx(3.4851e6, rel=1e-4)  # Span and Wagner (1996)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["CO2", "--pressure", "4 bar"], "triple point"),
        (["R32=0.5,R125"], "KEY=VALUE"),
        (["--pressure", "4 bar"], "Name the fluid"),
    ],
)
def test_bad_input_exits_with_2_and_the_reason(fluids, arguments, message):
    status, text, errors = fluids(*arguments)
    assert (status, text) == (2, "")
    assert message in errors


def test_a_blend_is_typed_in_one_way_everywhere():
    typed, fractions = "R32=50%, R125=0.5", {"R32": 0.5, "R125": 0.5}
    case = tubesim.load_case(Path(__file__).parents[2] / "examples" / "microtube.toml")
    assert case.updated({"fluid": typed}).fluid == fractions
    assert tubesim.saturation(typed, pressure=8e5) == tubesim.saturation(fractions, pressure=8e5)


def test_a_liquids_short_name_is_explained(cli):
    assert "nitrate salt" in cli("fluids", "INCOMP::NaK").out
    assert "20 % calcium chloride in water" in cli("fluids", "MCA-20%").out


def test_coolprops_hfe_7100_warns_of_its_viscosity_by_as_much_as_it_is_off(cli):
    ran = cli("fluids", "INCOMP::HFE2", "--json")
    shortfall = 1 - json.loads(ran.out)["mu_l"] / 0.58e-3  # 3M's figure at 25 °C
    assert f"{100 * shortfall:.0f} % below" in ran.err
    case = {"fluid": "INCOMP::HFE2", "channel": {"diameter": 2e-3, "length": 0.1}}
    case["flow"] = {"mass_flux": 200, "inlet_pressure": 2e5, "inlet_temperature": 298}
    assert "disputed_properties" in [each.code for each in tubesim.simulate(case).warnings]
