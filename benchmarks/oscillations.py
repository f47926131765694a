"""What the analysis of oscillations costs, in runs and scripts of the Python loop.

python benchmarks/oscillations.py
"""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

from ratios import Row
from speed import PLAIN_LOOP
from timing import HERE, one_core, seconds_of

import tubesim

TUBE = tubesim.load_example("microtube")
GRID = {"heating.heat_flux": "2:45 kW/m2:50", "flow.inlet_subcooling": "1:25 K:50"}


def processor_seconds(work: Callable[[], Any], rounds: int) -> float:
    """The least of some calls, after one to warm up."""
    seconds = []
    for _ in range(rounds + 1):
        started = time.process_time()
        work()
        seconds.append(time.process_time() - started)
    return min(seconds[1:])


def main() -> None:
    loop = processor_seconds(PLAIN_LOOP.work, 5) / PLAIN_LOOP.runs
    print("| Work, on one core | Time | Against the loop |\n|---|--:|--:|")
    cases = {
        "One tube": TUBE,
        "Equal tubes": TUBE.updated({"channel.count": 2}),
        "`gpu`": tubesim.load_example("gpu"),
    }
    for name, case in cases.items():
        seconds = processor_seconds(partial(tubesim.simulate, case, fields="decay_ratio"), 10)
        print(Row(f"{name}: a run with its least damped mode", loop, seconds, "loop runs"))
    script = min(seconds_of(HERE / "python_loop.py") for _ in range(2))
    seconds = processor_seconds(partial(tubesim.stability, TUBE, supply="pressure", vary=GRID), 1)
    print(Row("A map of 2,500 points on a tube", script, seconds, "scripts"))


if __name__ == "__main__":
    with one_core():
        main()
