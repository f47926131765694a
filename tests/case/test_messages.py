"""Each kind of bad input gets one message with its key, its cause and its fix."""

import math

import pytest

import tubesim
from tubesim import InputError, load_case

FINS = "segment.finned.channel"
PROFILE = "segment.stave.heating.profile"

# The case, the changes that spoil it, and what the message must say.
MISTAKES = [
    ("tube", {"channel.diamter": 1}, ["channel.diamter", 'Did you mean "diameter"']),
    ("tube", {"channel": {"Length": 1}}, ["channel.Length", "lower case"]),
    ("tube", {"heating": {"mass_flux": 1}}, ["heating.mass_flux", "belongs in [flow]"]),
    ("tube", {"heating": {"name": "x"}}, ["heating.name", "at the top"]),
    ("tube", {"flow.subcooling": 5}, ["flow.subcooling", '"inlet_subcooling"']),
    ("tube", {"channel": 5}, ["channel = 5", "table"]),
    ("tube", {"channel.diameter": "1 bar"}, ['channel.diameter = "1 bar"', "mm"]),
    ("tube", {"channel.diameter": 1.1}, ["channel.diameter = 1.1", '"1.1 mm"']),
    ("tube", {"channel.diameter": "1.1"}, ["channel.diameter", '"1.1 mm"']),
    ("tube", {"channel.length": 300}, ['"300 mm"', '"300 m"']),
    ("tube", {"flow.inlet_temperature": 25}, ["flow.inlet_temperature", '"25 °C"']),
    ("tube", {"flow.inlet_temperature": "-300 C"}, ["flow.inlet_temperature", "above 0 K"]),
    ("tube", {"channel.length": "-3 mm"}, ["channel.length = -3 mm", "positive"]),
    ("tube", {"channel.length": True}, ["channel.length = true", "number"]),
    ("tube", {"channel.length": math.nan}, ["channel.length", "finite"]),
    ("tube", {"channel.length": None}, ["channel.length is missing"]),
    ("tube", {"channel.count": 2.5}, ["channel.count", "whole"]),
    ("tube", {"channel.inclination": 120}, ["from -90 to 90"]),
    ("tube", {"channel.width": "1 mm"}, ["channel.width", 'shape to "rectangular"']),
    ("tube", {"channel.shape": "rectangle"}, ["channel.shape", 'Did you mean "rectangular"']),
    ("tube", {"channel.diameter": "0.5 um"}, ["channel.diameter", "1 µm and 0.5 m"]),
    ("tube", {"channel.roughness": "1 mm"}, ["channel.roughness", "fills"]),
    ("tube", {"flow.inlet_quality": 5}, ["flow.inlet_quality", "from 0 to 1"]),
    ("tube", {"flow.mass_flux": 1, "flow.mass_flow": 1}, ["mass_flux and flow.mass_flow", "one"]),
    ("tube", {"flow.inlet_pressure": None}, ["flow needs one of inlet_pressure, outlet_pressure"]),
    ("tube", {"flow.meter_temperature": 300}, ["flow.meter_temperature", "volume_flow"]),
    ("tube", {"flow.pressure_drop": "9 bar"}, ["flow.pressure_drop", "8 bar"]),
    ("tube", {"models.boiling": "coper"}, ["models.boiling", "cooper_1984"]),
    ("tube", {"models.boiling": "none"}, ["models.boiling", "no boiling model"]),
    ("tube", {"models.boiling": "cavallini_1999"}, ["models.boiling", "micro-fin"]),
    ("tube", {"wall.material": "coper"}, ["wall.material", 'Did you mean "copper"']),
    ("tube", {"wall.material": None}, ["wall needs one of material or conductivity"]),
    ("tube", {"wall.outer_diameter": "1 mm"}, ["wall.outer_diameter", "1.1 mm"]),
    ("tube", {"wall": None, "heating.outer_wall_temperature": 300}, ["needs a [wall]"]),
    ("tube", {"heating.base_heat_flux": 1e5}, ["heating.base_heat_flux", "[heat_sink]"]),
    ("tube", {"heating.power_map": [[1]]}, ["heating.power_map", "[heat_sink]"]),
    ("tube", {"fluid": {"R32": 69, "R125": 31}}, ["fluid", "add up to 100"]),
    ("tube", {"format": 2, "heating": {"laser": 1}}, ["format = 2", "Upgrade"]),
    ("tube", {"solver.cells": 2_000_000}, ["solver.cells", "1,000,000"]),
    ("tube", {"segment": [{}]}, ["heating is not inherited"]),
    ("tube", {"segment": {"name": "a"}}, ["[[segment]]", "double brackets"]),
    ("tube", {"segment": [{}] * 1001}, ["segment", "1,000"]),
    ("line", {"solver.cells": 400_000}, ["solver.cells", "1,000,000 cells in all"]),
    ("line", {"segment.3.channel.gap": "x"}, ["segment.stave.channel.gap (segment 3)"]),
    ("line", {"segment.3.channel.gap": -1}, ["segment.stave.channel.gap (segment 3)"]),
    ("line", {"segment.3.channel.heated_sides": 3}, ["heated_sides (segment 3)", "1 or 2"]),
    ("line", {"segment.3.name": "feed"}, ["name (segment 3)", "segment 1"]),
    ("line", {"segment.stav.channel.gap": 1}, ['no segment "stav"', 'Did you mean "stave"']),
    ("line", {"segment.2.heating.power": 1}, ["segment.2.heating", "fitting"]),
    ("line", {"segment.2.orifice_diameter": "3 mm"}, ["orifice_diameter", "2 mm of segment 1"]),
    ("line", {"wall.outer_diameter": "12 mm"}, ["(segment 3)", "wall.thickness"]),
    ("line", {f"{FINS}.fins": 200}, [f"{FINS}.fins (segment 4)", "overlap"]),
    ("line", {f"{FINS}.fin_height": "5 mm"}, ["fin_height", "fill"]),
    (
        "line",
        {"segment.4.heating.secondary.htc": None},
        ["(segment 4)", "needs one of htc, conductance"],
    ),
    (
        "line",
        {"segment.4.heating.secondary.mass_flow": None},
        ["(segment 4) needs one of mass_flow"],
    ),
    ("line", {f"{PROFILE}.z": [0.1, 0.1]}, ["profile.z", "increase"]),
    ("line", {f"{PROFILE}.z": [0, 0.5]}, ["profile.z", "500 mm"]),
    ("line", {f"{PROFILE}.relative": [1]}, ["profile.relative", "1 and 2 values"]),
    ("line", {f"{PROFILE}.relative": [1, -1]}, ["profile.relative", "Value 2"]),
    ("line", {f"{PROFILE}.relative": [0, 0]}, ["profile.relative", "positive"]),
    ("line", {"segment.stave.heating.wall_temperature": 300}, ["profile", "heat_flux"]),
    ("line", {"flow.pump_curve.pressure_drop": [1]}, ["flow.pump_curve", "as many"]),
    ("line", {"sensors.P.uncertainty": "1 K"}, ["sensors.P.uncertainty", "Pa"]),
    ("line", {"sensors.P.z": "200 m"}, ["sensors.P.z", "past the outlet"]),
    ("sink", {"heating.power_map": [[1, 2], [1]]}, ["heating.power_map", "Row 2 has 1"]),
    ("sink", {"heating.power_map": [[1, 2], [1, -1]]}, ["Row 2, column 2", "negative"]),
    ("sink", {"heating.die.width": "12 mm"}, ["heating.die.width", "base's 10 mm"]),
    ("sink", {"heating.die.offset_across": "3 mm"}, ["offset_across", "at most 2 mm"]),
    ("sink", {"heating.heat_flux": 1e5}, ["heating.power_map", "heating.power"]),
    ("sink", {"channel.count": 20}, ["channel.count", "21 channels"]),
    ("sink", {"channel.heated_sides": 4}, ["channel.heated_sides", "3 sides"]),
    ("sink", {"channel.shape": "circular"}, ["channel.shape", "rectangular"]),
    ("sink", {"heat_sink.width": "0.4 mm"}, ["heat_sink.width", "0.467 mm"]),
    ("sink", {"heat_sink.inlet_plenum_area": "1 mm2"}, ["inlet_plenum_area", "larger"]),
    ("manifold", {"branch.2.segment.2.heating.powr": 1}, ["(branch 2, segment 2)", '"power"']),
    ("manifold", {"branch.long.heating.power": 1}, ["branch.long.heating", "not inherited"]),
]


@pytest.mark.parametrize(("layout", "changes", "words"), MISTAKES)
def test_a_mistake_is_named(cases, layout, changes, words):
    with pytest.raises(InputError) as refusal:
        cases[layout].updated(changes)
    assert [word for word in words if word not in str(refusal.value)] == [], refusal.value


@pytest.mark.parametrize(
    ("right", "wrong", "words"),
    [
        ('"1.1 mm"', "1.1 mm", ["Line 4", 'diameter = "1.1 mm"']),
        ('"R134a"', "“R134a”", ["Line 1", "curly quotes"]),
        ("fluid", "```toml\nfluid", ["Line 1", "Markdown"]),
        ("true", "True", ["Line 11", "lower case"]),
        ("[wall]", "[flow]", ["Line 13", "twice"]),
        ("[wall]", "[Wall]", ["Wall", "lower case"]),
        ('"R134a"', '"C:\\data\\mine.csv"', ["Line 1", "backslash"]),
        ('"R134a"', "[" * 5000, ["nested"]),
        ("fluid", "a." * 100_000 + "a", ["nested"]),
        ('"8 bar"', "9" * 5000, ["digits"]),
        ('"8 bar"', "0x" + "f" * 5000, ["flow.inlet_pressure", "too large"]),
        ("# upflow", "#" * 1_000_000, ["1 MB"]),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_mistake_in_a_file_is_named_with_the_file(tube_text, tmp_path, right, wrong, words):
    path = tmp_path / "case.toml"
    path.write_text(tube_text.replace(right, wrong), "utf-8")
    with pytest.raises(InputError) as refusal:
        load_case(path)
    assert str(refusal.value).startswith(f"{path}: ")
    assert [word for word in words if word not in str(refusal.value)] == [], refusal.value


def test_a_missing_file_suggests_its_neighbour(tmp_path):
    (tmp_path / "stave.toml").touch()
    with pytest.raises(InputError, match=r'no such file\. Did you mean "stave\.toml"'):
        load_case(tmp_path / "stav.toml")


@pytest.mark.parametrize(("power", "words"), [(-5, "must be at least 0"), (None, "is missing")])
def test_a_die_needs_a_power_that_is_not_negative(power, words):
    case = tubesim.load_example("gpu").to_dict()
    case["heating"]["dies"][0] = {"name": "gpu"} | ({} if power is None else {"power": power})
    with pytest.raises(tubesim.InputError, match=rf"heating\.dies\.gpu\.power.*{words}"):
        tubesim.load_case(case)
