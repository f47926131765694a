"""What each model predicts for each row of a data set."""

import os
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from tubesim.case import Case, Problem
from tubesim.correlations.catalogue import Model, find_kind, find_model, model_for_tube
from tubesim.correlations.microfin import MICROFIN_DEFAULTS
from tubesim.evaluation.evaluate import first_message, model_at
from tubesim.evaluation.rows import evaluate_rows
from tubesim.evaluation.states import States
from tubesim.lab.column_names import END_PRESSURES, INLET_STATES
from tubesim.lab.ranking.batches import Batch
from tubesim.lab.ranking.dataset import Dataset
from tubesim.lab.ranking.measurement_kinds import MEASUREMENT_KINDS
from tubesim.quantities.errors import InputError
from tubesim.run.columns import run_columns

RowStates = list[tuple[np.ndarray, States]]

# They make a valid case of each shape, and the data's columns then replace them.
_PLACEHOLDER_SIZES: dict[str, dict[str, float]] = {
    "circular": {"diameter": 1e-3},
    "rectangular": {"width": 1e-3, "height": 1e-3},
    "microgap": {"width": 1e-2, "gap": 1e-3},
    "microfin": dict(diameter=9e-3, fins=60, fin_height=2e-4, helix_angle=18, apex_angle=50),  # noqa: C408
}
_FLOW_KEYS = ("mass_flux", "mass_flow", "volume_flow", *END_PRESSURES, *INLET_STATES)
_CHANNEL_KEYS = ("length", "inclination", "roughness", "count", "heated_sides")
_ROWS_AT_ONCE = 4096


class Prediction(NamedTuple):
    model: Model
    value: np.ndarray  # NaN where the model gives none
    in_range: np.ndarray
    problems: list[tuple[np.ndarray, Problem]]  # each with the rows that its mask is over

    def why_not(self, usable: np.ndarray) -> str:
        """The commonest reason for a missing value, among the usable rows."""
        met = [p._replace(mask=p.mask & usable[rows]) for rows, p in self.problems]
        worst = max(met, key=lambda problem: problem.mask.sum(), default=None)
        return first_message(worst) if worst and worst.mask.any() else ""


def models_for(dataset: Dataset, names: Iterable[Any] | None = None) -> list[Model]:
    """The models with these ids, or else all that suit the data, and any in fitted-model files."""
    kind = MEASUREMENT_KINDS[dataset.kind].models
    names = [names] if isinstance(names, str | os.PathLike) else names or ()
    chosen = [find_model(kind, str(name)) for name in names]
    if all(model.fitted for model in chosen):
        finned, family = (dataset.column("fins") > 0).any(), find_kind(kind)
        suited = [m for m in family.entries.values() if finned or not m.microfin]
        chosen += sorted(suited, key=lambda model: model.id != family.default)
    return list(dict.fromkeys(chosen))


def at_states(model: Model, row_states: RowStates, count: int, clipped: bool = True) -> Prediction:
    """A model's value for each row. If `clipped`, a dryout quality is held within 0 and 1."""
    found, clipped = _blank(model, count), clipped and model.kind == "dryout"
    for rows, states in row_states:
        used = model_at(model, states)
        result = evaluate_rows(used, states)
        found.value[rows] = np.clip(result.value, 0, 1) if clipped else result.value
        found.in_range[rows] = (result.outside == 0) & _suits(used, states.fluid, states.is_finned)
        found.problems.extend((rows, problem) for problem in result.problems)
    return found


def along_channels(model: Model, dataset: Dataset, batches: list[Batch]) -> Prediction:
    """The whole pressure drop of a run for each row, with this friction model."""
    found = _blank(model, len(dataset))
    for batch in batches:
        if model.microfin and batch.shape != "microfin":
            continue
        case, columns = _case_of(batch, dataset, model)
        is_finned = batch.shape == "microfin"
        suits = _suits(model_for_tube(model, batch.fluid.name, is_finned), batch.fluid, is_finned)
        for first in range(0, len(batch.rows), _ROWS_AT_ONCE):
            part = slice(first, first + _ROWS_AT_ONCE)
            rows = batch.rows[part]
            runs = run_columns(
                case, {key: c[part] for key, c in columns.items()}, len(rows), keeps_even=True
            )
            found.value[rows] = runs.summary["pressure_drop"]
            found.in_range[rows] = ~runs.warned.get("friction_range", np.False_) & suits
            for code in np.unique(runs.status_code[runs.status != "ok"]):
                problem = Problem(runs.status_code == code, "", runs.message.__getitem__)
                found.problems.append((rows, problem))
    return found


def _case_of(batch: Batch, dataset: Dataset, model: Model) -> tuple[Case, dict[str, np.ndarray]]:
    sizes = _PLACEHOLDER_SIZES[batch.shape]
    case = Case(
        fluid=batch.spec,
        channel={"shape": batch.shape, "length": 1.0, **sizes},
        flow={"mass_flux": 100.0, "inlet_pressure": 1e5, "inlet_quality": 0.0},
    )
    try:
        case = case.updated(dataset.case_settings | {"models.friction": model.id})
    except InputError as error:
        raise error.within("The keys that are given for all runs") from None
    tables = {
        "channel": (*sizes, *_CHANNEL_KEYS),
        "flow": _FLOW_KEYS,
        "heating": ("heat_flux", "power"),
    }
    return case, {
        f"{table}.{name}": batch.columns[name]
        for table, names in tables.items()
        for name in names
        if name in batch.columns
    }


def _blank(model: Model, count: int) -> Prediction:
    return Prediction(model, np.full(count, np.nan), np.zeros(count, bool), [])


def _suits(model: Model, fluid: Any, finned: bool) -> bool:
    """Whether the model is meant for this fluid, and for this tube if it has micro-fins."""
    ignores_fins = finned and not model.microfin and model.kind in MICROFIN_DEFAULTS
    return not ignores_fins and model.suits(fluid.name)


def refuse_unpredicted(dataset: Dataset, predictions: list[Prediction]) -> None:
    """Refuse the rows with an impossible measurement, and those that no model has a value for."""
    if dataset.kind != "regime_map":
        valid = np.isfinite(dataset.measured) & (dataset.measured > 0)
        if dataset.kind == "pressure_drop":  # in downflow the pressure may rise
            valid |= dataset.measured < 0
        dataset.refuse(~valid, f"the measured {dataset.quantity} is not positive")
    if dataset.kind in ("dryout", "void_fraction"):
        reason = f"the measured {dataset.quantity} is above 1 (if it is in %, give that unit)"
        dataset.refuse(dataset.measured > 1, reason)
    none = np.all([np.isnan(prediction.value) for prediction in predictions], axis=0)
    for rows, problem in predictions[0].problems:
        dataset.refuse_for([problem._replace(mask=problem.mask & none[rows])], rows)
    dataset.refuse(none, "no model gives a value")
    dataset.check_any_left()
