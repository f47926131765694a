"""The summary, as a column for each field. NaN stands for what does not occur."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from tubesim.fluids.fluid_state import states_at
from tubesim.quantities.glossary import EVENTS
from tubesim.run.endings import ABANDONED
from tubesim.run.paths import Path, Piece
from tubesim.run.solution import Solution
from tubesim.solver import records
from tubesim.solver.line import Loss, Tube

Columns = dict[str, np.ndarray]

_PARTS = tuple(f"{p}_pressure_drop" for p in ("friction", "acceleration", "gravity", "fitting"))
_HIGHEST = {  # and the field of `Run` behind each
    "max_wall_temperature": "max_wall_temperature",
    "max_outer_wall_temperature": "max_outer_temperature",
    "max_base_temperature": "max_outer_temperature",
    "max_junction_temperature": "max_junction_temperature",
}
_INLET = ("inlet_quality", "inlet_temperature", "inlet_enthalpy")
FIELDS = (
    *("heat_rate", "mass_flow", "mass_flux", "inlet_pressure", "outlet_pressure", "pressure_drop"),
    *_PARTS,
    *_INLET,
    *("outlet_quality", "mixed_outlet_quality", "outlet_temperature", "outlet_enthalpy"),
    *("outlet_subcooling", "outlet_superheat", "saturation_temperature_drop", "mean_htc"),
    *_HIGHEST,
    *EVENTS,
    *("dryout_quality", "dryout_margin", "critical_heat_flux", "chf_ratio", "choking_margin"),
    *("completed_fraction", "charge", "pumping_power", "secondary_outlet_temperature"),
    *("thermal_resistance", "ledinegg_slope"),
)
# What a run that ends early still has.
_SO_FAR = {
    *("mass_flow", "mass_flux", "inlet_pressure", *_INLET, *_HIGHEST, *EVENTS),
    *("dryout_quality", "dryout_margin", "choking_margin", "completed_fraction"),
}
_WHOLE_ROWS = np.flatnonzero([name not in _SO_FAR for name in FIELDS])


def summarise(solution: Solution) -> tuple[np.ndarray, np.ndarray]:
    """Each run's ending, and its summary: a row for each of `FIELDS` and a column for each run."""
    endings = np.concatenate([path.line.stream["ending"] for path in solution.paths])
    if not solution.grouped:
        return endings, of_path(solution, 0)
    groups = np.hstack([of_path(solution, index) for index in range(len(solution.paths))])
    return endings.max(keepdims=True), _of_groups(solution, groups, endings.max())


def of_path(solution: Solution, index: int, only: int | None = None) -> np.ndarray:
    """The summary of each lane of a path, or of one part of it."""
    path = solution.paths[index]
    line, stream = path.line, path.line.stream
    chosen = range(len(line.parts)) if only is None else range(only, only + 1)
    ends: Any = stream if only is None else _ends_of_part(line.parts[only])
    table = np.full((len(FIELDS), len(line)), np.nan)
    out = dict(zip(FIELDS, table, strict=True))
    with np.errstate(all="ignore"):
        inlet = states_at(line.table, ends["inlet_pressure"], "enthalpy", ends["inlet_enthalpy"])
        outlet = states_at(line.table, ends["pressure"], "enthalpy", ends["enthalpy"])
        _fill_ends(out, inlet, outlet, stream["mass_flow"])
        _fill_along(out, path, chosen)
        if solution.slopes and only is None:
            out["ledinegg_slope"][:] = solution.slopes[index]
        if solution.case.heat_sink:
            _fill_resistance(out)
    table[np.isinf(table)] = np.nan
    if stream["ending"].any():
        ended = (stream["ending"] > 0) & (stream["reached"] <= chosen[-1] + 1)
        table[np.ix_(_WHOLE_ROWS, ended)] = np.nan
        nothing = np.isin(stream["ending"], ABANDONED) | (stream["reached"] <= chosen[0])
        table[:, nothing] = np.nan
        out["completed_fraction"][nothing] = 0.0
    return table


def _ends_of_part(part: Tube | Loss) -> dict[str, np.ndarray]:
    runs = part.runs
    if isinstance(part, Tube):
        ends = runs["inlet_enthalpy"], runs["end_pressure"], runs["end_enthalpy"]
    else:
        ends = runs["enthalpy"], runs["inlet_pressure"] - runs["drop"], runs["enthalpy"]
    names = ("inlet_pressure", "inlet_enthalpy", "pressure", "enthalpy")
    return dict(zip(names, (runs["inlet_pressure"], *ends), strict=True))


def _fill_ends(out: Columns, inlet: np.ndarray, outlet: np.ndarray, mass_flow: np.ndarray) -> None:
    drop = inlet["pressure"] - outlet["pressure"]
    for name in ("pressure", "quality", "temperature", "enthalpy"):
        out[f"inlet_{name}"][:], out[f"outlet_{name}"][:] = inlet[name], outlet[name]
    out["mass_flow"][:], out["pressure_drop"][:] = mass_flow, drop
    out["mixed_outlet_quality"][:] = outlet["quality"]
    out["heat_rate"][:] = mass_flow * (outlet["enthalpy"] - inlet["enthalpy"])
    out["outlet_subcooling"][:] = outlet["bubble_temperature"] - outlet["temperature"]
    out["outlet_superheat"][:] = outlet["temperature"] - outlet["dew_temperature"]
    fall = inlet["saturation_temperature"] - outlet["saturation_temperature"]
    out["saturation_temperature_drop"][:] = fall
    out["pumping_power"][:] = drop * mass_flow / inlet["density"]


def _fill_resistance(out: Columns) -> None:
    rise = out["max_junction_temperature"] - out["inlet_temperature"]
    out["thermal_resistance"][:] = np.where(out["heat_rate"] > 0, rise / out["heat_rate"], np.nan)


def _fill_along(out: Columns, path: Path, chosen: Sequence[int]) -> None:
    """Sums, extremes and first events, over the parts that each run entered."""
    stream = path.line.stream
    sums: dict[str, Any] = dict.fromkeys(("friction", "acceleration", "gravity", "fitting"), 0.0)
    sums |= dict.fromkeys(("charge", "htc", "saturated", "z", "span"), 0.0)
    for number in chosen:
        piece, part = path.pieces[number], path.line.parts[number]
        runs, missed = part.runs, stream["reached"] <= number
        if missed.any():
            runs = _blanked(runs, missed)
        if isinstance(part, Loss):
            sums["fitting"] += runs["drop"]
            if len(chosen) > 1:
                _note_flashing(out, path, piece, runs)
            continue
        for name in ("friction", "acceleration", "gravity"):
            sums[name] += runs[f"{name}_drop"]
        sums["charge"] += runs["charge_per_area"] * runs["flow_area"] / runs["crowding"]
        sums["htc"] += runs["htc_integral"]
        sums["saturated"] += runs["saturated_length"]
        sums["z"] += np.where(missed, 0.0, runs["z"])
        sums["span"] += part.runs["span"]
        _note_tube(out, piece, runs)
    for name in ("friction", "acceleration", "gravity", "fitting"):
        out[f"{name}_pressure_drop"][:] = sums[name]
    out["charge"][:] = sums["charge"]
    out["mean_htc"][:] = np.divide(sums["htc"], sums["saturated"])
    out["completed_fraction"][:] = np.divide(sums["z"], sums["span"])


def _blanked(runs: np.ndarray, missed: np.ndarray) -> np.ndarray:
    """A part that a run did not enter may still hold an earlier trial's results."""
    blank = runs.copy()
    blank.view(float).reshape(len(runs), -1)[missed] = np.nan
    return blank


def _keep_first(column: np.ndarray, values: Any) -> None:
    np.copyto(column, values, where=np.isnan(column))


def _note_tube(out: Columns, piece: Piece, runs: np.ndarray) -> None:
    section = piece.section
    assert section is not None
    _keep_first(out["mass_flux"], runs["mass_flux"])
    _keep_first(out["dryout_quality"], runs["quality_at_dryout"])
    for name in EVENTS:
        _keep_first(out[name], piece.start + runs[name])
    for name in ("dryout_margin", "choking_margin"):
        np.fmin(out[name], runs[name], out=out[name])
    surfaces = ["max_wall_temperature"]
    surfaces += ["max_outer_wall_temperature"] if section.wall else []
    surfaces += ["max_base_temperature", "max_junction_temperature"] if section.heat_sink else []
    for name in surfaces:
        np.fmax(out[name], runs[_HIGHEST[name]], out=out[name])
    ratio = runs["critical_heat_flux"] / runs["mean_heat_flux"]
    worse = (ratio < out["chf_ratio"]) | np.isnan(out["chf_ratio"])
    np.copyto(out["chf_ratio"], ratio, where=worse)
    np.copyto(out["critical_heat_flux"], runs["critical_heat_flux"], where=worse)
    if section.heating and section.heating.secondary:
        rate = np.abs(runs["secondary_rate"]) + runs["cross_rate"] / runs["span"]
        out["secondary_outlet_temperature"][:] = (
            runs["secondary_inlet"] - rate * runs["secondary_heat"]
        )


def _note_flashing(out: Columns, path: Path, piece: Piece, runs: np.ndarray) -> None:
    table, pressure = path.line.table, runs["inlet_pressure"]
    before = states_at(table, pressure, "enthalpy", runs["enthalpy"])["quality"]
    after = states_at(table, pressure - runs["drop"], "enthalpy", runs["enthalpy"])["quality"]
    position = np.where((before < 0) & (after >= 0), piece.start, np.nan)
    _keep_first(out["saturation_position"], position)
    _keep_first(out["boiling_onset_position"], position)


def _of_groups(solution: Solution, groups: np.ndarray, ending: int) -> np.ndarray:
    """Totals for the mixed stream, and the worst group's value of everything else."""
    each = dict(zip(FIELDS, groups, strict=True))
    table = np.full((len(FIELDS), 1), np.nan)
    out = dict(zip(FIELDS, table, strict=True))
    flow = each["mass_flow"].sum(keepdims=True)

    def mean(name: str) -> np.ndarray:
        return np.dot(each["mass_flow"], each[name]) / flow

    fluid = solution.fluid.table
    with np.errstate(all="ignore"):
        inlet = states_at(fluid, each["inlet_pressure"][:1], "enthalpy", each["inlet_enthalpy"][:1])
        outlet = states_at(fluid, mean("outlet_pressure"), "enthalpy", mean("outlet_enthalpy"))
        _fill_ends(out, inlet, outlet, flow)
        for name in (*_PARTS, "mean_htc"):
            out[name][:] = mean(name)
        out["mass_flux"][:] = flow / np.sum(each["mass_flow"] / each["mass_flux"])
        out["charge"][:] = each["charge"].sum()
        for name in (*_HIGHEST, "outlet_quality"):
            out[name][:] = np.fmax.reduce(each[name])
        for name in (*EVENTS, "dryout_margin", "choking_margin", "completed_fraction"):
            out[name][:] = np.fmin.reduce(each[name])
        # As the slope that the whole would have if every channel were like that group's.
        slopes = each["ledinegg_slope"] * each["mass_flow"] / each["mass_flux"]
        out["ledinegg_slope"][:] = np.fmin.reduce(slopes) * out["mass_flux"] / flow
        for name, by in (
            ("dryout_quality", "dryout_position"),
            ("critical_heat_flux", "chf_ratio"),
            ("chf_ratio", "chf_ratio"),
        ):
            out[name][:] = each[name][np.argmin(np.nan_to_num(each[by], nan=np.inf))]
        if solution.case.heat_sink:
            _fill_resistance(out)
    if ending != records.COMPLETED:
        table[slice(None) if ending in ABANDONED else _WHOLE_ROWS] = np.nan
        out["completed_fraction"][:] = np.nan_to_num(out["completed_fraction"])
    return table


def as_dict(column: np.ndarray) -> dict[str, Any]:
    """One run's summary, with None for NaN."""
    return {name: v if v == v else None for name, v in zip(FIELDS, column.tolist(), strict=True)}
