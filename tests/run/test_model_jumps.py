"""Conducting plates under heat transfer models that jump, so that some face lies on the jump."""

import pytest

import tubesim
from tubesim import load_example, simulate

STEP_AT = 1.2e5  # W/m², within the range of the fluxes on `gpu`


def with_a_step(p):
    return 9000.0 if p.heat_flux < STEP_AT else 7000.0


def with_a_steep_ramp(p):
    """The same law, with its step spread over 2 % of the flux. Every face then has a balance."""
    return 9000.0 - 2000.0 * min(max((p.heat_flux / STEP_AT - 0.99) / 0.02, 0.0), 1.0)


def test_a_step_in_h_gives_the_result_of_a_steep_ramp(own_models):
    case = load_example("gpu").updated({"flow.mass_flow": "24 g/s"})
    for law in (with_a_step, with_a_steep_ramp):
        tubesim.register("boiling")(law)
    step, ramp = (
        simulate(case.updated({"models.boiling": name}))
        for name in ("with_a_step", "with_a_steep_ramp")
    )
    assert step.status == ramp.status == "ok"
    assert step.profile["heat_flux"].min() < STEP_AT < step.profile["heat_flux"].max()
    for die, other in zip(step.summary["dies"], ramp.summary["dies"], strict=True):
        name = "max_junction_temperature"
        assert die[name] == pytest.approx(other[name], abs=0.05)
    assert step.summary["chf_ratio"] == pytest.approx(ramp.summary["chf_ratio"], rel=5e-3)


@pytest.mark.parametrize(
    "model",
    [
        "shah_1982",
        *(
            pytest.param(name, marks=pytest.mark.exhaustive)
            for name in ("lee_mudawar_2005", "agostini_bontemps_2005", "cheng_2008")
        ),
    ],
)
def test_a_plate_past_chf_stays_so_and_dries_only_in_part_under_a_model_that_jumps(model):
    """A stalled iteration must neither pass the plate nor take it as dry throughout (law 6)."""
    result = simulate(load_example("gpu").updated({"models.boiling": model}))
    assert result.status == "ok"
    assert result.summary["chf_ratio"] < 1
    assert result.profile["zone"][1] != "post_dryout"
