"""Each model of the catalogue in the solver, from liquid to vapour and back."""

import numpy as np
import pytest

import tubesim
from tubesim.case.schema.models import MODEL_KINDS
from tubesim.correlations.catalogue import kinds
from tubesim.run.columns import run_columns

MODELS = [m for kind in MODEL_KINDS for m in kinds()[kind].entries.values() if m.built_in]
FINS = {"shape": "microfin", "fins": 50, "fin_height": 1.5e-4, "helix_angle": 18, "apex_angle": 40}
ROWS = 40


def runs_of(model, fluid):
    random = np.random.default_rng(0)
    state = tubesim.saturation(fluid, pressure=12e5)
    diameter = random.uniform(4e-3 if model.microfin else 5e-4, 8e-3, ROWS)
    mass_flux, length = random.uniform(50, 500, ROWS), diameter * random.uniform(50, 200, ROWS)
    start, end = random.uniform(-0.1, -0.01, ROWS), random.uniform(1.01, 1.05, ROWS)
    if model.kind == "condensation":
        start, end = end, start
    start[:4], end[:4] = [0, 1, 0.5, 0], [0, 1, 0.5, 1]  # the dome's edges, and no flux
    case = {
        "fluid": fluid,
        "channel": {"diameter": 6e-3, "length": 1, **(FINS if model.microfin else {})},
        "flow": {"mass_flux": 100, "inlet_pressure": 12e5, "inlet_quality": 0},
        "models": {model.kind: model.id, **({"dryout": "none"} if model.kind == "boiling" else {})},
    }
    columns = {
        "channel.diameter": diameter,
        "channel.length": length,
        "channel.inclination": random.choice([0, 90, -90], ROWS),
        "flow.mass_flux": mass_flux,
        "flow.inlet_enthalpy": state.h_l + start * state.h_lv,
        "heating.heat_flux": (end - start) * state.h_lv * mass_flux * diameter / (4 * length),
    }
    if model.kind == "condensation":
        # An imposed flux is more than any wall could draw from the condensate, so fix the wall.
        del columns["heating.heat_flux"]
        columns["heating.wall_temperature"] = state.dew_temperature - random.uniform(0, 75, ROWS)
        columns["channel.length"] = 3 * length
    return run_columns(tubesim.load_case(case), columns, ROWS, profiles=True)


@pytest.mark.exhaustive
@pytest.mark.parametrize("model", MODELS, ids=lambda model: f"{model.kind}-{model.id}")
def test_a_model_gives_finite_results_and_a_positive_h(model):
    solved = []
    for fluid in ("R134a", "Water", "R407C"):
        outcomes = runs_of(model, fluid)
        if set(outcomes.status) == {"invalid"}:
            assert model.id in outcomes.message[0]
            continue
        assert set(outcomes.status) <= {"ok", "choked"}, set(outcomes.message)
        solved.append(np.mean(outcomes.status == "ok"))
        for profile in outcomes.profiles.values():
            burnt_out = (profile["zone"] == "post_dryout") & (profile["quality"] < 0)
            known = np.cumsum(burnt_out | (profile["dryout_quality"] < 0)) == 0
            assert (profile["htc"][known] > 0).all()
            for name in ("htc", "pressure", "wall_temperature", "void_fraction"):
                assert np.isfinite(profile[name][known]).all()
    assert solved and min(solved) >= 0.8, solved  # of each fluid that the model accepts
