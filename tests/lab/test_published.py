"""Against published measurements, which are kept outside the repository."""

import importlib

import pytest

import tubesim

STATISTICS = ("points", "mean_absolute_error", "mean_error", "standard_deviation", "in_range")


def figures(ranking):
    return {(entry["model"], name): entry[name] for entry in ranking for name in STATISTICS}


@pytest.fixture
def script(pytestconfig, monkeypatch):
    monkeypatch.syspath_prepend(pytestconfig.rootpath / "validation")
    return importlib.import_module


def test_celens_own_workbook_gives_the_statistics_of_its_clean_copy(shared):
    folder, models = shared / "data/celen_r134a_smooth_microfin", ["chen_1966", "kim_mudawar_2013"]
    clean = tubesim.assess(folder / "clean.csv", models=models, by="tube").groups
    for tube, sheet in (("smooth", "Düz boru H"), ("microfin", "Mikrokanatlı Boru H")):
        options = {"sheet": sheet, "fluid": "R134a", "columns": {"htc": "AJ [W/m2K]"}}
        found = tubesim.assess(folder / "Boiling ANN data.xlsx", models=models, **options)
        assert figures(found.ranking) == pytest.approx(figures(clean[tube]), rel=1e-5)
    errors = [entry["mean_absolute_error"] for entry in clean["smooth"]]
    assert errors == pytest.approx([0.07, 0.28], abs=0.005)


@pytest.mark.exhaustive
def test_the_nrcs_own_file_gives_the_statistics_of_its_clean_copy(shared):
    folder = shared / "data/nrc_chf_tubes"
    clean = tubesim.assess(folder / "clean.csv")
    found = tubesim.assess(folder / "chf_public.csv", fluid="water")
    assert figures(found.ranking) == pytest.approx(figures(clean.ranking))
    assert (len(found.points["line"]), len(found.skipped)) == (24_579, 0)
    # A separate implementation of Bowring's correlation gives 9.6 % on all the rows.
    error = figures(found.ranking)["bowring_1972", "mean_absolute_error"]
    assert error == pytest.approx(0.096, abs=0.003)


def test_mishima_and_hibiki_predict_qu_and_mudawars_drops_within_30_percent(shared, script, capsys):
    script("heat_sink").report(shared / "data")
    *_, count, _, error = capsys.readouterr().out.split()
    assert int(count) == 19 and float(error.rstrip("%")) < 30


@pytest.mark.exhaustive
def test_the_validation_page_is_current(shared, script, pytestconfig):
    page = (pytestconfig.rootpath / "docs/validation.md").read_text("utf-8")
    assert page == script("page").page(shared / "data"), "Run validation/page.py again."
