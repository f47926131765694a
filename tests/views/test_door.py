"""Results ask for their views by name, which no type checker follows."""

import ast
import inspect
from pathlib import Path

import tubesim
from tubesim.views import VIEWS, find_view


def calls_of_render():
    for path in Path(tubesim.__file__).parent.rglob("*.py"):
        text = path.read_text(encoding="utf-8")
        if "tubesim.results.shown" in text or path.name == "shown.py":
            for node in ast.walk(ast.parse(text)):
                if isinstance(node, ast.Call) and getattr(node.func, "id", None) == "render":
                    yield node.args[0].value, node.args[1:]


def test_every_view_that_a_result_asks_for_exists_and_takes_its_arguments():
    calls = list(calls_of_render())
    assert {name for name, _ in calls} == VIEWS.keys()
    for name, arguments in calls:
        inspect.signature(find_view(name)).bind(*arguments)
