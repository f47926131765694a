"""A rig's readings reduced to local heat transfer coefficients and qualities."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from tubesim.case import CaseLike, load_case
from tubesim.case.schema.channel import SHAPES
from tubesim.lab.logs.averaging import Record
from tubesim.lab.logs.log import Log
from tubesim.lab.logs.log_settings import settings_of
from tubesim.lab.logs.reading import read_log, second_log
from tubesim.lab.mappings import Points
from tubesim.lab.ranking.dataset import fluid_text
from tubesim.lab.reduction import balance, propagation
from tubesim.lab.reduction.heat_loss import add_heat_loss
from tubesim.lab.reduction.line_model import PROFILES, has_measured_drop, simulated_line
from tubesim.lab.reduction.readings import readings_of, rig_of
from tubesim.lab.reduction.rig import SENSORS, Readings, Rig
from tubesim.lab.reduction.rig_checks import named_runs, outlet_checks
from tubesim.lab.reduction.single_phase import SinglePhase, single_phase_runs
from tubesim.lab.reduction.start_of_saturation import htc_variances_across_the_kink
from tubesim.lab.reduction.wilson import WilsonPlot, secondary_htc, wilson_plot
from tubesim.quantities.arguments import argument, argument_name
from tubesim.quantities.errors import InputError, quoted
from tubesim.quantities.glossary import known
from tubesim.quantities.plain import plain
from tubesim.quantities.value_types import Json
from tubesim.results.shown import ShownInNotebooks, render
from tubesim.tables.cells import rows_named
from tubesim.tables.choosing import Overrides
from tubesim.tables.matching import Skipped
from tubesim.tables.writing import write_table
from tubesim.version import __version__
from tubesim.waiting import progress

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

FORMAT = 1

_LOCAL = (
    *("mass_flux", "heat_flux", "pressure", "quality", "saturation_temperature"),
    *("fluid_temperature", "wall_temperature", "htc"),
)
_LOCAL_UNCERTAIN = ("htc", "quality", "heat_flux", "wall_temperature")
# Of the test section as a whole. Each point repeats them, so that one file serves every use.
_OF_THE_RUN = ("heat_rate", "inlet_enthalpy", "outlet_pressure", "outlet_quality", "pressure_drop")
_IN_RUNS = (
    *("mass_flux", "heat_rate", "inlet_pressure", "outlet_pressure", "pressure_drop"),
    *("inlet_quality", "outlet_quality", "reynolds", "prandtl", "nusselt", "predicted_nusselt"),
    *("friction_factor", "predicted_friction_factor"),
)
_ALSO_UNCERTAIN = ("wall_superheat", "outlet_quality", "pressure_drop")
_GROUPS_UNCERTAIN = ("reynolds", "nusselt", "friction_factor")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Reduction(ShownInNotebooks):
    """A reduced log. `assess` and `fit` take it, its frame, or the file that `save` writes.

    Attributes
    ----------
    points : dict of arrays
        In SI, with a value for each reading of a wall sensor. Without wall sensors there is one
        point for each run, at its mean quality.
    runs : dict of arrays
        In SI, with a value for each run: the ends of the test section, the checks on the outlet,
        and the Reynolds number, Nusselt number and friction factor of single-phase runs.
    budget : dict
        Each source's mean share of the variance of h.
    wilson : WilsonPlot or None
        With `coefficient`, `exponent` and `htc`, if a Wilson plot was made.

    Examples
    --------
    >>> import tubesim
    >>> log = {"U [V]": [2.0], "I [A]": [12.5], "dp [kPa]": [8], "TC3 [C]": [35.5]}
    >>> points = tubesim.reduce(tubesim.load_example("rig"), log).to_frame()
    >>> points["sensor"].tolist(), points.attrs["units"]["htc"]
    (['TC3'], 'W/m2/K')
    """

    points: Points
    budget: dict[str, float]
    skipped: list[Skipped]
    warnings: list[str]
    account: str
    runs: Points = field(default_factory=Points)
    wilson: WilsonPlot | None = None
    record: Record | None = None  # the time series, if one was averaged
    laminar: dict[str, float] = field(default_factory=dict)  # the channel's Nu and f Re
    exact: list[str] = field(default_factory=list)  # the readings that were given no uncertainty

    @property
    def units(self) -> dict[str, str]:
        """The unit of each column of numbers in `points`."""
        return _units(self.points)

    def to_frame(self) -> "pd.DataFrame":
        """A row for each point. The units are in its `attrs["units"]`."""
        import pandas as pd

        frame = pd.DataFrame(self.points)
        frame.attrs["units"] = self.units
        return frame

    def to_dict(self) -> dict[str, Json]:
        """What `tubesim reduce --json` prints."""
        names = ("points", "runs", "budget", "skipped", "warnings")
        head = {"format": FORMAT, "version": __version__, "units": _units(self.points | self.runs)}
        wilson = {"wilson": plain(vars(self.wilson))} if self.wilson else {}
        return head | {name: plain(getattr(self, name)) for name in names} | wilson

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the points as CSV, TSV, xlsx or Parquet, by the path's suffix."""
        write_table(path, self.points, self.units)

    def save_runs(self, path: str | os.PathLike[str]) -> None:
        """Write the runs as CSV, TSV, xlsx or Parquet, by the path's suffix."""
        write_table(path, self.runs, _units(self.runs))

    def plot(self) -> "Figure":
        """h against quality, a line for each run, with its uncertainty."""
        return render("plot_reduction", self)

    def plot_record(self) -> "Figure":
        """The time series, with the stretches that were averaged."""
        if self.record is None:
            raise InputError(f"A record is drawn only with {argument('average', True)}.")
        return render("plot_record", self.record)

    def plot_single_phase(self) -> "Figure":
        """Nu and f against Re in the single-phase runs, over the standard laws."""
        if "reynolds" not in self.runs:
            raise InputError(
                "No run is single-phase, with its wall on the same side of saturation."
            )
        return render("plot_single_phase", self.runs, self.laminar)

    def plot_wilson(self) -> "Figure":
        """The resistance of each run of the Wilson plot, and the line through them."""
        if self.wilson is None:
            raise InputError(f"A Wilson plot is made only with {argument('wilson', 'LOG')}.")
        return render("plot_wilson", self.wilson)

    def __repr__(self) -> str:
        return render("with_warnings", render("reduction_text", self), self)


def _units(columns: Mapping[str, Any]) -> dict[str, str]:
    entries = {name: known(name.removesuffix("_uncertainty")) for name in columns}
    return {name: entry.unit for name, entry in entries.items() if entry and entry.unit}


@progress.task("Reducing the log")
def reduce(
    case: CaseLike,
    log: Any,
    *,
    average: bool = False,
    heat_loss: Any = None,
    heat_loss_sheet: str | int | None = None,
    wilson: Any = None,
    wilson_sheet: str | int | None = None,
    uncertainties: Mapping[str, Any] | None = None,
    pressure_profile: str = "model",
    columns: Overrides = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
) -> Reduction:
    """Reduce a rig's log to the heat transfer coefficient and the quality at each wall sensor.

    Parameters
    ----------
    case : Case, path or mapping
        The rig, with its `[sensors]`, and a `[log]` that says how its logs are read.
    log : path or DataFrame
        A row for each run. In a DataFrame, a bare number is SI.
    average : bool
        The log is a time series. Average it by its `run` column, or else over steady stretches.
    heat_loss : str, path or DataFrame, optional
        "0.02 W/K", "1.5 W" or "3 %", or a log of single-phase runs to calibrate it from. By
        default it is the case's `heating.ambient`.
    wilson : path or DataFrame, optional
        A log of runs that vary the secondary flow, whose Wilson plot gives the stream's h.
    heat_loss_sheet, wilson_sheet, sheet : str or int, optional
        The sheet of each log in a workbook.
    uncertainties : mapping, optional
        Of readings and sizes, as in `{"power": "1 %", "diameter": "10 um"}`, over those of `[log]`.
        The results' have the same confidence.
    pressure_profile : {"model", "linear"}
        The shape along which the pressure falls by the measured drop.
    columns : mapping, optional
        The header for a quantity or a sensor, over those of `[log]`.
    decimal : {".", ","}, optional
        The decimal mark, where a file leaves it open.

    Returns
    -------
    Reduction
        In SI units.

    Examples
    --------
    >>> import tubesim
    >>> case = {
    ...     "fluid": "R134a",
    ...     "channel": {"diameter": "1 mm", "length": "0.2 m"},
    ...     "flow": {"mass_flux": 400, "outlet_pressure": "8 bar", "inlet_quality": 0.1},
    ...     "sensors": {"TC": {"z": "0.2 m", "reads": "wall_temperature"}},
    ... }
    >>> found = tubesim.reduce(case, {"q [kW/m2]": [30], "dp [kPa]": [8], "TC [C]": [36.33]})
    >>> round(float(found.points["htc"][0]), -2)  # W/(m² K)
    6000.0
    """
    if pressure_profile not in PROFILES:
        place = argument_name("pressure_profile")
        reason = f"is model or linear, not {quoted(pressure_profile)}."
        raise InputError(f"{place} {reason}", key="pressure_profile", reason=reason)
    main = read_log(load_case(case), log, columns, sheet, decimal, bool(average))
    how_to_read = {"columns": columns, "decimal": decimal}

    def prepared(log: Log, wall_sensors: bool) -> tuple[Rig, dict[str, np.ndarray], Any]:
        rig = rig_of(log, wall_sensors)
        readings = readings_of(log, rig)
        error = add_heat_loss(log, rig, readings, heat_loss, sheet=heat_loss_sheet, **how_to_read)
        return rig, readings, error

    with np.errstate(all="ignore"):
        rig, readings, loss_error = prepared(main, wall_sensors=True)
        standard_errors, plot = {"loss_conductance": loss_error}, None
        if wilson is not None:
            with second_log(main, wilson, "wilson", sheet=wilson_sheet, **how_to_read) as series:
                plot = wilson_plot(series, *prepared(series, False)[:2], pressure_profile)
        if not rig.sensors:
            htc, standard_errors["secondary_htc"] = secondary_htc(main, rig, readings, plot)
            readings["secondary_htc"] = htc
        return _reduced(main, rig, readings, pressure_profile, uncertainties, standard_errors, plot)


def _reduced(
    log: Log,
    rig: Rig,
    readings: dict[str, np.ndarray],
    pressure_profile: str,
    uncertainties: Mapping[str, Any] | None,
    standard_errors: Mapping[str, Any],
    wilson: WilsonPlot | None,
) -> Reduction:
    if rig.sensors:
        log.refuse(np.isnan(readings[SENSORS]).all(axis=1), "no wall sensor has a reading")
    line, simulated = simulated_line(log, rig, readings, pressure_profile)
    sources = propagation.sources_of(log, rig, readings, uncertainties or {}, standard_errors)
    results = balance.reduced(rig, line, readings)
    kept = _sound_points(log, rig, results, readings)
    if rig.sensors and not kept[log.usable].all():
        # A reading that gives no h must not reach the others through the heat loss or a stream.
        readings[SENSORS] = np.where(kept | np.isnan(results["htc"]), readings[SENSORS], np.nan)
        results = balance.reduced(rig, line, readings)
        kept &= results["htc"] > 0
    checks = outlet_checks(log, rig, line, readings, results)

    rows = single_phase_runs(results, kept)
    groups = SinglePhase(log, rig, line, results, kept, rows) if rows.any() else None

    def everything(readings: Readings) -> dict[str, np.ndarray]:
        results = balance.reduced(rig, line, readings)
        return results | (groups.measured(readings, results) if groups else {})

    results = everything(readings) | (groups.predicted(results, simulated) if groups else {})
    uncertain = (*_LOCAL_UNCERTAIN, *_ALSO_UNCERTAIN, *(_GROUPS_UNCERTAIN if groups else ()))
    variances = propagation.variances(everything, readings, sources, uncertain)
    if sources and rig.sensors:
        coverage = settings_of(log.case).coverage_factor or 1.0
        variances["htc"] = htc_variances_across_the_kink(
            everything, rig, readings, sources, variances, coverage
        )
    if sources:
        for name in uncertain:
            results[f"{name}_uncertainty"] = np.sqrt(sum(variances[name].values()))
    if not has_measured_drop(log):  # the model's own must not pass for a measurement
        results = {k: v for k, v in results.items() if not k.startswith("pressure_drop")}
    return Reduction(
        points=cast(Points, _points(log, rig, results, kept)),
        runs=cast(Points, _runs(log, results, checks)),
        budget=_budget(variances["htc"], kept),
        exact=log.exact,
        wilson=wilson,
        record=log.averages.record if log.averages else None,
        laminar=groups.laminar_constants() if groups else {},
        skipped=log.skipped(),
        warnings=log.warnings,
        account=log.account(),
    )


def _sound_points(log: Log, rig: Rig, results: Readings, readings: Readings) -> np.ndarray:
    """Which points, of a run by a sensor, have an h. Each of the others is named, with why not."""
    log.refuse(
        np.isnan(results["inlet_quality"][:, 0]),
        "the fluid has no such state, or its inlet temperature is that of saturation",
    )
    if rig.stream:
        impossible: Any = np.isnan(results["heat_flux" if rig.sensors else "htc"]).all(axis=1)
        other = "wall's" if rig.sensors else "fluid's"
        hint = " (a logged power is negative where it cools)" if "power" in readings else ""
        log.refuse(impossible, f"the secondary stream's temperatures cross the {other}{hint}")
    log.check_any_left()
    names = rig.sensors or ["The overall resistance"]
    kept = np.repeat(log.usable[:, None], len(names), axis=1)
    no_htc = "no heat flows from the hotter of the wall and the fluid to the colder"
    faults = {
        "there is no reading": np.isnan(readings.get(SENSORS, 0.0)),
        "the energy balance leaves the fluid's range": np.isnan(results["quality"]),
        no_htc if rig.sensors else "it is less than that of the wall and the stream's side": ~(
            (results["htc"] > 0) & np.isfinite(results["htc"])
        ),
    }
    word, lines = log.matched.table.row_word, log.matched.lines
    for reason, bad in faults.items():
        for column in np.flatnonzero((bad & kept).any(axis=0)):
            rows = (bad & kept)[:, column]
            place = f"on {rows_named(lines[rows].tolist(), word)}"
            place = f"in {named_runs(log, rows)}" if log.averages else place
            log.warnings.append(f"{names[column]} gives no h {place}: {reason}.")
        kept &= ~bad
    if not kept.any():
        raise InputError("\n".join([f"{log.source}: no h can be found.", *log.warnings[-5:]]))
    ends = np.hstack([results["inlet_quality"], results["outlet_quality"]])
    mixed = np.ptp(np.digitize(ends, [-0.01, 1.01]), axis=1) > 0
    if not rig.sensors and (mixed := mixed & kept[:, 0]).any():
        log.warnings.append(
            f"The fluid is two-phase over only part of the length in {named_runs(log, mixed)}, so "
            "the log-mean temperature difference, and h with it, may be far off."
        )
    return kept


def _with_uncertainties(names: tuple[str, ...], results: Readings) -> dict[str, np.ndarray]:
    every = [*names, *(f"{name}_uncertainty" for name in names)]
    return {name: results[name] for name in every if name in results}


def _points(log: Log, rig: Rig, results: Readings, kept: np.ndarray) -> dict[str, np.ndarray]:
    """What names each point, what a correlation needs to know of the channel, and the results."""
    channel = rig.section.channel.given()
    names = (*SHAPES[channel["shape"]], "heated_sides", "length", "inclination", "roughness")
    columns = {
        "run": log.labels[:, None],
        "sensor": np.array(rig.sensors or ["mean"], object),
        "fluid": np.array(fluid_text(log.case.fluid), object),
        **{name: channel[name] for name in names if name in channel},
        "z": rig.z + rig.start,
        "position": rig.z,
        **{name: results[name] for name in _LOCAL},
        **_with_uncertainties(_LOCAL_UNCERTAIN, results),
        **_with_uncertainties(("wall_superheat",), results),
        **({"count": channel["count"]} if channel["count"] > 1 else {}),
        **_with_uncertainties(_OF_THE_RUN, results),
    }
    return {name: np.broadcast_to(value, kept.shape)[kept] for name, value in columns.items()}


def _runs(log: Log, results: Readings, checks: Readings) -> dict[str, np.ndarray]:
    columns = {"run": log.labels, "line": log.matched.lines}
    if log.averages:
        columns["samples"] = np.array([len(run.rows) for run in log.averages.runs])
    columns |= {name: value[:, 0] for name, value in _with_uncertainties(_IN_RUNS, results).items()}
    return {name: column[log.usable] for name, column in {**columns, **checks}.items()}


def _budget(variances: Mapping[str, np.ndarray], kept: np.ndarray) -> dict[str, float]:
    """Each source's mean share of the variance, the largest first."""
    parts = {name: variance[kept] for name, variance in variances.items()}
    total = np.maximum(sum(parts.values()), 1e-300)
    shares = {name: float(np.nan_to_num(part / total).mean()) for name, part in parts.items()}
    return dict(sorted(shares.items(), key=lambda item: -item[1]))
