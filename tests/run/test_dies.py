"""Dies on a heat sink and along a tube, split flow, and restrictions that differ across a plate."""

import numpy as np
import pandas as pd
import pytest

import tubesim
from tubesim import InputError, simulate

PLATE = tubesim.load_case(
    {
        "fluid": "R1233zd(E)",
        "channel": {"width": 3e-4, "height": 1.5e-3, "length": 0.02},
        "heat_sink": {"width": 0.012, "fin_thickness": 2e-4, "base_thickness": 1e-3}
        | {"material": "copper", "interface_resistance": "0.1 K cm2/W"},
        "flow": {"mass_flow": 5e-3, "outlet_saturation_temperature": 318.15, "inlet_subcooling": 3},
        "heating": {"power": 200},
        "solver": {"cells": 20},
    }
)
EITHER = pytest.mark.parametrize("conduction", [False, True], ids=["straight", "conducting"])
FLOORPLAN = "# name width height left bottom\na\t0.01\t0.004\t0\t0\nb\t0.005\t0.006\t0.005\t0.004\n"


def die(name, power, along, length, across=0.0, width=12.0, **more):
    """With its sizes in mm."""
    sizes = {"offset_along": along, "length": length, "offset_across": across, "width": width}
    return {"name": name, "power": power, **{k: 1e-3 * v for k, v in sizes.items()}, **more}


def with_dies(*dies, **changes):
    return PLATE.updated({"heating.dies": list(dies)} | changes)


TWO = with_dies(die("logic", 150, 2, 10, 1, 8), die("memory", 20, 13, 5, 6, 5))


def assert_alike(found, expected, names, **within):
    for name in names.split():
        assert found.summary[name] == pytest.approx(expected.summary[name], **within), name


@EITHER
@pytest.mark.parametrize("inlets", [None, 1])
def test_dies_that_tile_the_base_at_one_flux_equal_a_uniform_power(conduction, inlets):
    changes = {"heat_sink.conduction": conduction, "heat_sink.inlets": inlets}
    tiles = die("a", 50, 0, 5), die("b", 50, 5, 15, 0, 4), die("c", 100, 5, 15, 4, 8)
    tiled, uniform = simulate(with_dies(*tiles, **changes)), simulate(PLATE.updated(changes))
    assert_alike(tiled, uniform, "heat_rate pressure_drop dryout_margin", rel=2e-4)
    assert_alike(tiled, uniform, "max_junction_temperature max_base_temperature", abs=0.005)
    hottest = max(each["max_junction_temperature"] for each in tiled.dies)
    assert hottest == tiled.summary["max_junction_temperature"]


@EITHER
@pytest.mark.parametrize("inlets", [1, 3])
def test_a_split_plate_equals_one_pass_of_it_at_that_share_of_flow_and_power(conduction, inlets):
    case, passes = PLATE.updated({"heat_sink.conduction": conduction}), 2 * inlets
    whole = simulate(case.updated({"heat_sink.inlets": inlets}))
    shares = {"channel.length": 0.02, "flow.mass_flow": 5e-3, "heating.power": 200}
    # Behind its slot, where the pressure is a little lower than at the plate's inlet
    entering = whole.profile["pressure"][0]
    state = {
        "flow.inlet_pressure": entering,
        "flow.inlet_enthalpy": whole.summary["inlet_enthalpy"],
    }
    part = simulate(case.updated(state | {key: value / passes for key, value in shares.items()}))
    same = "friction_pressure_drop mass_flux dryout_margin max_junction_temperature"
    assert_alike(whole, part, same + " channel_count chf_ratio", rel=1e-7)
    assert whole.summary["charge"] == pytest.approx(passes * part.summary["charge"])
    assert whole.footprint["z"][-1] == pytest.approx(0.02)
    quality = whole.footprint["quality"][0]
    assert quality.argmin() == 20 and quality[0] == quality.max()  # fed 20 cells from the edge


@EITHER
def test_a_die_over_one_pass_of_a_centre_fed_plate_starves_it_and_mirrors(conduction):
    changes = {"heat_sink.inlets": 1, "heat_sink.conduction": conduction}
    changes["heat_sink.inlet_loss_coefficient"] = 100
    left, right = (simulate(with_dies(die("a", 60, at, 6), **changes)) for at in (1, 13))
    assert [group["name"][-6:] for group in left.groups] == ["pass 1", "pass 2"]
    assert left.groups[0]["mass_flow"] < 0.98 * left.groups[1]["mass_flow"]
    assert left.groups[0]["heat_rate"] > 55
    for name in ("junction_temperature", "quality"):
        assert left.footprint[name] == pytest.approx(right.footprint[name][:, ::-1], abs=1e-3)
    hottest = left.footprint["z"][left.footprint["junction_temperature"].argmax()]
    assert 0.001 <= hottest <= 0.007


@EITHER
def test_each_die_has_its_own_interface(conduction):
    case = TWO.updated({"heat_sink.conduction": conduction})
    before = simulate(case).dies
    after = simulate(case.updated({"heating.dies.memory.interface_resistance": "1 K/W"})).dies
    rises = [
        new["max_junction_temperature"] - old["max_junction_temperature"]
        for new, old in zip(after, before, strict=True)
    ]
    assert rises == pytest.approx([0, 20 * (1 - 1e-5 / 25e-6)], abs=1e-6)


@EITHER
def test_a_named_die_with_a_map_equals_the_one_die_of_a_power_map(conduction):
    grid, place = [[1, 2], [1, 1]], {"width": 0.008, "length": 0.01, "offset_across": 0.001}
    case = PLATE.updated({"heat_sink.conduction": conduction, "heating.power": 100})
    plain = simulate(case.updated({"heating.die": place, "heating.power_map": grid}))
    own = place | {"name": "a", "power": 100, "power_map": grid}
    named = simulate(case.updated({"heating.dies": [own]}))
    assert_alike(named, plain, "max_junction_temperature pressure_drop", rel=1e-6)


@pytest.mark.exhaustive
@EITHER
def test_a_sweep_of_a_die_equals_its_runs(conduction):
    case, field = (
        TWO.updated({"heat_sink.conduction": conduction}),
        "die.memory.max_junction_temperature",
    )
    vary = {"heating.dies.memory.power": [0, 30], "heat_sink.inlets": [1, 2]}
    frame = tubesim.sweep(
        case.updated({"heat_sink.inlet_loss_coefficient": 300}), vary, fields=[field]
    )
    for row in frame.to_dict("records"):
        changes = {key: row[key] for key in vary} | {"heat_sink.inlet_loss_coefficient": 300}
        alone = simulate(case.updated(changes))
        assert row[field] == pytest.approx(alone.dies[1]["max_junction_temperature"], rel=1e-12)
        assert row["pressure_drop"] == pytest.approx(alone.summary["pressure_drop"], rel=1e-9)


def test_a_floorplan_equals_its_blocks_as_dies_with_y_upwards(tmp_path):
    (tmp_path / "chip.flp").write_text(FLOORPLAN)
    (tmp_path / "chip.ptrace").write_text("b a\n10 50\n30 70\n")
    files = {"floorplan": tmp_path / "chip.flp", "power_trace": tmp_path / "chip.ptrace"}
    case = PLATE.updated({"heating": files})
    expected = simulate(with_dies(die("a", 60, 5, 10, 7, 4), die("b", 20, 10, 5, 1, 6)))
    for each in (case, case.to_dict()):
        assert simulate(each).dies == [pytest.approx(one) for one in expected.dies]


@pytest.mark.parametrize("conduction", [False, True])
def test_a_module_lies_above_its_wall_by_its_power_times_its_resistance(conduction):
    modules = [
        {"name": "first", "offset_along": 0.1, "length": 0.1, "power": 5},
        {"name": "second", "offset_along": 0.2, "length": 0.05, "power": 10},
    ]
    case = {
        "fluid": "CO2",
        "channel": {"diameter": 2e-3, "length": 0.4},
        "wall": {"thickness": 2e-4, "material": "titanium", "conduction": conduction},
        "flow": {"mass_flow": 1e-3, "inlet_saturation_temperature": 243, "inlet_quality": 0.02},
        "heating": {"dies": [each | {"interface_resistance": 2} for each in modules]},
    }
    result = simulate(case)
    z, outer = result.profile["z"], result.profile["outer_wall_temperature"]
    assert result.summary["heat_rate"] == pytest.approx(15, rel=1e-5)
    assert result.dies[1]["max_junction_temperature"] == pytest.approx(outer.max() + 20)
    if not conduction:
        under = outer[(z > 0.1) & (z <= 0.2)].max()
        assert result.dies[0]["max_junction_temperature"] == pytest.approx(under + 10)
        assert result.profile["heat_flux"][z > 0.2501] == pytest.approx(0, abs=1e-6)


def test_strips_of_restriction_share_a_liquid_as_their_losses_say():
    changes = {"heating": None, "heat_sink.inlet_loss_coefficient": [1e6, 4e6, 4e6]}
    result = simulate(
        PLATE.updated(changes | {"flow.mass_flow": 2e-4, "heat_sink.conduction": False})
    )
    assert [group["count"] for group in result.groups] == [8, 16]
    assert result.groups[0]["mass_flux"] == pytest.approx(2 * result.groups[1]["mass_flux"], 1e-3)
    equal, one = (
        simulate(PLATE.updated({"heat_sink.inlet_loss_coefficient": k})) for k in ([9, 9], 9)
    )
    assert_alike(equal, one, "pressure_drop max_junction_temperature", rel=1e-9)


@pytest.mark.exhaustive
def test_footprint_csv_gives_back_the_heat_and_the_floor(tmp_path):
    result = simulate(TWO)
    result.save(tmp_path)
    table = pd.read_csv(tmp_path / "footprint.csv")
    assert list(table)[:5] == [
        *("x [m]", "y [m]", "effective_htc [W/m2/K]"),
        *("fluid_temperature [K]", "floor_heat_flux [W/m2]"),
    ]
    flux = table.pivot(index="y [m]", columns="x [m]", values="floor_heat_flux [W/m2]")
    assert flux.shape == (24, 21)
    assert 0.012 * np.trapezoid(flux.mean(), flux.columns) == pytest.approx(170, rel=1e-6)
    assert tubesim.load_result(tmp_path).dies == result.dies


def test_a_limit_on_one_die_judges_that_die():
    limits = {f"die.{name}.max_junction_temperature": "<= 75 C" for name in ("logic", "memory")}
    result = simulate(TWO.to_dict() | {"limits": limits})
    assert [check.value for check in result.limits] == [
        each["max_junction_temperature"] for each in result.dies
    ]
    assert [check.met for check in result.limits] == [False, True]


@pytest.mark.parametrize(
    ("heating", "said"),
    [
        (
            {"dies": [die("a", 1, 0, 10), die("b", 1, 9, 5)]},
            r'dies\.b.* overlaps "a" by .* 1 mm along',
        ),
        ({"dies": [die("a", 1, 15, 10)]}, r"dies\.a\.offset_along.* at most 10 mm"),
        ({"dies": [die("a", 1, 0, 5), die("a", 1, 9, 5)]}, "dies 1 and 2"),
        ({"dies": [die("a", 1, 0, 5)], "power_map": [[1]]}, "power_map.*one of the dies"),
        ({"floorplan": [["core", 0.01, 0.01, 0, 0]]}, "power_trace"),
        ({"floorplan": [["core", 0.01, 0.01, 0, 0]], "power_trace": {"cor": 5}}, '"cor".*"core"'),
        ({"floorplan": [["core", 0.03, 0.01, 0, 0]], "power_trace": {"core": 5}}, "must fit"),
    ],
)
def test_dies_that_cannot_be_built_are_named(heating, said):
    with pytest.raises(InputError, match=said):
        PLATE.updated({"heating": heating})


def test_the_field_of_an_unknown_die_is_refused_with_the_nearest():
    with pytest.raises(InputError, match=r'no die "memry".*memory'):
        tubesim.sweep(
            TWO, {"flow.mass_flow": [5e-3]}, fields=["die.memry.max_junction_temperature"]
        )


def test_the_summary_counts_the_channels_and_gives_the_fins_efficiency_at_the_mean_h():
    result = simulate(PLATE)
    htc = np.trapezoid(result.profile["htc"], result.profile["z"]) / 0.02
    modulus = np.sqrt(2 * htc / (390 * 2e-4)) * 1.5e-3
    assert result.summary["channel_count"] == 24
    assert result.summary["fin_efficiency"] == pytest.approx(np.tanh(modulus) / modulus, rel=2e-3)


@pytest.mark.exhaustive
def test_a_cure_for_a_falling_slope_raises_the_restriction_of_every_strip():
    changes = {"flow.mass_flux": 900, "flow.inlet_temperature": 300, "solver.cells": 20}
    changes |= {"heating.base_heat_flux": 1.4e6, "heat_sink.inlet_loss_coefficient": [0, 1]}
    found = tubesim.stability(tubesim.load_example("copper_heat_sink").updated(changes))
    cure = found.cure or found.full_cure
    added = cure.loss_coefficient
    assert cure.case.heat_sink.inlet_loss_coefficient == pytest.approx((added, 1 + added))
