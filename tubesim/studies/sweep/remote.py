"""Sending tasks to an executor's workers, with the models and the fluid files that they need."""

import dataclasses
import json
import logging
import pickle
import time
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Future
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import cloudpickle

from tubesim.correlations.catalogue import Model
from tubesim.correlations.plugins import loaded_modules
from tubesim.correlations.snapshot import snapshot
from tubesim.numerics.cache import announce
from tubesim.quantities.arguments import argument
from tubesim.quantities.errors import InputError, quoted
from tubesim.studies.sweep import worker
from tubesim.studies.sweep.dependencies import code_digest, fluid_files, own_models
from tubesim.studies.sweep.tasks import Finished, Task
from tubesim.version import __version__

_CONNECT_SECONDS = 10


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """A client of the Dask scheduler at this address, or in this scheduler file."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            f'{argument("scheduler")} needs Dask. Install it with: pip install "dask[distributed]"'
        ) from None
    # It logs a traceback for a lost connection, which `explained` puts in a sentence.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        client = Client(_read(address), timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(
            f"{argument('scheduler')}: no Dask scheduler answers at {quoted(address)} ({error}). "
            "Start one with `dask scheduler`, and give its address, such as tcp://127.0.0.1:8786."
        ) from None
    try:
        yield client
    finally:
        client.close()


def _read(address: str) -> str:
    """Dask's own wait for a scheduler file has no end."""
    if not address.endswith(".json"):
        return address
    deadline = time.monotonic() + _CONNECT_SECONDS
    while True:
        try:
            return str(json.loads(Path(address).read_bytes())["address"])
        except (OSError, ValueError, LookupError, TypeError):
            if time.monotonic() > deadline:
                raise ValueError("there is no such file with an address in it") from None
            time.sleep(0.1)


class _Call:
    """Unpickling it makes the call.

    So a scheduler sees only bytes and needs no tubesim, and a worker that lacks tubesim fails
    with an ordinary error.
    """

    def __init__(self, *arguments: Any) -> None:
        self.arguments = arguments

    def __reduce__(self) -> Any:
        return worker.run_sent, self.arguments


class Remote:
    def __init__(self, executor: Any, threads: int) -> None:
        is_dask = hasattr(executor, "get_executor")
        self._client = executor if is_dask else None
        self._executor = executor.get_executor(pure=False) if is_dask else executor
        self._workers = getattr(executor, "_max_workers", threads)
        self._models: dict[Model, bytes] = {}
        self._files: dict[str, bytes] = {}

    def workers(self) -> int:
        """Asked again and again, since a cluster may grow or shrink."""
        if self._client is not None:
            if self._client.status != "running":
                raise CancelledError
            self._workers = sum(self._client.nthreads().values())
            if not self._workers:
                announce("The scheduler has no workers. Waiting for one.")
        return max(int(self._workers), 1)

    def submit(self, task: Task) -> Future[Finished]:
        cases = [group.case for group in task.groups]
        models = {self._packed(model) for case in cases for model in own_models(case)}
        files = {path: self._content(path) for case in cases for path in fluid_files(case)}
        sender = worker.Sender(
            __version__, code_digest(), worker.process(), worker.python_version()
        )
        call = _Call(tuple(sender), pickle.dumps((task, models, files)))
        return self._executor.submit(pickle.loads, pickle.dumps(call))

    def _packed(self, model: Model) -> bytes:
        if model not in self._models:
            for module in loaded_modules():  # for the classes that they define
                cloudpickle.register_pickle_by_value(module)
            try:
                whole = dataclasses.replace(model, function=snapshot(model.function))
                self._models[model] = cloudpickle.dumps(whole)
            except Exception as error:  # a user's object can fail to pickle in any way
                raise InputError(
                    f'The {model.kind} model "{model.id}" cannot be sent to workers ({error}). '
                    "Let it read only what can be pickled."
                ) from None
        return self._models[model]

    def _content(self, path: str) -> bytes:
        if path not in self._files:
            if not Path(path).is_file():
                raise InputError(f"Cannot read the fluid file {path}.")
            self._files[path] = Path(path).read_bytes()
        return self._files[path]


@contextmanager
def explained() -> Iterator[None]:
    """The ways in which workers fail, as errors that say what to do."""
    try:
        yield
    except ModuleNotFoundError as error:
        raise InputError(
            f"A worker cannot import {error.name}. Install tubesim {__version__} on every worker."
        ) from error
    except Exception as error:
        from_dask = type(error).__module__.startswith("distributed")
        if not (from_dask or isinstance(error, BrokenExecutor | CancelledError)):
            raise
        raise ConnectionError(
            f"The workers or their scheduler were lost ({type(error).__name__}). "
            "A sweep that was writing to a file resumes when it is started again"
        ) from error
