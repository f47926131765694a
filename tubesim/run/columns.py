"""Many runs of one case, with some of its numbers as columns: no Python object for each run."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from tubesim.case import Case, Problem, layout_of, problems, sections, with_columns
from tubesim.case.hardware.layout import Block, Line, Section, fittings_alike, walk
from tubesim.case.schema.limits import Limit
from tubesim.quantities.errors import InputError
from tubesim.run import statuses
from tubesim.run.boundary import boundary_of, fluid_problems
from tubesim.run.channel_groups import group_counts, has_groups, passes_of
from tubesim.run.channels import Detail
from tubesim.run.cost import summed_over
from tubesim.run.draws import Builds, Draws
from tubesim.run.driver import is_idle, layout_for, solve
from tubesim.run.fields import Field, find_field, must_be_requested, with_requested
from tubesim.run.heating import conducts
from tubesim.run.limits import largest_excess, refuse_unknown_limits, rows_within
from tubesim.run.outside import StreamError
from tubesim.run.profile import profile_along, route_of
from tubesim.run.refinement import Refinement, next_refinements
from tubesim.run.requests import meet_requests
from tubesim.run.solution import Solution, fluid_of
from tubesim.run.summary import Summaries
from tubesim.run.summary_fields import FIELDS
from tubesim.run.verdict import failure_excesses
from tubesim.run.warnings.collect import warned_runs
from tubesim.solver.network.state import State

_STATUSES = [statuses.STATUSES[status][0] for status in range(len(statuses.STATUSES))]
_SENTENCES = [statuses.sentence(status) for status in range(len(statuses.STATUSES))]
_LANES_AT_ONCE = 20_000  # in a network that divides its flow
_STATIONS_AT_ONCE = 50_000  # more are no quicker, as their arrays leave the processor's cache

Observer = Callable[[Solution, np.ndarray], None]


class Labelled(NamedTuple):
    """A column of text, as its few distinct values and each row's place among them."""

    labels: list[str]
    places: np.ndarray

    def spelt_out(self) -> np.ndarray:
        return np.array(self.labels, object)[self.places]


@dataclass
class Outcomes:
    """The results of a call of `run_columns`, a value for each row."""

    status_code: np.ndarray  # an index into `statuses.STATUSES`
    table: np.ndarray  # a row for each of `fields`
    fields: tuple[str, ...]  # those of the summary, and then any of its parts
    within_limits: np.ndarray  # all false, unless the rows were `judged`
    warned: dict[str, np.ndarray] = field(default_factory=dict)  # by code, the rows that have it
    failed: dict[str, np.ndarray] = field(default_factory=dict)  # see `failure_excesses`
    refusals: dict[int, str] = field(default_factory=dict)  # why each invalid row is so
    profiles: dict[int, dict[str, np.ndarray]] = field(default_factory=dict)  # at the faces
    states: list[tuple[np.ndarray, State]] = field(default_factory=list)  # some rows, and theirs
    limit_excess: np.ndarray | float = -np.inf  # of the tightest limit, if the rows were `judged`
    governing: np.ndarray | str = ""  # the name of a scenario; see `run.scenario_columns`

    @classmethod
    def refused(
        cls, count: int, refusals: Mapping[int, str], of_parts: Sequence[str] = ()
    ) -> "Outcomes":
        """Rows that are all invalid, until results are put in their place."""
        fields = with_requested(of_parts)
        nothing = np.broadcast_to(np.nan, (len(fields), count))  # see `put`
        status = np.full(count, statuses.INVALID)
        return cls(status, nothing, fields, np.zeros(count, bool), refusals=dict(refusals))

    def put(self, rows: np.ndarray, values: np.ndarray) -> None:
        """Set these rows, in rising order, of the table. One that is set whole is not copied."""
        if len(rows) == len(self.status_code):
            self.table = values
            return
        if not self.table.flags.writeable:
            self.table = self.table.copy()
        self.table[:, rows] = values

    @property
    def summary(self) -> dict[str, np.ndarray]:
        return dict(zip(self.fields, self.table, strict=True))

    @property
    def failure_excess(self) -> np.ndarray:
        """How far each row would fail on real hardware; 0 if it would not."""
        return sum(self.failed.values(), np.zeros(len(self.status_code)))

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
        return Labelled(_STATUSES, self.status_code)

    def labelled_message(self) -> Labelled:
        places = self.status_code.copy()
        places[list(self.refusals)] = len(_SENTENCES) + np.arange(len(self.refusals))
        return Labelled([*_SENTENCES, *self.refusals.values()], places)

    def labelled_warnings(self) -> Labelled:
        """Each row's codes, in alphabetical order and apart by spaces."""
        codes, bits = sorted(self.warned), np.zeros(len(self.status_code), np.int64)
        for place, code in enumerate(codes):
            bits += self.warned[code] * (1 << place)
        kinds, places = np.unique(bits, return_inverse=True)
        texts = [" ".join(c for n, c in enumerate(codes) if k >> n & 1) for k in kinds.tolist()]
        return Labelled(texts, places)


def run_columns(
    case: Case,
    columns: Mapping[str, np.ndarray],
    count: int,
    profiles: bool = False,
    of_parts: Sequence[str] = (),
    *,
    judged: bool = False,
    keeps_even: bool = False,
    start: State | None = None,
    limits: Sequence[Limit] = (),
    observe: Observer | None = None,
    draws: Draws | None = None,
    warns: bool = True,
) -> Outcomes:
    """Run `count` rows. `columns` holds SI values for dotted keys that take numbers.

    A row equals `simulate` of its case, and one that is bad input is marked and stops no other.
    `of_parts` names fields that `must_be_requested`. If `judged`, each row is held against the
    case's limits. `keeps_even` is as for `solve_case`. It runs on the calling thread and frees the
    GIL while it marches; a few thousand rows a call keep both the overhead and the memory small.

    `start` has a run for each row, or one for all. A row that fails from there is run again cold.
    `limits` may stand in for a failure of the hardware, as the case's own do. `observe` is shown
    each solution, with its rows; a later one replaces an earlier.
    `draws` has the keys of which each channel or copy takes its own value, with a row for each.
    Unless it `warns`, the rows have no warnings, some of which cost more than the solution.
    """
    asked = list(of_parts)
    if judged:
        refuse_unknown_limits(case)
        asked += [limit.field for limit in case.limits if must_be_requested(limit.field)]
    job = _Job(
        base=case,
        columns={key: np.asarray(values, float) for key, values in columns.items()},
        profiles=profiles,
        of_parts=[find_field(case, name) for name in dict.fromkeys(asked)],
        outcomes=(out := Outcomes.refused(count, {}, asked)),
        keeps_even=keeps_even,
        limits=(*case.limits, *limits),
        observe=observe,
        draws=draws,
        warns=warns,
    )
    with np.errstate(all="ignore"):
        rows = np.arange(count)
        if start and np.isfinite(start.mass_flow).any():
            replace(job, start=(rows, start.take(rows % len(start.mass_flow)))).run(rows)
            rows = rows[~np.isin(out.status_code, (0, statuses.INVALID))]
        job.run(rows)
    if judged:
        holds = (out.status_code == 0) & (out.failure_excess == 0)
        out.within_limits = rows_within(case.limits, out.summary, holds)
        out.limit_excess = largest_excess(case.limits, out.summary)
        shown = len(with_requested(of_parts))
        out.fields, out.table = out.fields[:shown], out.table[:shown]
    return out


@dataclass
class _Job:
    base: Case
    columns: dict[str, np.ndarray]
    profiles: bool
    of_parts: list[Field]
    outcomes: Outcomes
    keeps_even: bool
    limits: Sequence[Limit] = ()
    observe: Observer | None = None
    draws: Draws | None = None
    warns: bool = True
    refinement: Refinement = field(default_factory=Refinement)
    start: tuple[np.ndarray, State] | None = None  # some rows in rising order, and their state

    def run(self, rows: np.ndarray) -> None:
        """Solve the rows together if they are sound and alike enough; otherwise in batches."""
        if not len(rows):
            return
        columns = {key: each[rows] for key, each in self.columns.items()}
        case = with_columns(self.base, columns)
        builds = Builds(self.base, columns, self.draws.take(rows)) if self.draws else None
        batches = self._without(problems(case), rows)
        if builds and batches is None:
            batches = self._without(builds.problems(layout_of(case)), rows)
        try:
            if batches is None:
                fluid, layout = fluid_of(case), layout_for(case, self.refinement)
                boundary = boundary_of(case, layout, fluid, len(rows))
                batches = self._without(fluid_problems(case, fluid, boundary), rows)
            if batches is None:
                batches = _batches(case, layout, rows, self.profiles, builds)
            if batches is None:
                detail: Detail = "faces" if self.profiles else "summary"
                now, keeps_even = self.refinement, self.keeps_even
                start = self.start and self.start[1].take(np.searchsorted(self.start[0], rows))
                solution = solve(
                    case, layout, fluid, boundary, detail, now, keeps_even, start, builds
                )
                self._keep(solution, rows)
                if solution.state and now == Refinement():
                    self.outcomes.states.append((rows, solution.state))
                for refinement, runs in next_refinements(solution, now, keeps_even).items():
                    known = solution.state and (rows, solution.state)
                    known = known if refinement.starts_from(now) else self.start
                    replace(self, refinement=refinement, start=known).run(rows[runs])
                return
        except InputError as error:
            batches = self._refused(error, rows)
        for batch in batches:
            self.run(batch)

    def _without(self, found: Iterable[Problem], rows: np.ndarray) -> list[np.ndarray] | None:
        """The rows that are left once the faulty ones are refused; None if all are sound."""
        sound = np.ones(len(rows), bool)
        for problem in found:
            for index in np.flatnonzero(sound & problem.mask):
                self.outcomes.refusals[int(rows[index])] = problem.message(int(index))
            sound &= ~np.asarray(problem.mask)
        return None if sound.all() else [rows[sound]]

    def _refused(self, error: InputError, rows: np.ndarray) -> list[np.ndarray]:
        """Refuse all the rows, unless the fault is a secondary stream's, which some may lack."""
        if len(rows) > 1 and isinstance(error, StreamError):
            return np.array_split(rows, 2)
        self.outcomes.refusals |= dict.fromkeys(rows.tolist(), str(error))
        return []

    def _keep(self, solution: Solution, rows: np.ndarray) -> None:
        meet_requests(solution, self.of_parts)
        if self.observe:
            self.observe(solution, rows)
        out, summaries = self.outcomes, Summaries(solution)
        among = slice(None) if len(rows) == len(out.status_code) else rows
        out.status_code[among] = solution.status
        nodes = {node.address.path: node for node in solution.root.walk() if node.address}
        added = [
            summaries.column(nodes[path] if path else solution.root, name)
            for path, name in self.of_parts
            if path or name not in FIELDS
        ]
        table = summaries[solution.root]
        out.put(rows, np.vstack([table, *added]) if added else table)
        for earlier in (*out.warned.values(), *out.failed.values()):
            earlier[among] = 0
        for reason, excess in failure_excesses(solution, self.limits).items():
            out.failed.setdefault(reason, np.zeros(len(out.status_code)))[among] = excess
        warned = warned_runs(solution) if self.warns else {}
        for code, runs in warned.items():
            out.warned.setdefault(code, np.zeros(len(out.status_code), bool))[among] = runs
        for lane, row in enumerate(rows.tolist() if self.profiles else ()):
            route = route_of(summaries, solution.root, lane)
            out.profiles[row] = dict(profile_along(summaries, route))


def _apart(traits: Sequence[np.ndarray], rows: np.ndarray) -> list[np.ndarray] | None:
    """The rows in batches that agree in each of these columns; None if they all do."""
    kinds = np.zeros(len(rows), int)
    for trait in filter(np.ptp, traits):
        own = np.unique(trait, return_inverse=True)[1]
        kinds = np.unique(kinds * len(rows) + own, return_inverse=True)[1]
    return [rows[kinds == kind] for kind in range(kinds.max() + 1)] if kinds.any() else None


def _batches(
    case: Case, layout: Line, rows: np.ndarray, profiles: bool, builds: Builds | None
) -> list[np.ndarray] | None:
    """The rows in batches whose arrays have one shape and fit in memory; None if they all do."""
    if len(rows) == 1:
        return None
    drawn, groups, cells = (
        builds.sections(layout) if builds else [],
        case.solver.groups,
        case.solver.cells,
    )
    every = [*sections(layout), *drawn]
    grouped = [each for each in every if has_groups(each, groups)]
    counts = {id(each): group_counts(each, groups, len(rows)) for each in grouped}

    def keeps_stations(each: Section) -> bool:
        return bool(profiles or conducts(each) or each.named_dies or each.partner)

    shapes = [*counts.values(), *(passes_of(each, len(rows)) for each in grouped)]
    shapes += [cells] if grouped or any(map(keeps_stations, every)) else []
    shapes += [each.cells for each in every if each.cells is not None]
    manifolds = [each for each in walk(layout) if isinstance(each, Block) and each.manifold]
    shapes += [line.copies for block in manifolds for line in block.branches]
    shapes += [1 * each for each in (*fittings_alike(layout), is_idle(case, layout))]
    if unlike := _apart([np.broadcast_to(each, len(rows)) for each in shapes], rows):
        return unlike

    def lanes(each: Section) -> float:
        return counts[id(each)][0] if id(each) in counts else 1

    def stations(each: Section) -> float:
        return (
            lanes(each) * np.max(cells if each.cells is None else each.cells) * keeps_stations(each)
        )

    in_all, kept = (summed_over(layout, of) + sum(map(of, drawn)) for of in (lanes, stations))
    load = max(kept / _STATIONS_AT_ONCE, in_all / _LANES_AT_ONCE * (in_all > 1))
    pieces = min(len(rows), int(np.ceil(len(rows) * load)))
    return np.array_split(rows, pieces) if pieces > 1 else None
