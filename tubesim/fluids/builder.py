"""A second Python process, in which all of CoolProp's work is done.

CoolProp's reference states, mixture parameters and settings are global, and a script that uses
CoolProp itself may have changed them. A table built beside that script would carry the changes
into the cache. So this process never imports CoolProp: the builder does, once, when the cache
first lacks something, and it serves every later request until this process ends.
"""

import atexit
import os
import pickle
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from tubesim.quantities.errors import InputError

_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
_READY = b"tubesim's builder is ready\n"

_lock = threading.Lock()
_process: "subprocess.Popen[bytes] | None" = None


class UnavailableError(Exception):
    """No second process can be started, as in a frozen or embedded Python."""


def call(function: Callable[..., bytes], *arguments: Any) -> bytes:
    """The result of `function(*arguments)` in the builder. An `InputError` there is raised here.

    The function is sent by name, so it must be defined at the top level of a module.
    """
    global _process
    request = pickle.dumps((function, arguments))
    with _lock:
        if _process is None or _process.poll() is not None:
            _stop()
            _process = _start()
        assert _process.stdin and _process.stdout
        try:
            _process.stdin.write(request)
            _process.stdin.flush()
            answer = pickle.load(_process.stdout)
        except BaseException as error:  # also Ctrl-C, or the next request would get this answer
            _stop()
            if isinstance(error, OSError | EOFError | pickle.UnpicklingError):
                raise RuntimeError("the process that builds property tables ended") from error
            raise
    if isinstance(answer, Exception):
        raise answer
    return bytes(answer)


def serve() -> None:
    """The builder's main loop: answer requests until the caller closes the pipe."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the caller decides what Ctrl-C ends
    requests, answers = os.fdopen(0, "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints must not mix with the answers
    answers.write(_READY)
    answers.flush()
    while requests.peek(1):
        answer: bytes | Exception
        try:
            function, arguments = pickle.load(requests)
            answer = function(*arguments)
        except InputError as error:
            answer = error
        except Exception as error:
            answer = RuntimeError(f"building property tables failed: {error!r}")
            answer.add_note(traceback.format_exc())
        answers.write(pickle.dumps(answer))
        answers.flush()


def _start() -> "subprocess.Popen[bytes]":
    if not sys.executable or getattr(sys, "frozen", False):
        raise UnavailableError
    # The same tubesim and the same libraries, even if the working folder has changed since.
    folders = [os.path.abspath(folder) for folder in sys.path]
    if (root := os.path.abspath(Path(__file__).parents[2])) not in folders:
        folders.insert(0, root)
    try:
        process = subprocess.Popen(
            [sys.executable, "-c", _PROGRAM, *folders],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            # CoolProp also takes its settings from the environment.
            env={name: v for name, v in os.environ.items() if not name.startswith("COOLPROP_")},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise UnavailableError from error
    assert process.stdout
    if not any(line.endswith(_READY) for line in process.stdout):  # after any site's greeting
        process.communicate()
        raise UnavailableError
    return process


@atexit.register
def _stop() -> None:
    global _process
    if _process is not None:
        with suppress(OSError), _process:  # which closes the pipes and waits
            _process.kill()
        _process = None


def _leave_to_parent() -> None:
    """After a fork: the child must neither talk to its parent's builder nor end it."""
    global _lock, _process
    if _process is not None:
        _inherited.append(_process)  # collecting it would flush and close the shared pipes
    _lock, _process = threading.Lock(), None


_inherited: list[Any] = []
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_leave_to_parent)
