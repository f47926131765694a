"""Measured points sorted into the series of a figure, with each correlation's curves."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from tubesim.correlations.catalogue import Model, find_model
from tubesim.lab.citations import legend_names
from tubesim.lab.column_names import COLUMNS
from tubesim.lab.ranking import predictions
from tubesim.lab.ranking.batches import batches, local_states
from tubesim.lab.ranking.dataset import Dataset, read_dataset
from tubesim.lab.ranking.measurement_kinds import MEASUREMENT_KINDS
from tubesim.lab.ranking.selection import column_named, labels_of
from tubesim.quantities.arguments import argument
from tubesim.quantities.errors import InputError, did_you_mean, quoted
from tubesim.quantities.glossary import known
from tubesim.tables.choosing import Wanted
from tubesim.tables.matching import match_columns


class Axes(NamedTuple):
    across: str
    up: str
    by: str  # what makes the series, unless the user says


FIGURES = {
    "htc": Axes("quality", "htc", "heat_flux"),
    "boiling_curve": Axes("wall_superheat", "heat_flux", "mass_flux"),
    "pressure_drop": Axes("outlet_quality", "pressure_drop", "mass_flux"),
}
_CONDITIONS = (
    *("diameter", "width", "height", "gap", "mass_flux", "mass_flow", "heat_flux"),
    *("pressure", "saturation_temperature", "outlet_pressure", "inlet_pressure"),
)
_GAP = 0.06  # between two settings of a condition, as a share of it
_GAP_IN_KELVIN = 2.0
_WIDEST_SETTING = 4  # gaps
_MOST_SERIES, _MOST_MODELS = 12, 5
_POINTS_ON_A_CURVE = 40


class Series(NamedTuple):
    label: str | tuple[float, float]  # a name, or the lowest and highest value of `by` in SI
    rows: np.ndarray  # of the points
    curves: list[tuple[str, np.ndarray, np.ndarray]]  # a model's name, and its x and y


@dataclass(frozen=True, kw_only=True)
class FigureData:
    """In SI. `points` has the two quantities of `axes`, and any uncertainties of those."""

    axes: Axes
    by: str
    points: dict[str, np.ndarray]
    series: list[Series]
    models: list[str]
    fluids: list[str]
    conditions: dict[str, tuple[float, float]]  # the span of each that the series share
    warnings: list[str]
    account: str


def figure_data(
    data: Any,
    figure: str,
    kind: str | None,
    by: str | None,
    models: list[str],
    given: Mapping[str, Any],
    **how_to_read: Any,
) -> FigureData:
    """Read the points of one of `FIGURES`, and sort them by the column `by`."""
    if figure not in FIGURES:
        reason = f"{did_you_mean(figure, FIGURES)} The figures are {', '.join(FIGURES)} and parity."
        raise InputError(f"There is no figure {quoted(figure)}.{reason}", key="figure")
    if len(models) > _MOST_MODELS:
        raise InputError(f"One figure can show {_MOST_MODELS} models at most.", key="models")
    axes = FIGURES[figure]
    dataset = _read(data, figure, kind, given, how_to_read)
    chosen = [find_model(MEASUREMENT_KINDS[dataset.kind].models, str(name)) for name in models]
    points, predicted = _points(dataset, axes, chosen)
    conditions = _conditions(dataset, axes)
    dataset.check_any_left()
    rows = np.flatnonzero(dataset.usable)
    if figure == "boiling_curve" and by not in ("sensor", "position", "z"):
        rows = _rows_of_one_sensor(dataset, conditions)
    if by is None:
        by = axes.by if axes.by in conditions and dataset.kind != "condensation" else "mass_flux"
        by = by if by in conditions else "mass_flow"
    groups = _groups(dataset, by, conditions, rows)
    settings = {name: _settings(column, rows, name) for name, column in conditions.items()}
    if dataset.kind == "condensation":  # there the flux is a result, and h barely depends on it
        settings.pop("heat_flux", None)
    settings["fluid"] = np.unique(dataset.values["fluid"].astype(str), return_inverse=True)[1]
    names, series, mixed = legend_names(chosen), [], set()
    for label, own in groups:
        mixed |= {name for name, setting in settings.items() if np.ptp(setting[own])}
        keys = np.column_stack([setting[own] for setting in settings.values()])
        which = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
        curves = [
            (names[model.id], *curve)
            for model in chosen
            for alike in (own[which == number] for number in range(which.max() + 1))
            for curve in _curve(dataset, axes, model, alike, points, predicted)
        ]
        series.append(Series(label, own, curves))
    drawn = {name for each in series for name, *_ in each.curves}
    for name in names.values():
        if name not in drawn:
            dataset.warnings.append(f"{name} gives no value at these points, so it is not drawn.")
    if mixed - {by}:
        dataset.warnings.append(
            f"Within one series, the points differ in {', '.join(sorted(mixed - {by}))}. Keep one "
            f"setting of each with {argument('where', 'CONDITION')}."
        )
    return FigureData(
        axes=axes,
        by=by,
        points=points,
        series=series,
        models=[name for name in names.values() if name in drawn],
        fluids=list(dict.fromkeys(dataset.values["fluid"][rows].tolist())),
        conditions={n: _span(c[rows]) for n, c in conditions.items() if n != by},
        warnings=dataset.warnings,
        account=dataset.account(),
    )


def _read(
    data: Any, figure: str, kind: str | None, given: Mapping[str, Any], how: Mapping[str, Any]
) -> Dataset:
    kind = kind or ("pressure_drop" if figure == "pressure_drop" else None)
    dataset = read_dataset(data, kind, given, **how)
    needed = "pressure_drop" if figure == "pressure_drop" else "htc"
    if dataset.quantity != needed or dataset.kind in ("single_phase", "subcooled_boiling"):
        source = dataset.matched.table.source
        raise InputError(f"{source}: this figure needs a two-phase {needed}.", key="figure")
    return dataset


def _extra_columns(dataset: Dataset, wanted: list[Wanted]) -> dict[str, np.ndarray]:
    """Those that the table has, over the data set's rows."""
    matched = match_columns(dataset.matched.table, wanted)
    found = {}
    for name, values in matched.values.items():
        found[name] = np.full(
            len(matched.table), np.nan if values.dtype.kind == "f" else "", values.dtype
        )
        found[name][matched.rows] = values
    own = dataset.matched
    found = {name: values[own.rows] for name, values in found.items()}
    dataset.matched = replace(own, values=found | own.values, choices=own.choices | matched.choices)
    return found


def _points(
    dataset: Dataset, axes: Axes, models: list[Model]
) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray]]:
    """The plotted quantities, and each model's value of the measured one at each point."""
    values, entries = dataset.values, [known(name) for name in axes[:2]]
    wanted = [
        Wanted(f"{e.name}_uncertainty", (), e.as_difference(), gaps=True) for e in entries if e
    ]
    if axes.across == "wall_superheat":
        wanted.append(COLUMNS["wall_superheat"])
    points = _extra_columns(dataset, wanted)
    if dataset.kind == "pressure_drop":
        quality = values.get("outlet_quality", values.get("quality"))
        if quality is None:
            source = dataset.matched.table.source
            raise InputError(f"{source}: no column gives outlet_quality.", key="outlet_quality")
        gathered = list(batches(dataset))
        predicted = {m.id: predictions.along_channels(m, dataset, gathered).value for m in models}
        points |= {"outlet_quality": quality, "pressure_drop": dataset.measured}
    else:
        # Subcooled points belong in the figure, though no saturated model has a value there.
        saturated = replace(dataset, reasons={})
        row_states = local_states(saturated)
        predicted = {m.id: predictions.at_states(m, row_states, len(dataset)).value for m in models}
        flux = np.abs(dataset.column("heat_flux"))
        points |= {"quality": values["quality"], "htc": dataset.measured, "heat_flux": flux}
        if "wall_superheat" not in points:  # outside the dome, h is not on that difference
            points["wall_superheat"] = np.where(saturated.usable, flux / dataset.measured, np.nan)
    for name in axes[:2]:
        dataset.refuse(~np.isfinite(points[name]), f"it has no {name}")
    return points, predicted


def _conditions(dataset: Dataset, axes: Axes) -> dict[str, np.ndarray]:
    """The settings of each row's run, apart from those that the figure's axes vary."""
    found = {}
    for name in (name for name in _CONDITIONS if name in dataset.values):
        swept = name == "heat_flux" and axes.up != "htc"
        if not swept and np.isfinite(column := dataset.values[name]).all():
            found[name] = np.abs(column) if name == "heat_flux" else column
    runs = _extra_columns(dataset, [COLUMNS["run"]]).get("run")
    if runs is not None and (runs != "").all():
        which = np.unique(runs.astype(str), return_inverse=True)[1]
        along = {"heat_flux", "pressure", "saturation_temperature"} if axes.up == "htc" else set()
        for name in found.keys() & along:
            found[name] = (np.bincount(which, found[name]) / np.bincount(which))[which]
    return found


def _rows_of_one_sensor(dataset: Dataset, conditions: dict[str, np.ndarray]) -> np.ndarray:
    """A boiling curve is that of one place: by default, the sensor furthest downstream."""
    sensors = _extra_columns(dataset, [Wanted("sensor", (), "name", gaps=True)]).get("sensor")
    shown = dataset.usable
    if sensors is not None and len(set(sensors[shown])) > 1:
        places = np.nan_to_num(dataset.column("position")[shown])
        last = sensors[shown][np.argsort(places, kind="stable")[-1]]
        shown &= sensors == last
        way = argument("where", "sensor=NAME")
        dataset.notes.append(f"The curve is that of {last}; choose another with {way}")
    if "position" in dataset.values:
        conditions["position"] = dataset.values["position"]
    return np.flatnonzero(shown)


def _settings(column: np.ndarray, rows: np.ndarray, name: str) -> np.ndarray:
    """Number the settings of a measured condition, which scatters a little around each."""
    entry, order = known(name), rows[np.argsort(column[rows], kind="stable")]
    is_temperature = entry is not None and entry.unit == "K" and not entry.difference
    found, number, first, before = np.zeros(len(column), int), 0, column[order[0]], column[order[0]]
    for row in order.tolist():
        gap = _GAP_IN_KELVIN if is_temperature else _GAP * abs(column[row])
        if column[row] - before > gap or column[row] - first > _WIDEST_SETTING * gap:
            number, first = number + 1, column[row]
        found[row], before = number, column[row]
    return found


def _span(values: np.ndarray) -> tuple[float, float]:
    return float(values.min()), float(values.max())


def _groups(
    dataset: Dataset, by: str, conditions: Mapping[str, np.ndarray], rows: np.ndarray
) -> list[tuple[Any, np.ndarray]]:
    """The label and the rows of each series."""
    column = conditions.get(by, dataset.values.get(by))
    if column is None and (entry := known(by)) and entry.unit:
        column_named(dataset.matched, by, "by")
        column = _extra_columns(dataset, [COLUMNS.get(by, Wanted(by, gaps=True))]).get(by)
    groups: list[tuple[Any, np.ndarray]]
    if column is not None and column.dtype.kind == "f" and np.isfinite(column[rows]).all():
        numbers = _settings(column, rows, by)[rows]
        if numbers.max() >= _MOST_SERIES:  # a continuous spread, so bins of equal counts
            numbers = column[rows].argsort().argsort() * (_MOST_SERIES // 2) // len(rows)
        groups = [
            (_span(column[rows[numbers == n]]), rows[numbers == n]) for n in np.unique(numbers)
        ]
    else:
        labels = (
            column
            if by == "fluid" and column is not None
            else labels_of(dataset.matched, [by], "by")
        )
        groups = [
            (name, rows[labels[rows] == name]) for name in dict.fromkeys(labels[rows].tolist())
        ]
    if len(groups) > _MOST_SERIES:
        reason = f"makes {len(groups):,} series, and a figure can tell {_MOST_SERIES} apart."
        raise InputError(f"{argument('by', by)} {reason}", key="by", reason=reason)
    return groups


def _curve(
    dataset: Dataset,
    axes: Axes,
    model: Model,
    rows: np.ndarray,
    points: Mapping[str, np.ndarray],
    predicted: Mapping[str, np.ndarray],
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The model over rows that share their settings, unless it has no value there."""
    rows = rows[np.isfinite(predicted[model.id][rows])]
    if not len(rows):
        return
    if axes.up == "htc":
        yield _against_quality(dataset, model, rows)
        return
    rows = rows[np.argsort(points["heat_flux" if axes.up == "heat_flux" else axes.across][rows])]
    value = predicted[model.id][rows]
    if axes.up == "heat_flux":
        yield points["heat_flux"][rows] / value, points["heat_flux"][rows]
    else:
        yield points[axes.across][rows], value


def _against_quality(
    dataset: Dataset, model: Model, rows: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The model at the rows' median conditions, over the qualities that they span."""
    low, high = _span(dataset.values["quality"][rows])
    quality = np.linspace(
        max(low - 0.01, low / 2), min(high + 0.01, (1 + high) / 2), _POINTS_ON_A_CURVE
    )
    repeated = np.full(_POINTS_ON_A_CURVE, rows[0])
    values = {
        name: np.full(len(repeated), np.median(column[rows]))
        if column.dtype.kind == "f"
        else column[repeated]
        for name, column in dataset.values.items()
    }
    grid = replace(
        dataset,
        matched=replace(dataset.matched, rows=dataset.matched.rows[repeated]),
        values=values | {"quality": quality},
        reasons={},
        warnings=[],
    )
    return quality, predictions.at_states(model, local_states(grid), len(grid)).value
