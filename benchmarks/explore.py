"""How soon the live page's server answers a change. It prints the table of docs/explore.md.

    python benchmarks/explore.py

A change is timed over HTTP, from the request to the parsed answer, without the browser's drawing.
"""

import json
import os
import threading
from collections.abc import Callable
from functools import partial
from http.client import HTTPConnection
from itertools import cycle
from typing import Any

import python_loop as loop
from timing import duration, repeated, seconds_a_run

import tubesim
from tubesim.explore.server import LOOPBACK, Start, create_app, listening

TARGET = 100  # loop runs, for the README's case
CHANGES = {
    "microtube": ("heating.heat_flux", ["38", "40", "42"]),
    "cold_plate": ("flow.mass_flow", ["11", "12", "13"]),
    "cold_plate_hot_spot": ("flow.mass_flow", ["8.5", "9", "9.5"]),
    "server": ("flow.mass_flow", ["75", "80", "85"]),
}


def dragging(connection: HTTPConnection, name: str, pinned: bool) -> Callable[[], None]:
    """Each call sends what the page does when a slider moves."""

    def post(**request: Any) -> dict[str, Any]:
        headers = {"Content-Type": "application/json"}
        connection.request("POST", "/change", json.dumps(request), headers)
        answer = json.load(connection.getresponse())
        assert answer.get("findings"), answer
        return answer

    first, (key, texts) = post(start=name), CHANGES[name]
    held = {"draft": first["draft"], "form_digest": first["form_digest"]}
    held["pinned"] = first["draft"] if pinned else None
    values = cycle(texts)
    return lambda: post(typed={key: next(values)}, **held)


def main() -> None:
    os.environ["TUBESIM_COMPILE"] = "always"
    starts = {name: Start("", tubesim.load_example(name)) for name in CHANGES}
    server = listening(create_app(starts, "microtube"), 0)
    threading.Thread(target=server.run, daemon=True).start()
    connection = HTTPConnection(LOOPBACK, server.effective_port)
    plain_loop = repeated(partial(loop.march, loop.StateProperties(), loop.Tube()), 30)
    print("| A change to | Loop, a run | Answered in | Loop runs |\n|---|--:|--:|--:|")
    for name, pinned in [("microtube", False), *((name, name == "microtube") for name in CHANGES)]:
        theirs, ours = seconds_a_run(plain_loop, repeated(dragging(connection, name, pinned), 3))
        label = f"`{name}`" + ", with a pinned run" * pinned
        print(f"| {label} | {duration(theirs)} | {duration(ours)} | {ours / theirs:.0f} |")
    print(f"\nThe target for `microtube`, the README's case, is under {TARGET} loop runs.")


if __name__ == "__main__":
    main()
