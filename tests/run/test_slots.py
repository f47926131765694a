"""The slots of split-flow plates, and such plates standing upright."""

import pytest
from CoolProp.CoolProp import PropsSI

import tubesim

PLATE = tubesim.load_case(
    {
        "fluid": "water",
        "channel": {"width": "0.5 mm", "height": "2 mm", "length": "40 mm"},
        "flow": {"mass_flow": "20 g/s", "inlet_pressure": "2 bar", "inlet_temperature": "20 C"},
        "heat_sink": {
            "width": "20 mm",
            "fin_thickness": "0.5 mm",
            "base_thickness": "1 mm",
            "material": "copper",
            "inlets": 1,
        },
    }
)
BOILING = PLATE.updated(
    {
        "fluid": "R134a",
        "flow": {"mass_flow": "4 g/s", "inlet_pressure": "7 bar", "inlet_subcooling": "3 K"},
        "heating.power": "200 W",
        "heat_sink.inlet_loss_coefficient": 100,
    }
)


def summary_of(case=PLATE, **keys):
    return tubesim.simulate(case.updated({f"heat_sink.{k}": v for k, v in keys.items()})).summary


@pytest.mark.parametrize(
    ("keys", "heads"),
    [
        ({}, 2.7 + 1.2),  # each pass has a slot as wide as the channel is deep
        ({"inlet_slot_width": "2 mm", "outlet_slot_width": "1 mm"}, 7.8 + 7.8),
        ({"inlets": 2, "inlet_slot_width": "2 mm", "outlet_slot_width": "2 mm"}, 7.8 + 7.8),
        ({"inlets": 5}, 7.8 + 7.8),  # a quarter of a pass is half the depth
        ({"inlet_slot_width": "8 mm", "outlet_slot_width": "4 mm"}, 2.325 + 0.45),
    ],
)
def test_slots_lose_the_velocity_heads_of_an_entry_and_two_mitres(keys, heads):
    flux = 0.02 / (20 * 2 * keys.get("inlets", 1) * 1e-6)
    head = flux**2 / 2 / PropsSI("D", "T", 293.15, "P", 2e5, "water")
    assert summary_of(**keys)["fitting_pressure_drop"] == pytest.approx(heads * head, rel=1e-3)


def test_the_summary_says_which_width_is_assumed(cli, tmp_path):
    (file := tmp_path / "plate.toml").write_text(PLATE.to_toml())
    said = " ".join(cli("run", file, "--set", "heat_sink.inlet_slot_width=3mm").out.split())
    assert "Inlet slot width 3 mm Outlet slot width 2 mm, assumed" in said


@pytest.mark.parametrize("inlets", [1, 3])
def test_an_unheated_liquid_does_not_feel_which_way_a_split_flow_plate_stands(inlets):
    level = PLATE.updated({"heat_sink.inlets": inlets})
    upright = tubesim.simulate(level.updated({"channel.inclination": 90}))
    flows = [group["mass_flow"] for group in upright.groups]
    assert flows == pytest.approx([0.01 / inlets] * 2 * inlets, rel=1e-3)
    assert upright.summary["pressure_drop"] == pytest.approx(
        summary_of(level)["pressure_drop"], 1e-3
    )
    assert abs(upright.summary["gravity_pressure_drop"]) < 0.01
    weights = [group["gravity_pressure_drop"] for group in upright.groups]
    assert weights == pytest.approx([-195.8 / inlets, 195.8 / inlets] * inlets, rel=1e-3)


def test_the_rising_pass_of_a_boiling_plate_gets_less_flow_whichever_end_is_up():
    up, down = (tubesim.simulate(BOILING.updated({"channel.inclination": a})) for a in (90, -90))
    falling, rising = (group["mass_flow"] for group in up.groups)
    assert rising < 0.95 * falling
    assert [group["mass_flow"] for group in down.groups] == pytest.approx([rising, falling], 1e-3)
    parts = ("friction", "acceleration", "gravity", "fitting")
    total = sum(up.summary[f"{part}_pressure_drop"] for part in parts)
    assert total == pytest.approx(up.summary["pressure_drop"], rel=1e-3)


def test_a_sweep_from_level_to_upright_gives_its_single_runs():
    frame = tubesim.sweep(BOILING, {"channel.inclination": [0, 1e-3, 90]})
    for angle, margin in zip(frame["channel.inclination"], frame["dryout_margin"], strict=True):
        alone = summary_of(BOILING.updated({"channel.inclination": angle}))
        assert margin == pytest.approx(alone["dryout_margin"], abs=1e-6)
    assert frame["dryout_margin"][1] == pytest.approx(frame["dryout_margin"][0], abs=1e-4)
