"""Many runs of one case, with some of its numbers as columns: no Python object for each run."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from tubesim.case import Case, Problem, branch_parts, problems, with_columns
from tubesim.case.chain import sections
from tubesim.quantities.errors import InputError
from tubesim.run import endings, groups
from tubesim.run.cautions import SUPERSEDED, cautions_of
from tubesim.run.inlet import ends_of, fluid_problems
from tubesim.run.paths import conducts
from tubesim.run.profile import profile_of
from tubesim.run.simulate import fluid_of
from tubesim.run.solution import Solution, is_grouped, solve
from tubesim.run.summary import FIELDS, summarise

_STATUSES = [endings.ENDINGS[ending][0] for ending in range(len(endings.ENDINGS))]
_SENTENCES = [endings.sentence(ending) for ending in range(len(endings.ENDINGS))]
_STATIONS_AT_ONCE = 100_000


class Labelled(NamedTuple):
    """A column of text, as its few distinct values and each row's place among them."""

    labels: list[str]
    places: np.ndarray

    def spelt_out(self) -> np.ndarray:
        return np.array(self.labels, object)[self.places]


@dataclass
class Outcomes:
    """The results of a call of `run_columns`, a value for each row."""

    ending: np.ndarray  # an index into `endings.ENDINGS`
    table: np.ndarray  # a row for each of `summary.FIELDS`
    warned: dict[str, np.ndarray] = field(default_factory=dict)  # by code, the rows that have it
    refusals: dict[int, str] = field(default_factory=dict)  # why each invalid row is so
    profiles: dict[int, dict[str, np.ndarray]] = field(default_factory=dict)  # at the faces

    @classmethod
    def refused(cls, count: int, refusals: Mapping[int, str]) -> "Outcomes":
        """Rows that are all invalid, until results are put in their place."""
        nothing = np.full((len(FIELDS), count), np.nan)
        return cls(np.full(count, endings.INVALID), nothing, refusals=dict(refusals))

    @property
    def summary(self) -> dict[str, np.ndarray]:
        return dict(zip(FIELDS, self.table, strict=True))

    @property
    def status(self) -> np.ndarray:
        return self.labelled_status().spelt_out()

    @property
    def message(self) -> np.ndarray:
        return self.labelled_message().spelt_out()

    @property
    def warnings(self) -> np.ndarray:
        return self.labelled_warnings().spelt_out()

    def labelled_status(self) -> Labelled:
        return Labelled(_STATUSES, self.ending)

    def labelled_message(self) -> Labelled:
        places = self.ending.copy()
        places[list(self.refusals)] = len(_SENTENCES) + np.arange(len(self.refusals))
        return Labelled([*_SENTENCES, *self.refusals.values()], places)

    def labelled_warnings(self) -> Labelled:
        """Each row's codes, in alphabetical order and apart by spaces."""
        codes, bits = sorted(self.warned), np.zeros(len(self.ending), np.int64)
        for place, code in enumerate(codes):
            bits += self.warned[code] * (1 << place)
        kinds, places = np.unique(bits, return_inverse=True)
        texts = [" ".join(c for n, c in enumerate(codes) if k >> n & 1) for k in kinds.tolist()]
        return Labelled(texts, places)


def run_columns(
    case: Case, columns: Mapping[str, np.ndarray], count: int, profiles: bool = False
) -> Outcomes:
    """Run `count` rows. `columns` holds SI values for dotted keys that take numbers.

    A row equals `simulate` of its case, and one that is bad input is marked and stops no other.
    It runs on the calling thread and frees the GIL while it marches; a few thousand rows a call
    keep both the overhead and the memory small.
    """
    outcomes = Outcomes.refused(count, {})
    columns = {key: np.asarray(values, float) for key, values in columns.items()}
    with np.errstate(all="ignore"):
        _run_rows(case, columns, np.arange(count), outcomes, profiles)
    for lesser, greater in SUPERSEDED.items():
        if lesser in outcomes.warned and greater in outcomes.warned:
            outcomes.warned[lesser] &= ~outcomes.warned[greater]
    return outcomes


def _run_rows(
    base: Case, columns: dict[str, np.ndarray], rows: np.ndarray, out: Outcomes, profiles: bool
) -> None:
    """Solve the rows together if they are sound and alike enough; otherwise part them."""
    if not len(rows):
        return
    case = with_columns(base, {key: values[rows] for key, values in columns.items()})
    parts = _without(problems(case), rows, out)
    try:
        if parts is None:
            fluid, chains = fluid_of(case), branch_parts(case)
            ends = ends_of(case, chains, fluid, len(rows))
            parts = _without(fluid_problems(case, fluid, ends), rows, out)
        if parts is None:
            stored = profiles or any(conducts(s) for chain in chains for s in sections(chain))
            parts = _batches(case, rows, stored)
        if parts is None:
            _keep(
                solve(case, chains, fluid, ends, "faces" if profiles else "summary"),
                rows,
                out,
                profiles,
            )
            return
    except InputError as error:
        parts = _narrowed(error, rows, out)
    for part in parts:
        _run_rows(base, columns, part, out, profiles)


def _without(found: Iterable[Problem], rows: np.ndarray, out: Outcomes) -> list[np.ndarray] | None:
    """The rows that are left once the faulty ones are refused; None if all are sound."""
    sound = np.ones(len(rows), bool)
    for problem in found:
        for index in np.flatnonzero(sound & problem.mask):
            out.refusals[int(rows[index])] = problem.message(int(index))
        sound &= ~np.asarray(problem.mask)
    return None if sound.all() else [rows[sound]]


def _narrowed(error: InputError, rows: np.ndarray, out: Outcomes) -> list[np.ndarray]:
    """Only a secondary stream's temperature can be refused for some rows and not for others."""
    if len(rows) > 1 and "heating.secondary" in str(error):
        return np.array_split(rows, 2)
    out.refusals |= dict.fromkeys(rows.tolist(), str(error))
    return []


def _batches(case: Case, rows: np.ndarray, stored: bool) -> list[np.ndarray] | None:
    if len(rows) == 1:
        return None
    if is_grouped(case):
        return list(rows[:, None])
    if not stored:
        return None
    cells = np.broadcast_to(case.solver.cells, len(rows))
    if np.ptp(cells):
        return [rows[cells == value] for value in np.unique(cells)]
    pieces = min(len(rows), int(np.ceil(len(rows) * cells[0] / _STATIONS_AT_ONCE)))
    return np.array_split(rows, pieces) if pieces > 1 else None


def _keep(solution: Solution, rows: np.ndarray, out: Outcomes, profiles: bool) -> None:
    ending, table = summarise(solution)
    among = slice(None) if len(rows) == len(out.ending) else rows
    out.ending[among], out.table[:, among] = ending, table
    kept = ~np.isin(ending, endings.ABANDONED) if ending.any() else True
    for index in range(len(solution.paths)):
        for caution in cautions_of(solution, index):
            if np.any(caution.mask):
                mask = True if solution.grouped else caution.mask
                warned = out.warned.setdefault(caution.code, np.zeros(len(out.ending), bool))
                warned[among] |= mask & kept
    if profiles:
        worst = groups.summaries(solution)[1] if solution.grouped else None
        for lane, row in enumerate(rows.tolist()):
            index, lane = worst or (0, lane)
            made = profile_of(solution.paths[index], lane)
            out.profiles[row] = {name: make() for name, make in made.items()}
