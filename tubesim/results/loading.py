"""Reading a saved result back."""

import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from tubesim.fluids.names import is_air_name
from tubesim.quantities import glossary
from tubesim.quantities.errors import InputError
from tubesim.results.limits import LimitCheck
from tubesim.results.part import Part, warnings_within
from tubesim.results.profiled import joined
from tubesim.results.result import FILES, FORMAT, Result
from tubesim.results.warning import RunWarning

Answer = TypeVar("Answer")

_DAMAGE = (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError)
_KINDS = {
    "version": str,
    "case": dict,
    "models": dict,
    "status": str,
    "message": str,
    "warnings": list,
    "summary": dict,
}
_PART_KINDS = {
    "path": str,
    "name": str,
    "kind": str,
    "copies": int,
    "models": dict,
    "summary": dict,
}


def load_result(path: str | os.PathLike[str]) -> Result:
    """Read a result that was saved, by this release or an earlier one.

    Parameters
    ----------
    path : path
        The folder that `Result.save` or `tubesim run --out` wrote, or its result.json.

    Returns
    -------
    Result
        In SI units.

    Examples
    --------
    >>> import tubesim
    >>> tubesim.simulate(tubesim.load_example("microtube")).save("results")
    >>> round(tubesim.load_result("results").summary["heat_rate"], 1)  # W
    41.5
    """
    return read_saved(path, FILES[0], FORMAT, "a tubesim result", _result)


def read_saved(
    path: str | os.PathLike[str],
    name: str,
    newest: int,
    what: str,
    build: Callable[[dict[str, Any]], Answer],
) -> Answer:
    """Build an answer from a JSON file, or from the file `name` of a folder.

    A format after `newest` is refused, and so is a file that is not `what` it should be.
    """
    file = Path(path, name) if os.path.isdir(path) else Path(path)
    try:
        stored = json.loads(file.read_bytes())
        if not isinstance(stored, dict) or type(stored.get("format")) is not int:
            raise ValueError("it has no format number")
        if stored["format"] <= newest:
            return build(stored)
    except OSError as error:
        raise InputError(f"{file}: cannot read it ({error.strerror}).") from None
    except _DAMAGE as error:
        raise InputError(
            f"{file} is damaged, or is not {what} ({error}). Run the case again."
        ) from None
    raise InputError(
        f"{file} has format {stored['format']}, and this tubesim reads up to {newest}. "
        "Upgrade tubesim."
    )


def _result(stored: dict[str, Any]) -> Result:
    whole = {name: _entry(stored, name, kind) for name, kind in _KINDS.items()}
    whole["warnings"] = [_warning(entry) for entry in whole["warnings"]]
    _check_numbers(whole["summary"])
    whole |= {"profile": _profile(stored), "footprint": _footprint(stored)}
    # The first release stored no parts. Its files open with none.
    whole["route"] = _words(stored, "route")
    whole |= _behind_models(stored)
    entries = _entry(stored, "parts", list) if "parts" in stored else []
    sections = dict.fromkeys(whole["route"], whole["profile"])
    sections |= {_entry(e, "path", str): _profile(e) for e in entries if "profile" in e}
    parts = [_part(entry, whole, sections) for entry in entries]
    limits = tuple(map(_limit, _entry(stored, "limits", list))) if "limits" in stored else ()
    if whole["version"].startswith("0.1."):
        _name_chosen_models(whole["case"], parts)
    if "scenarios" in stored:
        scenarios = _entry(stored, "scenarios", dict)
        whole["scenarios"] = {name: _result(_entry(scenarios, name, dict)) for name in scenarios}
    if "condensate_flow" not in whole["summary"]:
        _take_air_as_dry(whole["case"])
    by_path = {part.path: part for part in parts}
    return Result(format=stored["format"], parts=by_path, limits=limits, **whole)


def _part(stored: Any, whole: dict[str, Any], sections: dict[str, Any]) -> Part:
    own = {name: _entry(stored, name, kind) for name, kind in _PART_KINDS.items()}
    _check_numbers(own["summary"])
    route, numbers = _words(stored, "route"), tuple(map(int, _entry(stored, "numbers", list)))
    if not sections.keys() >= set(route) or len(numbers) != len(own["path"].split(".")) // 2:
        raise ValueError(f"its part {own['path']} does not fit the others")
    return Part(
        **own,
        **{name: whole[name] for name in ("case", "status", "message")},
        numbers=numbers,
        route=route,
        **_behind_models(stored),
        called=_words(stored, "called"),
        tap=_entry(stored, "tap", str) if "tap" in stored else "",
        warnings=warnings_within(own["path"], whole["warnings"]),
        profile=joined([sections[path] for path in route]),
        footprint=_footprint(stored) if numbers else whole["footprint"],
    )


def _entry(stored: Any, name: str, kind: type) -> Any:
    if not isinstance(stored, dict) or not isinstance(stored.get(name), kind):
        raise ValueError(f'"{name}" is missing or of the wrong kind')
    return stored[name]


def _check_numbers(summary: Any) -> None:
    """Refuse a summary that has anything but a number or null under the name of a quantity."""
    if not isinstance(summary, dict):
        raise ValueError("a summary is of the wrong kind")
    for name, value in summary.items():
        if name in ("segments", "groups") and isinstance(value, list):
            for inner in value:
                _check_numbers(inner)
        elif glossary.units_of([name]) and not (value is None or type(value) in (int, float)):
            raise ValueError(f'its "{name}" is not a number')


def _words(stored: dict[str, Any], name: str) -> tuple[str, ...]:
    return tuple(map(str, _entry(stored, name, list))) if name in stored else ()


def _behind_models(stored: dict[str, Any]) -> dict[str, Any]:
    reasons = _entry(stored, "model_reasons", dict) if "model_reasons" in stored else {}
    ids = _entry(stored, "published_models", dict) if "published_models" in stored else {}
    return {
        "model_reasons": {kind: str(reason) for kind, reason in reasons.items()},
        "published_models": {kind: _words(ids, kind) for kind in ids},
    }


def _name_chosen_models(case: dict[str, Any], parts: list[Part]) -> None:
    """Write into a case of version 0.1 the models that its preset chose for each section.

    That preset chose among single published models, and the one of today would not find them again.
    """
    for part in (part for part in parts if part.model_reasons):
        table = case
        for kind, number in zip(part.path.split(".")[::2], part.numbers, strict=False):
            table = table[kind][number - 1]
        chosen = {kind: part.models[kind] for kind in part.model_reasons}
        table["models"] = chosen | table.get("models", {})


def _take_air_as_dry(table: Any) -> None:
    """Write into a case from before air had a humidity that its streams of air have none."""
    if isinstance(table, dict) and "arrangement" in table and is_air_name(table.get("fluid")):
        table["relative_humidity"] = 0.0
    elif isinstance(table, dict | list):
        for inner in table.values() if isinstance(table, dict) else table:
            _take_air_as_dry(inner)


def _profile(stored: Any) -> dict[str, np.ndarray]:
    profile = {name: _array(values) for name, values in _entry(stored, "profile", dict).items()}
    if len({(values.ndim, values.size) for values in profile.values()}) > 1:
        raise ValueError("the columns of its profile differ in length")
    for name in glossary.units_of(profile):
        if profile[name].dtype != float:
            raise ValueError(f'its profile of "{name}" is not of numbers')
    return profile


def _footprint(stored: dict[str, Any]) -> Any:
    if stored.get("footprint") is None:
        return None
    maps = _entry(stored, "footprint", dict).items()
    return {name: _array(values) if isinstance(values, list) else values for name, values in maps}


def _warning(entry: Any) -> RunWarning:
    code, message = _entry(entry, "code", str), _entry(entry, "message", str)
    start, end = _number(entry, "start"), _number(entry, "end")
    facts = {n: _entry(entry, n, str) for n in ("model", "kind", "part", "level") if entry.get(n)}
    lists: dict[str, Any] = {name: _words(entry, name) for name in ("quantities", "other_parts")}
    return RunWarning(code, message, start, end, **facts, **lists)


def _limit(entry: Any) -> LimitCheck:
    field, relation = _entry(entry, "field", str), _entry(entry, "relation", str)
    limit, value, margin = (_number(entry, name) for name in ("limit", "value", "margin"))
    if limit is None or relation not in ("<=", ">=") or not glossary.known(field):
        raise ValueError(f"its limit on {field} is not one")
    reason = _entry(entry, "reason", str) if "reason" in entry else ""
    return LimitCheck(field, relation, limit, value, margin, _entry(entry, "met", bool), reason)


def _number(entry: dict[str, Any], name: str) -> float | None:
    return None if entry.get(name) is None else float(entry[name])


def _array(values: Any) -> np.ndarray:
    if not isinstance(values, list):
        raise ValueError("a column of its profile is not a list")
    kinds = set(map(type, values))
    return np.array(values, dtype=str if kinds == {str} else bool if kinds == {bool} else float)
