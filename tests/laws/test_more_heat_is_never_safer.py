"""Law 4: neither more heat nor more unheated length raises `chf_ratio` or `dryout_margin`.

That is at a given flow in each channel. More heat can take a plate off its falling slope, and so
end the starving of some channels. Plates are therefore held to an even flow here.
"""

import pytest

from tests.laws import hardware
from tests.laws.judging import SAMPLES, assert_holds
from tubesim import simulate


def raised(before, after, ratio=1e-4, margin=1e-4):
    """The margins that are higher `after`. A run that has ended early has none."""
    old, new = before.summary, after.summary
    if before.status != "ok":
        return {"status": (before.status, after.status)} if after.status == "ok" else {}
    allowed = {"chf_ratio": ratio * (old["chf_ratio"] or 0), "dryout_margin": margin}
    return {
        name: (old[name], new[name])
        for name, most in allowed.items()
        if after.status == "ok" and (new[name] is None or new[name] > old[name] + most)
    }


def with_imposed_heat(make, dice, **wanted):
    while (case := make(dice, **wanted)).heating and case.heating.wall_temperature:
        pass
    return case.updated({"solver.groups": 1}) if case.heat_sink else case


def scaled(case, factor):
    if case.segment:
        heated = [(n, each.heating) for n, each in enumerate(case.segment, 1) if each.heating]
        return case.updated({f"segment.{n}.heating.power": factor * h.power for n, h in heated})
    if case.heating.dies:
        return case.updated({"heating.dies.die.power": factor * case.heating.dies[0].power})
    return case.updated({"heating.power": factor * case.heating.power})


@pytest.mark.parametrize("count", SAMPLES)
@pytest.mark.parametrize("kind", hardware.KINDS)
def test_scaling_all_heat_up_never_raises_a_margin(kind, count):
    def law(make, dice):
        case = with_imposed_heat(make, dice)
        result = simulate(case)
        return result.status, raised(result, simulate(scaled(case, dice.between(1.01, 1.5))))

    assert_holds(law, hardware.KINDS[kind], count, seed=4)


def lengthened(case, dice, at_inlet):
    """With more length at one end, which takes no heat or a thousandth of it."""
    if case.heat_sink:
        (die,), more = case.heating.dies, case.channel.length * dice.between(0.3, 3)
        moved = {"heating.dies.die.offset_along": die.offset_along + more} if at_inlet else {}
        return case.updated({"channel.length": case.channel.length + more} | moved)
    segments = case.to_dict().get("segment") or [
        {"channel": {"length": case.channel.length}, "heating": {"power": case.heating.power}}
    ]
    extra = {"channel": {"length": case.channel.diameter * dice.between(10, 300), "inclination": 0}}
    if dice.share() < 0.6:
        extra["heating"] = {"power": 1e-3 * segments[0]["heating"]["power"]}
    segments = [extra, *segments] if at_inlet else [*segments, extra]
    return case.updated({"heating": None, "channel.length": None, "segment": segments})


@pytest.mark.parametrize("count", SAMPLES)
@pytest.mark.parametrize("kind", hardware.KINDS)
def test_adding_unheated_or_barely_heated_length_never_raises_a_margin(kind, count):
    """The pressure is given at the far end from the new length, so that its drop explains nothing.

    Nor does a plate's conduction: it is left out, as more metal does spread the heat.
    """

    def law(make, dice):
        at_inlet = dice.share() < 0.5
        case = with_imposed_heat(make, dice, liquid=at_inlet, end="outlet" if at_inlet else "inlet")
        case = case.updated({"heat_sink.conduction": False}) if case.heat_sink else case
        result = simulate(case)
        return result.status, raised(result, simulate(lengthened(case, dice, at_inlet)), 3e-3, 2e-3)

    assert_holds(law, hardware.KINDS[kind], count, seed=44)
