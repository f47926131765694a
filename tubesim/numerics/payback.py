"""When to compile: once plain Python has cost as much as compiling would.

So a small job never waits for the compiler, and one who repeats small jobs ends up fast too. The
time spent in plain Python is kept in the cache, so that it adds up from one command to the next.

All times are estimates in seconds of one typical processor. No clock is read, so the choice is the
same on a slow or a busy machine.

With TUBESIM_COMPILE=always nothing runs in plain Python, and with NUMBA_DISABLE_JIT=1 all does.
"""

import atexit
import os
import struct
import threading
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache as memoised
from typing import Protocol

from tubesim.numerics import cache

NEVER_COMPILES = os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")
# Work that nobody planned may be an optimiser's loop, with far more to come.
UNPLANNED_WEIGHT = 6.0


@dataclass(eq=False)
class _Plan:
    plain_seconds: float  # still to come
    may_recur: bool


_lock = threading.Lock()
_plans: list[_Plan] = []
_spent: defaultdict[str, float] = defaultdict(float)  # in this process, by each function's key


class Code(Protocol):
    """What this module needs to know of a `compiler.Compilable`."""

    compile_seconds: float

    @property
    def key(self) -> str: ...

    def is_compiled(self) -> bool: ...


@contextmanager
def planned(plain_seconds: float = 0.0, may_recur: bool = False) -> Iterator[None]:
    """Mark a job whose size is known: it would take at least `plain_seconds` in plain Python.

    A job that will repay compiling then compiles at its start, and not partway through. One that
    `may_recur`, as a sweep does in an optimiser's loop, counts as unplanned work unless it is part
    of another plan.
    """
    plan = _Plan(plain_seconds, may_recur)
    _plans.append(plan)
    try:
        yield
    finally:
        _plans.remove(plan)


def is_due(needed: Sequence[Code], plain_seconds: float = 0.0) -> bool:
    """Whether some of this code is not compiled yet, and a call that needs it would repay that."""
    missing = [] if NEVER_COMPILES else [code for code in needed if not code.is_compiled()]
    return bool(missing) and (_always_compiles() or _is_paid_for(missing, plain_seconds))


def repays(needed: Sequence[Code], plain_seconds: float) -> bool:
    """Whether a call that needs all this code should have it compiled.

    If not, its time in plain Python is charged to the functions that are not compiled yet.
    """
    if NEVER_COMPILES or _always_compiles():
        return not NEVER_COMPILES
    missing = [code for code in needed if not code.is_compiled()]
    if _is_paid_for(missing, plain_seconds):
        return True
    charge, cost = _weight() * plain_seconds, sum(code.compile_seconds for code in missing)
    with _lock:
        for code in missing:
            _spent[code.key] += charge * code.compile_seconds / cost
        for plan in list(_plans):
            plan.plain_seconds -= plain_seconds
    return False


def _always_compiles() -> bool:
    return os.environ.get("TUBESIM_COMPILE") == "always"


def _is_paid_for(missing: Sequence[Code], plain_seconds: float) -> bool:
    spent = sum(_spent_before(code.key) + _spent.get(code.key, 0.0) for code in missing)
    ahead = max([plain_seconds, *(plan.plain_seconds for plan in list(_plans))])
    return spent + _weight() * ahead >= sum(code.compile_seconds for code in missing)


def _weight() -> float:
    return UNPLANNED_WEIGHT if all(plan.may_recur for plan in list(_plans)) else 1.0


def _stored(key: str) -> float:
    content = cache.read(f"plain/{key}")
    return struct.unpack("d", content)[0] if content else 0.0


_spent_before = memoised(_stored)


@atexit.register
def keep_spent() -> None:
    """Add this process's time in plain Python to that in the cache."""
    with _lock:
        for key, seconds in _spent.items():
            cache.write(f"plain/{key}", struct.pack("d", _stored(key) + seconds))
        _spent.clear()
        _spent_before.cache_clear()
