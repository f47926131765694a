"""Calling a Python function from compiled code, for one that cannot be compiled.

A kernel calls it through ctypes, which takes the GIL for that long. Two things need care. The
function may start a kernel of its own, which must not overwrite the blocks of the one that waits.
And no exception can pass through compiled code, so an interrupt is kept until the kernel returns.
"""

import ctypes
import signal
import threading
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property, partial
from types import FrameType
from typing import Any

import numpy as np

from tubesim.numerics.compiler import Callback
from tubesim.numerics.lanes import gather, lane

_SIGNATURE = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_int64, *[ctypes.c_double] * 3)


class _Thread(threading.local):
    def __init__(self) -> None:
        self.depth = 0  # the number of kernels that are waiting for a Python function
        self.scratch: defaultdict[int, dict[str, Any]] = defaultdict(dict)
        self.interrupt: BaseException | None = None


_thread = _Thread()


def scratch() -> dict[str, Any]:
    """Where to keep a kernel's blocks between calls. No other running kernel has the same."""
    return _thread.scratch[_thread.depth]


@contextmanager
def _within_a_kernel() -> Iterator[None]:
    _thread.depth += 1
    try:
        with np.errstate(all="ignore"):
            yield
    finally:
        _thread.depth -= 1


class PythonCallback(Callback):
    """Sets each lane's `value` by a Python function, and then calls `finish` on the block.

    The function takes the named tuple `argument`, as `lanes.gather` fills it.
    """

    def __init__(self, value_of: Callable[[Any], float], argument: Any, finish: Callback) -> None:
        super().__init__(self._over_plain_block, finish.block, finish.compile_seconds)
        self.value_of, self.argument, self.finish = value_of, argument, finish
        names = finish.block.names or ()
        self._inputs = np.array([names.index(name) for name in argument._fields[:-3]])
        self._output, self._rows = names.index("value"), len(names)
        self._memory: Any = ctypes.c_char * finish.block.itemsize
        self._pointer = _SIGNATURE(self._over_memory)

    @cached_property
    def _store(self) -> Any:
        return self.finish._store

    def load(self) -> None:
        self.finish.load()
        self._finish = _SIGNATURE(self.finish.address)
        self.address, self.is_loaded = ctypes.cast(self._pointer, ctypes.c_void_p).value or 0, True

    def _over_plain_block(self, block: Any, count: int, *constants: float) -> None:
        with _within_a_kernel():
            for each in (lane(block, i) for i in range(count)):
                each.value = self.value_of(gather(self.argument, each, constants))
        self.finish.function(block, count, *constants)

    def _over_memory(self, address: int, count: int, *constants: float) -> None:
        try:
            rows = np.frombuffer(self._memory.from_address(address)).reshape(self._rows, -1)
            rows[self._output, :count] = np.nan  # which soon ends a kernel that was interrupted
            if _thread.interrupt is None:
                with _within_a_kernel():
                    for i, inputs in enumerate(rows[self._inputs, :count].T):
                        rows[self._output, i] = self.value_of(self.argument(*inputs, *constants))
            self._finish(address, count, *constants)
        except BaseException as error:
            _thread.interrupt = error


def run_interruptibly(kernel: Callable[..., None], *arguments: Any) -> None:
    """Run a compiled kernel, and as it returns raise whatever interrupted a `PythonCallback`."""
    usual = signal.getsignal(signal.SIGINT)
    gets_signals = callable(usual) and threading.current_thread() is threading.main_thread()
    if gets_signals:
        signal.signal(signal.SIGINT, partial(_on_signal, usual))
    try:
        kernel(*arguments)
    finally:
        interrupt, _thread.interrupt = _thread.interrupt, None
        if gets_signals:
            signal.signal(signal.SIGINT, usual)
    if interrupt:
        raise interrupt


def _on_signal(usual: Any, number: int, frame: FrameType | None) -> None:
    """A signal that came during compiled code is handled before a callback reaches its `try`."""
    try:
        usual(number, frame)
    except BaseException as error:
        if frame is None or frame.f_code is not PythonCallback._over_memory.__code__:
            raise
        _thread.interrupt = error
