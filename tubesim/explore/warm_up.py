"""Compiling the solver beside the page, which meanwhile answers in plain Python.

Otherwise the page would freeze for most of a minute, in the middle of the first long drag. A
process of its own fills the cache, and the server's next run finds the machine code there.
"""

import os
import sys
import threading
from subprocess import DEVNULL, PIPE, Popen

from tubesim.example_cases import load_example
from tubesim.numerics import payback
from tubesim.run.simulate import simulate
from tubesim.solver.march.loop import is_solver_compiled


def compile_in_background() -> None:
    threading.Thread(target=_wait_for_compiler, daemon=True).start()


def _wait_for_compiler() -> None:
    if payback.NEVER_COMPILES or is_solver_compiled():
        return
    path = os.pathsep.join(sys.path)
    environment = os.environ | {"TUBESIM_COMPILE": "always", "PYTHONPATH": path}
    line = [sys.executable, "-P", "-m", __name__]
    compiler = Popen(line, env=environment, stdin=PIPE, stderr=DEVNULL)
    # Within a plan, the server compiles only for a run that would take longer than that does.
    with payback.planned(), compiler:
        compiler.wait()


def _end_with_the_server() -> None:
    """Its end of the pipe closes however it ends."""
    os.read(0, 1)
    os._exit(0)


if __name__ == "__main__":
    threading.Thread(target=_end_with_the_server, daemon=True).start()
    simulate(load_example("microtube")).to_dict()
