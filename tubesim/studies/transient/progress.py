"""How far a run in time has come, on standard error."""

import time

from tubesim.quantities.units import show
from tubesim.studies.sweep.progress import Progress

_QUIET, _BETWEEN, _WIDTH = 1.0, 0.5, 30  # seconds before the first line and between; characters


class ProgressInTime(Progress):
    def __init__(self, duration: float, wanted: bool | None) -> None:
        super().__init__(0, wanted)
        self.duration, self.next = duration, time.monotonic() + _QUIET

    def reach(self, reached: float) -> None:
        """After a step to this time in s."""
        self.done += 1
        if self.wanted is False or (now := time.monotonic()) < self.next:
            return
        self.next, bar = now + _BETWEEN, "#" * round(_WIDTH * reached / self.duration)
        times = f"{show(reached, 'time', 3)} of {show(self.duration, 'time', 3)}"
        self._show(f"[{bar:.<{_WIDTH}}] {times}, in {self.done:,} steps")
