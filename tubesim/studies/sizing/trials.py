"""Every design that a search has run. The answer is chosen from these, whatever found them."""

from collections.abc import Callable
from functools import reduce

import numpy as np

from tubesim.case.schema.scenario import AS_WRITTEN
from tubesim.case.ties.scenarios import about_scenario
from tubesim.run.columns import Outcomes
from tubesim.run.cost import marches_of
from tubesim.run.fields import must_be_requested
from tubesim.run.scenario_columns import run_scenarios
from tubesim.run.warnings.margins import BURNOUT
from tubesim.solver.network.state import State, stacked
from tubesim.solver.statuses import CHOKED_ABOVE_OUTLET_PRESSURE
from tubesim.studies.sizing.question import Limit, Question, worst_of

COSTLY = 300  # marches for a run
WORTH_A_START = 20  # likewise; a cheaper run takes less time than finding its nearest
FAILED = 1e6  # the miss of a design that has no result; any result is nearer than that
_INFEASIBLE = 1e3  # above the energy of every feasible design

# Ranks the trials of the given rows: lower is better.
Score = Callable[[np.ndarray], np.ndarray]


class Trials:
    def __init__(self, question: Question) -> None:
        self.question = question
        self.costly = marches_of(question.case) * (1 + len(question.case.scenario)) >= COSTLY
        self._starts_warm = marches_of(question.case) >= WORTH_A_START
        self.values = np.empty((0, len(question.unknowns)))
        self.found = {name: np.empty(0) for name in question.fields}  # as it is written
        self.limited = {  # each constraint's field, in each scenario in which it must hold
            limit: {name: np.empty(0) for name in names} for limit, names in question.scopes.items()
        }
        self.status, self.message = np.empty(0, object), np.empty(0, object)
        self.is_critical = np.empty(0, bool)
        self.failure_excess = np.empty(0)  # how far each would fail on real hardware
        self.failures: list[list[tuple[str, str]]] = []  # and in which scenario, and why
        self._rows: dict[bytes, int] = {}
        self._states: dict[str, dict[int, State]] = {}  # of the trials that solved, by scenario

    def __len__(self) -> int:
        return len(self.values)

    @property
    def every(self) -> np.ndarray:
        return np.arange(len(self))

    def run(self, values: np.ndarray) -> np.ndarray:
        """The row of each design. Those that are new are run, as one block."""
        known = len(self)
        rows = np.array([self._rows.setdefault(v.tobytes(), len(self._rows)) for v in values], int)
        distinct, first = np.unique(rows, return_index=True)
        new = values[first[distinct >= known]]
        if len(new):
            self.values = np.vstack([self.values, new])
            keys = [unknown.key for unknown in self.question.unknowns]
            columns, added = dict(zip(keys, new.T, strict=True)), np.arange(known, len(self))
            of_parts = list(filter(must_be_requested, self.found))
            starts = {name: self._nearest_states(name, added) for name in self._states}
            case, bounds = self.question.case, self.question.bounds
            ran = run_scenarios(
                case,
                columns,
                len(new),
                of_parts=of_parts,
                starts=starts,
                limits=bounds,
                warns=False,
            )
            self._keep_failures(ran, len(new))
            self._keep_states(ran, known)
            self._keep(ran)
        return rows

    def _keep(self, ran: dict[str, Outcomes]) -> None:
        """A design has values only if it finishes in every scenario."""
        status, message = ran[AS_WRITTEN].status, ran[AS_WRITTEN].message
        is_critical, done = np.zeros(len(status), bool), np.ones(len(status), bool)
        for name, out in ran.items():
            critical = out.status_code == CHOKED_ABOVE_OUTLET_PRESSURE
            critical &= self.question.takes_critical_flow
            ends = done & (out.status_code != 0) & ~critical
            status[ends] = out.status[ends]
            message[ends] = [about_scenario(name, text) for text in out.message[ends]]
            is_critical, done = is_critical | critical, done & ~ends
        self.is_critical = np.append(self.is_critical, is_critical)
        self.status = np.append(self.status, np.where(done, "ok", status))
        self.message = np.append(self.message, message)

        def column(scenario: str, field: str) -> np.ndarray:
            return np.where(done, ran[scenario].summary[field], np.nan)

        for field, known in self.found.items():
            self.found[field] = np.append(known, column(AS_WRITTEN, field))
        for limit, by_scenario in self.limited.items():
            for name, known in by_scenario.items():
                by_scenario[name] = np.append(known, column(name, limit.field))

    def _keep_failures(self, ran: dict[str, Outcomes], count: int) -> None:
        if self.question.seeks_the_crisis:
            for out in ran.values():
                out.failed.pop(BURNOUT, None)
        excess = sum(out.failure_excess for out in ran.values())
        self.failure_excess = np.append(self.failure_excess, excess)
        failed = [(name, *each) for name, out in ran.items() for each in out.failed.items()]
        self.failures += [
            [(name, reason) for name, reason, excess in failed if excess[row]]
            for row in range(count)
        ]

    def _keep_states(self, ran: dict[str, Outcomes], first_row: int) -> None:
        if not self._starts_warm:
            return
        for name, out in ran.items():
            self._states[name] = self._states.get(name, {}) | {
                first_row + row: state.take([run])
                for solved, state in out.states
                for run, row in enumerate(solved.tolist())
                if not out.status_code[row]
            }

    def _nearest_states(self, scenario: str, rows: np.ndarray) -> State | None:
        if not (states := self._states[scenario]):
            return None
        solved = np.array(list(states))
        distances = ((self.shares(rows)[:, None] - self.shares(solved)) ** 2).sum(2)
        return stacked([states[row] for row in solved[distances.argmin(1)].tolist()])

    def worst(self, limit: Limit, row: int) -> tuple[str, float]:
        """The scenario in which a trial is worst for a constraint, and its value there."""
        return worst_of(limit, {n: float(each[row]) for n, each in self.limited[limit].items()})

    def run_shares(self, shares: np.ndarray) -> np.ndarray:
        """As `run`, for points of the unit cube that spans the unknowns' ranges."""
        pairs = zip(self.question.unknowns, np.atleast_2d(shares).T, strict=True)
        return self.run(np.column_stack([unknown.at(share) for unknown, share in pairs]))

    def shares(self, rows: np.ndarray) -> np.ndarray:
        pairs = zip(self.question.unknowns, self.values[rows].T, strict=True)
        return np.clip(np.column_stack([unknown.share(value) for unknown, value in pairs]), 0, 1)

    def column(self, name: str) -> np.ndarray:
        """Each trial's value of a field or of an unknown."""
        if name in self.found:
            return self.found[name]
        return self.values[:, [unknown.key for unknown in self.question.unknowns].index(name)]

    def excesses(self, rows: np.ndarray) -> np.ndarray:
        """How far these trials break each constraint at worst, a row for each; below 0 if kept."""
        each = [
            reduce(np.maximum, (limit.excess(values[rows]) for values in by_scenario.values()))
            for limit, by_scenario in self.limited.items()
        ]
        return np.reshape(each, (len(each), len(rows)))

    def miss(self, rows: np.ndarray) -> np.ndarray:
        """How far these trials are from feasible: 0 if ok, with all fields, and passing."""
        excesses = self.excesses(rows)
        gaps = sum(np.isnan(column[rows]) * 1.0 for column in self.found.values())
        gaps = np.maximum(gaps, np.isnan(excesses).any(0))
        broken = np.fmax(excesses, 0).sum(0) + self.failure_excess[rows]
        return np.minimum(broken, FAILED / 2) + FAILED * (gaps + (self.status[rows] != "ok"))

    def energy(self, score: Score, rows: np.ndarray) -> np.ndarray:
        """One number that puts feasible designs first, by score, and the rest by their miss."""
        miss = self.miss(rows)
        return np.where(miss > 0, _INFEASIBLE + 100 * miss, np.arcsinh(score(rows)))

    def ranked(self, score: Score) -> np.ndarray:
        return np.argsort(self.energy(score, self.every), kind="stable")
