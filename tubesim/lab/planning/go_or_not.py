"""Whether a planned point should be run, and if not, why."""

from collections.abc import Mapping, Sequence

import numpy as np

from tubesim.case.schema.limits import Limit
from tubesim.quantities.units import show
from tubesim.run.columns import Outcomes
from tubesim.run.warnings.margins import LOW_CHF_RATIO

# In the order in which they govern, each with its words for a legend.
CAUSES = {
    "no_solution": "No steady state",
    "chf": "Near or past CHF",
    "dryout": "Dryout",
    "hardware": "Hardware would fail",
    "limit": "Beyond a limit",
    "unstable": "Unstable",
}


def causes_of(
    runs: Outcomes, fields: Mapping[str, np.ndarray], limits: Sequence[Limit], stability: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For each run, the first of `CAUSES` that it has or "", and a text with all its reasons.

    A limit of the case on `chf_ratio`, `dryout_margin` or `decay_ratio` replaces the usual test.
    """
    count, limited = len(runs.status_code), {limit.field for limit in limits}
    found: list[list[tuple[str, str]]] = [[] for _ in range(count)]
    is_solved = runs.status_code == 0

    def add(cause: str, rows: np.ndarray, text: str, field: str = "") -> None:
        for row in np.flatnonzero(rows & is_solved):
            value = f" ({field} is {show(fields[field][row], field)})" if field else ""
            found[row].append((cause, text + value))

    if "chf_ratio" not in limited:
        ratio = fields["chf_ratio"]
        add("chf", ratio < 1, "The flux passes CHF", "chf_ratio")
        add("chf", (ratio >= 1) & (ratio < LOW_CHF_RATIO), "The flux is near CHF", "chf_ratio")
    if "dryout_margin" not in limited:
        add("dryout", fields["dryout_margin"] < 0, "The wall dries out", "dryout_margin")
    for failure, excess in runs.failed.items():
        is_new = [all(not text.startswith(failure) for _, text in each) for each in found]
        add("hardware", (excess > 0) & is_new, failure)
    for limit in limits:
        add("limit", ~(limit.margin(fields[limit.field]) >= 0), f"It breaks {limit}", limit.field)
    if "decay_ratio" not in limited:
        add("unstable", stability == "oscillates", "The flow may oscillate", "decay_ratio")
        add("unstable", stability == "runs_away", "The flow would run away")
    cause = np.array([each[0][0] if each else "" for each in found], object)
    reason = np.array([" ".join(f"{text}." for _, text in each) for each in found], object)
    return np.where(is_solved, cause, "no_solution"), np.where(is_solved, reason, runs.message)
