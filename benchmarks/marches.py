"""How many marches each example takes: from cold, and from its own state with 1 % more flow.

    python benchmarks/marches.py

A march of many lanes counts once. Where the flow is not given, a pressure or the charge is changed.
"""

import os
from unittest import mock

from timing import EXAMPLES
from waits import drive_of

import tubesim
from tubesim.solver.components import channel, counterflow
from tubesim.solver.march import loop
from tubesim.solver.network import dry_patches
from tubesim.solver.network.couplings import body


def marches(case: tubesim.Case, start: tubesim.Result | None = None) -> tuple[tubesim.Result, int]:
    counted = mock.Mock(side_effect=loop.march)
    for module in (body, channel, counterflow, dry_patches):
        module.march = counted
    return tubesim.simulate(case, start=start), counted.call_count


if __name__ == "__main__":
    os.environ["TUBESIM_COMPILE"] = "always"
    print("| Example | From cold | Warm |\n|---|--:|--:|")
    for path in sorted(EXAMPLES.glob("*.toml")):
        result, cold = marches(case := tubesim.load_case(path))
        key, value = drive_of(case)
        _, warm = marches(case.updated({key: 1.01 * value}), result)
        print(f"| `{path.stem}` | {cold} | {warm} |")
    print()
