"""`[parameters]`, `like` and `[[scenario]]`, against the same cases written out by hand."""

import json
import pickle
import tomllib

import numpy as np
import pytest
from jsonschema import Draft7Validator

from tubesim import Case, InputError, load_case
from tubesim.case import describe_key, with_columns
from tubesim.case.paths.leaves import leaves
from tubesim.case.reference import json_schema

TIED = """
fluid = "$coolant"
channel = { diameter = "2 mm", length = "0.2 m" }
flow = { mass_flow = "6 g/s", inlet_pressure = "7 bar", inlet_subcooling = "3 K" }
limits = { pressure_drop = "<= $head" }

[parameters]
coolant = "R134a"
orifice = "0.8 mm"
load = "60 W"
head = "50 kPa"
idle = "5 W"

[[branch]]
name = "tray"
copies = 3
segment = [
    { name = "orifice", orifice_diameter = "$orifice" },
    { name = "gpu", heating.power = "$load", channel.length = "0.1 m" },
    { name = "cpu", like = "gpu", heating.heat_flux = "10 kW/m2" },
]

[[branch]]
name = "top"
like = "tray"
segment.cpu.channel.diameter = "3 mm"

[[scenario]]
name = "top idle"
set = { "branch.top.segment.gpu.heating.power" = "$idle" }

[[scenario]]
name = "boost"
set.parameters.load = "90 W"
"""
TOP_GPU, TRAY_GPU = "branch.top.segment.gpu", "branch.tray.segment.gpu"


def tied(**tables) -> Case:
    return load_case(tomllib.loads(TIED) | tables)


def by_hand(orifice="0.8 mm", load="60 W", top_load=None, length="0.1 m") -> Case:
    def line(power, **cpu):
        channel = {"length": length}
        return [
            {"name": "orifice", "orifice_diameter": orifice},
            {"name": "gpu", "heating": {"power": power}, "channel": channel},
            {"name": "cpu", "heating": {"heat_flux": "10 kW/m2"}, "channel": channel | cpu},
        ]

    return Case(
        fluid="R134a",
        channel={"diameter": "2 mm", "length": "0.2 m"},
        flow={"mass_flow": "6 g/s", "inlet_pressure": "7 bar", "inlet_subcooling": "3 K"},
        limits={"pressure_drop": "<= 50 kPa"},
        branch=[
            {"name": "tray", "copies": 3, "segment": line(load)},
            {"name": "top", "segment": line(top_load or load, diameter="3 mm")},
        ],
    )


def hardware(case: Case, row=None) -> dict:
    return {
        key: value[row] if isinstance(value, np.ndarray) else value
        for key, _, value in leaves(case)
        if not key.startswith(("parameters", "scenario"))
    }


def test_a_tied_case_is_the_case_written_out():
    assert hardware(tied()) == hardware(by_hand())
    assert tied().parameters["orifice"] == 0.8e-3


def test_each_scenario_is_the_case_with_its_keys_set():
    assert hardware(tied().in_scenario("top idle")) == hardware(by_hand(top_load="5 W"))
    assert hardware(tied().in_scenario("boost")) == hardware(by_hand(load="90 W"))
    assert hardware(tied().in_scenario("as written")) == hardware(by_hand())


def test_a_change_reaches_every_key_that_is_tied_to_it_in_every_scenario():
    changed = tied().updated({"parameters.orifice": "1 mm", f"{TRAY_GPU}.channel.length": 0.3})
    assert hardware(changed) == hardware(by_hand("1 mm", length=0.3))
    idle = by_hand("1 mm", top_load="5 W", length=0.3)
    assert hardware(changed.in_scenario("top idle")) == hardware(idle)


def test_a_change_within_a_like_stays_there_and_keeps_the_other_ties():
    changed = tied().updated({f"{TOP_GPU}.heating.power": "7 W"})
    assert hardware(changed) == hardware(by_hand(top_load="7 W"))
    again = load_case(tomllib.loads(changed.to_toml())).updated({"parameters.orifice": "1 mm"})
    assert hardware(again) == hardware(by_hand("1 mm", top_load="7 W"))
    assert changed.updated({f"{TOP_GPU}.heating.power": None}) == tied()


def test_removing_what_a_like_takes_removes_it_there_alone():
    changed = tied(scenario=None).updated({"branch.top.segment.orifice": None})
    assert [len(branch.segment) for branch in changed.branch] == [3, 2]
    assert changed.updated({"parameters.load": "1 W"}).branch[1].segment[0].heating.power == 1


def test_columns_reach_what_a_change_would():
    columns = {"parameters.orifice": [8e-4, 1e-3], f"{TRAY_GPU}.channel.length": [0.1, 0.3]}
    case = with_columns(tied(), columns | {f"{TOP_GPU}.heating.power": [60, 7]})
    assert hardware(case, 0) == hardware(by_hand())
    assert hardware(case, 1) == hardware(by_hand("1 mm", top_load="7 W", length=0.3))


def test_a_parameter_takes_what_its_keys_take():
    kinds = {n: describe_key(tied(), f"parameters.{n}")[1:3] for n in tied().parameters}
    assert kinds == {
        "coolant": ("choice", ""),
        "orifice": ("real", "length"),
        "load": ("real", "power"),
        "head": ("other", ""),
        "idle": ("real", "power"),
    }


def test_text_and_data_keep_the_ties_as_written():
    case = tied()
    written = tomllib.loads(case.to_toml())
    assert written["branch"][1] == tomllib.loads(TIED)["branch"][1]
    assert written["branch"][0]["segment"][0]["orifice_diameter"] == "$orifice"
    assert written["parameters"] == tomllib.loads(TIED)["parameters"]
    assert load_case(written) == pickle.loads(pickle.dumps(case)) == case
    stored = json.loads(json.dumps(case.to_dict()))
    assert stored["parameters"]["orifice"] == 0.8e-3
    assert load_case(stored).to_dict() == stored
    for form in (written, stored):
        Draft7Validator(json_schema()).validate(form)


def test_cases_with_the_same_values_and_other_ties_differ():
    assert tied().updated({f"{TRAY_GPU}.heating.power": "60 W"}) != tied()


def test_a_file_that_a_parameter_or_a_scenario_names_is_read_from_the_cases_folder(tmp_path):
    (tmp_path / "even.csv").write_text("1,1\n1,1\n")
    (tmp_path / "hot.csv").write_text("1,1\n1,5\n")
    (tmp_path / "plate.toml").write_text("""
        fluid = "R134a"
        parameters = { map = "even.csv", tim = "0.1 K cm2/W" }
        channel = { width = "0.3 mm", height = "1 mm", length = "20 mm" }
        flow = { mass_flow = "6 g/s", inlet_pressure = "7 bar", inlet_subcooling = "3 K" }
        heating = { power = "100 W", power_map = "$map" }
        scenario = [{ name = "hot", set.heating.power_map = "hot.csv" }]
        [heat_sink]
        width = "20 mm"
        fin_thickness = "0.3 mm"
        base_thickness = "1 mm"
        material = "copper"
        interface_resistance = "$tim"
    """)
    case = load_case(tmp_path / "plate.toml").updated({"heating.power": "50 W"})
    case = load_case(case.to_dict())
    assert case.heating.power_map == ((1, 1), (1, 1))
    assert case.in_scenario("hot").heating.power_map == ((1, 1), (1, 5))
    assert case.heat_sink.interface_area_resistance == pytest.approx(1e-5)


def test_a_name_with_a_dollar_sign_is_a_name():
    assert tied(name="$load").name == by_hand().updated({"name": "$load"}).name == "$load"


def scenario(**settings):
    return {"scenario": [{"name": "odd", "set": settings}]}


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({f"{TRAY_GPU}.heating.power": "$laod"}, [TRAY_GPU, 'Did you mean "load"?']),
        ({"parameters.orifce": "1 mm"}, ['Did you mean "orifice"?']),
        ({f"{TRAY_GPU}.heating.power": "$orifice"}, [f"{TRAY_GPU}.heating", "parameters.orifice"]),
        ({"parameters.orifice": "3 W"}, ["orifice.orifice_diameter", "parameters.orifice"]),
        ({"parameters.orifice": "-1 mm"}, ["positive", "parameters.orifice"]),
        ({"parameters.load": 0.1, "channel.length": "$load"}, ["channel.length", "heating.power"]),
        ({"channel.length": "2 * $orifice"}, ["channel.length", "no expressions"]),
        ({"parameters.load": "$idle"}, ["parameters.load", "cannot stand for another"]),
        ({"parameters.load": None}, ['no parameter "load"']),
        ({"branch.tray.like": "top"}, ["circle", "branch.tray", "branch.top"]),
        ({"branch.tray.like": "tray"}, ["circle"]),
        ({"branch.top.like": "trey"}, ["branch.top.like", 'Did you mean "tray"?']),
        ({"branch.top.like": "gpu"}, ["No branch"]),
        ({"branch.top.like": 1}, ["name or the path"]),
        (scenario(**{"heating.powr": 1}), ['scenario "odd"', 'Did you mean "power"?']),
        (scenario(**{"branch.tip.copies": 1}), ['scenario "odd"', 'Did you mean "top"?']),
        (scenario(**{"parameters.lode": 1}), ['scenario "odd"', 'Did you mean "load"?']),
        (scenario(**{"flow.mass_flow": "-1 g/s"}), ['scenario "odd"', "positive"]),
        (scenario(**{"branch.top.name": "x"}), ["same in every scenario"]),
        (scenario(), ["set"]),
        ({"scenario.boost.name": "top idle"}, ["Another is called"]),
        ({"scenario": [{"name": f"s{n}", "set": {"fluid": "R32"}} for n in range(101)]}, ["100"]),
    ],
)
def test_bad_ties_are_refused_by_name(changes, said):
    with pytest.raises(InputError) as refusal:
        tied().updated(changes)
    assert all(words in str(refusal.value) for words in said), str(refusal.value)


def test_a_segment_cannot_be_like_the_block_that_holds_it():
    block = {"name": "block", "branch": [{"segment": [{"like": "block"}]}]}
    with pytest.raises(InputError, match="circle"):
        tied(branch=None, scenario=None, segment=[block])


def test_likes_cannot_multiply_a_case_beyond_its_limits():
    segments = [{"name": "s0"}]
    for n in range(1, 30):
        twice = [{"segment": [{"like": f"s{n - 1}"}]}] * 2
        segments.append({"name": f"s{n}", "branch": twice})
    with pytest.raises(InputError, match="limit"):
        tied(branch=None, scenario=None, segment=segments)
