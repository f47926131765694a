"""The examples and 320 random cases give what record.py last stored. The numbers are our own."""

import json
import runpy
from pathlib import Path

import pytest

import tubesim

HERE = Path(__file__).parent
RECORDS = [json.loads(line) for line in (HERE / "results.jsonl").read_text("utf-8").splitlines()]
outcome = runpy.run_path(str(HERE / "record.py"))["outcome"]
TOLERANCE = 1e-5
SLOW = {"example rack": pytest.mark.exhaustive}


def scale_of(name, summary, length):
    """What a number's error is measured against, where it is a difference that can be 0."""
    if name.endswith("pressure_drop"):
        return max(abs(value) for key, value in summary.items() if key.endswith("pressure_drop"))
    if name == "pumping_power":  # the pressure that the flow loses, times the volume flow
        lost = summary["pressure_drop"] + summary.get("pump_pressure_rise", 0.0)
        return abs(summary[name] / lost) * scale_of("pressure_drop", summary, length) if lost else 0
    if name == "heat_rate":
        return summary.get("heat_absorbed", 0.0)
    if name.endswith("position"):
        return length
    if name.endswith(("quality", "margin")):
        return 1.0
    if name in ("outlet_subcooling", "outlet_superheat", "saturation_temperature_drop"):
        return 1.0  # K
    return 0.0


def differences(found, stored, length=0.0):
    if found.keys() != stored.keys():
        yield f"fields {sorted(found.keys() ^ stored.keys())}"
    for name in found.keys() & stored.keys():
        scale = max(abs(stored[name]), scale_of(name, stored, length))
        if abs(found[name] - stored[name]) > TOLERANCE * scale:
            yield f"{name}: {found[name]} for {stored[name]}"


@pytest.mark.parametrize(
    "stored",
    [pytest.param(each, id=each["name"], marks=SLOW.get(each["name"], ())) for each in RECORDS],
)
def test_a_stored_case_gives_its_stored_result(stored):
    found = outcome(tubesim.simulate(stored["case"]))
    starves = stored["status"] != "ok" and "uneven_sharing" in stored["warnings"]
    if starves or stored["status"] == "not_converged":  # where these end depends on rounding
        assert found["status"] != "ok"
        return
    assert (found["status"], found["warnings"]) == (stored["status"], stored["warnings"])
    if stored["status"] == "out_of_range" and "pressure_drop" in stored["case"]["flow"]:
        # The flow shown spends that drop before the run ends, so it moves with the last step.
        flows = [each["summary"].get("mass_flow", 0.0) for each in (found, stored)]
        assert flows[0] == pytest.approx(flows[1], rel=1e-3)
        return
    length = stored["case"].get("channel", {}).get("length", 0.0)
    assert list(differences(found["summary"], stored["summary"], length)) == []
    assert [name for name, _ in found["parts"]] == [name for name, _ in stored["parts"]]
    for (_, part), (name, old) in zip(found["parts"], stored["parts"], strict=True):
        assert list(differences(part, old)) == [], name
