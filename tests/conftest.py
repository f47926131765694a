from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def shared():
    """The folder of reference values and published measurements, kept beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "reference").is_dir():
        pytest.skip("the reference folder ../shared is not beside this checkout")
    return folder
