"""`tubesim run --measured`: each run of a log, beside its readings."""

from pathlib import Path
from typing import Any

from tubesim.case import Case
from tubesim.cli.failures import NoSolutionError
from tubesim.cli.lab_options import check_outputs, present
from tubesim.cli.output import note_written
from tubesim.lab.calibration.replay import Replay, replay
from tubesim.quantities.plain import json_text
from tubesim.tables.files import whole_files
from tubesim.tables.writing import write_table
from tubesim.views.lab.rig import replay_text

FILES = ("replay.json", "residuals.csv", "replay.png")


def compare_with_log(case: Case, log: Path, as_json: bool, out: Path | None, **how: Any) -> None:
    check_outputs(log, out and out / FILES[1], None)
    found = replay(case, log, **how)
    if out:
        _save(found, out)
    present(found, None if as_json else replay_text(found))
    if out:
        note_written(*FILES, folder=out)
    if all(run["status"] != "ok" for run in found.runs):
        raise NoSolutionError("No run reaches the outlet.")


def _save(found: Replay, folder: Path) -> None:
    from tubesim.views.lab.rig_figures import plot_replay

    columns = {name: [reading[name] for reading in found.readings] for name in found.readings[0]}
    with whole_files(*(folder / name for name in FILES)) as (record, table, picture):
        record.write_text(json_text(found.to_dict()) + "\n", encoding="utf-8")
        write_table(table, columns)
        plot_replay(found).savefig(picture)
