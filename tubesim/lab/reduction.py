"""A rig's readings reduced to local heat transfer coefficients and qualities."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from tubesim.case import CaseLike, load_case
from tubesim.case.schema import SHAPES
from tubesim.lab import balance, bench, propagation
from tubesim.lab.balance import SENSORS, Rig
from tubesim.lab.dataset import fluid_text
from tubesim.lab.heat_loss import add_heat_loss
from tubesim.lab.logs import Log, read_log
from tubesim.quantities.errors import InputError, quoted
from tubesim.quantities.glossary import known
from tubesim.quantities.plain import plain
from tubesim.tables.choosing import Overrides
from tubesim.tables.matching import Skipped, spans
from tubesim.tables.writing import write_table
from tubesim.version import __version__

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

FORMAT = 1


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Reduction:
    """`points` holds SI arrays, with a value for each reading of a wall sensor.

    `budget` has each source's mean share of the variance of h. `assess` and `fit` take a
    reduction itself, its frame, or the file that `save` writes.
    """

    points: dict[str, np.ndarray]
    budget: dict[str, float]
    skipped: list[Skipped]
    warnings: list[str]
    account: str

    @property
    def units(self) -> dict[str, str]:
        entries = {name: known(name.removesuffix("_uncertainty")) for name in self.points}
        return {name: entry.unit for name, entry in entries.items() if entry and entry.unit}

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        frame = pd.DataFrame(self.points)
        frame.attrs["units"] = self.units
        return frame

    def to_dict(self) -> dict[str, Any]:
        names = ("points", "units", "budget", "skipped", "warnings")
        head = {"format": FORMAT, "version": __version__}
        return head | {name: plain(getattr(self, name)) for name in names}

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the points as CSV, TSV, xlsx or Parquet, by the path's suffix."""
        write_table(path, self.points, self.units)

    def plot(self) -> "Figure":
        """h against quality, a line for each run, with its uncertainty."""
        from tubesim.views.rig_plots import plot_reduction

        return plot_reduction(self)

    def __repr__(self) -> str:
        from tubesim.views.ranking import with_reservations
        from tubesim.views.rig_text import reduction_text

        return with_reservations(reduction_text(self), self)


def reduce(
    case: CaseLike,
    log: Any,
    *,
    heat_loss: Any = None,
    heat_loss_sheet: str | int | None = None,
    uncertainties: Mapping[str, Any] | None = None,
    pressure_profile: str = "model",
    columns: Overrides = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
) -> Reduction:
    """Reduce a log, a file or a DataFrame with a row for each run, at the case's `[sensors]`.

    `heat_loss` is a value ("0.02 W/K", "1.5 W", "3 %") or a log of single-phase runs to calibrate
    it from; by default it is the case's `heating.ambient`. `uncertainties` maps a reading to its
    own, as in `{"power": "1 %", "diameter": "10 um"}`, and the results' have the same confidence.
    The pressure falls by the measured drop along the "model" profile, or a "linear" one.
    """
    if pressure_profile not in bench.PROFILES:
        raise InputError(f"--pressure-profile is model or linear, not {quoted(pressure_profile)}.")
    runs = read_log(load_case(case), log, columns, sheet, decimal)
    rig, sensors, start = bench.rig_of(runs)
    readings = bench.readings_of(runs, rig, sensors)
    with np.errstate(all="ignore"):
        error = add_heat_loss(
            runs, rig, readings, heat_loss, columns=columns, sheet=heat_loss_sheet, decimal=decimal
        )
        runs.refuse(np.isnan(readings[SENSORS]).all(axis=1), "no wall sensor has a reading")
        profile = bench.add_model(runs, rig, start, readings, pressure_profile)
        function = partial(balance.reduced, rig, profile=profile)
        local = function(readings)
        sizes = _uncertainties(runs, sensors, readings, uncertainties or {}, error)
        variances = propagation.contributions(function, readings, sizes)
    runs.refuse(
        np.isnan(local["quality"]).all(axis=1),
        "the fluid has no such state, or its inlet temperature is that of saturation",
    )
    runs.check_any_left()
    kept = _sound_points(runs, sensors, local, readings[SENSORS])
    if sizes:
        local |= {f"{name}_uncertainty": np.sqrt(sum(v.values())) for name, v in variances.items()}
    by_source = {name: variance[kept] for name, variance in variances["htc"].items()}
    total = np.maximum(sum(by_source.values()), 1e-300)
    shares = {name: float(np.nan_to_num(part / total).mean()) for name, part in by_source.items()}
    return Reduction(
        points={
            name: np.broadcast_to(value, kept.shape)[kept]
            for name, value in (_described(runs, rig, sensors, start) | local).items()
        },
        budget={
            propagation.public(name): shares[name]
            for name in sorted(shares, key=shares.__getitem__, reverse=True)
        },
        skipped=runs.skipped(),
        warnings=runs.warnings,
        account=runs.account(),
    )


def _uncertainties(
    log: Log,
    sensors: list[str],
    readings: balance.Readings,
    given: Mapping[str, Any],
    calibration: float | None,
) -> dict[str, np.ndarray]:
    """A sensor's own, from the case, comes before the one given for all of them."""
    sizes = propagation.read_uncertainties(given, readings)
    own = np.array([log.case.sensors[name].uncertainty for name in sensors], float)
    if not np.isnan(own).all():
        sizes[SENSORS] = np.where(np.isnan(own), sizes.get(SENSORS, math.nan), own) * np.ones_like(
            readings[SENSORS]
        )
    if calibration and sizes:
        sizes.setdefault("loss_conductance", bench.per_run(calibration, len(log)))
    if sizes:
        exact = [propagation.public(name) for name in readings if name not in sizes]
        if SENSORS in sizes:
            exact += [
                name for name, gap in zip(sensors, np.isnan(sizes[SENSORS][0]), strict=True) if gap
            ]
        if exact:
            log.notes.append(f"Taken as exact, without --uncertainty: {', '.join(exact)}")
    return sizes


def _sound_points(
    log: Log, sensors: list[str], local: Mapping[str, np.ndarray], reading: np.ndarray
) -> np.ndarray:
    kept = np.repeat(log.usable[:, None], len(sensors), axis=1)
    faults = {
        "there is no reading": np.isnan(reading),
        "the energy balance leaves the fluid's range": np.isnan(local["quality"]),
        "no heat flows from the hotter of the wall and the fluid to the colder": ~(
            (local["htc"] > 0) & np.isfinite(local["htc"])
        ),
    }
    word, lines = log.matched.table.row_word, log.matched.lines
    for reason, bad in faults.items():
        for column in np.flatnonzero((bad & kept).any(axis=0)):
            hit = lines[(bad & kept)[:, column]].tolist()
            place = f"{word}{'s' * (len(hit) > 1)} {spans(hit)}"
            log.warnings.append(f"{sensors[column]} gives no h on {place}: {reason}.")
        kept &= ~bad
    if not kept.any():
        raise InputError(
            "\n".join([f"{log.matched.table.source}: no h can be found.", *log.warnings[-5:]])
        )
    return kept


def _described(log: Log, rig: Rig, sensors: list[str], start: float) -> dict[str, Any]:
    """What names each point, and what a correlation needs to know of the channel."""
    channel = rig.section.channel.given()
    names = (*SHAPES[channel["shape"]], "heated_sides", "length", "inclination", "roughness")
    return {
        "run": log.labels[:, None],
        "sensor": np.array(sensors, object),
        "fluid": np.array(fluid_text(log.case.fluid), object),
        **{name: channel[name] for name in names if name in channel},
        "z": rig.z + start,
        "position": rig.z,
    }
