import json
import pickle
import tomllib

import numpy as np
import pytest

import tubesim
from tubesim import InputError
from tubesim.lab import regression

pytestmark = pytest.mark.filterwarnings("ignore:The .* model")

TRUE = {"liquid_only_reynolds": 0.857, "boiling_number": 0.714}  # Lazarek and Black (1982), C = 30
LAW = {"format": 1, "kind": "boiling", "name": "mine", "coefficient": 30.0, "exponents": TRUE}


@pytest.fixture
def noisy(conditions, evaluated):
    noise = np.random.default_rng(5).lognormal(0, 0.08, len(conditions))
    return conditions.assign(htc=evaluated("boiling", "lazarek_black_1982", conditions) * noise)


@pytest.mark.exhaustive
def test_known_exponents_are_recovered_within_their_intervals(noisy):
    found = tubesim.fit(noisy, groups="Re_lo, Bo, Xtt")
    for name, value in (TRUE | {"coefficient": 30, "martinelli": 0}).items():
        low, high = found.intervals[name]
        assert low < value < high and (name == "coefficient" or high - low < 0.25)
    assert found.cross_validated["held_out"] == "run"
    assert found.cross_validated["mean_absolute_error"] > found.fitted["mean_absolute_error"]
    assert found.best_published["model"] == "lazarek_black_1982"
    assert not any("collinear" in warning for warning in found.warnings)


@pytest.mark.parametrize(("between_runs", "by_runs"), [(0.0, False), (0.1, True)])
def test_intervals_hold_the_truth_95_times_in_100(between_runs, by_runs):
    random, runs, hits = np.random.default_rng(0), np.repeat(np.arange(15), 8), []
    design = np.column_stack([np.ones(120), random.normal(size=15)[runs], random.normal(size=120)])
    for _ in range(400):
        noise = random.normal(0, 0.05, 120) + random.normal(0, between_runs, 15)[runs]
        target = design @ [1, 0.8, -0.3] + noise
        found = regression.least_squares(design, target, lambda f: f, np.full(120, True))
        widths = regression.half_widths(found, runs if by_runs else None)
        hits.append(abs(found.estimates[1] - 0.8) < widths[1])
    assert 0.92 < np.mean(hits) < 0.98


@pytest.mark.exhaustive
def test_collinear_groups_are_named(noisy):
    found = tubesim.fit(noisy, groups="Re_lo, We_lo, Bo")
    assert any(
        "collinear" in text and "We_lo" in text and "Re_lo" in text for text in found.warnings
    )
    with pytest.raises(InputError, match=r"(Bd|N_conf) is collinear with (N_conf|Bd):"):
        tubesim.fit(noisy, groups="Re_lo, Bd, N_conf")
    with pytest.raises(InputError, match="Pr_l has one value in all rows"):
        tubesim.fit(noisy.assign(pressure=8e5), groups="Re_lo, Pr_l")


@pytest.mark.exhaustive
def test_a_held_out_run_has_no_say_in_its_own_prediction(noisy):
    two = noisy.assign(run=np.repeat(["a", "b"], 30), htc=np.nan)
    model = tubesim.assess(noisy, models=["lazarek_black"]).predicted["lazarek_black_1982"]
    found = tubesim.fit(two.assign(htc=model * np.repeat([1, 4], 30)), base="lazarek_black")
    assert found.coefficient == pytest.approx(2)
    assert found.points["cross_validated"] == pytest.approx(model * np.repeat([4, 1], 30))


@pytest.mark.exhaustive
def test_a_multiplier_on_a_model_of_the_superheat_is_found_exactly(conditions, evaluated, tmp_path):
    stored = LAW | {"base": "chen_1966", "coefficient": 1.5, "exponents": {"quality": 0.2}}
    (tmp_path / "m.json").write_text(json.dumps(stored))
    data = conditions.assign(htc=evaluated("boiling", tmp_path / "m.json", conditions))
    found = tubesim.fit(data, base="chen_1966", groups="x")
    assert (found.coefficient, found.exponents["quality"]) == pytest.approx((1.5, 0.2), rel=1e-3)
    assert found.cross_validated["mean_absolute_error"] < 1e-4


@pytest.mark.exhaustive
def test_a_saved_fit_is_named_by_assess_and_warns_beyond_its_data(noisy, tmp_path, cli):
    noisy.to_csv(data := tmp_path / "data.csv", index=False)
    path, plot = tmp_path / "my fit.json", tmp_path / "fit.svg"
    ran = cli("fit", data, "--groups", "Re_lo,Bo", "--out", path, "--plot", plot)
    assert "95 % interval" in ran.out and plot.exists()
    ranking = json.loads(cli("assess", data, "--model", path, "--json").out)["ranking"]
    own = next(entry for entry in ranking if entry["model"].startswith("my_fit-"))
    recorded = json.loads(path.read_text())["fit"]["fitted"]["mean_absolute_error"]
    assert own["mean_absolute_error"] == pytest.approx(recorded)
    assert own["in_range"] == 60 and len(ranking) > 30
    state = ("fluid=R134a", "pressure=8bar", "mass_flux=500", "heat_flux=50kW/m2", "quality=0.3")
    assert "outside: diameter" in cli("point", "boiling", path, *state, "diameter=3mm").out


def test_a_fitted_model_runs_like_the_published_one_and_outlives_its_file(rig, tmp_path):
    (path := tmp_path / "mine.json").write_text(json.dumps(LAW | {"ranges": {"mass_flux": [1, 2]}}))
    case = rig.updated({"models.boiling": path})
    path.unlink()
    result = tubesim.simulate(case)
    published = tubesim.simulate(rig.updated({"models.boiling": "lazarek_black_1982"}))
    assert result.summary["mean_htc"] == pytest.approx(published.summary["mean_htc"], rel=1e-6)
    assert any(w.code == "boiling_range" and "mine-" in w.message for w in result.warnings)
    stored = json.loads(json.dumps(result.to_dict()))["case"]
    for again in (stored, tomllib.loads(case.to_toml()), pickle.loads(pickle.dumps(case))):
        assert tubesim.simulate(again).summary["mean_htc"] == result.summary["mean_htc"]
    assert not any(model.id.startswith("mine-") for model in tubesim.models("boiling"))


def test_a_segments_own_fitted_model_is_stored_with_it(pytestconfig):
    chain = tubesim.load_case(pytestconfig.rootpath / "examples" / "test_rig.toml")
    stored = chain.updated({"segment.heated.models.boiling": LAW}).to_dict()
    assert stored["segment"][1]["models"]["boiling"]["exponents"] == TRUE
    assert tubesim.Case(**stored).to_dict() == stored


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 2}, "newer tubesim"),
        ({"kind": "chf"}, "a boiling model is needed"),
        ({"coefficient": "1+1"}, "finite number"),
        ({"exponents": {"Reynolds": 1}}, "no group"),
        ({"base": "other.json"}, "not a built-in"),
        ({"exponent": {}}, 'Did you mean "exponents"'),
        ({"ranges": {"diameter": [1]}}, "lowest and its highest"),
    ],
)
def test_a_faulty_model_file_is_refused_with_its_cause(rig, tmp_path, change, message):
    (tmp_path / "m.json").write_text(json.dumps(LAW | change))
    with pytest.raises(InputError, match=message):
        rig.updated({"models.boiling": tmp_path / "m.json"})
