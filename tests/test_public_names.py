"""The public names: what editors see, and what `help` says."""

import ast
import doctest
import inspect
import re
from importlib import import_module
from pathlib import Path

import pytest

import tubesim

NAMES = [name for name in tubesim.__all__ if name != "__version__"]
FUNCTIONS = [name for name in NAMES if name.islower()]
CLASSES = [name for name in NAMES if not name.islower()]


def test_editors_see_the_names_that_the_package_gives():
    stub = ast.parse(Path(tubesim.__file__).with_suffix(".pyi").read_text())
    homes = {name.asname: line.module for line in stub.body for name in line.names}
    assert sorted(homes) == sorted(tubesim.__all__)
    for name, home in homes.items():
        assert getattr(import_module(home), name) is getattr(tubesim, name)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_explains_each_parameter_and_what_it_returns(name):
    function = getattr(tubesim, name)
    sections = re.search(r"Parameters\n-+\n(.*?)\nReturns\n-+\n\w", inspect.getdoc(function), re.S)
    headings = re.findall(r"^([\w*][\w*, ]*)(?::|$)", sections[1], re.M)
    explained = re.findall(r"\w+", " ".join(headings))
    assert sorted(explained) == sorted(inspect.signature(function).parameters)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_class_that_a_function_returns_is_public(name):
    returned = str(inspect.signature(getattr(tubesim, name)).return_annotation)
    assert set(re.findall(r"tubesim[\w.]*\.(\w+)", returned)) <= set(CLASSES)


@pytest.mark.parametrize("name", CLASSES)
def test_each_method_and_property_has_a_docstring(name):
    members = vars(getattr(tubesim, name)).items()
    own = {n: m for n, m in members if inspect.isfunction(m) or isinstance(m, property)}
    assert [n for n, member in own.items() if n[0] != "_" and not member.__doc__] == []


@pytest.mark.exhaustive
@pytest.mark.parametrize("name", ["tubesim", *NAMES])
def test_the_example_in_a_docstring_runs_as_printed(name, tmp_path, monkeypatch, own_models):
    monkeypatch.chdir(tmp_path)
    text = inspect.getdoc(getattr(tubesim, name, tubesim))
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    assert "Examples\n--------" in text and example.examples[-1].want
    assert doctest.DocTestRunner().run(example).failed == 0


def test_an_unknown_example_is_named_with_the_nearest():
    with pytest.raises(tubesim.InputError, match='Did you mean "cold_plate"'):
        tubesim.load_example("coldplate")
    with pytest.raises(tubesim.InputError, match="no example case"):
        tubesim.load_example("rig_log.csv")
