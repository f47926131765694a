"""What users wait for most, against its target. It prints the first table of docs/speed.md.

    python benchmarks/targets.py [--quick]

All of it runs on one core. The first commands get an empty cache of their own.
"""

import os
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import plates
from speed import EXAMPLES, HERE, PLAIN_LOOP, README, sweep
from timing import duration, repeated, seconds_a_run

import tubesim

ROWS = 2_000 if "--quick" in sys.argv else 100_000
PLATE_TARGETS = {"cold_plate": 0.2, "cold_plate_hot_spot": 15}  # in loop runs a row


class Row(NamedTuple):
    work: str
    loop_seconds: float
    seconds: float
    target: float
    unit: str = ""  # of a cost in the loop's terms; without one, it is a speed-up

    def __str__(self) -> str:
        if self.unit:
            cost = self.seconds / self.loop_seconds
            shown, met = (f"{cost:.2g} {self.unit}", f"{self.target:g}"), cost <= self.target
        else:
            gain = self.loop_seconds / self.seconds
            shown, met = (f"{gain:.3g}×", f"{self.target:g}×"), gain >= self.target
        times = duration(self.loop_seconds), duration(self.seconds)
        return f"| {' | '.join([self.work, *times, *shown, 'met' if met else 'missed'])} |"


@contextmanager
def one_core() -> Iterator[None]:
    """For this process and its children, where the system can do that."""
    cores = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None
    if cores:
        os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        if cores:
            os.sched_setaffinity(0, cores)


def seconds_of(*arguments: Any, cache: str | None = None) -> float:
    """Of a whole Python process, in the way that a user starts it."""
    environment = {name: value for name, value in os.environ.items() if name != "TUBESIM_COMPILE"}
    environment |= {"TUBESIM_CACHE": cache} if cache else {}
    started = time.perf_counter()
    line = [sys.executable, *map(str, arguments)]
    subprocess.run(line, check=True, capture_output=True, env=environment)
    return time.perf_counter() - started


def commands() -> Iterator[Row]:
    script = partial(seconds_of, HERE / "python_loop.py")
    script()  # so that neither side reads its libraries from a cold disk
    with tempfile.TemporaryDirectory() as folder:
        run = ("-m", "tubesim", "run", EXAMPLES / "microtube.toml")
        report = ("-m", "tubesim", "report", "--out", f"{folder}/report.html")
        firsts = {
            "First `tubesim run`, on an empty cache": (run, 3),
            "First `tubesim report`, likewise": ((*report, EXAMPLES / "microtube.toml"), 6),
        }
        for work, (line, target) in firsts.items():
            rounds = [
                (script(), seconds_of(*line, cache=tempfile.mkdtemp(dir=folder))) for _ in "12"
            ]
            yield Row(work, *np.min(rounds, axis=0), target, "scripts")
        plate = partial(seconds_of, *report, EXAMPLES / "cold_plate_hot_spot.toml")
        plate()
        work = "Warm `tubesim report` of `cold_plate_hot_spot`"
        yield Row(work, min(script(), script()), plate(), 2, "scripts")


def calls() -> Iterator[Row]:
    chosen = README.updated({"solver.tolerance": 1e-3})
    jobs = {
        "Sweep of the README's case, 100 cells, a row": (sweep(README, ROWS), 170),
        "The same at `solver.tolerance = 1e-3`": (sweep(chosen, ROWS), 350),
        "`simulate` of it": (repeated(partial(tubesim.simulate, README), 300), 6),
    }
    for work, (job, target) in jobs.items():
        yield Row(work, *seconds_a_run(PLAIN_LOOP, job), target)
    for name, target in PLATE_TARGETS.items():
        times = seconds_a_run(PLAIN_LOOP, plates.sweep(name, 1), rounds=2)
        yield Row(f"Sweep of `{name}`, a row", *times, target, "loop runs")


if __name__ == "__main__":
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    os.environ["TUBESIM_COMPILE"] = "always"
    print("| Work | Loop | tubesim | Measured | Target | |\n|---|--:|--:|--:|--:|---|")
    with one_core():
        for rows in (commands, calls):
            for row in rows():
                print(row, flush=True)
    print()
