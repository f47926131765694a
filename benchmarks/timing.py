"""Timing rivals side by side, so that a busy machine slows them alike."""

import time
from collections.abc import Callable
from typing import Any, NamedTuple


class Job(NamedTuple):
    work: Callable[[], Any]
    runs: int = 1  # that one call makes


def repeated(work: Callable[[], Any], times: int, runs: int = 1) -> Job:
    return Job(lambda: [work() for _ in range(times)], times * runs)


def seconds_a_run(*jobs: Job, rounds: int = 5) -> list[float]:
    """The best wall time of each job, taken in turns after one call to warm up."""
    best = [float("inf")] * len(jobs)
    for round_ in range(rounds + 1):
        for index, job in enumerate(jobs):
            started = time.perf_counter()
            job.work()
            if round_:
                best[index] = min(best[index], (time.perf_counter() - started) / job.runs)
    return best


def duration(seconds: float) -> str:
    scale, unit = (1, "s") if seconds >= 1 else (1e3, "ms") if seconds >= 1e-3 else (1e6, "µs")
    return f"{seconds * scale:.3g} {unit}"
