"""Branches on a supply and a return header, and the merge of an ordinary block."""

import cmath
import math

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx

import tubesim
from tubesim import InputError, simulate

WATER = {"fluid": "Water", "solver": {"cells": 2}, "models": {"single_phase": "developed"}}


def area(diameter):
    return math.pi * diameter**2 / 4


def block(branch, taps, **manifold):
    branches = [branch | {"name": "tray", "copies": taps}]
    return [{"name": "rack", "manifold": manifold, "branch": branches}]


def shares_of(result):
    flows = np.array([group["mass_flow"] for group in result.part("rack").groups])
    return flows / flows.mean()


@pytest.mark.parametrize("layout", ["U", "Z"])
@pytest.mark.parametrize(("dividing", "combining"), [(0.5, 1.0), (1.0, 0.4), (0.7, 0.7001)])
def test_headers_without_friction_share_as_the_closed_form(layout, dividing, combining):
    """The two numbers are each header's theta G² v / 2 at its port, over a branch's mean drop."""
    flow, taps, drop, density = 2.0, 20, 2e4, 996.6
    bores = [
        math.sqrt(4 / math.pi * flow / math.sqrt(2 * drop * density * number / theta))
        for number, theta in ((dividing, 1), (combining, 2))
    ]
    loss = 2 * drop * density / (flow / taps / area(0.02)) ** 2 - 1.5
    branch = {"channel": {"diameter": 0.02, "length": 1e-4}, "inlet_loss_coefficient": loss}
    sizes = {"supply_diameter": bores[0], "return_diameter": bores[1], "pitch": 1e-5}
    inlet = {"mass_flow": flow, "inlet_pressure": 3e5, "inlet_temperature": 300}
    result = simulate(
        WATER | {"flow": inlet, "segment": block(branch, taps, layout=layout, **sizes)}
    )
    m = cmath.sqrt(combining - dividing)

    def share(s):
        if layout == "U":
            return (m * np.cosh(m * (1 - s)) / np.sinh(m)).real
        return (
            (combining * np.cosh(m * s) - dividing * np.cosh(m * (1 - s))) / m / np.sinh(m)
        ).real

    whole = ((m / np.tanh(m)) ** 2).real if layout == "U" else share(0.0) ** 2 + combining
    assert shares_of(result) == approx(share((np.arange(taps) + 0.5) / taps), rel=5e-3)
    assert result.summary["pressure_drop"] == approx(whole * drop, rel=5e-3)


@pytest.mark.parametrize("layout", ["U", "Z"])
def test_laminar_headers_share_as_the_closed_form(layout):
    """Each header, with the whole flow all along it, would lose half of what a branch does."""
    taps, pitch, bore = 100, 0.05, 0.01
    length = 2 * taps**2 * pitch * (1e-3 / bore) ** 4
    sizes = {"supply_diameter": bore, "return_diameter": bore, "pitch": pitch, "layout": layout}
    segments = block({"channel": {"diameter": 1e-3, "length": length}}, taps, **sizes)
    inlet = {"mass_flow": 1e-4, "inlet_pressure": 3e5, "inlet_temperature": 300}
    s = (np.arange(taps) + 0.5) / taps
    expected = np.cosh(1 - s) / np.sinh(1) if layout == "U" else np.cosh(s - 0.5) / 2 / np.sinh(0.5)
    found = shares_of(simulate(WATER | {"flow": inlet, "segment": segments}))
    assert found == approx(expected, rel=5e-3)


def standing_rack(layout, taps=20):
    """Each tray takes 1 kW and loses 50 kPa at 10 g/s. The return is homogeneous."""
    loss = 2 * 5e4 * 1167.5 / (0.01 / area(0.05)) ** 2
    tray = {
        "segment": [{"name": "plate", "heating": {"power": 1000}}],
        "inlet_loss_coefficient": loss,
    }
    sizes = {"supply_diameter": 0.016, "return_diameter": 0.025, "pitch": 0.1, "inclination": 90}
    return tubesim.load_case(
        {
            "fluid": "R134a",
            "channel": {"diameter": 0.05, "length": 0.5},
            "models": {"friction": "homogeneous", "void_fraction": "homogeneous"},
            "solver": {"cells": 5},
            "flow": {"mass_flow": 0.01 * taps, "outlet_saturation_temperature": "35 C"}
            | {"inlet_temperature": "35 C"},
            "segment": block(tray, taps, layout=layout, **sizes),
        }
    )


@pytest.mark.parametrize(
    ("layout", "bottom", "top", "drop"),
    [("U", 1.1152, 0.8851, 62280), ("Z", 1.0896, 0.9135, 63477)],
)
def test_a_standing_rack_starves_its_top(layout, bottom, top, drop):
    """The expected values are a separate solver's, with all properties held at 35 °C."""
    result = simulate(standing_rack(layout))
    summary, groups = result.summary, result.part("rack").groups
    assert shares_of(result)[[0, -1]] == approx([bottom, top], rel=0.01)
    assert summary["pressure_drop"] == approx(drop, rel=0.01)
    parts = ("friction", "acceleration", "gravity", "fitting")
    assert sum(summary[f"{part}_pressure_drop"] for part in parts) == approx(
        summary["pressure_drop"]
    )
    assert (groups[-1]["name"], groups[-1]["tap_height"]) == ("tray 20", approx(1.9))
    assert ("slow_return" in [warning.code for warning in result.warnings]) == (layout == "Z")


@pytest.mark.plain
def test_a_path_gives_the_worst_copy_in_a_run_and_in_a_sweep():
    case = standing_rack("U", taps=3)
    result = simulate(case)
    groups, plate = result.part("rack").groups, result.part("plate")
    worst = min(groups, key=lambda group: group["dryout_margin"])
    assert worst["name"] == "tray 3" and plate.copies == 3
    assert plate.summary["mass_flow"] == worst["mass_flow"]
    assert plate.summary["chf_ratio"] == min(group["chf_ratio"] for group in groups)
    fields = ["plate.mass_flow", "plate.chf_ratio"]
    runs = tubesim.sweep(case, {"segment.rack.branch.tray.copies": [2, 3]}, fields=fields)
    assert list(runs[fields].iloc[1]) == approx([worst["mass_flow"], plate.summary["chf_ratio"]])
    assert runs["heat_rate"][0] == approx(2000)


def test_wide_level_headers_leave_an_ordinary_block_with_the_taps_loss():
    branches = [
        {"name": name, "copies": 2, "channel": {"length": 0.5}, "heating": {"power": power}}
        for name, power in (("busy", 300), ("idle", 50))
    ]
    flow = {"mass_flow": 0.02, "outlet_pressure": 8e5, "inlet_subcooling": 3}
    case = {"fluid": "R134a", "channel": {"diameter": 3e-3}, "flow": flow}
    wide = {"supply_diameter": 0.4, "return_diameter": 0.4, "pitch": 0.05}
    tapped = simulate(case | {"segment": [{"manifold": wide, "branch": branches}]})
    plain = simulate(
        case | {"branch": [each | {"inlet_loss_coefficient": 1.5} for each in branches]}
    )
    for name in ("mass_flow", "pressure_drop", "dryout_margin"):
        assert tapped.part("busy").summary[name] == approx(plain.part("busy").summary[name], 1e-5)
    liquid = PropsSI("D", "P", 8e5, "Q", 0, "R134a")
    assert tapped.summary["charge"] - plain.summary["charge"] > 0.15 * area(0.4) * liquid


def test_a_run_that_ends_names_the_header_or_the_tap():
    rack = standing_rack("U")
    narrow = {"segment.rack.manifold.return_diameter": 0.004, "flow.inlet_pressure": 9e5}
    assert "in the return header of segment.rack" in simulate(rack.updated(narrow)).message
    unthrottled = simulate(rack.updated({"segment.rack.branch.tray.inlet_loss_coefficient": 1e4}))
    assert "segment.plate (tray " in unthrottled.message


def test_a_merge_does_not_raise_the_total_pressure():
    flow, density = {"mass_flow": 0.3, "inlet_pressure": 3e5, "inlet_temperature": 300}, 996.6
    legs = [{"name": name, "channel": {"length": n}} for name, n in (("short", 1), ("long", 3))]
    segments = [{"branch": legs}, {"name": "return", "channel": {"length": 1}}]
    result = simulate(WATER | {"channel": {"diameter": 0.01}, "flow": flow, "segment": segments})

    def total(part, end):
        mass_flux = part.summary["mass_flow"] / area(0.01)
        return part.profile["pressure"][end] + mass_flux**2 / (2 * density)

    legs = [result.part(name) for name in ("short", "long")]
    before = sum(leg.summary["mass_flow"] * total(leg, -1) for leg in legs) / 0.3
    assert total(result.part("return"), 0) < before


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"segment.rack.branch.tray.copies": 401}, "segment.rack.manifold"),
        ({"segment.rack.manifold.pitch": None}, "segment.rack.manifold.pitch"),
        ({"segment.rack.manifold.layout": "S"}, "segment.rack.manifold.layout"),
        ({"segment.rack.branch": None}, "segment.rack.manifold"),
    ],
)
def test_bad_input_is_refused_by_its_key(changes, key):
    with pytest.raises(InputError) as refusal:
        standing_rack("U").updated(changes)
    assert refusal.value.key == key
