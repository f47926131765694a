import csv
from pathlib import Path

import numpy as np
import pytest

import tubesim
from tubesim.run.driver import solve_case
from tubesim.run.simulate import result_of

SINK = tubesim.load_case(Path(__file__).parents[2] / "examples" / "copper_heat_sink.toml")


def channels_alone(heat_flux):
    """Qu and Mudawar's 21 channels, with the flux on their three heated walls."""
    channel = {"shape": "rectangular", "heated_sides": 3, "count": 21}
    changes = {f"channel.{key}": value for key, value in channel.items()}
    return SINK.updated(
        changes | {"heat_sink": None, "solver": None, "heating.heat_flux": heat_flux}
    )


@pytest.mark.parametrize(("conduction", "within"), [(False, 1e-5), (True, 0.03)])
def test_the_footprint_gives_the_run_of_its_channels(conduction, within):
    changes = {"heating.base_heat_flux": 630e3, "heat_sink.conduction": conduction}
    sink = tubesim.simulate(SINK.updated(changes)).summary
    bare = tubesim.load_case(channels_alone(630e3 * 10 / (21 * (0.231 + 2 * 0.712))))
    alone = result_of(solve_case(bare, keeps_even=True)).summary
    assert sink["pressure_drop"] == pytest.approx(alone["pressure_drop"], rel=within)
    for name in ("mass_flow", "heat_rate", "outlet_quality"):
        assert sink[name] == pytest.approx(alone[name], rel=1e-4)


def test_the_example_follows_the_measured_pressure_drops(shared):
    with (shared / "data" / "qu2003_heat_sink_dp" / "clean.csv").open() as file:
        rows = list(csv.DictReader(file))
    errors = []
    for row in rows:
        case = SINK.updated({"heating.base_heat_flux": float(row["base_heat_flux_W_m2"])})
        summary = tubesim.simulate(case).summary
        assert summary["outlet_quality"] == pytest.approx(float(row["quality"]), abs=0.003)
        errors.append(summary["pressure_drop"] / float(row["pressure_drop_Pa"]) - 1)
    assert np.abs(errors).mean() < 0.3  # the usual scatter of a two-phase friction model
