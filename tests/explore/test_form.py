"""The live page's answers, without a browser: what can be typed, and what comes of it."""

import tomllib

import pytest

import tubesim
from tubesim.case.leaves import leaves
from tubesim.example_cases import example_cases
from tubesim.explore.answer import answer
from tubesim.explore.draft import Draft
from tubesim.explore.files import PageReader
from tubesim.explore.form import form_of
from tubesim.explore.lists import rearranged

READER = PageReader([])


def example(name="microtube", **changes):
    return Draft(tubesim.load_example(name).updated(changes))


def typed(draft, *texts):
    for key, text in texts:
        draft = draft.with_typed(key, text, READER)
    return draft


def fields_of(draft, opened=()):
    return {field.key: field for field in form_of(draft, opened).every_field()}


def arranged(draft, key, action):
    return Draft(READER.read(rearranged(draft.case, key, action)))


@pytest.mark.parametrize("name", example_cases())
def test_each_value_of_an_example_has_a_field_whose_text_reads_back_as_it(name):
    draft = example(name)
    fields, given = fields_of(draft), {leaf.key: leaf.value for leaf in leaves(draft.case)}
    assert given.keys() - {"format", "limits"} <= fields.keys()
    assert tubesim.load_case(tomllib.loads(draft.case.to_toml())) == draft.case
    for key, field in fields.items():
        again = typed(draft, (key, field.text)).case
        assert fields_of(Draft(again))[key].text == field.text
        if isinstance(given.get(key), float):
            (value,) = (leaf.value for leaf in leaves(again) if leaf.key == key)
            assert value == pytest.approx(given[key], rel=1e-9)
        if slider := field.slider:
            assert slider.low <= slider.value <= slider.high, key


def test_a_bare_number_keeps_the_unit_that_its_field_shows():
    assert typed(example(), ("channel.length", "250")).case.channel.length == pytest.approx(0.25)
    draft = typed(example(), ("flow.inlet_pressure", "100 psi"), ("flow.inlet_pressure", "120"))
    assert draft.case.flow.inlet_pressure == pytest.approx(120 * 6894.757)
    assert fields_of(draft)["flow.inlet_pressure"].text == "120 psi"


def test_lists_maps_blends_and_limits_are_typed_without_toml():
    case = typed(
        example("cold_plate"),
        ("flow.pump_curve.mass_flow", "0, 10, 20 g/s"),
        ("flow.pump_curve.pressure_drop", "1 bar; 50; 0 kPa"),
        ("heating.power_map", "1\t2\r\n3, 4.5\n"),
        ("fluid", "R32=0.7, R1234yf=0.3"),
        ("limits.max_junction_temperature", "85"),
        ("limits.dryout_margin", "0.1"),
        ("limits.outlet_quality", "> 0.2, < 0.6"),
    ).case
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
    for key, field in fields_of(Draft(case)).items():
        assert fields_of(typed(Draft(case), (key, field.text)))[key].text == field.text


@pytest.mark.parametrize(
    ("key", "text", "said"),
    [
        ("flow.mass_flux", "300 bar", "bar"),
        ("channel.diameter", "-1 mm", "positive"),
        ("flow.inlet_pressure", "80 bar", "critical"),
        ("fluid", "R143x", "not a known fluid"),
        ("limits.pressure_drop", "< 3 K", "K"),
        ("heating.power_map", "1 2\n3 x", "not a weight"),
    ],
)
def test_a_bad_value_is_explained_at_its_field_and_brings_no_results(key, text, said):
    found = answer(READER, example(), {key: text}, [key])
    (error,) = found["errors"]
    assert error["key"] == key and said in error["reason"] and found["findings"] is None


def test_no_text_in_any_field_fails_unexpectedly():
    draft = example("cold_plate_hot_spot")
    keys = ["flow.pump_curve.mass_flow", "limits.charge", "heating.profile.z", "fluid", "name"]
    keys += ["heating.power_map", "channel.count", "channel.width", "wall.conduction"]
    texts = [",", ";", "<", "≤ ,", "[", "{", "[[]]", "nan", "1e999", "1, x", "1,2", "\0", "0", "=1"]
    refused = 0
    for key in keys:
        for text in texts:
            try:
                fields_of(typed(draft, (key, text)))
            except tubesim.InputError:
                refused += 1
    assert 0 < refused < len(keys) * len(texts)


def test_a_new_shape_asks_for_its_sizes():
    found = answer(READER, example(), {"channel.shape": "rectangular"})
    assert "channel.diameter" not in found["values"]
    assert [error["key"] for error in found["errors"]] == ["channel.width"]


def test_a_suggested_key_leaves_the_run_as_it_was_and_a_suggested_limit_is_met():
    draft = example()
    before, suggested = tubesim.simulate(draft.case), answer(READER, draft, {})["suggestions"]
    swaps = ["flow.mass_flow", "flow.outlet_pressure", "flow.inlet_temperature", "heating.power"]
    limits = [key for key in suggested if key.startswith("limits.")]
    after = tubesim.simulate(typed(draft, *((k, suggested[k]) for k in swaps + limits)).case)
    assert after.summary["pressure_drop"] == pytest.approx(before.summary["pressure_drop"], 1e-3)
    assert len(after.limits) > 5 and after.within_limits


def test_one_channel_grows_into_a_line_and_keeps_its_heat():
    draft = arranged(arranged(example(), "segment", "tube"), "segment", "orifice")
    draft = arranged(draft, "segment.orifice", "earlier")
    draft = arranged(draft, "segment.channel", "copy")
    result = tubesim.simulate(typed(draft, ("segment.channel 2.heating.heat_flux", "4")).case)
    assert [part["name"] for part in result.segments] == ["channel", "channel 2", "orifice", "tube"]
    assert result.summary["heat_rate"] == pytest.approx(44e3 * 3.14159 * 1.1e-3 * 0.3, rel=1e-4)


def test_a_plates_power_becomes_a_die_which_can_be_copied_limited_and_removed():
    draft = arranged(example("cold_plate"), "heating.dies", "die")
    draft = arranged(draft, "heating.dies.die", "copy")
    assert [(d.name, d.power) for d in draft.case.heating.dies] == [("die", 700), ("die 2", 700)]
    assert "overlap" in answer(READER, draft, {})["errors"][0]["reason"]
    found = answer(READER, arranged(draft, "heating.dies.die", "remove"), {})
    assert found["suggestions"]["limits.die.die 2.max_junction_temperature"] == "≤ 70 °C"


def test_the_charts_can_be_those_of_one_part():
    whole, stave = (answer(READER, example("co2_line"), {}, part=p) for p in ("", "segment.stave"))
    assert '<option value="segment.stave" selected>' in stave["findings"]
    assert len(stave["findings"]) < len(whole["findings"])
    assert answer(READER, example("co2_line"), {}, part="gone")["findings"] == whole["findings"]
