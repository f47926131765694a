import re

import pytest

import tubesim
from tubesim.correlations.catalogue import find_model
from tubesim.lab.citations import _references


def uses(text):
    return {use for line in re.findall(r"(?m)^% (.*)", text) for use in line.split("; ")}


@pytest.mark.exhaustive
def test_a_run_cites_what_its_zones_need(examples, cli):
    boiling = cli("cite", examples / "rig.toml", "--set", "models.boiling=liu_winterton").out
    assert {"boiling liu_winterton_1991", "equation of state of R134a"} <= uses(boiling)
    assert "10.1016/0017-9310(91)90234-6" in boiling and "condensation" not in boiling
    kinds = {use.split()[0] for use in uses(tubesim.cite(examples / "jacket_rig.toml"))}
    assert "condensation" in kinds and not kinds & {"boiling", "dryout", "chf"}


@pytest.mark.exhaustive
def test_a_segments_own_model_is_cited(rig):
    segments = [
        {"channel": {"length": 0.2}, "heating": {"power": 20}},
        {"channel": {"length": 0.1}, "models": {"friction": "friedel_1979"}},
    ]
    case = rig.updated({"heating": None, "channel.length": None, "segment": segments})
    assert {"friction friedel_1979", "friction mishima_hibiki_1996"} <= uses(tubesim.cite(case))


def test_every_model_is_cited_in_well_formed_entries():
    named = [f"{model.kind}={model.id}" for model in tubesim.models()]
    text = tubesim.cite(models=named)
    assert uses(text) == {name.replace("=", " ") for name in named if "=recommended" not in name}
    entries = re.findall(r"(?m)^@\w+\{(\w+),\n(?:  \w+ = \{.*\},\n)+\}$", text)
    assert len(set(entries)) == len(entries) == text.count("\n@")
    assert text.count("{") == text.count("}")


def test_a_work_that_is_known_only_in_short_has_its_fields():
    text = tubesim.cite(models="condensation=moser_1998")
    for field in ("{Moser and Webb and Na}", "{1998}", "{J. Heat Transfer}", "{120}", "{410}"):
        assert field in text


def authors(*models):
    return re.findall(r"author = \{(.*)\},", tubesim.cite(models=models))


def test_a_work_is_cited_once_under_its_authors_however_a_source_words_it():
    cited = authors("true_quality=levy_1967", "net_vapour_generation=saha_zuber_1974")
    assert cited == ["Levy", "Saha and Zuber"]


def test_two_works_of_one_author_and_year_are_both_cited():
    cited = authors("single_phase=developed", "single_phase=shah_1978")
    assert sorted(cited)[1:] == ["Shah", "Shah", "Shah and London"]  # 1975, and twice 1978


def test_a_stored_reference_agrees_with_its_models_source():
    for fields in _references().values():
        for name in fields["models"]:
            source = find_model(*name.split(".")).source
            assert str(fields["year"]) in source, name
            assert re.split(r",| and ", fields["author"])[0].strip("{}")[-3:] in source, name


def test_a_users_source_stays_text(own_models):
    tubesim.register("boiling", id="mine", source=r"50% of } \input{x} & @misc")(lambda p: 1e3)
    note = tubesim.cite(models="boiling=mine").splitlines()[-2]
    assert r"50\%" in note and r"\input" not in note and note.count("{") == note.count("}")


def test_the_default_is_cited_as_the_published_models_that_carry_weight():
    cited = uses(tubesim.cite(tubesim.load_example("two_sizes")))
    assert {"boiling kim_mudawar_2013", "boiling liu_winterton_1991", "boiling shah_2022"} <= cited
    small = uses(tubesim.cite(tubesim.load_example("chiller_tube")))
    assert [use for use in small if use.startswith("boiling ")] == ["boiling kim_mudawar_2013"]
