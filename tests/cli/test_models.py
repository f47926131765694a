import json
import re
from pathlib import Path

import pytest

import tubesim
from tubesim.correlations.catalogue import find_kind, kinds
from tubesim.correlations.reference import renewed

DOCS = Path(__file__).parents[2] / "docs"
STATE = ["--fluid", "R134a", "--pressure", "7.7 bar", "--diameter", "1mm", "--mass-flux", 500]
TUBE = [*STATE, "length=150mm", "--set", "inlet_quality=-0.05776"]


def test_the_catalogue_page_is_current():
    page = (DOCS / "catalogue.md").read_text("utf-8")
    assert page == renewed(page), "Run: python -m tubesim.correlations.reference docs/catalogue.md"


def test_the_guide_names_only_models_that_exist():
    named = set(re.findall(r"[a-z_]+_\d{4}\b", (DOCS / "choosing.md").read_text("utf-8")))
    assert named
    assert named <= {info.id for info in tubesim.models()}


def test_the_overview_lists_every_model(cli):
    words = set(cli("models").out.split())
    assert all({name, *kind.entries} <= words for name, kind in kinds().items())


def test_a_kind_starts_with_its_default_and_shows_ranges_in_engineering_units(cli):
    printed = cli("models", "chf").out
    assert printed.startswith("recommended (default")
    assert "diameter 1 to 38 mm" in printed
    assert "shah_1987 (unverified)" in printed


def test_the_json_listing_is_in_si_with_null_for_an_open_end(cli):
    (choi,) = json.loads(cli("models", "friction", "choi", "--json").out)
    assert choi["ranges"] == {"mass_flux": [90, 470], "heat_flux": [1000, None]}
    assert choi["microfin"]


def test_a_point_gives_the_value_and_its_range(cli):
    ran = cli("point", "chf", "katto_ohno", "wojtan", *TUBE, "--json")
    katto, wojtan = json.loads(ran.out)["results"]
    assert [katto["value"], wojtan["value"]] == pytest.approx([145.6e3, 107.1e3], rel=5e-3)
    assert (katto["in_range"], wojtan["outside"]) == (True, ["diameter", "length"])
    assert "wojtan_2006" in ran.err
    assert "katto" not in ran.err


@pytest.mark.parametrize(
    "words",
    [
        "chf katto_ohno --length 150mm --inlet-quality -0.05776",
        "--inlet_quality=-0.05776 --model katto_ohno chf length=0.15",
        "katto_ohno --kind chf inlet-quality=-0.05776 --length 0.15",
    ],
)
def test_any_condition_may_be_an_option_or_a_pair(cli, words):
    (katto,) = json.loads(cli("point", *words.split(), *STATE, "--json").out)["results"]
    assert katto["value"] == pytest.approx(145.6e3, rel=5e-3)


@pytest.mark.exhaustive
def test_all_of_a_kind_come_in_range_first_and_refusals_last(cli):
    lines = cli("point", "chf", *TUBE).out.splitlines()[1:]
    assert len(lines) == len(find_kind("chf").entries)
    assert re.fullmatch(r" +katto_ohno_1984 +145\.\d kW/m² +in range", lines[1])
    assert re.match(r" +recommended .* in range", lines[0])
    assert "cannot take R134a" in lines[-1]


def test_a_plugin_file_is_listed_and_evaluated(cli, tmp_path):
    file = tmp_path / "mine.py"
    file.write_text(
        "import tubesim\ntubesim.register(lambda p: p.mass_flux / 1e3, 'dryout', id='mine')"
    )
    try:
        assert "mine (plug-in)" in cli("models", "dryout", "--plugin", file).out
        assert "0.5" in cli("point", "dryout", "mine", *STATE, "--plugin", file).out
        run = ["run", DOCS.parent / "examples" / "microtube.toml", "--json"]
        run += ["--set", f"models.plugins={file}", "--set", "models.dryout=mine"]
        assert "--allow-plugins" in cli(*run).err
        summary = json.loads(cli(*run, "--allow-plugins").out)["summary"]
        assert summary["dryout_quality"] == pytest.approx(0.3)
    finally:
        del find_kind("dryout").entries["mine"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["models", "boilng"], 'Did you mean "boiling"'),
        (["point", "chf", "kato_ohno", *TUBE], 'Did you mean "katto_ohno_1984"'),
        (["point", "chf", *STATE], '"recommended" needs'),
        (["point", "chf", "bowring", *TUBE], "cannot take R134a"),
        (["point", "friction", *STATE, "--quality", 30], "quality is 30"),
        (["point", "friction", *STATE, "diameter=2mm"], "diameter twice"),
        (["point", "friction"], "fluid is missing"),
        (["point", *STATE], "Name the kind"),
        (["point", "friction", *STATE, "--widht", "2mm"], 'Did you mean "width"'),
        (["point", "friction", *STATE, "--width"], "KEY=VALUE"),
        (["point", "friction", "cooper", *STATE], "It is a model of boiling"),
        (["models", "cooper"], "It is a model of boiling"),
        (["models", "void"], 'Did you mean "void_fraction"'),
    ],
)
def test_bad_input_ends_with_one_message(cli, arguments, message):
    ran = cli(*arguments)
    assert (ran.status, ran.out) == (2, "")
    assert message in ran.err
