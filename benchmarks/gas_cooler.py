"""What a supercritical flow and humid air cost in a sweep. It prints a table of docs/speed.md.

python benchmarks/gas_cooler.py
"""

from functools import partial

import numpy as np
from timing import Job, seconds_a_run

import tubesim

ROWS = 512


def sweep(example: str, key: str, first: float, last: float) -> Job:
    values = {key: np.linspace(first, last, ROWS)}
    return Job(partial(tubesim.sweep, tubesim.load_example(example), values, threads=1), ROWS)


def main() -> None:
    cooler = partial(sweep, "gas_cooler", "flow.inlet_pressure")
    coil = partial(sweep, "wet_evaporator", "heating.secondary.relative_humidity")
    condenser = sweep("water_condenser", "flow.mass_flux", 360, 440)
    pairs = {
        "`gas_cooler` at 90 to 110 bar | `water_condenser`": (cooler(90e5, 110e5), condenser),
        "The same | Itself at 60 to 66 bar": (cooler(90e5, 110e5), cooler(60e5, 66e5)),
        "`gas_cooler` at 75 to 82 bar | `water_condenser`": (cooler(75e5, 82e5), condenser),
        "`wet_evaporator` at 50 to 90 % | Itself in dry air": (coil(0.5, 0.9), coil(0, 0)),
    }
    print("| A row of | Against a row of | Time |\n|---|---|--:|")
    for names, jobs in pairs.items():
        ours, other = seconds_a_run(*jobs)
        print(f"| {names} | {ours / other:.1f}× |", flush=True)


if __name__ == "__main__":
    main()
