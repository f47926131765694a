"""How many marches each example takes: from cold, and from its own state with 1 % more flow.

    python benchmarks/marches.py

A march of many lanes counts once. Where the flow is not given, a pressure or the charge is changed.
"""

import os
from pathlib import Path
from unittest import mock

import tubesim
from tubesim.solver.components import channel, counterflow
from tubesim.solver.march import loop
from tubesim.solver.network import dry_patches
from tubesim.solver.network.couplings import body

KEYS = ("mass_flow", "mass_flux", "volume_flow", "charge", "back_pressure")


def marches(case: tubesim.Case, start: tubesim.Result | None = None) -> tuple[tubesim.Result, int]:
    counted = mock.Mock(side_effect=loop.march)
    for module in (body, channel, counterflow, dry_patches):
        module.march = counted
    return tubesim.simulate(case, start=start), counted.call_count


if __name__ == "__main__":
    os.environ["TUBESIM_COMPILE"] = "always"
    print("| Example | From cold | Warm |\n|---|--:|--:|")
    for path in sorted(Path(__file__).parents[1].glob("examples/*.toml")):
        result, cold = marches(case := tubesim.load_case(path))
        key = next(key for key in KEYS if getattr(case.flow, key))
        _, warm = marches(case.updated({f"flow.{key}": 1.01 * getattr(case.flow, key)}), result)
        print(f"| `{path.stem}` | {cold} | {warm} |")
    print()
