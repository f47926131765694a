"""The CPU time and the memory of `tubesim reduce --average` on a million rows of 20 channels.

python benchmarks/long_record.py
"""

import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import tubesim

RIG = Path(__file__).parents[1] / "examples" / "rig.toml"
ROWS, RUNS, SENSORS = 1_000_000, 40, 14
HEADER = "time [s],G [kg/m2s],Q [W],p_out [bar],dp [kPa],T_in [C],T_out [C]"


def write_record(folder: Path) -> None:
    """Plateaus with ramps between them, at 10 samples a second, and no column of runs."""
    places = np.linspace(0.04, 0.29, SENSORS)
    sensors = {f"TC{n}": {"z": z, "reads": "outer_wall_temperature"} for n, z in enumerate(places)}
    case = tubesim.load_case(RIG).updated({"sensors": sensors})
    (folder / "rig.toml").write_text(case.to_toml(), encoding="utf-8")
    levels = []
    for run in range(RUNS):
        flux, power = 350 + 50 * (run // 5), 10 + 4 * (run % 5)
        changes = {"flow.mass_flux": flux, "heating.power": power, "flow.inlet_temperature": "28 C"}
        result = tubesim.simulate(case.updated(changes))
        walls = np.interp(places, result.profile["z"], result.profile["outer_wall_temperature"])
        drop, outlet = result.summary["pressure_drop"], result.summary["outlet_temperature"]
        levels.append([flux, power, 8, drop / 1e3, 28, outlet - 273.15, *(walls - 273.15)])
    corners = (ROWS // RUNS * (np.arange(RUNS)[:, None] + [0, 0.7])).ravel()
    spreads, noise = [2, 0.05, 0.01, 0.1, *[0.1] * (SENSORS + 2)], np.random.default_rng(0)
    with (folder / "record.csv").open("w") as file:
        file.write(HEADER + "".join(f",{name} [C]" for name in sensors) + "\n")
        for rows in np.array_split(np.arange(ROWS), 50):
            exact = np.transpose(
                [np.interp(rows, corners, c.repeat(2)) for c in np.transpose(levels)]
            )
            np.savetxt(
                file, np.column_stack([rows / 10, noise.normal(exact, spreads)]), "%.4f", ","
            )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        write_record(Path(folder))
        line = ["reduce", "rig.toml", "record.csv", "--average", "--plot-record", "record.png"]
        line = [sys.executable, "-m", "tubesim", *line]
        done = subprocess.run(line, cwd=folder, capture_output=True, text=True, check=True)
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    print(next(text.strip() for text in done.stderr.splitlines() if "Averaged" in text))
    print(
        f"{used.ru_utime + used.ru_stime:.0f} s of CPU time, {used.ru_maxrss / 1e6:.2f} GB at most"
    )
