"""The live page's answers, without a browser: what can be typed, and what comes of it."""

import math
import re

import pytest

import tubesim
from tests.explore.client import Client
from tubesim.case.paths.leaves import leaves
from tubesim.example_cases import example_cases
from tubesim.explore.change import Change
from tubesim.explore.faults import faults_of
from tubesim.explore.files import PageReader
from tubesim.explore.form import form_of
from tubesim.explore.slots import address_of
from tubesim.explore.typed import type_into
from tubesim.tables.maps.reading import read_map


@pytest.mark.parametrize("name", example_cases())
def test_each_value_of_an_example_has_a_field_whose_text_reads_back_as_it(name):
    client, example = Client(name), tubesim.load_example(name)
    draft, fields = client.draft, client.form.every_field()
    alike = tuple(key.removesuffix("like") for key in client.texts if key.endswith(".like"))
    written = (leaf.key for leaf in leaves(example) if not leaf.key.startswith(alike))
    keys = {"".join(key.partition(".set")[:2]) for key in written}  # a scenario has one field
    assert keys - {"format", "limits"} <= client.texts.keys()
    assert client.case() == example
    for field in fields:
        again = typed_directly(draft, field.address, field.text)
        assert again.case == example and not again.pending, field.key
        if slider := field.slider:
            assert slider.low <= slider.value <= slider.high, field.key


def typed_directly(draft, address, text):
    """Without the form, which takes most of the time of an answer."""
    type_into(change := Change(draft, PageReader([])), address, text, {})
    return change.draft()


def test_a_bare_number_keeps_the_unit_that_its_field_shows():
    assert Client().type("channel.length", "250").case().channel.length == pytest.approx(0.25)
    client = Client().type("flow.inlet_pressure", "100 psi").type("flow.inlet_pressure", "120")
    assert client.case().flow.inlet_pressure == pytest.approx(120 * 6894.757)
    assert client.texts["flow.inlet_pressure"] == "120 psi"


def test_values_stay_as_they_were_typed_in_the_download_and_through_its_text():
    client = Client().type("flow.inlet_pressure", "120 psi").do("add", "flow.mass_flow")
    client.type("flow.mass_flow", "1.15 kg/h").type("limits.pressure_drop", "< 2 psi")
    text = client.download()
    assert all(typed in text for typed in ('"120 psi"', '"1.15 kg/h"', '"<= 2 psi"'))
    assert (
        client.post("edit", text=text, draft=client.answer["draft"])["values"]
        == client.answer["values"]
    )


def test_lists_maps_blends_and_limits_are_typed_without_toml():
    client = Client("cold_plate")
    for key, text in {
        "flow.pump_curve.mass_flow": "0, 10, 20 g/s",
        "flow.pump_curve.pressure_drop": "1 bar; 50; 0 kPa",
        "heating.power_map": "1\t2\r\n3\t4.5\n",
        "fluid": "R32=0.7, R1234yf=0.3",
        "limits.max_junction_temperature": "85",
        "limits.dryout_margin": "0.1",
        "limits.outlet_quality": "> 0.2, < 0.6",
    }.items():
        client.type(key, text, answers={"cells": "A1:B2"})
    case = client.case()
    assert case.flow.pump_curve.mass_flow == pytest.approx((0, 0.01, 0.02))
    assert case.flow.pump_curve.pressure_drop == pytest.approx((1e5, 5e4, 0))
    assert case.heating.power_map == ((1, 2), (3, 4.5))
    assert case.fluid == {"R32": 0.7, "R1234yf": 0.3}
    assert case.limits == (
        ("max_junction_temperature", "<=", pytest.approx(358.15)),
        ("dryout_margin", ">=", 0.1),
        ("outlet_quality", ">=", 0.2),
        ("outlet_quality", "<=", 0.6),
    )
    for field in client.form.every_field():
        assert typed_directly(client.draft, field.address, field.text).case == case


@pytest.mark.parametrize(
    ("pasted", "answers"),
    [
        ("1\t\t5\n2\t\t1\n1\t\t1\n", {"blanks": "zero"}),
        ("1\t5\n\n2\t1\n1\t1\n", {"blanks": "skip"}),
        ("in\tmid\tout\n1\t5\t1\n2\t1\t1\n", {}),
    ],
)
def test_a_pasted_map_is_read_as_its_file_is_with_the_same_questions(pasted, answers, tmp_path):
    (file := tmp_path / "map.txt").write_text(pasted)
    client = Client("cold_plate").type("heating.power_map", pasted)
    if answers:
        (fault,) = client.answer["faults"]
        assert answers in [offered for _, offered in fault["offers"]]
        assert client.texts["heating.power_map"] == pasted and not client.case().heating.power_map
        client.type("heating.power_map", pasted, answers=answers)
    expected = read_map(file, **answers)
    assert client.case().heating.power_map == tuple(map(tuple, expected.weights))
    assert client.answer["notices"] == [expected.account().replace(str(file), "As typed")]


@pytest.mark.parametrize(
    ("start", "key", "text", "said"),
    [
        ("microtube", "flow.mass_flux", "300 bar", "bar"),
        ("microtube", "channel.diameter", "-1 mm", "positive"),
        ("microtube", "flow.inlet_pressure", "80 bar", "critical"),
        ("microtube", "flow.inlet_pressure", "1200 psi", r"^1200 psi .* [\d.]+ psi to [\d.]+ psi"),
        ("microtube", "wall.outer_diameter", "0.01 in", r"no wall .*0.01 in is 0.254 mm"),
        ("microtube", "fluid", "R143x", "not a known fluid"),
        ("microtube", "limits.pressure_drop", "< 3 K", "K"),
        ("microtube", "heating.heat_flux", "", "Give a value"),
        ("cold_plate", "heating.power_map", "1 2\n3 x\n1 1", "not a number"),
        ("gpu", "heating.dies.gpu.power", "", "Give a value"),
        ("gpu", "heating.dies.gpu.power", "-3", "at least 0"),
        ("gpu", "heating.dies.gpu.name", "hbm1", "its own name"),
        ("server_loop", "flow.loop", "false", "inlet subcooling"),
    ],
)
def test_a_bad_value_is_explained_at_its_field_alone_without_raw_keys(start, key, text, said):
    client = Client(start).type(key, text)
    ((at, reason),) = client.faults.items()
    assert at == key and re.search(said, reason) and not re.search(r"[a-z]_[a-z]", reason)
    assert "findings" not in client.results()


def test_a_case_text_whose_die_has_no_power_is_explained_at_that_field():
    client = Client("gpu")
    client.answer = client.post("edit", text=client.download().replace('power = "1020 W"', ""))
    assert list(client.faults) == ["heating.dies.gpu.power"]


def test_a_key_is_swapped_in_a_case_text_with_a_negative_size():
    client = Client("cold_plate")
    client.answer = client.post("edit", text=client.download().replace('"0.3 mm"', '"-0.3 mm"'))
    assert client.do("add", "flow.mass_flux").texts["flow.mass_flux"] == ""


def test_a_fault_of_an_inherited_key_is_shown_where_the_key_is_given():
    assert list(Client("test_rig").type("channel.diameter", "2").faults) == ["wall.outer_diameter"]


def test_no_text_in_any_field_fails_unexpectedly():
    draft = Client("cold_plate_hot_spot").draft
    keys = ["flow.pump_curve.mass_flow", "limits.charge", "heating.profile.z", "fluid", "name"]
    keys += ["heating.power_map", "channel.count", "channel.width", "wall.conduction"]
    texts = [",", ";", "<", "≤ ,", "[", "{", "[[]]", "nan", "1e999", "1, x", "1,2", "\0", "0", "=1"]
    texts += ["[]", "{}", "{ a = 1 }", "[1, {}]", "[2024-01-01]", "\ud800"]
    refused = 0
    for key in keys:
        for text in texts:
            after = typed_directly(draft, address_of(draft.entries, key) or key, text)
            form_of(after), after.as_text(), after.as_toml()
            refused += bool(faults_of(after))
    assert 0 < refused < len(keys) * len(texts)


def test_an_emptied_field_stays_what_it_was():
    key = "flow.outlet_saturation_temperature"
    client = Client("cold_plate").type(key, "").type(key, "30")
    assert (
        client.texts[key] == "30 C" and client.case().flow.outlet_saturation_temperature == 303.15
    )


def test_a_new_shape_asks_for_its_sizes():
    client = Client().type("channel.shape", "rectangular")
    assert "channel.diameter" not in client.texts and list(client.faults) == ["channel.width"]


def test_a_swapped_key_leaves_the_run_as_it_was_and_an_added_limit_is_met():
    client = Client()
    before = client.summary()
    for key in ("flow.mass_flow", "flow.outlet_pressure", "flow.inlet_temperature"):
        client.do("add", key)
    client.do("add", "heating.power").do("add", "wall.thickness").do("add", "wall.conductivity")
    for option in client.limits_offered():
        client.do("add", option.value)
    after = tubesim.simulate(client.case())
    for name in ("pressure_drop", "heat_rate", "max_outer_wall_temperature"):
        assert after.summary[name] == pytest.approx(before[name], 1e-3)
    assert len(after.limits) > 5 and after.within_limits


def test_a_swap_converts_the_typed_value_while_the_case_is_wrong():
    client = Client().type("flow.inlet_pressure", "1200 psi").type("flow.mass_flux", "2000")
    flow = client.do("add", "flow.mass_flow").case().flow
    assert flow.mass_flow == pytest.approx(2000 * math.pi / 4 * 1.1e-3**2, 1e-5)
    client.do("add", "flow.outlet_pressure")  # which needs a run, so it has no value yet
    assert client.texts["flow.outlet_pressure"] == "" and "flow.inlet_pressure" not in client.texts


def test_a_field_goes_back_to_its_good_value_and_other_edits_stay():
    client = Client()
    good = client.answer["draft"]
    client.type("flow.inlet_pressure", "1200 psi").type("channel.length", "250")
    client.do("revert", "flow.inlet_pressure", good)
    assert client.case() == tubesim.load_example("microtube").updated({"channel.length": 0.25})


@pytest.mark.parametrize("start", ["thermosyphon", "server_loop", "capillary_suction_line"])
def test_a_slider_that_is_offered_can_be_moved(start):
    client = Client(start)
    draft, offered = client.draft, set()
    for field in client.form.every_field():
        if slider := client.answer["values"][field.address]["slider"]:
            offered.add(field.key)
            moves = (f"{slider['value'] + by * slider['step']:.8g}" for by in (-4, 4))
            assert not all(faults_of(typed_directly(draft, field.address, m)) for m in moves)
    assert sum(key.endswith("channel.length") for key in offered) >= 4


def test_a_loops_other_leg_follows_a_height_and_a_slope_that_cannot_move_has_no_slider():
    client = Client("thermosyphon").type("segment.riser.channel.length", "0.8")
    assert client.texts["segment.downcomer.channel.length"] == "0.8 m"
    assert "downcomer" in client.answer["notices"][0]
    client = Client("server_loop").type(key := "segment.supply.channel.inclination", "0")
    assert client.answer["values"][client.address(key)]["slider"] is None


def test_a_case_file_in_utf_16_is_opened():
    client = Client(name="Kühler")
    opened = client.http.post("/decode", data=client.download().encode("utf-16")).json["text"]
    assert client.post("edit", text=opened)["values"]["name"]["text"] == "Kühler"
