"""A clone without the measured data says how many checks it could not make."""

import shutil
import subprocess
import sys
from pathlib import Path

CHECKS = """
import pytest

@pytest.mark.parametrize("paper", ["first", "second"])
def test_against_measurements(shared, paper): ...

def test_in_a_browser():
    pytest.skip("there is no browser")
"""


def test_the_checks_skipped_for_want_of_data_are_counted_apart_from_others(tmp_path):
    tests = tmp_path / "clone" / "tests"
    tests.mkdir(parents=True)
    shutil.copy(Path(__file__).with_name("conftest.py"), tests)
    (tests / "test_checks.py").write_text(CHECKS)
    command = [sys.executable, "-m", "pytest", "-n", "1"]
    printed = subprocess.run(command, cwd=tests, capture_output=True, text=True, check=True).stdout
    assert "measured data and reference values: 2." in printed and "3 skipped" in printed
