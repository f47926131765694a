"""Every design that a search has run. The answer is chosen from these, whatever found them."""

from collections.abc import Callable

import numpy as np

from tubesim.run.columns import run_columns
from tubesim.run.cost import marches_of
from tubesim.run.fields import is_of_a_part
from tubesim.run.warnings.margins import BURNOUT
from tubesim.solver.network.state import State, stacked
from tubesim.solver.statuses import CHOKED_ABOVE_OUTLET_PRESSURE
from tubesim.studies.sizing.question import Question

COSTLY = 300  # marches for a run
WORTH_A_START = 20  # likewise; a cheaper run takes less time than finding its nearest
FAILED = 1e6  # the miss of a design that has no result; any result is nearer than that
_INFEASIBLE = 1e3  # above the energy of every feasible design

# Ranks the trials of the given rows: lower is better.
Score = Callable[[np.ndarray], np.ndarray]


class Trials:
    def __init__(self, question: Question) -> None:
        self.question = question
        self.costly = marches_of(question.case) >= COSTLY
        self._starts_warm = marches_of(question.case) >= WORTH_A_START
        self.values = np.empty((0, len(question.unknowns)))
        self.found = {name: np.empty(0) for name in question.fields}
        self.status, self.message = np.empty(0, object), np.empty(0, object)
        self.is_critical = np.empty(0, bool)
        self.failure_excess = np.empty(0)  # how far each would fail on real hardware
        self.failures: list[list[str]] = []  # and why
        self._rows: dict[bytes, int] = {}
        self._states: dict[int, State] = {}  # of the trials that solved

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
            keys = [unknown.key for unknown in self.question.unknowns]
            columns, of_parts = (
                dict(zip(keys, new.T, strict=True)),
                list(filter(is_of_a_part, self.found)),
            )
            self.values = np.vstack([self.values, new])
            start = self._nearest_states(np.arange(known, len(self)))
            case, bounds = self.question.case, self.question.bounds
            ran = run_columns(
                case, columns, len(new), of_parts=of_parts, start=start, limits=bounds
            )
            if self.question.seeks_the_crisis:
                ran.failed.pop(BURNOUT, None)
            self.failure_excess = np.append(self.failure_excess, ran.failure_excess)
            self.failures += [
                [reason for reason, excess in ran.failed.items() if excess[row]]
                for row in range(len(new))
            ]
            self._states |= {
                known + row: state.take([run])
                for solved, state in (ran.states if self._starts_warm else ())
                for run, row in enumerate(solved.tolist())
                if not ran.status_code[row]
            }
            critical = ran.status_code == CHOKED_ABOVE_OUTLET_PRESSURE
            critical &= self.question.takes_critical_flow
            self.is_critical = np.append(self.is_critical, critical)
            self.status = np.append(self.status, np.where(critical, "ok", ran.status))
            self.message = np.append(self.message, ran.message)
            for name, column in self.found.items():
                added = np.where((ran.status_code == 0) | critical, ran.summary[name], np.nan)
                self.found[name] = np.append(column, added)
        return rows

    def _nearest_states(self, rows: np.ndarray) -> State | None:
        if not self._states:
            return None
        solved = np.array(list(self._states))
        distances = ((self.shares(rows)[:, None] - self.shares(solved)) ** 2).sum(2)
        return stacked([self._states[row] for row in solved[distances.argmin(1)].tolist()])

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
        """By how much these trials break each constraint, a row for each; negative if kept."""
        each = [limit.excess(self.found[limit.field][rows]) for limit in self.question.limits]
        return np.reshape(each, (len(each), len(rows)))

    def miss(self, rows: np.ndarray) -> np.ndarray:
        """How far these trials are from feasible: 0 if ok, with all fields, and passing."""
        gaps = sum(np.isnan(column[rows]) * 1.0 for column in self.found.values())
        broken = np.fmax(self.excesses(rows), 0).sum(0) + self.failure_excess[rows]
        return np.minimum(broken, FAILED / 2) + FAILED * (gaps + (self.status[rows] != "ok"))

    def energy(self, score: Score, rows: np.ndarray) -> np.ndarray:
        """One number that puts feasible designs first, by score, and the rest by their miss."""
        miss = self.miss(rows)
        return np.where(miss > 0, _INFEASIBLE + 100 * miss, np.arcsinh(score(rows)))

    def ranked(self, score: Score) -> np.ndarray:
        return np.argsort(self.energy(score, self.every), kind="stable")
