"""The answer goes to standard output; progress and warnings go to standard error."""

import sys
from typing import Any

from tubesim.quantities.plain import json_text


def print_json(value: Any) -> None:
    print(json_text(value))


def note(message: str) -> None:
    print(message, file=sys.stderr)
