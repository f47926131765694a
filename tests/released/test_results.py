"""The examples and 320 random cases give what the release gave. results.jsonl is never edited."""

import json
import math
import runpy
from pathlib import Path

import pytest

import tubesim
from tubesim.case import sections
from tubesim.run.channels import conducts
from tubesim.run.heating import is_exchanger

HERE = Path(__file__).parent
RECORDS = [json.loads(line) for line in (HERE / "results.jsonl").read_text("utf-8").splitlines()]
outcome = runpy.run_path(str(HERE / "record.py"))["outcome"]
FIELDS = json.loads((HERE / "interface.json").read_bytes())["fields"]["summary"]
TOLERANCE = 1e-5
# The release gave these for the part of a channel that was solved, as if they were the whole's.
WRONG_IF_UNFINISHED = ("max_", "dryout_margin")
# The release took this one through a contraction that raised its total pressure, and then choked.
CHOKES_IN_A_FITTING = "line 8"
# The release left the wall wet past CHF. Under an imposed flux, only these fields were wrong.
WRONG_PAST_CHF = ("max_", "dryout_", "mean_htc", "thermal_resistance")

# The release took a conducting base for a thin sheet, whose temperature is even through it. Under a
# uniform power that moved little. Under a power map it misplaced the heat by up to 2.5 % in a
# channel, and gave each group of channels the mean of its flux, which hid up to 0.6 K of the peak.
# These are what may differ: a temperature in K, and any other number as a fraction.
THIN_SHEET_ERROR = {"uniform": (0.1, 1e-3), "mapped": (0.7, 0.05)}
OF_THE_WHOLE_FLOW = ("heat_rate", "mass_flow", "pressure_drop", "mixed_outlet_quality")


def scale_of(name, summary, length):
    """What a number's error is measured against, where it is a difference that can be 0."""
    if name.endswith("pressure_drop"):
        return max(abs(value) for key, value in summary.items() if key.endswith("pressure_drop"))
    if name.endswith("position"):
        return length
    if name.endswith(("quality", "margin")):
        return 1.0
    if name in ("outlet_subcooling", "outlet_superheat", "saturation_temperature_drop"):
        return 1.0  # K
    return 0.0


def differences(found, stored, length=0.0):
    if "pressure_drop" not in stored:
        stored = {name: v for name, v in stored.items() if not name.startswith(WRONG_IF_UNFINISHED)}
    if found.keys() != stored.keys():
        yield f"fields {sorted(found.keys() ^ stored.keys())}"
    for name in found.keys() & stored.keys():
        scale = max(abs(stored[name]), scale_of(name, stored, length))
        if abs(found[name] - stored[name]) > TOLERANCE * scale:
            yield f"{name}: {found[name]} for {stored[name]}"


def check_thin_sheet(found, stored, length, kind):
    kelvins, fraction = THIN_SHEET_ERROR[kind]
    new, old = found["summary"], stored["summary"]
    assert new.keys() & set(FIELDS) == old.keys()
    for name, value in old.items():
        allowed = (1e-3 if name in OF_THE_WHOLE_FLOW else fraction) * max(
            abs(value), scale_of(name, old, length)
        )
        is_temperature = name.endswith("temperature")
        assert new[name] == pytest.approx(value, abs=kelvins if is_temperature else allowed), name
    if "groups" in stored["case"].get("solver", {}):
        assert [name for name, _ in found["parts"]] == [name for name, _ in stored["parts"]]


def flux_follows_wall(case):
    """Whether a dry wall changes the heat too, and with it every other number."""
    for section in sections(tubesim.load_case(case)):
        if conducts(section) or is_exchanger(section.heating):
            return True
        if section.heating and section.heating.ambient:
            return True
    return False


def check_past_chf(found, stored, length):
    """The wall dries no later than it did, and is then no cooler, or else takes no more heat."""
    new, old = found["summary"], stored["summary"]
    assert new["chf_ratio"] < 1
    assert set(stored["warnings"]) - {"low_dryout_margin"} <= set(found["warnings"])
    if "dryout_position" in old or "chf_beyond_evaporation" not in stored["warnings"]:
        assert new["dryout_position"] <= old.get("dryout_position", math.inf) * (1 + 1e-3)
    if flux_follows_wall(stored["case"]):
        assert 0 < new["heat_rate"] <= old["heat_rate"] * (1 + TOLERANCE)
        return
    assert new["max_wall_temperature"] >= old["max_wall_temperature"] * (1 - TOLERANCE)
    pairs = [({name: v for name, v in new.items() if name in FIELDS}, old)]
    pairs += [(a, b) for (_, a), (_, b) in zip(found["parts"], stored["parts"], strict=True)]
    for pair in pairs:
        kept = (
            {n: v for n, v in each.items() if not n.startswith(WRONG_PAST_CHF)} for each in pair
        )
        assert list(differences(*kept, length)) == []


@pytest.mark.parametrize("stored", RECORDS, ids=lambda record: record["name"])
def test_a_stored_case_gives_its_released_result(stored):
    found = outcome(tubesim.simulate(stored["case"]))
    assert found["status"] == stored["status"]
    if stored["name"] == CHOKES_IN_A_FITTING:
        assert found["summary"]["completed_fraction"] == stored["summary"]["completed_fraction"]
        return
    length = stored["case"].get("channel", {}).get("length", 0.0)
    if (
        stored["summary"].get("chf_ratio", 1) < 1
        and stored["case"].get("models", {}).get("dryout") != "none"
    ):
        check_past_chf(found, stored, length)
        return
    assert set(stored["warnings"]) <= set(found["warnings"])
    first = sections(tubesim.load_case(stored["case"]))[0]
    if first.heat_sink and conducts(first):
        check_thin_sheet(found, stored, length, "mapped" if first.dies else "uniform")
        return
    released = {name: v for name, v in found["summary"].items() if name in FIELDS}
    assert list(differences(released, stored["summary"], length)) == []
    assert [name for name, _ in found["parts"]] == [name for name, _ in stored["parts"]]
    for (_, part), (name, old) in zip(found["parts"], stored["parts"], strict=True):
        assert list(differences(part, old)) == [], name
