"""A user's script that calls each public function. `assert_type` says what must come back."""

from pathlib import Path
from typing import assert_type

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import tubesim

Floats = np.ndarray[tuple[int, ...], np.dtype[np.float64]]
Texts = np.ndarray[tuple[int, ...], np.dtype[np.str_]]

# A run
Path("case.toml").write_text(tubesim.load_example("microtube").to_toml(), encoding="utf-8")
case = assert_type(tubesim.load_case("case.toml"), tubesim.Case)
assert_type(case.flow.mass_flux, float | None)
result = assert_type(tubesim.simulate(case.updated({"flow.mass_flux": 350})), tubesim.Result)
assert_type(result.summary["pressure_drop"], float | None)
assert_type(result.summary.get("dryout_position", 0.0), float | None)
assert_type(result.profile["htc"], Floats)
assert_type(result.profile["zone"], Texts)
assert_type(result.to_frame(), pd.DataFrame)
assert_type([warning.code for warning in result.warnings], list[str])
assert_type([segment["name"] for segment in result.segments], list[str])
assert_type(tubesim.simulate(result.case), tubesim.Result)
if result.footprint is not None:
    assert_type(result.footprint["junction_temperature"], Floats)
result.save("results")
assert_type(tubesim.load_result("results"), tubesim.Result)

# Studies
runs = assert_type(tubesim.sweep(case, {"flow.mass_flux": [300, 400]}, threads=1), pd.DataFrame)
assert_type(tubesim.sweep(case, {"flow.mass_flux": [300, 400]}, out="runs.csv"), Path)
assert_type(tubesim.plot_sweep(runs, "pressure_drop"), Figure)
sized = tubesim.size(case, {"flow.mass_flux": (200, 900)}, {"outlet_quality": 0.5})
assert_type(sized.values["flow.mass_flux"], float)
assert_type(tubesim.versus([case, case]).to_frame(), pd.DataFrame)
assert_type(tubesim.compare(case, "boiling", ["cooper_1984"]).to_frame(), pd.DataFrame)
assert_type(tubesim.stability(case).curves[0].pressure_drop, Floats)
assert_type(tubesim.uncertainty(case, samples=16, disagreement=False).summary, pd.DataFrame)
in_time = assert_type(tubesim.transient(case.updated({"transient.duration": 1})), tubesim.Transient)
assert_type(in_time.save("in_time"), list[str])
assert_type(tubesim.load_transient("in_time").history, pd.DataFrame)

# Properties and correlations
assert_type(tubesim.saturation("R134a", pressure="8 bar").h_lv, float)
assert_type(tubesim.saturation("R134a", temperature=[280.0, 300.0]).h_lv, Floats)
assert_type(tubesim.models("boiling")[0].ranges, dict[str, tuple[float, float]])


@tubesim.register("boiling", source="Our rig")
def our_boiling(p: tubesim.Point) -> float:
    return tubesim.exp(tubesim.log(40.0)) * tubesim.power(p.heat_flux, 0.5)


assert_type(our_boiling(tubesim.Point._make([1.0] * len(tubesim.Point._fields))), float)
assert_type(tubesim.evaluate("boiling", "our_boiling", "R134a", pressure=8e5, heat_flux=4e4), float)
assert_type(
    tubesim.evaluate("boiling", "our_boiling", "R134a", pressure=8e5, heat_flux=[2e4, 4e4]), Floats
)
assert_type(tubesim.evaluate("size_class", fluid="R134a", pressure=8e5, diameter="1 mm"), str)

# A rig
rig = tubesim.load_example("rig")
planned = assert_type(tubesim.plan(rig, {"heating.power": [20, 30]}), pd.DataFrame)
assert_type(tubesim.plot_plan(planned), Figure)
assert_type(tubesim.boiling_curve(rig).overshoot, float)
log = {"U [V]": [1.4, 1.6, 1.8, 2.0], "I [A]": [7, 8, 9, 10], "dp [kPa]": [5, 6, 7.5, 9]}
log["TC5 [C]"] = [34.2, 34.6, 35.0, 35.4]
reduced = assert_type(tubesim.reduce(rig, log), tubesim.Reduction)
assert_type(reduced.points["htc"], Floats)
best = tubesim.assess(reduced, models=["cooper_1984"]).ranking[0]
assert_type((best["model"], best["mean_absolute_error"]), tuple[str, float | None])
assert_type(tubesim.fit(reduced, base="cooper_1984").coefficient, float)
assert_type(tubesim.plot_points(reduced, models="cooper_1984"), Figure)
assert_type(tubesim.calibrate(rig, log, adjust="models.htc_multiplier").case, tubesim.Case)
assert_type(tubesim.cite(case), str)
