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
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import python_loop as loop
from timing import Job, duration, repeated, seconds_a_run

import tubesim

HERE = Path(__file__).parent
EXAMPLES = HERE.parent / "examples"
SHARE = 50 if "--quick" in sys.argv else 1  # of the rows of each sweep, one in so many
README = tubesim.load_case(EXAMPLES / "microtube.toml")
LOOP_RUN = repeated(partial(loop.march, loop.StateProperties(), loop.Tube()), 100)
# Each plate, with the rows of its sweep and its target in loop runs a row.
PLATES = {"cold_plate": (2048, 0.2), "cold_plate_hot_spot": (64, 15)}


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
        rounds = [(script(), plate()) for _ in range(2)]
        work = "Warm `tubesim report` of `cold_plate_hot_spot`"
        yield Row(work, *np.min(rounds, axis=0), 2, "scripts")


def sweep(case: tubesim.Case, rows: int, threads: int = 1) -> Job:
    """With the flow varied by ±10 %."""
    key = "mass_flux" if case.flow.mass_flux else "mass_flow"
    rows = max(rows // SHARE, 4)
    grid = {f"flow.{key}": getattr(case.flow, key) * np.linspace(0.9, 1.1, rows)}
    return Job(partial(tubesim.sweep, case, grid, threads=threads), rows)


def calls() -> Iterator[Row]:
    chosen = README.updated({"solver.tolerance": 1e-3})
    jobs = {
        "Sweep of the README's case, 100 cells, a row": (sweep(README, 100_000), 170),
        "The same at `solver.tolerance = 1e-3`": (sweep(chosen, 100_000), 350),
        "`simulate` of it": (repeated(partial(tubesim.simulate, README), 300), 6),
    }
    for work, (job, target) in jobs.items():
        yield Row(work, *seconds_a_run(LOOP_RUN, job), target)
    for name, (rows, target) in PLATES.items():
        times = seconds_a_run(LOOP_RUN, sweep(tubesim.load_example(name), rows), rounds=3)
        yield Row(f"Sweep of `{name}`, a row", *times, target, "loop runs")


def two_threads() -> Iterator[str]:
    sizes = {"microtube": 100_000} | {name: 2 * rows for name, (rows, _) in PLATES.items()}
    for name, rows in sizes.items():
        case = tubesim.load_example(name)
        one, two = seconds_a_run(sweep(case, rows), sweep(case, rows, 2), rounds=2)
        yield f"| `{name}` | {one / two:.2f} | 1.7 | {'met' if one / two >= 1.7 else 'missed'} |"


if __name__ == "__main__":
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    os.environ["TUBESIM_COMPILE"] = "always"
    print("| Work | Loop | tubesim | Measured | Target | |\n|---|--:|--:|--:|--:|---|")
    with one_core():
        for rows in (commands, calls):
            for row in rows():
                print(row, flush=True)
    print("\n| Sweep | Two threads over one | Target | |\n|---|--:|--:|---|")
    for line in two_threads():
        print(line, flush=True)
    print()
