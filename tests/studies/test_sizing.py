import math
from pathlib import Path

import numpy as np
import pytest

import tubesim
from tubesim.run.columns import run_columns

EXAMPLES = Path(__file__).parents[2] / "examples"
SHAPE = {"channel.width": (0.15e-3, 0.6e-3), "channel.height": (0.5e-3, 3e-3)}
SHAPE |= {"flow.mass_flow": (0.005, 0.03)}
LIMITS = ["max_junction_temperature <= 70 C", "dryout_margin >= 0.15", "pressure_drop <= 10 kPa"]


def example(name, **changes):
    return tubesim.load_case(EXAMPLES / f"{name}.toml").updated(changes)


@pytest.fixture(scope="module")
def plate():
    return example("cold_plate", **{"heat_sink.conduction": False, "solver.cells": 30})


@pytest.fixture(scope="module")
def tubes():
    return example("falling_branch", **{"channel.count": 1})


def test_the_flow_for_an_exit_quality_is_that_of_the_energy_balance(plate):
    saturated = plate.updated(
        {"flow.inlet_quality": 0, "flow.inlet_saturation_temperature": "45 C"}
    )
    wide = saturated.updated({"channel.height": "8 mm"})  # so that nothing flashes
    sized = tubesim.size(wide, {"flow.mass_flow": "5:30 g/s"}, {"outlet_quality": 0.4})
    latent = tubesim.saturation("R1233zd(E)", temperature=318.15).h_lv
    assert sized.values["flow.mass_flow"] == pytest.approx(700 / (0.4 * latent), rel=2e-3)


@pytest.mark.parametrize(
    ("name", "key", "span", "field", "target"),
    [
        ("microtube", "flow.mass_flux", "100:900 kg/m2s", "outlet_quality", 0.5),
        ("microtube", "heating.power", ("5 W", "80 W"), "dryout_margin", 0.0),
        ("water_condenser", "channel.length", "0.3 m:3 m", "outlet_subcooling", 5.0),
        (
            "cold_plate",
            "flow.outlet_saturation_temperature",
            "41:60 C",
            "max_base_temperature",
            335,
        ),
        ("staves", "branch.outer.inlet_loss_coefficient", "0:3000", "outlet_quality", 0.4),
    ],
)
def test_a_target_is_met_when_the_written_case_is_run(tmp_path, name, key, span, field, target):
    sized = tubesim.size(example(name), {key: span}, {field: target})
    (tmp_path / "sized.toml").write_text(sized.case.to_toml(), encoding="utf-8")
    found = tubesim.simulate(tmp_path / "sized.toml").summary[field]
    assert found == pytest.approx(target, rel=1e-4, abs=1e-6)


def test_every_solution_is_named_and_a_constraint_chooses_among_them(tubes):
    question = tubes, {"flow.mass_flux": (100, 600)}, "pressure_drop = 1 kPa"
    both = tubesim.size(*question)
    assert len(both.solutions) == 2
    assert "2 solutions" in both.notes[0]
    for flux in both.solutions:
        drop = tubesim.simulate(tubes.updated({"flow.mass_flux": flux})).summary["pressure_drop"]
        assert drop == pytest.approx(1000, rel=1e-4)
    rising = tubesim.size(*question, subject_to="mass_flux >= 345")
    assert rising.solutions == both.solutions[1:]
    assert "also met" in rising.notes[0]


def test_two_solutions_within_one_step_of_the_scan_are_found(tubes):
    fluxes = np.linspace(330, 360, 301)
    drops = run_columns(tubes, {"flow.mass_flux": fluxes}, 301).summary["pressure_drop"]
    sized = tubesim.size(tubes, {"flow.mass_flux": (50, 5000)}, {"pressure_drop": drops.min() + 1})
    low, high = sized.solutions
    assert low < fluxes[drops.argmin()] < high < 1.03 * low


def test_a_jump_past_the_target_is_no_solution(plate):
    # 59 channels fit a base below 30 mm and 60 from there; their mass fluxes are 452 and 444.
    sized = tubesim.size(plate, {"heat_sink.width": "29.8:30.3 mm"}, {"mass_flux": 448})
    assert (sized.status, sized.case) == ("unreachable", None)
    assert "At heat_sink.width = 30 mm, mass_flux jumps past the target" in sized.message


def test_a_target_that_holds_everywhere_is_said_to(plate):
    sized = tubesim.size(plate, {"flow.mass_flow": "10:20 g/s"}, {"heat_rate": "700 W"})
    assert sized.notes == ["The target is met all the way from 10 g/s to 20 g/s."]


def test_a_whole_unknown_meets_a_target_only_at_a_whole_number(tubes):
    tubes, each = tubes.updated({"flow.mass_flux": 500}), 500 * math.pi / 4 * 1e-6
    span = {"channel.count": (1, 5000)}
    assert tubesim.size(tubes, span, {"mass_flow": 1234 * each}).values == {"channel.count": 1234}
    assert "= 12 and 13" in tubesim.size(tubes, span, {"mass_flow": 12.5 * each}).message


@pytest.mark.parametrize(
    ("target", "limits", "reason", "nearest"),
    [
        ("outlet_quality=0.01", [], "high end of its range", ("flow.mass_flow", 0.03)),
        (
            "outlet_quality=0.1",
            ["pressure_drop<=4 kPa"],
            "pressure_drop <= 4 kPa",
            ("pressure_drop", 4e3),
        ),
        (
            "outlet_quality=0.01",
            ["pressure_drop<=4 kPa"],
            "pressure_drop <= 4 kPa",
            ("pressure_drop", 4e3),
        ),
    ],
)
def test_an_unreachable_target_gives_the_nearest_and_what_is_in_the_way(
    plate, target, limits, reason, nearest
):
    sized = tubesim.size(plate, {"flow.mass_flow": "5:30 g/s"}, target, subject_to=limits)
    assert (sized.status, sized.values, sized.case, sized.checks) == ("unreachable", {}, None, [])
    assert reason in sized.message
    assert sized.nearest[nearest[0]] == pytest.approx(nearest[1], rel=1e-3)


def test_choking_is_named_when_it_is_in_the_way():
    sized = tubesim.size(
        example("microtube"), {"flow.mass_flux": (200, 2e4)}, "pressure_drop=7.9 bar"
    )
    assert sized.status == "unreachable"
    assert "chokes" in sized.message


def test_a_value_that_no_design_has_is_infeasible(plate):
    sized = tubesim.size(
        plate, SHAPE, minimize="pumping_power", subject_to="liquid_position<=1 m", runs=100
    )
    assert "has a value for liquid_position" in sized.message
    assert (sized.case, sized.nearest) == (None, {})


def test_constraints_that_nothing_keeps_give_no_design(plate):
    limits = ["max_junction_temperature<=55 C", "pressure_drop<=100 kPa"]
    sized = tubesim.size(plate, SHAPE, minimize="pumping_power", subject_to=limits, runs=600)
    assert (sized.status, sized.case) == ("unreachable", None)
    assert "breaks max_junction_temperature <= 55 °C" in sized.message
    assert [constraint.met for constraint in sized.constraints] == [False, True]


def best_of_grid(case, counts):
    axes = [np.linspace(*span, count) for span, count in zip(SHAPE.values(), counts, strict=True)]
    columns = dict(zip(SHAPE, map(np.ravel, np.meshgrid(*axes)), strict=True))
    found = run_columns(case, columns, math.prod(counts)).summary
    kept = (found["max_junction_temperature"] <= 343.15) & (found["dryout_margin"] >= 0.15)
    return found["pumping_power"][kept & (found["pressure_drop"] <= 1e4)].min()


@pytest.mark.parametrize(
    "counts", [(15, 6, 15), pytest.param((50, 40, 50), marks=pytest.mark.exhaustive)]
)
def test_the_optimum_is_feasible_repeats_and_beats_a_grid(plate, counts):
    sized, again = (
        tubesim.size(plate, SHAPE, minimize="pumping_power", subject_to=LIMITS) for _ in range(2)
    )
    summary = tubesim.simulate(sized.case).summary
    assert summary["max_junction_temperature"] <= 343.15 and summary["dryout_margin"] >= 0.15
    assert sized.values == again.values
    assert summary["pumping_power"] <= best_of_grid(plate, counts)
    assert sized.runs < 10_000
    junction, _, drop = sized.constraints
    assert junction.binds and not drop.binds


def test_the_fewest_tubes_for_a_pressure_drop_follow_poiseuille():
    case = {
        "fluid": "water",
        "channel": {"diameter": "1 mm", "length": "1 m"},
        "flow": {"mass_flow": "5 g/s", "outlet_pressure": "2 bar", "inlet_temperature": "20 C"},
        "models": {"single_phase": "developed"},
        "solver": {"cells": 5},
    }
    one_tube = 128 * 1.0016e-3 * 0.005 / (998.2 * math.pi * 0.8e-3**4)
    vary = {"channel.count": (1, 400), "channel.diameter": "0.3:0.8 mm"}
    sized = tubesim.size(case, vary, minimize="channel.count", subject_to="pressure_drop<=7 kPa")
    assert sized.values["channel.count"] == math.ceil(one_tube / 7e3)
    assert isinstance(sized.case.channel.count, int)


def test_the_largest_power_is_that_at_which_the_margin_binds(plate):
    span = {"heating.power": "300:2000 W"}
    most = tubesim.size(plate, span, maximize="heating.power", subject_to="dryout_margin>=0.1")
    exact = tubesim.size(plate, span, {"dryout_margin": 0.1})
    assert most.values == pytest.approx(exact.values, rel=1e-3)


def test_constraints_alone_get_a_design_with_room_to_spare(plate):
    sized = tubesim.size(plate, SHAPE, subject_to=LIMITS, runs=600)
    assert all(constraint.met and not constraint.binds for constraint in sized.constraints)


@pytest.mark.exhaustive
def test_no_design_of_a_front_beats_another_and_each_is_nearly_optimal(plate):
    objectives = ["pumping_power", "max_junction_temperature"]
    sized = tubesim.size(plate, SHAPE, minimize=objectives, subject_to=LIMITS[1:], runs=6000)
    front = sized.front
    assert len(front) > 15
    assert (front["dryout_margin"] >= 0.15).all()
    assert (np.diff(front[objectives], axis=0) * [1, -1] > 0).all()
    assert sized.values in front[list(SHAPE)].to_dict("records")
    at_70 = np.interp(343.15, *(front[name][::-1] for name in objectives[::-1]))
    assert at_70 < 1.03 * best_of_grid(plate, (20, 10, 20))


@pytest.mark.exhaustive
def test_the_least_restriction_that_keeps_a_hot_spot_wet_takes_few_runs():
    case = example("cold_plate_hot_spot", **{"solver.groups": 10})
    key = "heat_sink.inlet_loss_coefficient"
    sized = tubesim.size(case, {key: (0, 500)}, minimize=key, subject_to="dryout_margin>=0.05")
    less = tubesim.simulate(case.updated({key: 0.99 * sized.values[key]}))
    assert less.summary["dryout_margin"] < 0.05
    assert min(group["dryout_margin"] for group in sized.result.groups) >= 0.05
    assert sized.runs < 45


@pytest.mark.exhaustive
def test_the_design_is_checked_under_the_other_models_in_range(plate):
    key = "heating.power"
    sized = tubesim.size(plate, {key: (300, 900)}, maximize=key, subject_to=LIMITS[0])
    assert {check.kind for check in sized.checks} >= {"boiling", "friction"}
    assert {bool(check.broken) for check in sized.checks} == {True, False}
    for check in sized.checks:
        other = tubesim.simulate(sized.case.updated({f"models.{check.kind}": check.model}))
        assert f"{check.kind}_range" not in [warning.code for warning in other.warnings]
        assert bool(check.broken) == (other.summary["max_junction_temperature"] > 343.15)


FLOW = {"flow.mass_flow": "5:30 g/s"}


@pytest.mark.parametrize(
    ("vary", "asked", "words"),
    [
        ({}, {"minimize": "charge"}, "vary= a key"),
        (FLOW, {}, "Say what is wanted"),
        ({"flow.mass_flow": "5:30:10 g/s"}, {"minimize": "charge"}, "two ends"),
        ({"flow.mass_flow": "5:30"}, {"minimize": "charge"}, 'Did you mean "5 g/s"'),
        ({"flow.mass_flow": "5 g/s:0.03"}, {"minimize": "charge"}, "every value its unit"),
        ({"flow.mass_flow": "0:30 g/s"}, {"minimize": "charge"}, "must be positive"),
        ({"flow.mass_flow": "5:5 g/s"}, {"minimize": "charge"}, "are equal"),
        ({"flow.mass_flow": "5:30 mm"}, {"minimize": "charge"}, "not a unit of mass flow"),
        ({"fluid": "a:b"}, {"minimize": "charge"}, "not a number"),
        ({"channel.count": (10, 20)}, {"minimize": "charge"}, "over the pitch"),
        (FLOW | {"flow.mass_flux": (1, 9)}, {"minimize": "charge"}, "valid case"),
        (FLOW, {"minimize": "presure_drop"}, 'Did you mean "pressure_drop"'),
        (FLOW, {"minimize": ["charge", "mean_htc", "mass_flux"]}, "two objectives at most"),
        (FLOW, {"minimize": "charge", "maximize": "charge"}, "given twice"),
        (FLOW, {"subject_to": "dryout_margin"}, "put it in quotes"),
        (FLOW, {"subject_to": "max_junction_temperature<=85"}, 'Did you mean "85 °C"'),
        (FLOW, {"subject_to": "pressure_drop<=3 K"}, "not a unit of pressure drop"),
        (FLOW, {"target": "outlet_quality<=0.3"}, "is a constraint"),
        (FLOW, {"target": {"outlet_quality": math.nan}}, "not a finite number"),
        (SHAPE, {"target": "outlet_quality=0.3"}, "one key to vary"),
        (FLOW, {"minimize": "charge", "runs": 1}, "runs must be"),
        (FLOW, {"minimize": "charge", "seed": -1}, "seed must be"),
    ],
)
def test_a_bad_question_is_refused_with_the_way_out(plate, vary, asked, words):
    with pytest.raises(tubesim.InputError, match=words):
        tubesim.size(plate, vary, **asked)
