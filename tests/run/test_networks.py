"""Real hardware as networks: servers of cold plates, and staves on a manifold."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest

import tubesim
from tubesim import InputError, simulate

ROOT = Path(__file__).parents[2]
SERVER = tubesim.load_case(ROOT / "examples" / "server.toml")
PLATE = {"width": 2.5e-4, "height": 2.5e-3, "length": 0.052}
SINK = {"width": 0.056, "fin_thickness": 2e-4, "base_thickness": 2e-3, "material": "copper"}
FLOW = {"mass_flow": 0.08, "outlet_saturation_temperature": 318.15, "inlet_temperature": 313.15}


def pipe(diameter, length, **more):
    return {"channel": {"diameter": diameter, "length": length}, **more}


def in_one_block(*branches, fluid="R1233zd(E)", flow=FLOW, bores=(8e-3, 16e-3)):
    block = {"name": "block", "branch": list(branches)}
    return {"fluid": fluid, "flow": flow, "segment": [pipe(bores[0], 1), block, pipe(bores[1], 1)]}


def server_with_a_bypass():
    gpu = {"name": "gpu", "channel": PLATE, "heat_sink": SINK, "heating": {"power": 1200}}
    busy = {"copies": 3, "segment": [pipe(4e-3, 0.3), {"orifice_diameter": 1.8e-3}, gpu]}
    return in_one_block(busy, {"segment": [pipe(2e-3, 1.0)]})


def six_staves():
    def stave(power, length):
        return {"segment": [pipe(6e-4, length), pipe(2e-3, 1.4, heating={"power": power})]}

    staves = map(stave, (140, 140, 120, 90, 60, 0), (1.2, 1.0, 1.2, 1.3, 1.2, 1.5))
    flow = {"mass_flow": 7e-3, "outlet_saturation_temperature": 238.15, "inlet_temperature": 237.15}
    return in_one_block(*staves, fluid="CO2", flow=flow, bores=(4e-3, 8e-3))


def four_bare_plates():
    def plate(power):
        return {"segment": [{"channel": PLATE, "heat_sink": SINK, "heating": {"power": power}}]}

    return in_one_block(*map(plate, (1200, 1200, 600, 80)))


@pytest.mark.parametrize("make", [server_with_a_bypass, six_staves, four_bare_plates])
def test_each_branch_alone_gives_its_drop_and_the_junctions_close(make):
    case = make()
    result = simulate(case)
    assert result.status == "ok"
    before, block, after = result.segments
    for branch, found in zip(case["segment"][1]["branch"], block["groups"], strict=True):
        flow = {name: found[name] for name in ("mass_flow", "inlet_pressure", "inlet_enthalpy")}
        alone = simulate({"fluid": case["fluid"], "flow": flow, "segment": branch["segment"]})
        assert alone.summary["pressure_drop"] == pytest.approx(block["pressure_drop"], rel=1e-4)
    flows = np.array([group["copies"] * group["mass_flow"] for group in block["groups"]])
    assert flows.sum() == pytest.approx(before["mass_flow"], rel=1e-9)
    for end, neighbour in (
        ("inlet", before["outlet_enthalpy"]),
        ("outlet", after["inlet_enthalpy"]),
    ):
        energy = flows @ [group[f"{end}_enthalpy"] for group in block["groups"]]
        assert energy == pytest.approx(flows.sum() * neighbour, rel=1e-9)


def test_a_top_level_heat_sink_goes_to_each_branch():
    powers = (1200, 1200, 600, 80)
    case = {"fluid": "R1233zd(E)", "flow": FLOW, "channel": PLATE, "heat_sink": SINK}
    result = simulate(case | {"branch": [{"heating": {"power": power}} for power in powers]})
    assert [group["heat_rate"] for group in result.groups] == pytest.approx(powers)
    assert [group["count"] for group in result.groups] == [124] * 4
    assert result.summary["thermal_resistance"] is None
    assert result.part("branch.3").summary["thermal_resistance"] > 0


def test_copies_equal_branches_that_are_written_out():
    case = server_with_a_bypass()
    busy, bypass = case["segment"][1]["branch"]
    written_out = in_one_block(*[busy | {"copies": 1}] * 3, bypass)
    first, second = simulate(case).summary, simulate(written_out).summary
    for name in (
        "pressure_drop",
        "heat_rate",
        "charge",
        "max_junction_temperature",
        "dryout_margin",
    ):
        assert first[name] == pytest.approx(second[name], rel=1e-5), name


def test_a_heat_sink_as_a_segment_equals_the_top_level_one():
    plate = {"channel": PLATE, "heat_sink": SINK | {"inlet_loss_coefficient": 50}}
    plate["heating"] = {"power": 1200, "power_map": [[1], [1.5], [1]]}
    common = {"fluid": "R1233zd(E)", "flow": FLOW, "solver": {"groups": 6, "cells": 20}}
    top, listed = simulate(common | plate), simulate(common | {"segment": [plate]})
    assert listed.part("segment.1").summary == top.summary
    maps = (run.footprint["junction_temperature"] for run in (top, listed.part("segment.1")))
    assert np.array_equal(*maps)


def test_plenums_replace_the_change_of_area():
    area = 124 * 2.5e-4 * 2.5e-3
    sink = SINK | {"inlet_plenum_area": area, "outlet_plenum_area": area}  # which lose nothing
    segments = [pipe(4e-3, 0.1), {"channel": PLATE, "heat_sink": sink}, pipe(4e-3, 0.1)]
    result = simulate({"fluid": "R1233zd(E)", "flow": FLOW, "segment": segments})
    assert result.summary["fitting_pressure_drop"] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("plate", [{"heat_sink": SINK}, {}], ids=["heat_sink", "counted"])
def test_an_orifice_stands_directly_before_a_plate(plate):
    channel = PLATE | ({} if plate else {"shape": "rectangular", "count": 124})
    segments = [pipe(4e-3, 0.5), {"orifice_diameter": 1.8e-3}, plate | {"channel": channel}]
    flow = FLOW | {"mass_flow": 0.02}
    result = simulate({"fluid": "R1233zd(E)", "flow": flow, "segment": segments})
    assert result.segments[1]["pressure_drop"] == pytest.approx(47e3, rel=0.01)


def test_a_part_is_found_by_its_path_its_numbers_or_its_name():
    result = simulate(SERVER)
    gpu = result.part("gpu")
    assert gpu is result.part("segment.server.branch.busy.segment.gpu")
    assert gpu is result.part("segment.2.branch.1.segment.3")
    assert (gpu.kind, gpu.copies, gpu.summary["heat_rate"]) == ("heat_sink", 3, pytest.approx(1200))
    assert gpu.to_frame()["z"].iloc[[0, -1]].tolist() == pytest.approx([1.3, 1.352])
    assert {warning.part for warning in gpu.warnings} == {gpu.path}
    assert list(dict.fromkeys(result.profile["segment"])) == ["supply", "hose", "gpu", "return"]
    with pytest.raises(InputError, match='Did you mean "gpu"'):
        result.part("gpus")
    with pytest.raises(InputError, match=r'Did you mean "segment\.server\.branch\.busy"'):
        result.part("segment.server.branch.bussy")
    with pytest.raises(InputError, match=r"2 parts are called.*branch\.idle\.segment\.hose"):
        result.part("hose")


def test_a_saved_or_pickled_result_keeps_every_part(tmp_path):
    mapped = {"segment.2.branch.2.segment.3.heating.power_map": [[1], [2]], "solver.groups": 2}
    result = simulate(SERVER.updated(mapped | {"solver.cells": 10}))
    result.save(tmp_path)
    assert {"layout.png", "branches.png", "footprint.png"} <= {f.name for f in tmp_path.iterdir()}
    for again in (tubesim.load_result(tmp_path), pickle.loads(pickle.dumps(result))):
        assert again.to_dict() == result.to_dict() and tuple(again.warnings) == result.warnings
        for path, part in result.parts.items():
            assert again.part(path).to_frame().equals(part.to_frame()), path
            assert again.part(path).warnings == part.warnings
    assert tubesim.load_result(tmp_path).part("spare").plot_footprint().axes


def test_a_result_of_the_first_release_draws_and_says_that_it_has_no_parts(tmp_path):
    result = tubesim.load_result(ROOT / "tests" / "formats" / "result-1.json")
    result.save(tmp_path)
    assert "<table" in result._repr_html_() and result.warnings[0].level == "warning"
    with pytest.raises(InputError, match="saved without its parts"):
        result.part("heated")


def test_a_stored_part_that_does_not_fit_is_called_damaged(tmp_path):
    stored = simulate(SERVER).to_dict()
    stored["parts"][1]["route"] = ["segment.nowhere"]
    (tmp_path / "result.json").write_text(json.dumps(stored))
    with pytest.raises(InputError, match="damaged"):
        tubesim.load_result(tmp_path)


def test_a_network_survives_being_written_and_edited():
    assert tubesim.load_case(__import__("tomllib").loads(SERVER.to_toml())) == SERVER
    without = SERVER.updated({"segment.server.branch.busy.segment.orifice": None})
    assert [part.name for part in without.segment[1].branch[0].segment] == ["hose", "gpu"]


def nested(depth):
    line = [pipe(1e-3, 0.1)]
    for _ in range(depth):
        line = [{"branch": [{"segment": line}, pipe(1e-3, 0.1)]}]
    return {"fluid": "Water", "flow": FLOW | {"mass_flow": 1e-4}, "segment": line}


def test_eight_levels_run_and_nine_are_refused_at_once():
    assert simulate(nested(8) | {"solver": {"cells": 2}}).status == "ok"
    for depth in (9, 5000):
        with pytest.raises(InputError, match="nested 9 deep here, and the limit is 8"):
            tubesim.load_case(nested(depth))
    wide = in_one_block(*[{"segment": [pipe(1e-3, 0.1)] * 30}] * 40)
    with pytest.raises(InputError, match="the limit is 1,000"):
        tubesim.load_case(wide)


@pytest.mark.parametrize(
    ("key", "value", "said"),
    [
        ("segment.server.branch.idle.segment.hose.channel.inclination", 90, "must rise alike"),
        ("segment.server.heating", {"power": 5}, "Give each branch its own"),
        ("segment.server.branch.busy.copies", 0, "from 1 to"),
        ("segment.server.branch.busy.heat_sink", SINK, "not inherited by segments"),
        ("heat_sink", SINK, "not inherited by segments"),
        ("segment.server.branch.busy.segment.gpu.channel.count", 7, "gives 124 channels"),
        ("segment.server.branch.busy.segment.orifice.orifice_diameter", 5e-3, "no narrower"),
    ],
)
def test_a_bad_network_is_refused_with_its_key_and_its_reason(key, value, said):
    with pytest.raises(InputError, match=said) as refused:
        SERVER.updated({key: value})
    error = refused.value
    assert key.startswith(error.key) and error.key and said in error.reason
    assert not error.reason.startswith(error.key)
    assert pickle.loads(pickle.dumps(error)).key == error.key


STAVE = tubesim.load_case(ROOT / "examples" / "co2_line.toml")
FALL = "segment.stave.saturation_temperature_drop"


def test_size_finds_the_smallest_bore_for_a_parts_own_temperature_drop():
    bore = "segment.stave.channel.diameter"
    sized = tubesim.size(STAVE, {bore: "1:3 mm"}, minimize=bore, subject_to=f"{FALL}<=1 K")
    falls = [
        simulate(STAVE.updated({bore: sized.values[bore] * factor})).segments[1][FALL[14:]]
        for factor in (1, 0.995)
    ]
    assert falls[0] <= 1 < falls[1]
    with pytest.raises(InputError, match=r'Did you mean "segment\.stave"'):
        tubesim.size(STAVE, {bore: "1:3 mm"}, target=f"segment.stove.{FALL[14:]}=1 K")


def test_a_sweep_adds_a_parts_field_and_can_be_swept_again(tmp_path):
    grid = {"flow.mass_flow": [1e-3, 2e-3]}
    runs = tubesim.sweep(STAVE, grid, fields=[FALL, "pressure_drop", "return.heat_rate"])
    alone = simulate(STAVE.updated({"flow.mass_flow": 2e-3}))
    assert runs[FALL][1] == alone.part("stave").summary["saturation_temperature_drop"]
    assert runs["return.heat_rate"][1] == alone.part("return").summary["heat_rate"]
    assert tubesim.plot_sweep(runs, FALL).axes
    for table in (runs, tubesim.sweep(STAVE, grid, fields=FALL, out=tmp_path / "runs.csv")):
        again = tubesim.sweep(STAVE, table=table, fields=FALL)
        assert again[FALL].tolist() == pytest.approx(runs[FALL].tolist())


def test_uncertainty_carries_a_tolerance_to_a_parts_field():
    tolerances = {"segment.stave.heating.power": "10 %"}
    field = "segment.stave.heat_rate"
    spread = tubesim.uncertainty(STAVE, tolerances, scatter=False, samples=256, fields=field)
    assert spread.summary.loc[field, ["p2.5", "p97.5"]].tolist() == pytest.approx([180, 220], abs=1)
    assert field in repr(spread)


def test_stability_traces_each_branch_and_plate_of_a_server():
    found = tubesim.stability(SERVER.updated({"solver.cells": 10}))
    assert [curve.name for curve in found.curves] == ["busy", "gpu", "idle", "spare"]
    slope = found.result.part("gpu").summary["ledinegg_slope"]
    assert found.curves[1].slope == pytest.approx(slope, rel=0.05)


def test_the_summary_leads_with_the_part_that_takes_the_heat(cli):
    printed = cli("run", ROOT / "examples" / "server.toml").out
    assert printed.index('Each "gpu" takes up 1200 W') < printed.index("Pressure drop")
    assert printed.count("Mean two-phase") == 1
    alone = cli("run", ROOT / "examples" / "server.toml", "--part", "spare").out
    assert "takes up 80 W" in " ".join(alone.split())


def test_a_large_network_is_sketched_with_less_of_its_depth():
    case = in_one_block(*[{"segment": [pipe(2e-3, 0.1 + n / 100)] * 14} for n in range(20)])
    result = simulate(case | {"solver": {"cells": 1}})
    texts = [text.get_text() for text in result.plot_layout().axes[0].texts]
    assert "and 9 more" in texts and len(texts) < 50
    assert len(result.plot_branches().axes) == 18
