"""Tables do not depend on what the caller has done to CoolProp."""

import multiprocessing
import os
import subprocess
import sys
from pathlib import Path

import pytest
from CoolProp import CoolProp

from tubesim import saturation
from tubesim.fluids import builder, load, stored

ROOT = Path(__file__).parents[2]


@pytest.fixture
def empty_cache(tmp_path, monkeypatch):
    load.load_fluid("R134a")  # so that the names are listed
    monkeypatch.setenv("TUBESIM_CACHE", str(tmp_path))
    for memory in (load._by_name, load._known):
        memory.cache_clear()
    return tmp_path


def builder_id():
    return builder.call(eval, "str(__import__('os').getpid()).encode()")


def test_the_caller_s_reference_state_neither_reaches_a_table_nor_is_changed(empty_cache):
    CoolProp.set_reference_state("R1234yf", "ASHRAE")
    try:
        assert saturation("R1234yf", temperature="0 C").h_l == pytest.approx(200e3, abs=1)
        assert CoolProp.PropsSI("H", "T", 273.15, "Q", 0, "R1234yf") == pytest.approx(49849, abs=1)
    finally:
        CoolProp.set_reference_state("R1234yf", "DEF")


@pytest.mark.exhaustive
def test_the_caller_s_mixture_parameter_does_not_reach_a_table(empty_cache):
    def bubble_point():
        return CoolProp.PropsSI("T", "P", 8e5, "Q", 0, blend)

    blend, pair = "HEOS::R32[0.5]&R1234yf[0.5]", ("75-10-5", "754-12-1", "gammaT")
    expected, before = bubble_point(), float(CoolProp.get_mixture_binary_pair_data(*pair))
    CoolProp.set_mixture_binary_pair_data(*pair, 1.05 * before)
    try:
        assert abs(bubble_point() - expected) > 1
        assert saturation(blend, pressure=8e5).bubble_temperature == pytest.approx(
            expected, abs=0.01
        )
    finally:
        CoolProp.set_mixture_binary_pair_data(*pair, before)


@pytest.mark.exhaustive
def test_a_first_run_imports_coolprop_once_and_ignores_its_variables(tmp_path):
    script = """
import subprocess, sys
started, real = [], subprocess.Popen
subprocess.Popen = lambda *a, **k: started.append(a) or real(*a, **k)
from tubesim.fluids import builder
from tubesim.fluids.load import load_fluid
from tubesim.fluids.secondary import secondary_properties
load_fluid("R134a"), load_fluid("CO2")
secondary_properties("water", 300), secondary_properties("MEG-30%", 300)
config = builder.call(eval, "__import__('CoolProp').CoolProp.get_config_as_json_string().encode()")
print(len(started), "CoolProp" in sys.modules, b'"R_U_CODATA":8.31' in config)
"""
    environment = os.environ | {"TUBESIM_CACHE": str(tmp_path), "COOLPROP_R_U_CODATA": "9"}
    line = [sys.executable, "-c", script]
    done = subprocess.run(line, capture_output=True, text=True, cwd=ROOT, env=environment)
    assert done.stdout == "1 False True\n", done.stderr


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system does not fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_has_a_builder_of_its_own():
    ours, context = builder_id(), multiprocessing.get_context("fork")
    answers = context.SimpleQueue()
    child = context.Process(target=lambda: answers.put(builder_id()))
    child.start()
    child.join()
    assert child.exitcode == 0
    assert answers.get() != ours
    assert builder_id() == ours


@pytest.mark.exhaustive
def test_a_builder_that_dies_is_reported_and_replaced():
    before = builder_id()
    with pytest.raises(RuntimeError, match="builds property tables ended"):
        builder.call(os._exit, 1)
    assert builder_id() != before


def test_without_a_second_process_a_table_is_built_but_not_kept(empty_cache, monkeypatch):
    monkeypatch.setattr(builder, "_process", None)
    monkeypatch.setattr(sys, "executable", str(empty_cache / "no-python"))
    assert load.load_fluid("CO2").p_crit == pytest.approx(73.773e5, rel=1e-4)
    assert not list(empty_cache.iterdir())


def test_a_checkout_with_crlf_line_ends_has_the_same_digest(tmp_path, monkeypatch):
    expected = stored.environment()
    for source in Path(stored.__file__).parent.glob("*.py"):
        content = source.read_bytes().replace(b"\r\n", b"\n").replace(b"\n", b"\r\n")
        (tmp_path / source.name).write_bytes(content)
    monkeypatch.setattr(stored, "__file__", str(tmp_path / "stored.py"))
    assert stored.environment.__wrapped__() == expected
    (tmp_path / "eos.py").write_text("# other code, whose tables must not be reused")
    assert stored.environment.__wrapped__() != expected
