"""The pumped server loop, in runs of the Python loop on the README's case.

python benchmarks/closed_loop.py
"""

import os
from functools import partial

from plates import sweep
from speed import PLAIN_LOOP
from targets import Row, one_core
from timing import repeated, seconds_a_run

import tubesim

TARGET = 40

if __name__ == "__main__":
    os.environ["TUBESIM_COMPILE"] = "always"
    case = tubesim.load_example("server_loop")
    jobs = {
        "`simulate` of `server_loop`": repeated(partial(tubesim.simulate, case), 10),
        "Sweep of it, a row": sweep("server_loop", 1),
    }
    print("| Work | Loop | tubesim | Measured | Target | |\n|---|--:|--:|--:|--:|---|")
    with one_core():
        for work, job in jobs.items():
            print(Row(work, *seconds_a_run(PLAIN_LOOP, job, rounds=3), TARGET, "loop runs"))
    print()
