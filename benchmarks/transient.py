"""The cost of runs in time, in CPU time: against the plain loop as a whole script."""

import resource
import subprocess
import sys
import time
from pathlib import Path

import tubesim

HERE = Path(__file__).parent
STEP = {"at": "1 s", "set": {"heating.heat_flux": "40 kW/m2"}}
TUBE = {"heating.heat_flux": "30 kW/m2", "transient": {"duration": "20 s", "change": [STEP]}}


def seconds_of_the_script() -> float:
    subprocess.run([sys.executable, HERE / "python_loop.py"], check=True, capture_output=True)
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime


def main() -> None:
    script, tube = seconds_of_the_script(), tubesim.load_example("microtube").updated(TUBE)
    cases = {"A step in power on `microtube`, for 20 s": tube}
    cases |= {
        f"`{name}`": tubesim.load_example(name) for name in ("gpu_load_step", "gpu_pump_loss")
    }
    print("| Run | Steps | Scripts |\n|---|--:|--:|")
    for name, case in cases.items():
        steps, start = len(tubesim.transient(case).history) - 1, time.process_time()
        tubesim.transient(case)
        print(f"| {name} | {steps} | {(time.process_time() - start) / script:.2g} |")


if __name__ == "__main__":
    main()
