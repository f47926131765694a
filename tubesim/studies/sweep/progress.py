"""How far a long sweep has come, on standard error."""

import math
import sys
import time
from datetime import timedelta

_QUIET, _ON_A_TERMINAL, _IN_A_LOG = 1.0, 0.2, 10.0  # seconds before the first line, and between


class Progress:
    """`wanted` None shows it only where someone is watching: on a terminal or in a notebook."""

    def __init__(self, total: int, wanted: bool | None, done: int = 0) -> None:
        self.total, self.wanted, self.done, self.before = total, wanted, done, done
        self.began = self.next = math.inf
        self.width = 0

    def advance(self, runs: int) -> None:
        self.done = min(self.done + runs, self.total)
        now = time.monotonic()
        if self.began == math.inf:  # the first task had to load or compile, so it sets no pace
            self.began, self.next, self.before = now, now + _QUIET, self.done
        if self.wanted is False or now <= self.next or self.done == self.total:
            return
        rate = (self.done - self.before) / (now - self.began)
        left = timedelta(seconds=round(min((self.total - self.done) / rate, 1e12)))
        self.next = now + (_ON_A_TERMINAL if _is_watched() else _IN_A_LOG)
        self._show(
            f"{self.done:,} of {self.total:,} runs ({100 * self.done // self.total} %), "
            f"{rate:,.{0 if rate > 10 else 1}f} a second, {left} left"
        )

    def say(self, text: str) -> None:
        """A line that stays."""
        self.clear()
        if self.wanted or (self.wanted is None and _is_watched()):
            print(text, file=sys.stderr, flush=True)

    def status(self, text: str) -> None:
        """In place of the count, if that was shown."""
        if self.width:
            self._show(text)

    def clear(self) -> None:
        if self.width:
            print("\r" + " " * self.width, end="\r", file=sys.stderr, flush=True)
            self.width = 0

    def _show(self, text: str) -> None:
        if _is_watched():
            print("\r" + text.ljust(self.width), end="", file=sys.stderr, flush=True)
            self.width = max(self.width, len(text))
        else:
            self.say(text)


def _is_watched() -> bool:
    return sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules)
