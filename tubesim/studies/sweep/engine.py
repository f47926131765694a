"""Running a plan's tasks: on this thread, on several, or on an executor's workers."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any

from tubesim.numerics import payback
from tubesim.numerics.blas import usable_cores
from tubesim.quantities.errors import InputError, quoted
from tubesim.run.cost import plain_seconds_of
from tubesim.solver.march.loop import solver_is_compiled
from tubesim.studies.arguments import whole_number
from tubesim.studies.sweep.plan import Plan
from tubesim.studies.sweep.task_size import TaskSize
from tubesim.studies.sweep.tasks import Finished, Task, run_task
from tubesim.waiting.cancelling import thread_pool

Keep = Callable[[Finished], None]
Stretches = list[tuple[int, int]]

_MOST_THREADS = 1024


def checked_threads(threads: Any) -> int | None:
    return None if threads is None else whole_number("threads", threads, 1, _MOST_THREADS)


def check_executor(executor: Any) -> None:
    if executor is not None and (isinstance(executor, type) or not hasattr(executor, "submit")):
        raise InputError(
            f"executor = {quoted(executor)}: It must be a Dask client, as in Client(address), or "
            "an executor of concurrent.futures."
        )


class _Queue:
    """The runs that are still to be handed out."""

    def __init__(self, plan: Plan, stretches: Stretches, remote: bool) -> None:
        self.plan, self.size = plan, TaskSize(plan, remote)
        self.stretches = deque(stretches)
        self.left = sum(stop - start for start, stop in stretches)

    def take(self, rows: int) -> Task:
        start, stop = self.stretches.popleft()
        end = min(stop, start + rows)
        if end < stop:
            self.stretches.appendleft((end, stop))
        self.left -= end - start
        return self.plan.task(start, end)


def run_plan(
    plan: Plan, stretches: Stretches, keep: Keep, threads: int | None, executor: Any
) -> None:
    """Run these stretches. `keep` gets each finished task, on this thread and in any order.

    After Ctrl-C it may get one of them a second time.
    """
    runs = sum(stop - start for start, stop in stretches)
    with payback.planned(runs * plain_seconds_of(plan.case), may_recur=True):
        _run_stretches(plan, stretches, keep, threads, executor)


def _run_stretches(
    plan: Plan, stretches: Stretches, keep: Keep, threads: int | None, executor: Any
) -> None:
    queue = _Queue(plan, stretches, remote=executor is not None)
    if executor is not None:
        from tubesim.studies.sweep.remote import Remote, explained

        remote = Remote(executor, threads or usable_cores())
        with explained():
            _hand_out(queue, keep, remote.submit, remote.workers)
        return
    threads = threads or usable_cores()
    if threads > 1 and queue.size.worth_threads(queue.left):
        if not solver_is_compiled():  # it may have to compile, and only this thread hears Ctrl-C
            keep(run_task(queue.take(1)))
        with thread_pool(threads) as pool:
            _hand_out(queue, keep, lambda task: pool.submit(run_task, task), lambda: threads)
    while queue.left:
        finished = run_task(queue.take(queue.size.rows(queue.left, 1)))
        keep(finished)
        queue.size.note(finished)


def _hand_out(
    queue: _Queue,
    keep: Keep,
    submit: Callable[[Task], Future[Finished]],
    workers: Callable[[], int],
) -> None:
    """Keep every worker busy and a task waiting for each, but no more, so memory is bounded."""
    pending: set[Future[Finished]] = set()
    try:
        while queue.left or pending:
            count = workers()
            rows = queue.size.rows(queue.left, count)
            while queue.left and len(pending) < 2 * count:
                pending.add(submit(queue.take(rows)))
            for future in wait(pending, 1.0, FIRST_COMPLETED).done:
                keep(finished := future.result())
                pending.remove(future)
                queue.size.note(finished)
    except KeyboardInterrupt:
        for future in pending:
            if not future.cancel() and future.done() and not future.exception():
                keep(future.result())
        raise
    finally:
        for future in pending:
            future.cancel()
