"""The far end of `remote`: a task arrives in a process that has none of the user's files."""

import os
import pickle
import secrets
import sys
import tempfile
import threading
from dataclasses import replace
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from tubesim.case import Case
from tubesim.case.keys.table import Table
from tubesim.case.ties.outline import tie, ties_of
from tubesim.case.ties.scenarios import every_case
from tubesim.correlations import plugins
from tubesim.fluids.file_name import FluidFile
from tubesim.fluids.load import load_fluid
from tubesim.quantities.errors import InputError
from tubesim.studies.sweep.dependencies import code_digest
from tubesim.studies.sweep.tasks import Finished, Task, run_task
from tubesim.version import __version__

_TOKEN = secrets.token_hex(8)
# Two sweeps may send different models under one id, and the catalogue holds only one of them.
_own_models = threading.Lock()
_loading = threading.Lock()


class Sender(NamedTuple):
    version: str
    code: str
    process: str
    python: str


def process() -> str:
    return f"{_TOKEN} {os.getpid()}"  # a fork has the same token


def python_version() -> str:
    """The part of the version that fixes the bytecode, in which a user's model is sent."""
    return f"{sys.version_info.major}.{sys.version_info.minor}"


def run_sent(facts: tuple[str, ...], parcel: bytes) -> Finished:
    """Run a pickled task, after checking that the sender and this worker can work together."""
    # Another release may send fewer facts or more, and must still be told that it differs.
    sender = Sender(*(*facts, "")[: len(Sender._fields)])
    if sender.code != code_digest():
        ours = f"tubesim {__version__}"
        if sender.version == __version__:
            ours += ", but another build of it, or other versions of CoolProp, thermo or chemicals"
        raise InputError(
            f"This is tubesim {sender.version}, and a worker has {ours}. Install the same on both."
        )
    task, models, files = pickle.loads(parcel)
    if sender.process == process():
        return run_task(task)
    task = _with_files(task, files)
    if not models:
        return run_task(task)
    if sender.python != python_version():
        raise InputError(
            f"This is Python {sender.python}, and a worker has Python {python_version()}. "
            "A model of your own can only be sent to the same version. Install it on both."
        )
    with _own_models:
        for packed in models:
            plugins.add(_unpacked(packed))
        return run_task(task)


_unpacked = lru_cache(maxsize=256)(pickle.loads)  # the same model again needs no compiling


def _with_files(task: Task, files: dict[str, bytes]) -> Task:
    with _loading:  # or each of a worker's threads would build the same tables
        moved = {path: _stored(_name_of(path), content) for path, content in files.items()}
        groups = [g._replace(case=_with_moved(g.case, moved)) if moved else g for g in task.groups]
        for group in groups:
            for case in every_case(group.case).values():
                load_fluid(case.fluid)
    return task._replace(groups=groups)


def _name_of(path: str) -> str:
    return path.replace("\\", "/").rpartition("/")[2]  # the sender's system may be another


@cache
def _folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="tubesim-", ignore_cleanup_errors=True)


@cache
def _stored(name: str, content: bytes) -> str:
    path = Path(tempfile.mkdtemp(dir=_folder().name), name)
    path.write_bytes(content)
    return str(path)


def _with_moved(case: Case, paths: dict[str, str]) -> Case:
    ties = ties_of(case)
    scenarios = {name: _with_moved(each, paths) for name, each in ties.scenarios.items()}
    return tie(_moved(case, paths), replace(ties, scenarios=scenarios))


def _moved(value: Any, paths: dict[str, str]) -> Any:
    if isinstance(value, Table):
        return value.unchecked({name: _moved(v, paths) for name, v in value.given().items()})
    if isinstance(value, tuple) and value and isinstance(value[0], Table):
        return tuple(_moved(entry, paths) for entry in value)
    if isinstance(value, str) and (file := FluidFile.named(value)).path in paths:
        return paths[file.path] + file.choices
    return value
