"""A plan of 200 points as a command, in runs of the plain-Python script `python_loop.py`.

Run: python benchmarks/plan.py [SCRIPT]
"""

import resource
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent
PLAN = [
    *("-m", "tubesim", "plan", str(HERE.parent / "examples" / "logger_rig.toml")),
    *("--vary=flow.mass_flux=200:800kg/m2s:10", "--vary=heating.power=5:60W:20"),
    "--supply=pressure",
]


def processor_seconds(arguments: list[str]) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main() -> None:
    script = sys.argv[1:] or [str(HERE / "python_loop.py")]
    rounds = [(processor_seconds(PLAN), processor_seconds(script)) for _ in range(3)]
    plan, baseline = map(min, zip(*rounds, strict=True))
    print(f"200 points with stability: {plan:.2f} s, which is {plan / baseline:.1f} scripts")


if __name__ == "__main__":
    main()
