import gc
import os
from pathlib import Path
from types import SimpleNamespace

import pytest

# The suite as a whole repays the compiler, and so do the commands that it starts.
os.environ.setdefault("TUBESIM_COMPILE", "always")
gc.set_threshold(100_000)  # as the command line does; compiling is quicker for it

NO_MEASURED_DATA = "the reference folder ../shared is not beside this checkout"


def pytest_terminal_summary(terminalreporter):
    skipped = terminalreporter.stats.get("skipped", [])
    if count := sum(NO_MEASURED_DATA in str(report.longrepr) for report in skipped):
        terminalreporter.write_line(
            f"Checks skipped for want of the measured data and reference values: {count}. "
            "They read ../shared, which is not part of the repository.",
            yellow=True,
        )


@pytest.fixture(scope="session")
def shared():
    """The folder of reference values and published measurements, kept beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "reference").is_dir():
        pytest.skip(NO_MEASURED_DATA)
    return folder


@pytest.fixture
def cli(capsys):
    """Run a command line in this process, for its `status`, `out` and `err`."""
    from tubesim.cli import main

    def run(*arguments):
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        return SimpleNamespace(status=ended.value.code, out=printed.out, err=printed.err)

    return run


@pytest.fixture
def own_models():
    """Forget the models that a test registers."""
    from tubesim.correlations import plugins
    from tubesim.correlations.catalogue import kinds

    yield
    for model in plugins.registered():
        del kinds()[model.kind].entries[model.id]
