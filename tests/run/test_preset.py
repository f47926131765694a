"""`models.preset`, and the levels of warnings."""

import json
import tomllib
from pathlib import Path

import pytest

import tubesim
from tubesim import simulate
from tubesim.views.summary import summary_text
from tubesim.views.sweep import remarks_text
from tubesim.views.warnings import warnings_text

EXAMPLES = Path(__file__).parents[2] / "examples"
WITH_PRESET = [path for path in EXAMPLES.glob("*.toml") if "preset" in path.read_text("utf-8")]


@pytest.fixture
def tube():
    return tubesim.load_case(EXAMPLES / "chiller_tube.toml")


def test_each_segment_gets_its_own_models_and_a_named_one_stays(tmp_path):
    case = tubesim.load_case(EXAMPLES / "two_sizes.toml")
    result = simulate(case.updated({"models.friction": "mishima_hibiki_1996"}))
    result.save(tmp_path)
    for each in (result, tubesim.load_result(tmp_path)):
        small, large = each.part("evaporator"), each.part("return")
        assert small.models["boiling"] == "kim_mudawar_2013"
        assert large.models["boiling"] == "liu_winterton_1991"
        assert large.models["friction"] == "mishima_hibiki_1996"
        assert "friction" not in large.model_reasons
        assert large.model_reasons["boiling"] in summary_text(each)


def test_the_preset_runs_as_its_choices_do_when_they_are_named(tube):
    wide = tube.updated({"channel.diameter": "9 mm"})
    result = simulate(wide)
    named = simulate(wide.updated({f"models.{kind}": id for kind, id in result.models.items()}))
    assert named.summary == result.summary


def test_a_written_case_keeps_the_preset_and_no_defaults(tube):
    assert json.loads(json.dumps(tube.to_dict()))["models"] == {"preset": "recommended"}
    assert tubesim.load_case(tomllib.loads(tube.to_toml())) == tube


def test_a_preset_with_nothing_to_choose_is_warned_of(tube):
    written_out = tubesim.load_case(tube.updated({"models.preset": None}).to_dict())
    result = simulate(written_out.updated({"models.preset": "recommended"}))
    assert "preset_unused" in {warning.code for warning in result.warnings}


def test_a_default_out_of_its_range_names_the_preset(tube):
    result = simulate(tube.updated({"models.preset": None, "channel.diameter": "9 mm"}))
    warning = next(each for each in result.warnings if each.code == "boiling_range")
    assert warning.level == "warning"
    assert 'models.preset = "recommended" would take liu_winterton_1991' in warning.message


def test_a_sweep_across_a_rule_shows_it_and_equals_single_runs(tube):
    sizes = [9e-3, 3e-3, 7e-3, 5e-3]
    rows = tubesim.sweep(tube, {"channel.diameter": sizes})
    assert rows.preset_models.str.contains("liu_winterton").tolist() == [True, False, True, False]
    for size, htc in zip(sizes, rows.mean_htc, strict=True):
        assert htc == simulate(tube.updated({"channel.diameter": size})).summary["mean_htc"]
    assert "choice changes" in remarks_text(rows)
    assert "choice changes" not in remarks_text(rows.iloc[[1, 3]])


def test_an_optimum_on_a_jump_between_models_says_so(tube):
    vary = {"channel.diameter": ("5.5 mm", "8 mm")}
    answer = tubesim.size(tube, vary, maximize="mean_htc")
    assert answer.values["channel.diameter"] == pytest.approx(6e-3, rel=0.01)
    assert any("jump between models" in note for note in answer.notes)
    assert not tubesim.size(tube, vary, minimize="pressure_drop").notes


def test_a_size_that_fails_on_the_defaults_names_the_preset(tube):
    question = {"channel.diameter": ("7 mm", "9 mm")}, {"pressure_drop": "1 Pa"}
    assert "preset" in tubesim.size(tube.updated({"models.preset": None}), *question).message
    assert "preset" not in tubesim.size(tube, *question).message


def test_a_flow_pattern_model_with_another_dryout_model_is_warned_of(tube):
    def codes(dryout):
        case = tube.updated({"models.boiling": "wojtan_2005", "models.dryout": dryout})
        return {warning.code for warning in simulate(case).warnings}

    assert "two_dryout_models" in codes("kim_mudawar_2013") - codes("wojtan_2005")


@pytest.mark.parametrize("path", WITH_PRESET, ids=lambda path: path.stem)
def test_an_example_with_the_preset_has_few_warnings_and_a_sound_one_none(path):
    serious = [warning for warning in simulate(path).warnings if warning.level != "note"]
    assert len(serious) <= (0 if "sound design" in path.read_text("utf-8") else 2)


@pytest.mark.parametrize(("subcooling", "level"), [(3, "note"), (30, "warning")])
def test_a_model_out_of_range_is_a_note_only_where_it_carries_little_heat(tube, subcooling, level):
    changes = {"channel.diameter": "1 mm", "channel.length": 0.1, "heating.heat_flux": 50e3}
    warnings = simulate(tube.updated(changes | {"flow.inlet_subcooling": subcooling})).warnings
    (warning,) = (each for each in warnings if each.code == "subcooled_boiling_range")
    assert warning.level == level
    assert ("shah_1977" in warnings_text(warnings)) == (level == "warning")
