import ctypes
import math
import pickle
import re
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import tubesim
from tubesim import InputError, Point
from tubesim.correlations import plugins
from tubesim.correlations.catalogue import find_model
from tubesim.correlations.compiled import Sample, callback_of
from tubesim.correlations.failures import explain_failure
from tubesim.correlations.snapshot import snapshot
from tubesim.numerics.lanes import new_block

POINT = Point(*[1.0] * len(Point._fields))._replace(quality=0.25, heat_flux=8e3, diameter=1e-3)
FACTOR = 2.0
COEFFICIENTS = [1, 0.5, 4]
TABLE = {"a": 1.0}


pytestmark = pytest.mark.usefixtures("own_models")


def compiled_value(id, kind="boiling"):
    block = new_block(Sample)
    for name in set(block.dtype.names) & set(Point._fields):
        block[name] = getattr(POINT, name)
    signature = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_int64, *[ctypes.c_double] * 3)
    signature(callback_of(find_model(kind, id)).address)(block.ctypes.data, 1, 0, 0, 0)
    return block["value"][0]


def scaled(value, exponent=1 / 3):
    return FACTOR * value**exponent


def test_a_plugin_may_use_powers_math_numpy_and_its_own_helpers():
    @tubesim.register("boiling")
    def mine(p):
        return scaled(p.heat_flux) * math.sqrt(p.quality) * np.exp(0.0)

    assert mine(POINT) == pytest.approx(20)
    assert compiled_value("mine") == pytest.approx(20)


def test_a_plugin_may_clip_choose_and_read_a_list_of_coefficients():
    @tubesim.register("boiling")
    def mine(p):
        total = 0.0
        for index in range(3):
            total += COEFFICIENTS[index] * np.clip(p.quality, 0.5, 1) ** index
        return np.where(p.quality < 0.3, total, np.pi) * np.sqrt(4.0)

    assert compiled_value("mine") == mine(POINT) == 4.5


def test_a_constant_changed_after_a_run_is_used_in_the_next(monkeypatch):
    tubesim.register(lambda p: scaled(p.heat_flux), "boiling", id="mine")
    assert compiled_value("mine") == pytest.approx(40)
    monkeypatch.setitem(globals(), "FACTOR", 3.0)
    assert compiled_value("mine") == pytest.approx(60)


def test_registering_an_own_id_again_replaces_it():
    tubesim.register(lambda p: 1.0, kind="boiling", id="mine")
    tubesim.register(lambda p: 2.0, kind="boiling", id="mine")
    assert find_model("boiling", "mine").function(POINT) == 2


def test_needs_are_inferred_through_helpers():
    def superheat(p):
        return p.wall_superheat

    tubesim.register(lambda p: superheat(p) ** 2, "boiling", id="mine")
    assert find_model("boiling", "mine").needs == ("wall_superheat",)


def test_ranges_take_units_and_open_ends():
    ranges = {"diameter": ("0.5 mm", "2 mm"), "pressure": (None, "8 bar")}
    tubesim.register(lambda p: 1.0, "boiling", id="mine", ranges=ranges)
    stated = find_model("boiling", "mine").valid.stated()
    assert stated == {"diameter": (0.5e-3, 2e-3), "pressure": (-math.inf, 8e5)}


@pytest.mark.parametrize(
    ("function", "options", "message"),
    [
        (scaled, {"kind": "chf", "id": "Katto_Ohno_1984"}, "built-in chf model"),
        (scaled, {"kind": "boilng"}, 'Did you mean "boiling"'),
        (scaled, {"kind": None}, "what kind of model"),
        (scaled, {"kind": "regime_map"}, "cannot be a plug-in"),
        (scaled, {"ranges": {"diamter": (1, 2)}}, 'Did you mean "diameter"'),
        (scaled, {"ranges": {"diameter": ("1 bar", "2 bar")}}, "not a unit of diameter"),
        (scaled, {"ranges": {"diameter": ("2 mm", "1 mm")}}, "Swap"),
        (scaled, {"ranges": {"diameter": "2 mm"}}, "needs a pair"),
        (scaled, {"needs": ["superheat"]}, 'Did you mean "wall_superheat"'),
        (lambda p: 1.0, {}, "cannot be a model's id"),
        (lambda g, x: 1.0, {"id": "mine"}, "must take one argument"),
        (math.sqrt, {}, "plain function"),
    ],
)
def test_a_bad_registration_is_refused_with_the_reason(function, options, message):
    with pytest.raises(InputError, match=message):
        tubesim.register(function, **{"kind": "boiling", **options})
    assert not plugins.registered()


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda p: p.massflux, 'no field "massflux". Did you mean "mass_flux"'),
        (lambda p: p.quality * undefined, '"undefined" is not defined'),  # noqa: F821
        (lambda p: TABLE["a"] * p.hlv, 'no field "hlv". Did you mean "h_lv"'),
        (lambda p: None, "does not return a number"),
        (lambda p: (p.quality, 1.0), "where one number is needed"),
    ],
)
def test_a_plugin_with_a_mistake_is_named_with_the_reason(function, message):
    tubesim.register(function, "boiling", id="mine")
    with pytest.raises(InputError, match=f'plug-in "mine" has a mistake.*{message}'):
        compiled_value("mine")


def refuses(p):
    if p.quality > 0.1:
        raise ValueError("too dry")
    return 1.0


@pytest.mark.parametrize(
    ("kind", "function", "message"),
    [
        ("boiling", refuses, r"raised ValueError \(too dry\) in test_plugins.py, line \d+"),
        ("boiling", lambda p: -p.heat_flux, "returned -8000, where it must be at least 0"),
        ("boiling", lambda p: 1 / (p.quality - 0.25), "raised ZeroDivisionError"),
        ("boiling", lambda p: (p.quality - 1) ** 0.5, "returned a complex number"),
        ("void_fraction", lambda p: 8 * p.quality, "returned 2, where it must be from 0 to 1"),
    ],
)
def test_nonsense_becomes_nan_and_is_explained(kind, function, message):
    tubesim.register(function, kind, id="mine")
    assert math.isnan(compiled_value("mine", kind))
    explanation = explain_failure(find_model(kind, "mine"), POINT)
    assert re.search(f'plug-in "mine" {message}.*quality = 0.25', explanation)


FILE = """
import tubesim
import neighbour_of_plugin

@tubesim.register("boiling")
def from_file(p):
    return later(p) * neighbour_of_plugin.three()

def later(p):
    return 7 * p.wall_superheat
"""


@pytest.fixture
def plugin_file(tmp_path):
    (tmp_path / "neighbour_of_plugin.py").write_text("def three():\n    return 3.0\n")
    (tmp_path / "mine.py").write_text(FILE)
    return tmp_path / "mine.py"


def test_a_file_may_use_its_neighbours_and_helpers_defined_later(plugin_file):
    (model,) = plugins.load_plugins([plugin_file])
    assert model.needs == ("wall_superheat",)
    assert compiled_value("from_file") == 21
    assert plugins.load_plugins([plugin_file]) == [model]


def portable():
    """The users' models, as a sweep sends them to its workers."""
    return [replace(m, function=snapshot(m.function)) for m in plugins.registered()]


@pytest.mark.exhaustive
def test_another_process_loads_a_compiled_plugin_without_its_file(plugin_file):
    cloudpickle = pytest.importorskip("cloudpickle")
    plugins.load_plugins([plugin_file])
    compiled_value("from_file")
    script = """
import pickle, sys
from tubesim.correlations.compiled import callback_of
callback_of(*pickle.loads(sys.stdin.buffer.read()))
"""
    sent = cloudpickle.dumps(portable())
    reply = subprocess.run([sys.executable, "-c", script], input=sent, capture_output=True)
    assert reply.returncode == 0, reply.stderr.decode()


def test_a_plugin_reaches_a_process_that_has_not_seen_its_file(plugin_file):
    cloudpickle = pytest.importorskip("cloudpickle")
    plugins.load_plugins([plugin_file])
    script = """
import pickle, sys
from tubesim.correlations import catalogue, plugins
(model,), point = pickle.loads(sys.stdin.buffer.read())
plugins.add(model)
sys.stdout.buffer.write(pickle.dumps(catalogue.find_model("boiling", "from_file").function(point)))
"""
    sent = cloudpickle.dumps((portable(), POINT))
    reply = subprocess.run([sys.executable, "-c", script], input=sent, capture_output=True)
    assert reply.returncode == 0, reply.stderr.decode()
    assert pickle.loads(reply.stdout) == 21


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "cannot be read"),
        (b"", "registers no model"),
        (b"def f(:\n", "SyntaxError.*line 1"),
        (b"\xff\xfe\x00", "failed to load"),
        (b"x = 1\nimport no_such_module\n", "no_such_module.*mine.py, line 2"),
        (b"raise SystemExit(3)", "SystemExit"),
        (b"import tubesim\ntubesim.register('nope')", 'no kind of model "nope"'),
    ],
)
def test_a_file_that_does_not_load_is_named_with_the_reason(tmp_path, content, message):
    if content is not None:
        (tmp_path / "mine.py").write_bytes(content)
    with pytest.raises(InputError, match=f"mine.py.*{message}"):
        plugins.load_plugins([tmp_path / "mine.py"])


def test_a_plugin_that_can_only_raise_is_named_with_its_own_words(own_models):
    @tubesim.register("dryout")
    def unfinished(p):
        raise NotImplementedError("not written yet")

    with pytest.raises(InputError, match=r'"unfinished" raised NotImplementedError \(not written'):
        tubesim.evaluate("dryout", "unfinished", "R134a", pressure=8e5)
