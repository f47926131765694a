"""Values as JSON holds them."""

import json
import math
import os
from collections.abc import Mapping
from typing import Any


def plain(value: Any) -> Any:
    """The value in dicts, lists, text and numbers, with None for what is not finite."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if hasattr(value, "_asdict"):
        return plain(value._asdict())
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    if type(value).__name__ in ("NAType", "NaTType"):  # pandas' gaps, without importing it
        return None
    return os.fspath(value) if isinstance(value, os.PathLike) else str(value)


def json_text(value: Any) -> str:
    """Valid JSON in ASCII: a key a line, and each list of numbers or words on one line."""
    return _laid_out(plain(value), "\n")


def _laid_out(value: Any, margin: str) -> str:
    inner = margin + "  "
    if isinstance(value, dict) and value:
        items = (f"{inner}{json.dumps(key)}: {_laid_out(v, inner)}" for key, v in value.items())
        return "{" + ",".join(items) + margin + "}"
    if isinstance(value, list) and value and isinstance(value[0], dict | list):
        return "[" + ",".join(inner + _laid_out(item, inner) for item in value) + margin + "]"
    return json.dumps(value, allow_nan=False)
