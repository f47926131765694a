"""Plates and networks: sweeps against the Python loop, many inlets, and the groups' accuracy.

python benchmarks/plates.py [--quick]
"""

import os
import runpy
import sys
from functools import partial
from pathlib import Path

import numpy as np
from speed import PLAIN_LOOP
from timing import Job, duration, seconds_a_run

import tubesim

QUICK = "--quick" in sys.argv
ROWS = {"cold_plate": 8192, "cold_plate_hot_spot": 128, "gpu": 128}
ROWS |= {"tube_in_tube": 512, "server": 2048}
MAPS = runpy.run_path(str(Path(__file__).parents[1] / "tests" / "random_power_maps.py"))


def sweep(name: str, threads: int) -> Job:
    case, rows = tubesim.load_example(name), ROWS[name] // (4 if QUICK else 1)
    flows = {"flow.mass_flow": case.flow.mass_flow * np.linspace(0.9, 1.1, rows)}

    def work() -> None:
        assert (tubesim.sweep(case, flows, threads=threads)["status"] == "ok").all()

    return Job(work, rows)


def sweeps() -> None:
    print("| Sweep of | Groups | A row | In loop runs | Two threads |\n|---|--:|--:|--:|--:|")
    for name in ROWS:
        unit, one, two = seconds_a_run(PLAIN_LOOP, sweep(name, 1), sweep(name, 2), rounds=3)
        groups = len(tubesim.simulate(tubesim.load_example(name)).groups) or 1
        ratios = f"{one / unit:.2g} | {one / two:.2f}×"
        print(f"| `{name}` | {groups} | {duration(one)} | {ratios} |", flush=True)


def inlets() -> None:
    """The flow rises with the inlets, or the channels of the larger plate would all burn out."""
    case = tubesim.load_example("gpu")
    each = (
        case.updated({"heat_sink.inlets": count, "flow.mass_flow": count * case.flow.mass_flow})
        for count in (10, 100)
    )
    few, many = seconds_a_run(*(Job(partial(tubesim.simulate, one)) for one in each), rounds=2)
    print(f"\n`gpu` with 100 inlets takes {duration(many)}, {many / few:.1f} times that of 10.")


def accuracy() -> None:
    count = 20 if QUICK else 100
    few, each, *errors = np.transpose(list(map(MAPS["errors_of_groups"], range(count))))
    print(
        f"\n{count} seeded power maps, in {few.mean():.0f} groups for {each.mean():.0f} channels:"
    )
    print("\n| Against a group for each channel | Median | Largest |\n|---|--:|--:|")
    for name, values in zip(("Junction, K", "Dryout margin"), errors, strict=True):
        print(f"| {name} | {np.median(values):.2g} | {values.max():.2g} |")


if __name__ == "__main__":
    os.environ.setdefault("TUBESIM_COMPILE", "always")
    sweeps()
    inlets()
    accuracy()
