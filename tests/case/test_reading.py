import json
import pickle
import tomllib

import numpy as np
import pytest

from tubesim import Case, InputError, load_case, load_example
from tubesim.case import layout_of, sections
from tubesim.case.schema.materials import find_material
from tubesim.correlations.catalogue import find_kind

LAYOUTS = ["tube", "line", "sink", "manifold"]


def test_values_are_held_in_si_under_their_keys(cases):
    case = cases["tube"]
    assert (case.channel.diameter, case.channel.inclination) == (0.0011, 90)
    assert (case.flow.inlet_pressure, case.flow.inlet_subcooling) == (8e5, 5)
    assert case.flow.mass_flow is None
    assert (case.solver.cells, case.segment) == (100, ())


def test_a_sensors_uncertainty_takes_the_unit_of_what_it_reads(cases):
    sensors = cases["line"].sensors
    assert (sensors["TC 1.5"].uncertainty, sensors["P"].uncertainty) == (0.2, 500)


def test_an_empty_heating_table_is_adiabatic(tube_text):
    assert load_case(tomllib.loads(tube_text.replace("heat_flux", "# "))).heating is None


def test_numpy_values_stand_for_numbers_and_lists(cases):
    profile = {"z": np.array([0, 0.25]), "relative": np.arange(2)}
    changes = {"channel.count": np.int64(3), "channel.length": np.float32(0.5)}
    case = cases["tube"].updated({**changes, "heating.profile": profile})
    assert (case.channel.count, case.channel.length) == (3, 0.5)
    assert json.loads(json.dumps(case.to_dict()))["heating"]["profile"]["relative"] == [0, 1]


def test_a_low_bare_temperature_is_kelvin_for_a_cryogen(cases):
    case = cases["tube"].updated({"fluid": "Nitrogen", "flow.inlet_temperature": 77})
    assert case.flow.inlet_temperature == 77


def test_the_constructor_checks_as_load_case_does(cases, tube_text):
    assert Case(**tomllib.loads(tube_text)) == cases["tube"]
    with pytest.raises(InputError, match="fluid is missing"):
        Case()


def test_a_case_cannot_be_changed(cases):
    case = cases["line"]
    with pytest.raises(ValueError, match="frozen"):
        case.channel.diameter = 1
    with pytest.raises(TypeError):
        case.fluid["R32"] = 1


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_case_survives_toml_and_pickle_exactly(cases, layout):
    case = cases[layout]
    assert load_case(tomllib.loads(case.to_toml())) == case
    assert {case: 1}[pickle.loads(pickle.dumps(case))]


def test_any_float_survives_toml_exactly(cases):
    for scale in np.random.default_rng(0).uniform(0.6, 1.4, 100):
        keys = {"channel.diameter": 1e-3, "flow.inlet_temperature": 290, "flow.volume_flow": 1e-6}
        case = cases["tube"].updated({key: value * scale for key, value in keys.items()})
        assert load_case(tomllib.loads(case.to_toml())) == case


def test_toml_is_written_in_engineering_units(cases):
    assert 'diameter = "1.1 mm"\n' in cases["tube"].to_toml()
    assert 'inlet_temperature = "20 °C"\n' in cases["sink"].to_toml()


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_resolved_mapping_describes_the_same_run(cases, layout):
    case = cases[layout]
    stored, chains = json.loads(json.dumps(case.to_dict(), allow_nan=False)), layout_of(case)
    assert stored["format"] == 1
    assert stored["models"]["void_fraction"] == "recommended"
    assert layout_of(load_case(stored)) == chains


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.encode("cp1252"),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r").encode(),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(cases, tube_text, tmp_path, saved):
    (tmp_path / "case.toml").write_bytes(saved(tube_text))
    assert load_case(tmp_path / "case.toml") == cases["tube"]


def test_paths_start_at_the_files_folder_and_are_stored_whole(tube_text, tmp_path):
    (tmp_path / "case.toml").write_text(tube_text.replace("R134a", "data/mine.csv"), "utf-8")
    assert load_case(tmp_path / "case.toml").to_dict()["fluid"] == str(tmp_path / "data/mine.csv")


PLUGIN = """
import pathlib
import tubesim

pathlib.Path(__file__).with_suffix(".ran").touch()

@tubesim.register("boiling")
def steady_2020(p):
    return 5000.0
"""


def test_plugins_run_only_when_allowed(tube_text, tmp_path):
    (tmp_path / "mine.py").write_text(PLUGIN)
    path = tmp_path / "case.toml"
    path.write_text(tube_text + '[models]\nboiling = "steady"\nplugins = ["mine.py"]', "utf-8")
    with pytest.raises(InputError, match="allow_plugins=True"):
        load_case(path)
    assert not (tmp_path / "mine.ran").exists()
    try:
        case = load_case(path, allow_plugins=True)
        assert sections(case.updated({"channel.count": 2}))[0].models.boiling == "steady_2020"
        with pytest.raises(InputError, match="allow_plugins=True"):
            load_case(case.to_dict())
        with pytest.raises(InputError, match="allow_plugins=True"):
            case.updated({"models.plugins": ["other.py"]})
    finally:
        find_kind("boiling").entries.pop("steady_2020", None)


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("316L", "SS316"),
        ("Stainless steel 304", "SS304"),
        ("ss-316", "SS316"),
        ("Aluminum", "aluminium"),
        ("Si", "silicon"),
    ],
)
def test_materials_are_found_as_people_spell_them(typed, name):
    assert find_material(typed) == name


def test_every_reference_run_is_a_valid_case(shared):
    runs = json.loads((shared / "reference/runs.json").read_text())
    for run in runs.values():
        assert (
            sections(load_case(run["case"]))[0].channel.length == run["case"]["channel"]["length"]
        )


def test_a_power_map_file_is_stored_as_its_grid(cases, tmp_path):
    (tmp_path / "map.csv").write_text("Chip A\n1;2,5\n0;1\n")
    text = cases["sink"].updated({"heating.power_map": None}).to_toml()
    text = text.replace("[heating]\n", '[heating]\npower_map = "map.csv"\n')
    (tmp_path / "case.toml").write_text(text, "utf-8")
    assert load_case(tmp_path / "case.toml").to_dict()["heating"]["power_map"] == [[1, 2.5], [0, 1]]
    (tmp_path / "map.csv").write_text("1,2,3\n4,5\n")
    with pytest.raises(InputError, match=r"heating\.power_map.*line 2"):
        load_case(tmp_path / "case.toml")


@pytest.mark.parametrize("typed", ["14 fpi", "14 FPI", "14 fins/in", "168 fins per ft", "551.18/m"])
def test_a_density_of_fins_gives_their_pitch(typed):
    coil = load_example("coil_condenser").updated({"secondary.air.fins.pitch": typed})
    assert coil.to_dict()["secondary"]["air"]["fins"]["pitch"] == pytest.approx(1.8143e-3, 1e-4)
