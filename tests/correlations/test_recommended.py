"""The default models: their values, their smoothness, and the published models behind them.

The expected values are from a separate implementation of the same rules.
"""

import itertools
import json

import numpy as np
import pytest

import tubesim
from tubesim import evaluate

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

R134A = {"fluid": "R134a", "saturation_temperature": "30 C", "mass_flux": 300, "quality": 0.4}
SIZES = [1e-3, 4.5e-3, 9e-3]
FINS = {"fins": 60, "fin_height": 1.5e-4, "helix_angle": 18, "apex_angle": 40}


@pytest.mark.parametrize(
    ("kind", "heat", "expected"),
    [
        ("boiling", {"heat_flux": 2e4}, [5996, 4119, 3608]),
        ("condensation", {"wall_superheat": 3}, [3749, 2858, 2830]),
        ("friction", {}, [21623, 3667, 1556]),
        ("dryout", {"heat_flux": 2e4}, [0.679, 0.740, 0.769]),
    ],
)
def test_a_small_a_middling_and_a_large_tube(kind, heat, expected):
    assert evaluate(kind, diameter=SIZES, **heat, **R134A) == pytest.approx(expected, rel=2e-3)


def test_chf_takes_any_inlet_and_any_length():
    tube = {"fluid": "R410A", "saturation_temperature": "5 C", "diameter": 6e-3, "mass_flux": 600}
    found = evaluate(
        "chf", length=[1] * 5 + [30], inlet_quality=[-0.1, 0, 0.3, 0.6, 0.9, 0], **tube
    )
    assert found / 1e3 == pytest.approx([145.6, 132.4, 87.4, 42.9, 10.7, 6.29], rel=3e-3)


@pytest.mark.parametrize(
    ("fluid", "bar", "diameter", "mass_flux", "quality", "heat", "expected"),
    [
        ("Water", 68.95, 12.624e-3, 1000, 0.7, {"heat_flux": 8e5}, 8e5 / 330.2),
        ("Nitrogen", 3, 8e-3, 300, 0, {"wall_superheat": 200}, 20.3 + 158.1),
        ("Nitrogen", 3, 8e-3, 300, 0.5, {"wall_superheat": 200}, 310.8 + 41.1),
        ("R410A", 9.3, 8e-3, 400, 0.9, {"wall_superheat": 20}, 566),
    ],
)
def test_the_dry_wall(fluid, bar, diameter, mass_flux, quality, heat, expected):
    state = {
        "pressure": bar * 1e5,
        "diameter": diameter,
        "mass_flux": mass_flux,
        "quality": quality,
    }
    assert evaluate("post_dryout", fluid=fluid, **state, **heat) == pytest.approx(
        expected, rel=2e-3
    )


def test_bromleys_h_is_the_film_term_where_there_is_no_vapour_in_the_core():
    state = {"fluid": "Nitrogen", "pressure": 3e5, "wall_superheat": 200}
    assert evaluate("post_dryout", "bromley", **state) == pytest.approx(158.1, rel=2e-3)


FLUIDS = ["R134a", "R410A", "R32", "R1234yf", "R1233zd(E)", "R245fa", "Propane", "IsoButane"]
FLUIDS += ["CO2", "Ammonia", "Water", "Nitrogen", "FC-72"]
KINDS = ["boiling", "condensation", "friction", "void_fraction", "dryout", "chf", "post_dryout"]


def steps_of(fluid, kind, count):
    """The change in a default over a step of 0.5 % in each of three inputs, at seeded states."""
    random = np.random.default_rng([25, FLUIDS.index(fluid)])

    def spread(low, high):
        return np.exp(random.uniform(np.log(low), np.log(high), count))

    known = tubesim.fluids.load.load_fluid(fluid)
    critical = known.table.constants["p_crit"][0]
    pressure = spread(max(0.005 * critical, known.p_min), min(0.8 * critical, known.p_max) / 1.005)
    state = {"pressure": pressure, "diameter": spread(2e-4, 15e-3), "mass_flux": spread(30, 3000)}
    state |= {"inclination": random.choice([0.0, 90.0, -30.0], count)}
    latent = tubesim.saturation(fluid, pressure=pressure).h_lv
    if kind == "chf":
        state["length"] = state["diameter"] * spread(5, 2000)
        state["inlet_quality"] = random.uniform(-0.3, 0.8, count)
    else:
        state["quality"] = random.uniform(0.02, 0.98, count)
        state["heat_flux"] = spread(2e-5, 2e-3) * state["mass_flux"] * latent
    base = evaluate(kind, fluid=fluid, **state)
    moved = [state | {name: 1.005 * state[name]} for name in ("diameter", "pressure", "mass_flux")]
    return np.abs([evaluate(kind, fluid=fluid, **each) / base - 1 for each in moved])


@pytest.mark.parametrize(
    ("fluids", "count"),
    [(["R134a", "Water"], 3000), pytest.param(FLUIDS, 20_000, marks=pytest.mark.exhaustive)],
)
def test_no_default_jumps_in_a_step_of_half_a_per_cent(fluids, count):
    """Dryout near a reduced pressure of 0.8, and the CHF of a very short tube whose inlet is near
    its critical quality, are steep without a jump: one state in 20,000 moves by over 5 %."""
    for fluid, kind in itertools.product(fluids, KINDS):
        steps = steps_of(fluid, kind, count).max(axis=0)
        assert np.count_nonzero(~(steps <= 0.05)) <= (kind in ("dryout", "chf")), (fluid, kind)
        assert steps.max() < 0.09, (fluid, kind)


def test_single_phase_friction_has_no_step_where_the_flow_turns_turbulent():
    case = tubesim.load_example("chiller_tube").updated(
        {"heating": None, "flow.inlet_subcooling": 20}
    )
    drops = tubesim.sweep(case, {"flow.mass_flux": np.geomspace(80, 400, 323)})["pressure_drop"]
    assert 0 < np.diff(np.log(drops)).min() < np.diff(np.log(drops)).max() < 0.02


def test_a_run_names_the_published_models_that_carry_weight_in_each_part():
    result = tubesim.simulate(
        tubesim.load_example("two_sizes").updated({"segment.1.channel.diameter": 3e-3})
    )
    small, large = (result.part(name) for name in ("evaporator", "return"))
    assert small.models["boiling"] == large.models["boiling"] == "recommended"
    assert small.published_models["boiling"] == ("kim_mudawar_2013",)
    assert large.published_models["boiling"] == ("liu_winterton_1991", "shah_2022")
    assert all(id in result.model_reasons["boiling"] for id in ("kim_mudawar_2013", "shah_2022"))
    assert "post_dryout" not in result.model_reasons


def test_the_preset_none_gives_the_single_published_models_and_a_named_one_stays():
    case = tubesim.load_example("microtube").updated({"models.preset": "none"})
    result = tubesim.simulate(case.updated({"models.friction": "friedel"}))
    assert (result.models["boiling"], result.models["chf"]) == (
        "kim_mudawar_2013",
        "katto_ohno_1984",
    )
    assert result.models["friction"] == "friedel_1979" and not result.model_reasons
    assert tubesim.simulate(result.case).summary == result.summary


def test_a_range_warning_is_in_the_name_of_the_published_models():
    case = tubesim.load_example("chiller_tube").updated(
        {"channel.diameter": 1e-4, "channel.length": 0.01}
    )
    (warning,) = (each for each in tubesim.simulate(case).warnings if each.code == "boiling_range")
    assert "kim_mudawar_2013 is outside its range in diameter" in warning.message
    assert "liu_winterton" not in warning.message


def test_co2_in_a_micro_fin_tube_takes_merchants_model():
    state = {"diameter": 4.4e-3, "mass_flux": 424, "quality": 0.36, "heat_flux": 12e3, **FINS}
    hers = evaluate("boiling", "merchant", "CO2", saturation_temperature="5 C", **state)
    assert evaluate("boiling", fluid="CO2", saturation_temperature="5 C", **state) == hers
    result = tubesim.simulate(
        {
            "fluid": "CO2",
            "channel": {"shape": "microfin", "diameter": 4.4e-3, "length": 1, **FINS},
            "flow": {
                "mass_flux": 424,
                "outlet_saturation_temperature": "5 C",
                "inlet_quality": 0.3,
            },
            "heating": {"heat_flux": 12e3},
        }
    )
    assert result.models["boiling"] == "merchant_2016"
    assert result.summary["mean_htc"] == pytest.approx(11.7e3, rel=0.01)


def test_condensation_without_a_wall_temperature_assumes_one_and_says_so_where_it_counts():
    slow = R134A | {"mass_flux": 75}
    with pytest.warns(UserWarning, match="taken as 3 K"):
        assumed = evaluate("condensation", diameter=8e-3, **slow)
    assert assumed == pytest.approx(
        evaluate("condensation", diameter=8e-3, wall_superheat=3, **slow)
    )


def test_point_and_models_say_what_recommended_is_made_of(cli):
    state = "--fluid R134a --pressure 5bar --diameter 9mm --mass-flux 300 --quality 0.5"
    printed = cli("point", "boiling", "recommended", *state.split(), "--heat-flux", "10kW/m2").out
    assert "Recommended: liu_winterton_1991 and shah_2022 (fitted to large tubes)" in printed
    rows = json.loads(cli("models", "recommended", "chf", "--json").out)
    assert [row["model"] for row in rows] == ["katto_ohno_1984", "shah_1987"]
