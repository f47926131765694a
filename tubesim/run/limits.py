"""Judging runs by the `[limits]` of their case. A run that did not finish keeps none of them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from tubesim.case import Case
from tubesim.case.schema.limits import Limit
from tubesim.case.ties.outline import ties_of
from tubesim.case.ties.scenarios import in_scenario
from tubesim.quantities.errors import InputError
from tubesim.results import LimitCheck, Result
from tubesim.run.fields import find_field, value_in
from tubesim.run.sensors import with_its_quantity


def refuse_unknown_limits(case: Case) -> None:
    """Raise for a limit on a field that the summary lacks, or on a part that the case lacks."""
    for name, scenario in ties_of(case).scenarios.items():
        if scenario.limits != case.limits:
            with in_scenario(name):
                refuse_unknown_limits(scenario)
    for limit in case.limits:
        try:
            find_field(case, limit.field)
            if (clear := with_its_quantity(case, limit.field)) != limit.field:
                raise InputError(f"Name it {clear}, and give its bound in a unit of that.")
        except InputError as error:
            key = f"limits.{limit.field}"
            raise InputError(f"{key}: {error.reason}", key=key, reason=error.reason) from None


def checks_of(limits: Sequence[Limit], result: Result) -> tuple[LimitCheck, ...]:
    checks = []
    for limit in limits:
        value = value_in(result, limit.field) if result.status == "ok" else None
        margin = None if value is None else limit.margin(value)
        checks.append(LimitCheck(*limit, value, margin, margin is not None and margin >= 0))
    return tuple(checks)


def rows_within(
    limits: Sequence[Limit], columns: Mapping[str, np.ndarray], finished: np.ndarray
) -> np.ndarray:
    """For each of many runs, whether it keeps every limit. `columns` has their fields' values."""
    return np.all([finished, *(limit.margin(columns[limit.field]) >= 0 for limit in limits)], 0)


def largest_excess(limits: Sequence[Limit], columns: Mapping[str, np.ndarray]) -> Any:
    """For each of many runs, the `Limit.excess` of its tightest limit; infinite with no value."""
    excesses = (limit.excess(columns[limit.field]) for limit in limits)
    known = [np.where(np.isnan(each), np.inf, each) for each in excesses]
    return np.max(known, 0, initial=-np.inf)
