"""CPU time and peak memory to read a log of a million rows and 20 channels into SI arrays.

Run it as `python benchmarks/long_logs.py`. Each file is read by a process of its own.
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from tubesim.tables.matching import Wanted, match_columns
from tubesim.tables.reading import read_table

ROWS, BLOCK = 1_000_000, 1000
NAMES = [f"TC{number}" for number in range(1, 21)]


def write_logs(folder: Path) -> None:
    readings = np.random.default_rng(0).normal(40, 1, (BLOCK, len(NAMES)))
    rows = [",".join(f"{value:.6f}" for value in row) for row in readings]
    start = "LabVIEW Measurement,\nSeparator,Tab\n***End_of_Header***,\n"
    segment = (
        f"Channels,20\nY_Unit_Label{',Deg C' * 20}\n***End_of_Header***\n"
        f"X_Value,{','.join(NAMES)},Comment\n"
    )
    channels = ",".join(f"{101 + n} <{name}> (C)" for n, name in enumerate(NAMES))
    with (
        (folder / "plain.csv").open("w") as plain,
        (folder / "segments.lvm").open("w") as labview,
        (folder / "benchlink.csv").open("w") as benchlink,
    ):
        plain.write(f"time [s],{','.join(f'{name} [C]' for name in NAMES)}\n")
        labview.write(start.replace(",", "\t"))
        benchlink.write(f"Name:,Rig\nScan,Time,{channels}\n")
        for first in range(0, ROWS, BLOCK):
            block = "".join(f"{n}.000000,{row}\n" for n, row in enumerate(rows, first))
            plain.write(block)
            labview.write((segment + block).replace(",", "\t").replace(".", ","))
            for n, row in enumerate(rows, first):
                clock = f"{n // 3600 % 24}:{n // 60 % 60:02}:{n % 60:02}:000"
                benchlink.write(f"{n + 1},1/{1 + n // 86400}/2025 {clock},{row}\n")


def measure(path: Path) -> None:
    wanted = [Wanted(name, quantity="temperature", required=True) for name in NAMES]
    started = time.process_time()
    matched = match_columns(read_table(path), [Wanted("time", required=True), *wanted])
    seconds = time.process_time() - started
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9  # KiB on Linux
    size = path.stat().st_size / 1e6
    print(f"{path.name}: {len(matched.rows):,} rows, {size:.0f} MB, {seconds:.0f} s, {peak:.2f} GB")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        measure(Path(sys.argv[1]))
    else:
        with tempfile.TemporaryDirectory() as scratch:
            write_logs(Path(scratch))
            for log in sorted(Path(scratch).iterdir()):
                subprocess.run([sys.executable, __file__, log], check=True)
