"""tubesim against a Python loop, and against itself. It prints tables of docs/speed.md.

python benchmarks/speed.py [--quick]
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import python_loop as loop
from timing import EXAMPLES, HERE, Job, duration, repeated, seconds_a_run

import tubesim

RUNS = 2_000 if "--quick" in sys.argv else 40_000
README = tubesim.load_case(EXAMPLES / "microtube.toml")
STATE, TUBE = loop.Cell(), loop.Tube()
PLAIN_LOOP = repeated(partial(loop.march, STATE, TUBE), 100)
COSTLIEST = "chen_edelstein_1984"  # of the boiling models, but for the regime-based one


def sweep(case: tubesim.Case, runs: int, threads: int | None = 1) -> Job:
    mass_flux = case.flow.mass_flux * np.linspace(0.9, 1.1, runs)
    return Job(partial(tubesim.sweep, case, {"flow.mass_flux": mass_flux}, threads=threads), runs)


def table(case: tubesim.Case, columns: dict[str, Any], threads: int | None = 1) -> Job:
    frame = pd.DataFrame(columns)
    return Job(partial(tubesim.sweep, case, table=frame, threads=threads), len(frame))


def shuffled(threads: int | None) -> Job:
    """From all liquid to superheated vapour, laminar and turbulent, in no order."""
    random = np.random.default_rng(0)
    columns = {
        "flow.mass_flux": random.uniform(150, 900, RUNS),
        "heating.heat_flux": random.uniform(5e3, 40e3, RUNS),
        "flow.inlet_subcooling": random.uniform(0, 25, RUNS),
    }
    return table(README, columns, threads)


def agreeing(case: tubesim.Case, peer: Callable[[], loop.Outcome], times: int) -> Job:
    """The loop as a job, once it is shown to solve the same problem."""
    ours, theirs = tubesim.simulate(case).summary, peer()
    # The loop is first order, and takes its friction factors from `fluids`.
    assert abs(theirs.pressure_drop / ours["pressure_drop"] - 1) < 0.1, (theirs, ours)
    assert abs(theirs.outlet_quality - ours["outlet_quality"]) < 0.01, (theirs, ours)
    return repeated(peer, times)


def problems() -> Iterator[tuple[str, Job, Callable[[int | None], Job]]]:
    plain = agreeing(README, partial(loop.march, STATE, TUBE), 100)
    yield "The README's case", plain, partial(sweep, README, RUNS)
    yield "Shuffled runs in different zones", plain, shuffled
    costly = README.updated({"models.boiling": COSTLIEST})
    yield f"The costliest model, `{COSTLIEST}`", plain, partial(sweep, costly, RUNS // 5)

    outlet = README.updated({"flow.outlet_pressure": TUBE.pressure})
    peer = agreeing(outlet, partial(loop.to_outlet_pressure, STATE, TUBE), 25)
    yield "Outlet pressure given", peer, partial(sweep, outlet, RUNS // 5)

    wall = README.updated({"flow.inlet_quality": 0.05, "heating.wall_temperature": 307.0})
    tube = TUBE._replace(subcooling=0.0, quality=0.05, heat_flux=1e4)
    peer = agreeing(wall, partial(loop.march, STATE, tube, loop.hot_wall, 307.0), 50)
    yield "Wall temperature given", peer, partial(sweep, wall, RUNS // 5)

    stream = {"arrangement": "counter", "mass_flow": 2e-3, "specific_heat": 4180, "htc": 1e4}
    changes = {"wall": None, "flow.inlet_quality": 0.9, "models.condensation": "shah_1979"}
    changes["models.friction"] = "mishima_hibiki_1996"
    counter = README.updated(changes | {"heating.secondary": stream | {"inlet_temperature": 296}})
    tube = TUBE._replace(subcooling=0.0, quality=0.9, heat_flux=-2e4)
    peer = agreeing(counter, partial(loop.counterflow, STATE, tube, 296, 2e-3 * 4180, 1e4), 20)
    yield "Counterflow condenser", peer, partial(sweep, counter, RUNS // 20)


def sweeps() -> None:
    print("| Sweep | Loop, a run | tubesim, a run | One core | All cores |\n|---|--:|--:|--:|--:|")
    for name, peer, ours in problems():
        print(sweep_row(name, *seconds_a_run(peer, ours(1), ours(None))), flush=True)
    slow = Job(partial(loop.march, loop.PropsSICell(), TUBE))
    theirs, one, every = seconds_a_run(slow, sweep(README, RUNS), sweep(README, RUNS, None))
    print(sweep_row("The README's case, with the loop on `PropsSI`", theirs, one, every))


def sweep_row(name: str, theirs: float, one: float, every: float) -> str:
    ratios = f"{theirs / one:,.0f}× | {theirs / every:,.0f}×"
    return f"| {name} | {duration(theirs)} | {duration(one)} | {ratios} |"


def command(*arguments: Any) -> Job:
    line = [sys.executable, *map(str, arguments)]
    return Job(partial(subprocess.run, line, check=True, capture_output=True))


def small_calls() -> None:
    staves = tubesim.load_case(EXAMPLES / "staves.toml")
    run = command("-m", "tubesim", "run", EXAMPLES / "microtube.toml", "--json")
    calls = {
        "`simulate` of a mapping": (
            PLAIN_LOOP,
            repeated(partial(tubesim.simulate, README.to_dict()), 100),
        ),
        "A sweep of 50 rows, a row": (PLAIN_LOOP, repeated(sweep(README, 50).work, 40, 50)),
        "A sweep of the `staves` example, a row": (
            PLAIN_LOOP,
            table(staves, {"flow.mass_flow": staves.flow.mass_flow * np.linspace(0.9, 1.1, 512)}),
        ),
        "`tubesim run --json`, against the loop's script": (command(HERE / "python_loop.py"), run),
    }
    print("\n| Call | Loop | tubesim | Ratio |\n|---|--:|--:|--:|")
    for name, jobs in calls.items():
        theirs, ours = seconds_a_run(*jobs, rounds=3)
        print(
            f"| {name} | {duration(theirs)} | {duration(ours)} | {theirs / ours:.2g}× |", flush=True
        )


def against_itself() -> None:
    runs = RUNS // 3
    random = np.random.default_rng(0)
    failing = np.arange(runs) % 6  # one in six chokes, and one in six overheats
    columns = {
        "flow.mass_flux": random.uniform(270, 330, runs) * np.where(failing == 0, 25, 1),
        "heating.heat_flux": 40e3 * np.choose(np.minimum(failing, 2), [25, 10, 1]),
    }
    mixed = table(README, columns)
    ended = (mixed.work()["status"] != "ok").mean()
    variants = {
        "Without CHF": sweep(README.updated({"models.chf": "none"}), runs),
        "With the single published models": sweep(README.updated({"models.preset": "none"}), runs),
        "Tapered": sweep(README.updated({"channel.outlet_diameter": 1.3e-3}), runs),
        "A blend, R407C": sweep(README.updated({"fluid": "R407C"}), runs),
        f"{ended:.0%} of the runs choke or overheat": mixed,
    }
    print("\n| Sweep | Speed, against the README's case |\n|---|--:|")
    for name, job in variants.items():
        plain, varied = seconds_a_run(sweep(README, runs), job)
        print(f"| {name} | {plain / varied:.2f} |", flush=True)


# A child's peak memory starts from its parent's, so a small process stands between.
METER = """import resource, subprocess, sys, time
started = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, capture_output=True)
print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""


def to_disk() -> None:
    print("\n| Runs written to Parquet | Time, with start-up | Peak memory |\n|--:|--:|--:|")
    for runs in (5 * RUNS // 2, 25 * RUNS):
        with tempfile.TemporaryDirectory() as folder:
            line = [sys.executable, "-m", "tubesim", "sweep", EXAMPLES / "microtube.toml"]
            line += ["--vary", f"flow.mass_flux=250:350 kg/m2s:{runs}"]
            measured = command("-c", METER, *line, "--out", f"{folder}/runs.parquet").work()
        seconds, peak = map(float, measured.stdout.split())
        megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
        print(f"| {runs:,} | {duration(seconds)} | {megabytes:.0f} MB |")


if __name__ == "__main__":
    os.environ["TUBESIM_COMPILE"] = "always"
    sweeps()
    small_calls()
    against_itself()
    if os.name == "posix":
        to_disk()
