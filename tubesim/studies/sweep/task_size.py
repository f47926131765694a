"""How many runs go into a task: enough to hide its overhead, few enough to stop soon."""

import math

import numpy as np

from tubesim.case import Case, sections
from tubesim.run.cost import count_of_marches, lanes_of_a_run, marches_of
from tubesim.studies.sweep.plan import Plan
from tubesim.studies.sweep.tasks import Finished

# In seconds. The guesses only set the first tasks; later ones follow what was measured.
_MARCH, _GROUPED_RUN, _PROFILE = 1e-5, 3e-2, 3e-4
_WORTH_A_THREAD = 3e-3
_MOST_ROWS = 8192  # in a group; more gain nothing, as their records leave the processor's cache
_ITERATES, _FEWEST_ITERATING = 20, 32  # marches for a run; and then rows in a group
# An iteration costs much the same for any fewer lanes. A group has them, if that is not too slow.
_FULL_LANES, _LONGEST = 2048, 5.0
_MOST_GROUPS = 16
_MOST_STATIONS = 200_000


class TaskSize:
    def __init__(self, plan: Plan, remote: bool) -> None:
        self.target = 0.5 if remote else 0.1  # seconds for each group of a task
        self.shortest = 3 * _WORTH_A_THREAD  # seconds; a task's own cost holds Python's lock
        self.fewest = 1
        if count_of_marches(plan.case) >= _ITERATES:  # which costs much the same for few runs
            self.target, self.shortest, self.fewest = 1.2, 0.3, _FEWEST_ITERATING
        self.full = _FULL_LANES / lanes_of_a_run(plan.case)
        self.most = _MOST_ROWS * (8 if remote else 1)
        self.groups = 0.5  # of a task; it starts small, as its time is only a guess
        self.seconds = _seconds_a_run(plan.case, plan) + _PROFILE * plan.profiles  # for a run
        self.is_measured = False
        self.ceiling = 1 + _MOST_STATIONS // stations(plan) if plan.profiles else 2**16

    def worth_threads(self, runs: int) -> bool:
        return runs > 1 and runs * self.seconds > 2 * _WORTH_A_THREAD

    def rows(self, left: int, workers: int) -> int:
        """How many runs the next task gets. The last shrink, so that workers finish together."""
        fewest = max(self.fewest, min(self.full, _LONGEST / self.seconds))
        usual = np.clip(self.target / self.seconds, fewest, self.most) * self.groups
        # Runs differ in cost, so a worker that is done early must find more to take.
        share = left / (2 * workers) if workers > 1 else left
        if self.is_measured:
            share = max(share, self.shortest / self.seconds)
        else:
            share = min(max(share, self.full), left / workers)
        return math.ceil(min(usual, share, self.ceiling))

    def note(self, finished: Finished) -> None:
        if finished.groups:
            self.is_measured, self.groups = True, min(finished.groups, _MOST_GROUPS)
            measured = finished.seconds / finished.size
            # One task may have had to compile, or have held only runs that end at the inlet.
            self.seconds = min(max(measured, self.seconds / 4), self.seconds * 4)


def stations(plan: Plan) -> int:
    """About the most stations that one run's profile has."""
    return _most_cells(plan) * len(sections(plan.case))


def _most_cells(plan: Plan) -> int:
    cells = plan.case.solver.cells
    for varied in plan.varied:
        if varied.info.key == "solver.cells" and isinstance(varied.values, np.ndarray):
            cells = int(np.max(varied.values, where=varied.values <= varied.info.high, initial=1))
    return int(cells)


def _seconds_a_run(case: Case, plan: Plan) -> float:
    keys = " ".join(varied.info.key for varied in plan.varied)
    if any(word in keys for word in ("power_map", ".die", "solver.groups")):
        return _GROUPED_RUN
    return _MARCH * marches_of(case) * _most_cells(plan) / case.solver.cells
