import ast
from importlib import import_module
from pathlib import Path

import tubesim


def test_editors_see_the_names_that_the_package_gives():
    stub = ast.parse(Path(tubesim.__file__).with_suffix(".pyi").read_text())
    homes = {name.asname: line.module for line in stub.body for name in line.names}
    assert sorted(homes) == sorted(tubesim.__all__)
    for name, home in homes.items():
        assert getattr(import_module(home), name) is getattr(tubesim, name)
