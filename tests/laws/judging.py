"""What "the same result" means, and the counting of a law's failures over seeded cases."""

from collections import Counter

import pytest

from tests.laws.hardware import Dice

RELATIVE = {"mass_flow": 0.01, "pressure_drop": 0.01, "heat_rate": 0.01, "charge": 0.01}
RELATIVE["heat_absorbed"] = 0.01
RELATIVE["chf_ratio"] = 0.03
TEMPERATURES = ("outlet_temperature", "max_wall_temperature", "max_junction_temperature")
PAST_DRYOUT = 0.05
DROPS = [f"{part}_pressure_drop" for part in ("friction", "acceleration", "gravity", "fitting")]
SCALES = {"pressure_drop": DROPS, "heat_rate": ["heat_absorbed", "heat_rejected"]}  # of sums

# How many cases of each kind a law is tried on.
SAMPLES = [12, pytest.param(334, marks=pytest.mark.exhaustive)]


def differences(first, second):
    """The fields in which two results are not the same, each with both values."""
    if first.status != second.status:
        return {"status": (first.status, second.status)}
    one, other = first.summary, second.summary
    is_dry = one["dryout_position"] is not None or other["dryout_position"] is not None
    allowed = {"dryout_margin": 0.02}
    for name, share in RELATIVE.items():
        size = sum(abs(one[part] or 0) for part in SCALES.get(name, [name]))
        allowed[name] = size * (PAST_DRYOUT if is_dry else share) + 1e-6
    if len(first.segments) != len(second.segments) and not (one["heat_rejected"] or 0) > 0:
        del allowed["heat_absorbed"]  # it is net within a channel, so a cut can show a part cooled
    for name in TEMPERATURES:
        rise = abs((one[name] or 0) - (one["inlet_temperature"] or 0))
        allowed[name] = max(0.3, rise * (PAST_DRYOUT if is_dry else 0.02))
    return {
        name: (one[name], other[name])
        for name, most in allowed.items()
        if (one[name] is None) != (other[name] is None)
        or abs((one[name] or 0) - (other[name] or 0)) > most
    }


def assert_holds(law, make, count, seed, known_share=0.0):
    """Try a law on `count` cases. It gives a run's status, and what is wrong with it.

    No case is skipped: one whose run ends early must keep the law too, and most must finish.
    `known_share` is that of the cases in which the manual says that the law can fail.
    """
    statuses, failures = Counter(), {}
    for number in range(count):
        status, wrong = law(make, Dice(seed, number))
        statuses[status] += 1
        if wrong:
            failures[number] = wrong
    assert len(failures) <= known_share * count, f"{len(failures)} of {count}: {failures}"
    assert statuses["ok"] >= 0.75 * count and not statuses["not_converged"], statuses
