"""No pass for a design that would fail on real hardware, or whose streams leave the model."""

import pickle

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx

import tubesim
from tubesim import InputError, load_case, simulate
from tubesim.views.labels import part_label
from tubesim.views.run.verdict import verdict

WATER = {"fluid": "water", "arrangement": "counter", "volume_flow": "6 L/min", "pressure": "2 bar"}
CHILLER = load_case(
    {
        "fluid": "R290",
        "channel": {"diameter": "6 mm", "length": "3 m"},
        "wall": {"outer_diameter": "8 mm", "material": "copper"},
        "flow": {
            "mass_flow": 0.012,
            "outlet_saturation_temperature": "-15 C",
            "inlet_quality": 0.25,
        },
        "heating": {"secondary": WATER | {"inlet_temperature": "12 C", "annulus_diameter": 0.016}},
    }
)
STEAM = {"fluid": "water", "pressure": "1 bar", "inlet_temperature": "110 C", "mass_flow": 1e-3}
BOILER = load_case(
    {
        "fluid": "R245fa",
        "channel": {"diameter": "6 mm", "length": "4 m"},
        "wall": {"outer_diameter": "8 mm", "material": "copper"},
        "flow": {"mass_flow": 8e-3, "outlet_saturation_temperature": "70 C", "inlet_subcooling": 5},
        "heating": {"secondary": STEAM | {"arrangement": "counter", "htc": 8e3}},
    }
)
GLYCOL = load_case(
    {
        "fluid": "PG25",
        "channel": {"diameter": "2 mm", "length": "1 m"},
        "flow": {"mass_flow": "2 g/s", "outlet_pressure": "0.6 bar", "inlet_temperature": "60 C"},
        "heating": {"power": "310 W"},
        "limits": {"pressure_drop": "<= 8 kPa"},
    }
)
PAST_CHF = tubesim.load_example("microtube").updated({"heating.heat_flux": "80 kW/m2"})


def stream(case, **keys):
    return case.updated({f"heating.secondary.{key}": value for key, value in keys.items()})


def dangers(result):
    return {warning.code for warning in result.warnings if warning.level == "danger"}


def reasons(result):
    return [check.reason for check in result.limits if check.reason]


def test_ice_on_a_wall_fails_a_case_without_limits(cli, tmp_path):
    result = simulate(CHILLER)
    assert (result.status, result.within_limits) == ("ok", False)
    assert dangers(result) == {"ice_on_wall"}
    (check,) = result.limits
    assert (check.reason, check.limit, check.met) == ("Ice on the wall", 273.15, False)
    (tmp_path / "case.toml").write_text(CHILLER.to_toml(), "utf-8")
    ran = cli("run", tmp_path / "case.toml", "--strict")
    assert ran.status == 1 and "FAIL: it would not hold on real hardware." in ran.out
    assert cli("run", tmp_path / "case.toml").status == 0


@pytest.mark.parametrize("conductivity", [390.0, 15.0, 0.4])
def test_the_wall_is_judged_on_the_streams_side(conductivity):
    case = stream(CHILLER.updated({"wall.conductivity": conductivity}), volume_flow="4 L/min")
    result = simulate(case)
    coldest = result.profile["outer_wall_temperature"].min()
    assert result.profile["wall_temperature"].min() < 273.15
    assert bool(result.limits) == (coldest < 273.15) == (conductivity > 1)
    assert all(coldest - 0.5 < check.value <= coldest + 1e-9 for check in result.limits)


def test_a_brine_in_its_place_holds():
    assert simulate(stream(CHILLER, fluid="MEG-40%")).within_limits is None


def test_a_failure_is_stored_and_pickled_with_its_reason(tmp_path):
    result = simulate(CHILLER)
    (tmp_path / "result.json").write_text(tubesim.quantities.plain.json_text(result.to_dict()))
    for again in (tubesim.load_result(tmp_path), pickle.loads(pickle.dumps(result))):
        assert again.within_limits is False and reasons(again) == ["Ice on the wall"]
        assert again.limits == result.limits


def test_a_stream_that_freezes_or_boils_ends_the_run():
    frozen = simulate(stream(CHILLER, volume_flow="0.3 L/min"))
    assert frozen.status == "out_of_range" and "stream freezes" in frozen.message
    assert frozen.summary["outlet_quality"] is None and dangers(frozen) == {"secondary_freezes"}
    hot = BOILER.updated({"flow.outlet_saturation_temperature": "125 C", "flow.inlet_quality": 0.9})
    boiled = simulate(stream(hot, inlet_temperature="80 C"))
    assert boiled.status == "out_of_range" and "stream boils" in boiled.message
    assert simulate(stream(hot, inlet_temperature="80 C", pressure="3 bar")).within_limits is None
    at_the_wall = simulate(stream(hot, inlet_temperature="80 C", mass_flow=0.1, htc=300))
    assert at_the_wall.status == "ok" and dangers(at_the_wall) == {"secondary_wall_boils"}


def test_steam_that_would_condense_is_refused_with_the_way_to_give_it():
    with pytest.raises(InputError, match=r'heating.ambient = \{ temperature = "99.61 °C"') as error:
        simulate(BOILER)
    assert error.value.key == "heating.secondary.pressure"
    advised = BOILER.updated({"heating": {"ambient": {"temperature": "99.61 °C", "htc": 8e3}}})
    assert simulate(advised).summary["heat_rate"] == approx(1590, rel=0.02)
    rows = tubesim.sweep(BOILER, {"heating.secondary.pressure": [1e5, 2e5]})
    assert rows["status"].tolist() == ["invalid", "ok"]


def test_steam_that_stays_dry_has_the_specific_heat_of_steam():
    hot = BOILER.updated({"flow.outlet_saturation_temperature": "125 C"})
    summary = simulate(stream(hot, inlet_temperature="200 C", htc=50)).summary
    cooling = 473.15 - summary["secondary_outlet_temperature"]
    capacity = 1e-3 * PropsSI("C", "T", 473.15, "P", 1e5, "Water")
    assert summary["heat_rate"] == approx(capacity * cooling, rel=1e-3)


def test_hot_water_without_a_pressure_stays_liquid_and_asks_for_one():
    given, absent = (simulate(stream(BOILER, pressure=p)) for p in ("1.5 bar", None))
    assert absent.summary["heat_rate"] == approx(given.summary["heat_rate"], rel=1e-3)
    asks = [any(w.code == "secondary_phase" for w in each.warnings) for each in (given, absent)]
    assert asks == [False, True]


def test_a_blend_that_enters_within_its_glide_is_refused():
    with pytest.raises(InputError, match="two phases"):
        simulate(stream(CHILLER, fluid="R407C", pressure="1 atm", inlet_temperature=233.0))


def test_a_disputed_liquid_is_so_as_a_stream_too():
    result = simulate(stream(CHILLER, fluid="INCOMP::HFE2"))
    assert "disputed_properties" in {warning.code for warning in result.warnings}


def test_a_glycol_whose_bulk_boils_ends_the_run():
    result = simulate(GLYCOL)
    assert (result.status, result.within_limits) == ("out_of_range", False)
    assert dangers(result) == {"liquid_boils"}


def test_the_run_ends_in_the_part_that_boils():
    parts = [{"name": "heater", "heating": {"power": 310}}, {"name": "return"}]
    result = simulate(GLYCOL.updated({"heating": None, "segment": parts}))
    assert "segment.heater" in result.message
    assert result.part("return").summary["completed_fraction"] == 0


def test_a_glycol_wall_that_boils_fails_though_the_limit_is_met():
    result = simulate(GLYCOL.updated({"flow.outlet_pressure": "1 bar", "heating.power": 200}))
    assert result.status == "ok" and [check.met for check in result.limits] == [True, False]
    assert result.limits[1].limit == approx(PropsSI("T", "P", 1e5, "Q", 0, "Water"), abs=0.02)
    assert dangers(result) == {"wall_boils"}


def test_a_hot_inlet_is_judged_at_the_inlets_pressure():
    cooled = {"flow.inlet_temperature": "92 C", "heating.power": -800, "flow.mass_flow": 0.012}
    result = simulate(GLYCOL.updated(cooled | {"limits": None, "channel.length": 3}))
    assert PropsSI("T", "P", result.summary["inlet_pressure"], "Q", 0, "Water") > 365.15
    assert (result.status, result.within_limits) == ("ok", None)


def test_vapour_at_a_pump_fails_the_loop():
    loop = tubesim.load_example("server_loop")
    condenser = next(each.name for each in loop.segment if each.heating and each.heating.secondary)
    result = simulate(
        loop.updated({f"segment.{condenser}.heating.secondary.inlet_temperature": 313})
    )
    assert result.summary["mixed_outlet_quality"] > 0 and "Vapour at the pump" in reasons(result)


@pytest.mark.parametrize(
    ("limits", "passes"),
    [
        (None, False),
        ({"pressure_drop": "<= 1 bar"}, False),
        ({"outlet_temperature": "<= 200 C"}, False),
        ({"max_wall_temperature": ">= 0 C"}, False),
        ({"max_wall_temperature": "<= 900 C"}, True),
    ],
)
def test_a_flux_past_chf_fails_unless_the_case_limits_the_walls_temperature(limits, passes):
    case = PAST_CHF.updated({"heating.heat_flux": 6e4, "limits": limits})
    result = simulate(case)
    assert result.summary["chf_ratio"] < 1 and result.within_limits is passes
    assert reasons(result) == ([] if passes else ["The flux passes CHF"])


def test_a_limit_on_another_part_does_not_excuse_a_burnout():
    parts = [{"name": "feed"}, {"name": "hot", "heating": {"heat_flux": 6e4}}]
    case = PAST_CHF.updated({"heating": None, "segment": parts})
    for part, passes in (("feed", False), ("hot", True)):
        limited = case.updated({"limits": {f"{part}.max_wall_temperature": "<= 900 C"}})
        assert simulate(limited).within_limits is passes


def test_no_limit_excuses_a_burnout_in_subcooled_liquid():
    cold = {"flow.inlet_subcooling": 40, "channel.length": 3e-3, "heating.heat_flux": 1.2e6}
    result = simulate(PAST_CHF.updated(cold | {"limits": {"max_wall_temperature": "<= 1e5 K"}}))
    assert result.summary["outlet_quality"] < 0 and reasons(result) == ["The flux passes CHF"]


def test_each_row_of_a_sweep_has_the_verdict_of_its_run():
    case, powers = GLYCOL.updated({"flow.outlet_pressure": "0.7 bar"}), np.array([50, 200, 310.0])
    rows = tubesim.sweep(case, {"heating.power": powers})
    alone = [simulate(case.updated({"heating.power": power})) for power in powers]
    assert rows["status"].tolist() == [r.status for r in alone] == ["ok", "ok", "out_of_range"]
    assert (
        rows["within_limits"].tolist() == [r.within_limits for r in alone] == [True, False, False]
    )


@pytest.mark.parametrize("suffix", ["", "csv", "parquet"])
def test_a_sweep_without_limits_gains_their_column_only_if_a_run_would_fail(suffix, tmp_path):
    def swept(name, powers):
        out = {"out": tmp_path / f"{name}.{suffix}"} if suffix else {}
        rows = tubesim.sweep(GLYCOL.updated({"limits": None}), {"heating.power": powers}, **out)
        return getattr(pd, f"read_{suffix}")(out["out"]) if suffix else rows

    assert "within_limits" not in swept("sound", [20, 50, 310])
    assert swept("failing", [50, 150, 310])["within_limits"].tolist() == [True, False, False]


def test_sizing_stops_where_the_hardware_would_fail():
    power = {"heating.power": (10, 300)}
    found = tubesim.size(GLYCOL, power, maximize="heating.power")
    boiling = PropsSI("T", "P", 0.6e5, "Q", 0, "Water")
    assert found.result.within_limits
    assert found.result.summary["max_wall_temperature"] == approx(boiling, abs=0.05)
    beyond = tubesim.size(GLYCOL, power, {"outlet_temperature": "80 C"})
    assert beyond.status == "unreachable" and "boils on the wall" in beyond.message


def test_sizing_passes_chf_only_where_it_is_asked_to():
    flux = {"heating.heat_flux": (1e4, 6e4)}
    assert tubesim.size(PAST_CHF, flux, {"outlet_quality": 0.9}).status == "unreachable"
    limited = tubesim.size(
        PAST_CHF, flux, {"outlet_quality": 0.9}, subject_to="max_wall_temperature <= 900 C"
    )
    assert limited.status == "ok"
    asked = tubesim.size(PAST_CHF, flux, {"chf_ratio": 0.9})
    assert asked.status == "ok" and "FAIL  The flux passes CHF" in repr(asked)


def test_cases_side_by_side_have_their_verdicts():
    study = tubesim.versus({"water": CHILLER, "brine": stream(CHILLER, fluid="MEG-40%")})
    assert "FAIL: Ice on the wall ≥ 0 °C" in repr(study)
    assert study.to_frame()["within_limits"].isna().tolist() == [False, True]


def plate_behind(name, orifice, power):
    sink = {"width": 0.056, "fin_thickness": 2e-4, "base_thickness": 2e-3, "material": "copper"}
    plate = {"name": "gpu", "channel": {"width": 2.5e-4, "height": 2.5e-3, "length": 0.052}}
    hose = {"channel": {"diameter": 4e-3, "length": 0.3}}
    plate |= {"heat_sink": sink, "heating": {"power": power}}
    return {"name": name, "segment": [hose, {"orifice_diameter": orifice}, plate]}


def test_the_verdict_leads_with_the_plate_that_dries_and_tells_it_from_its_namesake():
    flow = {"mass_flow": 0.03, "outlet_saturation_temperature": "45 C", "inlet_temperature": "40 C"}
    branches = [plate_behind("big", 2.2e-3, 1200), plate_behind("small", 0.9e-3, 590)]
    result = simulate({"fluid": "R1233zd(E)", "flow": flow, "branch": branches})
    assert result.part("branch.big.segment.gpu").summary["dryout_position"] is None
    assert verdict(result).startswith('"small/gpu" takes up 590 W')


def test_a_label_has_as_many_names_as_tell_its_part_from_the_others():
    paths = [f"segment.{block}.branch.a.segment.gpu" for block in ("front", "rear")]
    assert part_label(paths[0]) == part_label(paths[0], paths[:1]) == "a/gpu"
    assert part_label(paths[1], paths) == "rear/a/gpu"
