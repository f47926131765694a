import subprocess
import sys
from importlib import metadata
from pathlib import Path

import pytest

from tubesim.fluids import load, stored
from tubesim.fluids.secondary import secondary_properties
from tubesim.fluids.template import write_template


def forget():
    for memory in (stored.environment, load._by_name, load._known):
        memory.cache_clear()


@pytest.fixture
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("TUBESIM_CACHE", str(tmp_path))
    forget()
    yield tmp_path / "fluids"
    forget()


def test_a_warm_start_imports_no_property_library(tmp_path):
    write_template(load.load_fluid("R134a"), tmp_path / "fluid.csv")
    specs = ["r-134a", "R407C", {"R32": 0.5, "R125": 0.5}, str(tmp_path / "fluid.csv")]
    expected = (
        [load.load_fluid(spec).p_min for spec in specs],
        float(secondary_properties("water", 300).cp),
    )
    script = f"""
import sys
from tubesim.fluids.load import load_fluid
from tubesim.fluids.secondary import secondary_properties
heat = secondary_properties("water", 300).cp
assert ([load_fluid(spec).p_min for spec in {specs}], heat) == {expected}
print(*{{"CoolProp", "thermo", "chemicals", "scipy", "pandas", "numba"}} & set(sys.modules), end="")
"""
    root = Path(__file__).parents[2]
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=root)
    assert (done.stdout, done.stderr) == ("", "")


@pytest.mark.parametrize("library", ["CoolProp", "thermo"])
def test_a_new_version_of_a_source_library_rebuilds_the_table(empty_cache, monkeypatch, library):
    before, installed = load.load_fluid("CO2"), metadata.version
    monkeypatch.setattr(metadata, "version", lambda n: "99" if n == library else installed(n))
    forget()
    after = load.load_fluid("CO2")
    assert after.fingerprint != before.fingerprint
    assert (empty_cache / after.fingerprint).exists()


def test_a_damaged_entry_is_built_again(empty_cache):
    before = load.load_fluid("CO2")
    entry = empty_cache / before.fingerprint
    entry.write_bytes(entry.read_bytes()[:5000])
    forget()
    after = load.load_fluid("CO2")
    assert after is not before
    assert (after.table.single_phase == before.table.single_phase).all()
