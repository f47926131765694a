"""Many runs of a case in each of its scenarios."""

from collections.abc import Mapping, Sequence

import numpy as np

from tubesim.case import Case
from tubesim.case.schema.limits import Limit
from tubesim.case.schema.scenario import AS_WRITTEN
from tubesim.case.ties.scenarios import about_scenario, columns_in, every_case, in_scenario
from tubesim.results.worst import Standing, governing
from tubesim.run import statuses
from tubesim.run.columns import Outcomes, run_columns
from tubesim.run.draws import Draws
from tubesim.solver.network.state import State


def run_scenarios(
    case: Case,
    columns: Mapping[str, np.ndarray],
    count: int,
    *,
    profiles: bool = False,
    of_parts: Sequence[str] = (),
    starts: Mapping[str, State | None] = {},
    limits: Sequence[Limit] = (),
    draws: Draws | None = None,
    warns: bool = True,
) -> dict[str, Outcomes]:
    """The judged rows of the case as it is written, and then those of each scenario, by name.

    A column does not reach a scenario that sets its key. Only the first has `profiles`, and
    `warns`. A row that is bad input in any scenario is so in the first too. `limits` and `draws`
    are as for `run_columns`.
    """
    found: dict[str, Outcomes] = {}
    for name, own in every_case(case).items():
        with in_scenario(name):
            found[name] = run_columns(
                own,
                columns_in(case, name, columns),
                count,
                profiles and name == AS_WRITTEN,
                of_parts,
                judged=True,
                start=starts.get(name),
                limits=limits,
                draws=draws,
                warns=warns and name == AS_WRITTEN,
            )
    first = found[AS_WRITTEN]
    for name, out in found.items():
        if rows := sorted(out.refusals.keys() - first.refusals.keys()):
            first.refusals |= {row: about_scenario(name, out.refusals[row]) for row in rows}
            first.status_code[rows], first.within_limits[rows] = statuses.INVALID, False
            first.put(np.array(rows), np.full((len(first.fields), len(rows)), np.nan))
            for runs in first.warned.values():
                runs[rows] = False
    return found


def over_all(found: Mapping[str, Outcomes]) -> Outcomes:
    """The rows of the case as it is written, with the verdict of all and the name that governs."""
    first = found[AS_WRITTEN]
    if len(found) > 1:
        first.governing = governing({name: _standing(out) for name, out in found.items()})
        first.governing[list(first.refusals)] = ""
        first.within_limits = np.all([out.within_limits for out in found.values()], 0)
    return first


def _standing(out: Outcomes) -> Standing:
    summary = out.summary
    return Standing(
        out.status_code != 0,
        out.failure_excess > 0,
        out.limit_excess,
        summary["dryout_margin"],
        summary["max_wall_temperature"],
    )
