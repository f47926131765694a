"""How long each command keeps a user waiting on each case, with the longest wait first.

    python benchmarks/waits.py [--functions] [--command NAME]... [--case NAME]...

The cases are the examples, and seeded ones at two sizes. Every command has its default options and
one core, and the code is already compiled. `--functions` times the Python functions behind the
commands instead, without their start-up.
"""

import argparse
import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from timing import EXAMPLES, HERE, duration, one_core, seconds_of

import tubesim
from tubesim.case import describe_key
from tubesim.quantities.glossary import quantity

LONGEST = 30  # scripts, after which a command is stopped
SHOWN = 25
BAD_INPUT = 2  # as an exit status
DRIVES = ("mass_flow", "mass_flux", "volume_flow", "charge", "back_pressure")
SWEPT = 20  # runs


class Work(NamedTuple):
    """One job on one case, in both of the ways that a user can ask for it."""

    options: list[str]
    call: Any  # None if it is a command alone


def seeded_cases(size: int) -> Iterator[tuple[str, tubesim.Case]]:
    """A line, a block of unlike branches and a mapped plate, which each grow with `size`."""
    random = np.random.default_rng(size)

    def legs(count: int) -> list[dict[str, Any]]:
        powers = random.uniform(10, 30, count).tolist()
        return [{"name": f"leg{n}", "heating": {"power": power}} for n, power in enumerate(powers)]

    tube = {"fluid": "R1234yf", "channel": {"diameter": 4e-3, "length": 0.2}}
    flow = {"mass_flow": 2.5e-3 * size, "inlet_pressure": 9e5, "inlet_subcooling": 4}
    wide = tube | {"channel": {"diameter": 4e-3 * size**0.5, "length": 0.2}}
    yield f"line of {5 * size}", tubesim.load_case(wide | {"flow": flow, "segment": legs(5 * size)})
    branches = [leg | {"inlet_loss_coefficient": 2000} for leg in legs(5 * size)]
    block = {"flow": flow, "segment": [{"name": "bank", "branch": branches}]}
    yield f"block of {5 * size}", tubesim.load_case(tube | block)
    power_map = random.uniform(0.7, 1.3, (4, 4 * size)).tolist()
    plate = tubesim.load_example("cold_plate_hot_spot")
    yield f"map of {16 * size}", plate.updated({"heating.power_map": power_map})


def cases() -> Iterator[tuple[str, tubesim.Case]]:
    for path in sorted(EXAMPLES.glob("*.toml")):
        yield path.stem, tubesim.load_case(path)
    for size in (1, 10):
        yield from seeded_cases(size)


def drive_of(case: tubesim.Case) -> tuple[str, float]:
    """The key that sets the case's flow, and its value in SI."""
    name = next(name for name in DRIVES if getattr(case.flow, name))
    return f"flow.{name}", getattr(case.flow, name)


def jobs(case: tubesim.Case, folder: Path) -> dict[str, Work]:
    key, value = drive_of(case)
    values = np.linspace(0.95 * value, 1.05 * value, SWEPT)
    unit = quantity(describe_key(case, key).quantity).unit
    span, page = f"{key}={values[0]}:{values[-1]} {unit}", folder / "report.html"
    field = "inlet_pressure" if case.flow.charge else "pressure_drop"  # a sealed loop may have none
    aim = tubesim.simulate(case.updated({key: 1.02 * value})).summary[field] or 1e3
    sized = {key: (values[0], values[-1])}
    return {
        "run": Work([], partial(tubesim.simulate, case)),
        "report": Work(["--out", str(page)], None),
        "compare": Work([], partial(tubesim.compare, case)),
        "uncertainty": Work([], partial(tubesim.uncertainty, case)),
        "stability": Work([], partial(tubesim.stability, case)),
        "sweep": Work(["--vary", f"{span}:{SWEPT}"], partial(tubesim.sweep, case, {key: values})),
        "size": Work(
            ["--vary", span, "--target", f"{field}={aim}"],
            partial(tubesim.size, case, sized, target={field: aim}),
        ),
    }


def seconds_of_call(work: Work) -> float:
    started = time.process_time()
    work.call()
    return time.process_time() - started


def waits(asked: argparse.Namespace, script: float) -> Iterator[tuple[float, str, str]]:
    """Seconds, command and case. A command that refuses a case does not suit it."""
    for name, case in cases():
        if asked.case and name not in asked.case:
            continue
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder) / "case.toml").write_text(case.to_toml(), encoding="utf-8")
            for command, work in jobs(case, Path(folder)).items():
                if asked.command and command not in asked.command:
                    continue
                line = "-m", "tubesim", command, path, *work.options
                try:
                    if not asked.functions:
                        yield seconds_of(*line, timeout=LONGEST * script), command, name
                    elif work.call:
                        yield seconds_of_call(work), command, name
                except subprocess.TimeoutExpired:
                    yield np.inf, command, name
                except (tubesim.InputError, subprocess.CalledProcessError) as refusal:
                    if getattr(refusal, "returncode", BAD_INPUT) != BAD_INPUT:
                        raise
                    print(f"Left out: {command} of {name}. {refusal}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--functions", action="store_true")
    parser.add_argument("--command", action="append")
    parser.add_argument("--case", action="append")
    os.environ["TUBESIM_COMPILE"] = "always"
    with one_core():
        script = min(seconds_of(HERE / "python_loop.py") for _ in range(3))
        found = sorted(waits(parser.parse_args(), script), reverse=True)
    print("| Command | Case | Time | Scripts |\n|---|---|--:|--:|")
    for seconds, command, name in found[:SHOWN]:
        shown = f"{duration(seconds)} | {seconds / script:.2g}"
        print(f"| `{command}` | {name} | {shown if seconds < np.inf else f'| over {LONGEST}'} |")
    median = np.median([seconds for seconds, *_ in found]) / script
    print(f"\nThe median of all {len(found)} is {median:.2g} scripts.\n")
