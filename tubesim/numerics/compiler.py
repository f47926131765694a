"""Turning plain functions into cached machine code.

Nothing else in the package is decorated for numba or imports it: whatever an entry point can
reach is compiled with it and inlined, and stays an ordinary function in Python. With
NUMBA_DISABLE_JIT=1 nothing is compiled, and the same source runs in plain Python.
"""

import os
import pickle
import sys
import threading
from collections.abc import Callable
from functools import cache as memoised
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numpy as np

from tubesim.numerics import cache, lanes
from tubesim.numerics.dependencies import dependencies_of

Function = TypeVar("Function", bound=Callable[..., Any])

IN_PLAIN_PYTHON = os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")
# Those of numba's settings, such as NUMBA_OPT, that change the machine code.
_CODE_SETTINGS = (
    "OPT",
    "LOOP_VECTORIZE",
    "SLP_VECTORIZE",
    "ENABLE_AVX",
    "DISABLE_INTEL_SVML",
    "BOUNDSCHECK",
    "DEBUGINFO_DEFAULT",
    "EXTEND_VARIABLE_LIFETIMES",
    "DEBUG_JIT",
    "DEBUG_NRT",
    "ENABLE_PROFILING",
)

_lock = threading.RLock()
_registered: set[Callable[..., Any]] = set()
_loaded: dict[str, Any] = {}


def stage(function: Function) -> Function:
    """Mark a function that loops over a block: it is compiled once, not into each caller."""
    vars(function)["stage"] = True
    return function


def kernel(function: Function, waiting_for: str = "") -> Function:
    """The compiled form of a function, made on the first call. It releases the GIL.

    It takes arrays and numbers and cannot allocate. `waiting_for` is shown if it must compile.
    """
    compiled = _plain(function) if IN_PLAIN_PYTHON else None

    def run(*arguments: Any) -> Any:
        nonlocal compiled
        if compiled is None:
            with _lock:
                compiled = compiled or _dispatcher(function, waiting_for)
        return compiled(*arguments)

    return cast(Function, run)


def callback(function: Callable[..., None], block: np.dtype) -> int:
    """The address of a compiled `function(block, count, a, b, c)`, for `lanes.call`.

    A kernel that takes addresses is compiled once, whichever functions it is given.
    """
    if IN_PLAIN_PYTHON:
        with _lock:
            lanes.PLAIN_CALLBACKS.append(function)
            return len(lanes.PLAIN_CALLBACKS) - 1

    import numba
    from numba.core.ccallback import CFunc

    with _lock:
        store = _Store(function, "", block.descr)
        if store.key not in _loaded:
            arguments = (numba.from_dtype(block), numba.int64, *[numba.float64] * 3)
            compiled: Any = CFunc(store.function, (arguments, numba.void), {}, _lowering().OPTIONS)
            compiled._cache = store
            compiled.compile()
            _loaded[store.key] = compiled
        return int(_loaded[store.key].address)


def _plain(function: Callable[..., Any]) -> Callable[..., Any]:
    def run(*arguments: Any) -> Any:
        with np.errstate(all="ignore"):  # both sides of a `where` are computed
            return function(*map(lanes.in_plain_python, arguments))

    return run


def _dispatcher(function: Callable[..., Any], waiting_for: str) -> Any:
    import numba

    store = _Store(function, waiting_for)
    compiled = numba.njit(nogil=True, _nrt=False, **_lowering().OPTIONS)(store.function)
    compiled._cache = store
    return compiled


def _lowering() -> Any:
    from tubesim.numerics import lowering

    return lowering


@memoised
def _toolchain() -> str:
    import numba
    from numba.core.registry import cpu_target

    sources = [Path(module.__file__ or "") for module in (_lowering(), sys.modules[__name__])]
    machine = cpu_target.target_context.codegen().magic_tuple()
    settings = [repr(getattr(numba.config, name, None)) for name in _CODE_SETTINGS]
    code = [source.read_bytes() for source in sources]
    return cache.digest(sys.version, numba.__version__, machine, settings, code)


class _Store:
    """Stands in for numba's own cache, which misses edits to callees and is not safe in a race."""

    cache_path = None

    def __init__(self, function: Any, waiting_for: str, *also: object) -> None:
        self.callees, content = dependencies_of(function)
        modules = [callee.__module__ for callee in self.callees]  # loading an entry imports them
        self.key = cache.digest(_toolchain(), content, modules, *also)
        self.waiting_for = waiting_for
        # Code from other processes is linked by name, so the name must follow the content.
        name = f"{function.__name__}_{self.key}"
        self.function = FunctionType(
            function.__code__, function.__globals__, name, None, function.__closure__
        )
        self.function.__qualname__ = name

    def _entry(self, signature: Any) -> str:
        return f"code/{self.key}-{cache.digest(str(signature))}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        from numba.core.compiler import CompileResult

        context.refresh()
        if content := cache.read(self._entry(signature)):
            return CompileResult._rebuild(context, *pickle.loads(content))
        if self.waiting_for:
            cache.announce(self.waiting_for)
        self._register_callees()
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        from numba.core.serialize import dumps

        if not result.library.has_dynamic_globals:
            cache.write(self._entry(signature), dumps(result._reduce()))

    def _register_callees(self) -> None:
        from numba.extending import register_jitable

        lowering = _lowering()
        for callee in self.callees[1:]:
            if callee not in _registered and callee not in lowering.LOWERED:
                options = lowering.OPTIONS if vars(callee).get("stage") else lowering.INLINED
                register_jitable(**options)(callee)
                _registered.add(callee)
