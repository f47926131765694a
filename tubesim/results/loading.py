"""Reading a saved result back."""

import json
import os
from pathlib import Path
from typing import Any

import numpy as np

from tubesim.quantities.errors import InputError
from tubesim.results.result import FILES, FORMAT, Result
from tubesim.results.warning import RunWarning

_KINDS = {
    "version": str,
    "case": dict,
    "models": dict,
    "status": str,
    "message": str,
    "warnings": list,
    "summary": dict,
    "profile": dict,
}


def load_result(path: str | os.PathLike[str]) -> Result:
    """Read the folder that `Result.save` wrote, or its result.json."""
    file = Path(path, FILES[0]) if os.path.isdir(path) else Path(path)
    try:
        stored = json.loads(file.read_bytes())
        if not isinstance(stored, dict) or type(stored.get("format")) is not int:
            raise ValueError("it has no format number")
        if stored["format"] <= FORMAT:
            return _result(stored)
    except OSError as error:
        raise InputError(f"{file}: cannot read it ({error.strerror}).") from None
    except (ValueError, TypeError, OverflowError, RecursionError) as error:
        raise InputError(
            f"{file} is damaged, or is not a tubesim result ({error}). Run the case again."
        ) from None
    raise InputError(
        f"{file} has format {stored['format']}, and this tubesim reads up to {FORMAT}. "
        "Upgrade tubesim."
    )


def _result(stored: dict[str, Any]) -> Result:
    parts = {name: _part(stored, name, kind) for name, kind in _KINDS.items()}
    parts["warnings"] = [_warning(entry) for entry in parts["warnings"]]
    parts["profile"] = {name: _array(values) for name, values in parts["profile"].items()}
    if len({(values.ndim, values.size) for values in parts["profile"].values()}) > 1:
        raise ValueError("the columns of its profile differ in length")
    if stored.get("footprint") is not None:
        parts["footprint"] = {
            name: _array(values) if isinstance(values, list) else values
            for name, values in _part(stored, "footprint", dict).items()
        }
    return Result(format=stored["format"], **parts)


def _part(stored: Any, name: str, kind: type) -> Any:
    if not isinstance(stored, dict) or not isinstance(stored.get(name), kind):
        raise ValueError(f'"{name}" is missing or of the wrong kind')
    return stored[name]


def _warning(entry: Any) -> RunWarning:
    code, message = _part(entry, "code", str), _part(entry, "message", str)
    start, end = (
        None if entry.get(name) is None else float(entry[name]) for name in ("start", "end")
    )
    return RunWarning(code, message, start, end)


def _array(values: Any) -> np.ndarray:
    if not isinstance(values, list):
        raise ValueError("a column of its profile is not a list")
    kinds = set(map(type, values))
    return np.array(values, dtype=str if kinds == {str} else bool if kinds == {bool} else float)
