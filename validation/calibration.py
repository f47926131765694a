"""How often the intervals of `calibrate` hold the multipliers that noisy logs were computed with.

python validation/calibration.py [TRIALS]
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import tubesim

RIG = Path(__file__).parents[1] / "examples" / "rig.toml"
TRUTH = {"models.htc_multiplier": 1.25, "models.friction_multiplier": 0.8}
RUNS = [(flux, power) for flux in (300, 450, 600, 750) for power in (14, 26)]


def exact_log(case: tubesim.Case) -> pd.DataFrame:
    rows = []
    for flux, power in RUNS:
        changes = TRUTH | {"flow.mass_flux": flux, "heating.power": power}
        result = tubesim.simulate(case.updated(changes))
        z, wall = result.profile["z"], result.profile["outer_wall_temperature"]
        row = {"mass_flux": flux, "power": power, "pressure_drop": result.summary["pressure_drop"]}
        rows.append(row | {name: np.interp(s.z, z, wall) for name, s in case.sensors.items()})
    return pd.DataFrame(rows)


def coverage(trials: int, noisy_conditions: bool) -> float:
    """The share of intervals that hold the truth. Noise in the conditions affects whole runs."""
    case = tubesim.load_case(RIG).updated({"solver.cells": 25})
    exact, noise, held = exact_log(case), np.random.default_rng(0), []
    for _ in range(trials):
        log = exact.copy()
        log[list(case.sensors)] += noise.normal(0, 0.1, (len(log), len(case.sensors)))
        log["pressure_drop"] *= noise.normal(1, 0.02, len(log))
        if noisy_conditions:
            log[["mass_flux", "power"]] *= noise.normal(1, 0.01, (len(log), 2))
            log["outlet_pressure"] = noise.normal(8e5, 3e3, len(log))
        intervals = tubesim.calibrate(case, log, adjust=list(TRUTH)).intervals
        held += [intervals[key][0] <= value <= intervals[key][1] for key, value in TRUTH.items()]
    return float(np.mean(held))


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 300
    for noisy, words in ((False, "the readings"), (True, "the readings and the conditions")):
        print(f"With noise in {words}: {coverage(count, noisy):.1%} of {2 * count} intervals")
