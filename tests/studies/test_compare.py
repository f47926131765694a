import json
import math
from pathlib import Path

import pytest

import tubesim
from tubesim.correlations.catalogue import find_kind
from tubesim.tables.reading import read_table

EXAMPLES = Path(__file__).parents[2] / "examples"
TUBE = EXAMPLES / "microtube.toml"
FEW = ["lazarek_black_1982", "cooper_1984", "kim_mudawar_2013"]


def example(name, changes=None):
    return tubesim.load_case(EXAMPLES / f"{name}.toml").updated(changes or {})


@pytest.fixture
def register():
    """As `tubesim.register`, for boiling models that are gone after the test."""
    entries = find_kind("boiling").entries
    before = dict(entries)
    yield tubesim.register
    entries.clear()
    entries.update(before)


def test_each_row_is_the_run_of_the_case_with_that_model():
    comparison = tubesim.compare(TUBE, models=FEW)
    assert comparison.kind == "boiling"
    table = comparison.to_frame().set_index("model")
    for model in FEW:
        alone = tubesim.simulate(example("microtube", {"models.boiling": model})).summary
        assert table.at[model, "mean_htc"] == alone["mean_htc"]
        assert comparison.results[model].summary == alone
    assert table["mean_htc"].nunique() == 3


def test_models_in_range_come_first_and_the_others_say_what_is_out():
    table = tubesim.compare(
        tubesim.load_case(TUBE).updated({"models.preset": "none"}), models=FEW
    ).to_frame()
    assert list(table["model"]) == ["kim_mudawar_2013", "cooper_1984", "lazarek_black_1982"]
    assert list(table["in_range"]) == [True, True, False]
    assert list(table["chosen"]) == [True, False, False]
    # Lazarek and Black boiled R113 in a 3.1 mm tube, at up to 4.1 bar, and at this mass flux.
    outside = set(table["outside"][2].split())
    assert {"diameter", "pressure", "fluid"} <= outside and "mass_flux" not in outside


def test_a_model_without_a_stated_range_is_not_called_in_range():
    rows = tubesim.compare(TUBE, "friction", ["homogeneous"]).to_dict()["models"]
    assert rows[0]["in_range"] is None


def test_a_model_that_the_run_never_calls_on_is_not_called_in_range():
    wet = example("microtube", {"channel.length": "100 mm"})
    comparison = tubesim.compare(wet, "post_dryout", ["groeneveld_1973"])
    assert comparison.to_dict()["models"][0]["in_range"] is None
    assert "not used in this run" in repr(comparison)


@pytest.mark.parametrize(
    ("name", "changes", "kind"),
    [
        ("water_condenser", {}, "condensation"),
        ("microtube", {"heating": None, "flow.inlet_quality": 0.3}, "friction"),
        (
            "microtube",
            {"heating.heat_flux": "1 kW/m2", "flow.inlet_subcooling": 20},
            "single_phase",
        ),
    ],
)
def test_the_default_kind_is_the_one_that_the_run_uses(name, changes, kind):
    assert tubesim.compare(example(name, changes), models=[find_kind(kind).default]).kind == kind


def test_a_model_replaces_the_segments_own():
    own = example("co2_line", {"segment.stave.models.friction": "mishima_hibiki_1996"})
    found = tubesim.compare(own, "friction", ["homogeneous"]).results["homogeneous"]
    wanted = tubesim.simulate(example("co2_line", {"models.friction": "homogeneous"}))
    assert found.summary["pressure_drop"] == pytest.approx(wanted.summary["pressure_drop"], 1e-7)


def test_plug_ins_are_compared_and_one_that_fails_is_listed_with_its_reason(register):
    @register("boiling")
    def constant(p):
        return 5000.0

    @register("boiling")
    def negative(p):
        return -1.0

    comparison = tubesim.compare(TUBE, models=["negative", "constant"])
    good, bad = comparison.to_dict()["models"]
    assert good["mean_htc"] == pytest.approx(5000, rel=1e-6)
    assert (bad["model"], bad["status"], bad["mean_htc"]) == ("negative", "refused", None)
    assert "negative" in bad["message"] and "negative (refused)" in repr(comparison)


def test_a_micro_fin_model_named_for_a_smooth_tube_is_refused_in_its_row():
    (row,) = tubesim.compare(TUBE, "friction", ["choi_1999"]).to_dict()["models"]
    assert row["status"] == "refused" and "micro-fin" in row["message"]


def test_a_smooth_tube_model_is_out_of_range_in_a_micro_fin_tube():
    table = tubesim.compare(
        example("microfin"), models=["cooper_1984", "cavallini_1999"]
    ).to_frame()
    assert list(table["outside"]) == ["", "fins"]


def test_models_that_refuse_the_fluid_come_last_with_their_reason():
    rows = tubesim.compare(TUBE, "chf", ["bowring_1972", "katto_ohno_1984"]).to_dict()["models"]
    assert [row["status"] for row in rows] == ["ok", "refused"]
    assert "cannot take R134a" in rows[1]["message"] and "models." not in rows[1]["message"]


def test_a_regime_map_for_level_tubes_is_out_of_range_in_upflow():
    comparison = tubesim.compare(TUBE, "regime_map", ["weisman_1979"])
    assert comparison.to_frame()["outside"][0] == "inclination"
    assert "not annular" in [t.get_text() for t in comparison.plot().axes[0].get_legend().texts]


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--kind", "boilng"], 'Did you mean "boiling"'),
        (["--kind", "condensation"], "No condensation model has a part in this run"),
        (["--model", "coper"], "cooper_1984"),
    ],
)
def test_bad_input_is_named(cli, options, said):
    ran = cli("compare", TUBE, *options)
    assert ran.status == 2 and said in ran.err


def test_the_command_prints_json_and_writes_three_files(cli, tmp_path):
    flux = ["--set", "heating.heat_flux=20 kW/m2"]
    ran = cli("compare", TUBE, "--model", ",".join(FEW), *flux, "--json", "--out", tmp_path)
    printed = json.loads(ran.out)
    assert ran.status == 0 and printed == json.loads((tmp_path / "comparison.json").read_text())
    heat = 20e3 * math.pi * 1.1e-3 * 0.3
    assert [row["heat_rate"] for row in printed["models"]] == pytest.approx([heat] * 3)
    assert read_table(tmp_path / "comparison.csv") is not None
    assert (tmp_path / "comparison.png").read_bytes().startswith(b"\x89PNG")


def test_a_case_that_chokes_under_every_model_has_no_solution(cli, tmp_path):
    choking = ["--set", "flow.mass_flux=3000", "--set", "channel.length=3 m"]
    ran = cli("compare", TUBE, "--model", "cooper_1984", *choking, "--out", tmp_path)
    assert ran.status == 1 and "cooper_1984 (choked)" in ran.out


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("name", "kind"), [("microtube", "chf"), ("microtube", "dryout"), ("microfin", "single_phase")]
)
def test_every_model_that_suits_the_channel_is_listed(name, kind):
    comparison = tubesim.compare(example(name, {"flow.inlet_subcooling": "5 K"}), kind)
    suited = {m.id for m in tubesim.models(kind) if name == "microfin" or not m.microfin}
    table = comparison.to_frame().set_index("model")
    assert set(table.index) == suited
    assert all(model in repr(comparison) for model in suited)
    assert (name == "microfin") == table["outside"].str.contains("fins").any()
    assert comparison.plot().axes
