"""The laws on plates with any of layers, thick dies, slots, a slope and blocked channels."""

import pytest

from tests.laws.hardware import Dice, duty
from tests.laws.judging import assert_holds, differences
from tests.laws.test_every_combination import past_a_bound
from tubesim import simulate


def built_plate(dice):
    width, height = dice.between(2e-4, 8e-4), dice.between(1e-3, 3e-3)
    count, length, fin = dice.one_of(8, 16, 30), dice.between(0.02, 0.06), dice.between(2e-4, 5e-4)
    sink = {"width": count * (width + fin), "fin_thickness": fin, "material": "copper"}
    sink |= {"base_thickness": dice.between(5e-4, 3e-3), "inlets": dice.one_of(None, 1, 1, 2)}
    sink |= {"inlet_loss_coefficient": dice.between(30, 600)}
    sink["interface_area_resistance"] = dice.between(2e-6, 2e-5)
    lid = {"thickness": dice.between(3e-4, 2e-3), "conductivity": dice.between(20, 400)}
    sink["layers"] = dice.one_of([], [lid], [{"resistance": dice.between(2e-6, 2e-5)}, lid])
    first = int(dice.share(1, count))
    sink["blocked_channels"] = dice.one_of([], [first], [first, first + 1])
    flow = duty(dice, count * width * height * 2 * (sink["inlets"] or 0.5), liquid=True)
    die = {"name": "die", "power": flow.evaporating_heat * dice.between(0.03, 0.3)}
    for size, offset, base in (
        ("width", "offset_across", sink["width"]),
        ("length", "offset_along", length),
    ):
        die[size] = base * dice.share(0.4, 1)
        die[offset] = (base - die[size]) * dice.share()
    die["power_map"] = [[1, 1], [1, dice.share(1, 3)]]
    die |= dice.one_of({}, {"thickness": dice.between(5e-5, 8e-4), "material": "silicon"})
    channel = {"width": width, "height": height, "length": length}
    channel["inclination"] = dice.one_of(0, 90, -30)
    return flow.case(channel=channel, heat_sink=sink, heating={"dies": [die]})


def mirrored(case):
    """Top for bottom; and left for right, if it is fed from slots."""
    sink, (die,) = case.heat_sink, case.heating.dies
    count = round(sink.width / (case.channel.width + sink.fin_thickness))
    weights = [list(row) for row in reversed(die.power_map)]
    changes = {"heat_sink.blocked_channels": [count + 1 - n for n in sink.blocked_channels]}
    changes["heating.dies.die.offset_across"] = max(sink.width - die.width - die.offset_across, 0)
    if sink.inlets:
        weights = [row[::-1] for row in weights]
        rest = case.channel.length - die.length - die.offset_along
        changes["heating.dies.die.offset_along"] = max(rest, 0)
        changes["channel.inclination"] = -case.channel.inclination
    return case.updated(changes | {"heating.dies.die.power_map": weights})


def with_layers_cut(case):
    halves = [
        {
            name: value / 2 if name != "conductivity" else value
            for name, value in layer.given().items()
        }
        for layer in case.heat_sink.layers
    ]
    return case.updated({"heat_sink.layers": [half for half in halves for _ in range(2)]})


def nudged(case):
    changes = {"channel.inclination": case.channel.inclination * (1 - 1e-5) + 1e-5}
    layers = [*(layer.given() for layer in case.heat_sink.layers), {"resistance": 1e-11}]
    return case.updated(changes | {"heat_sink.layers": layers})


def on_a_finer_grid(case):
    return case.updated({"solver.cells": 1600, "solver.groups": 30})


def laws_under(*changes):
    def law(make, dice):
        result = simulate(case := make(dice))
        wrong = {each.__name__: differences(result, simulate(each(case))) for each in changes}
        if result.status == "ok":
            hotter = case.updated({"heating.dies.die.power": 1.2 * case.heating.dies[0].power})
            before, after = result.summary, simulate(hotter).summary
            for name in ("chf_ratio", "dryout_margin"):
                wrong[name] = (after[name] or -9) > (before[name] or 9) + 1e-4
            wrong["bound"] = past_a_bound(case, result)
        return result.status, {name: broken for name, broken in wrong.items() if broken}

    return law


@pytest.mark.parametrize("count", [6, pytest.param(40, marks=pytest.mark.survey)])
def test_a_built_plate_solves_and_keeps_the_laws_however_it_is_written(count):
    assert_holds(laws_under(mirrored, with_layers_cut, nudged), built_plate, count, seed=28)


@pytest.mark.parametrize("count", [1, pytest.param(12, marks=pytest.mark.survey)])
def test_a_built_plate_gives_the_same_result_on_a_finer_grid(count):
    assert_holds(laws_under(on_a_finer_grid), built_plate, count, seed=29)


def test_a_starved_water_plate_is_not_said_to_overheat_under_a_flux_that_did_not_settle():
    """Law 6. With an even flow its junction is at 247 °C, far below the end of the tables."""
    assert simulate(built_plate(Dice(28, 13))).status != "out_of_range"
