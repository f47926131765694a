"""Print each dependency in pyproject.toml at the lowest version that it admits, for pip."""

import re
import tomllib
from pathlib import Path

FOR_DEVELOPERS = ("test", "dev")

with (Path(__file__).parents[1] / "pyproject.toml").open("rb") as file:
    project = tomllib.load(file)["project"]
requirements = project["dependencies"]
for extra, its_own in project["optional-dependencies"].items():
    if extra not in FOR_DEVELOPERS:
        requirements += its_own

for requirement in requirements:
    bounded = re.match(r"([\w.-]+)(?:\[.*\])?>=([\w.]+)", requirement)
    if bounded is None:
        raise SystemExit(f"pyproject.toml: give {requirement} a lower bound, with >=.")
    print(f"{bounded[1]}=={bounded[2]}")
