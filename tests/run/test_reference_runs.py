"""Whole runs against a slow, separate solver that calls CoolProp directly."""

import json

import numpy as np
import pytest

import tubesim

NAMES = """saturated_inlet vertical_microtube narrow_microtube outlet_pressure_given deep_subcooling
through_to_superheat co2_stave water_to_atmosphere adiabatic_flashing three_sided_channels hot_wall
cold_wall counterflow_condenser parallel_flow_condenser"""


def tolerance(name, expected, reference):
    if name.endswith(("pressure", "pressure_drop")):
        return 0.01 * reference["summary"]["pressure_drop"]
    if name.endswith("position"):
        return 0.005 * reference["case"]["channel"]["length"]
    if name.endswith("temperature"):
        return 0.1
    if name.endswith("quality"):
        return 0.003
    return {"heat_rate": 0.005, "charge": 0.01, "htc": 0.01}[name] * abs(expected)


@pytest.mark.parametrize("name", NAMES.split())
def test_a_run_agrees_with_the_reference_solver(shared, name):
    reference = json.loads((shared / "reference" / "runs.json").read_text())[name]
    result = tubesim.simulate(reference["case"])
    assert result.status == "ok"
    for field, expected in reference["summary"].items():
        if expected is None:
            assert result.summary[field] is None, field
        else:
            allowed = tolerance(field, expected, reference)
            assert result.summary[field] == pytest.approx(expected, abs=allowed), field
    for station in reference["stations"]:
        for field in station.keys() - {"z"}:
            found = np.interp(station["z"], result.profile["z"], result.profile[field])
            allowed = tolerance(field, station[field], reference)
            assert found == pytest.approx(station[field], abs=allowed), (field, station["z"])
