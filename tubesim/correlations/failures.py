"""Saying why a user's correlation did not load, does not compile or gave no number."""

import builtins
import dis
import math
import re
import traceback
from itertools import pairwise
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from tubesim.correlations.catalogue import Model, find_kind
from tubesim.correlations.point import Point
from tubesim.quantities.errors import InputError, did_you_mean
from tubesim.quantities.units import show

_PACKAGE = Path(__file__).parents[1]
# Where each plug-in that is called in Python last gave no value.
LAST_FAILURES: dict[Model, Point] = {}


def as_number(value: Any) -> float:
    """What a function returned. A trained model or an interpolator gives an array of one."""
    if isinstance(value, np.ndarray):
        value = value.item()
    if not isinstance(value, Real):
        raise TypeError(f"{value!r:.60} is not a number")
    return float(value)


def explain_failure(model: Model, point: Point) -> str:
    """Compiled code returns only NaN, so call the model again in Python to learn the reason."""
    point = Point(*map(float, LAST_FAILURES.pop(model, point)))
    first = "temperature" if model.kind == "supercritical" else "quality"
    state = ", ".join(
        f"{name} = {show(getattr(point, name), name)}"
        for name in (first, "mass_flux", "heat_flux", "pressure", "diameter")
    )
    return f"{_named(model)} {_what_happens(model, point)}, at {state}."


def _named(model: Model) -> str:
    noun = "model" if model.built_in or model.fitted else "plug-in"
    return f'The {model.kind} {noun} "{model.id}"'


def _what_happens(model: Model, point: Point) -> str:
    try:
        value = model.function(point)
    except Exception as error:
        return f"raised {describe(error)}"
    low, high = find_kind(model.kind).admissible
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if isinstance(value, complex):
        return "returned a complex number (a negative number raised to a fractional power)"
    if not isinstance(value, Real):
        return f"returned {value!r:.60}, which is not a number"
    number = float(value)
    if not math.isfinite(number):
        return f"returned {number}"
    if not low <= number <= high:
        allowed = f"at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
        return f"returned {number:.4g}, where it must be {allowed}"
    if model.kind in ("boiling", "condensation", "post_dryout", "supercritical"):
        return "has no heat flux and wall temperature that agree with each other"
    return f"gave no number when compiled, though it gives {number:.4g} in Python"


def describe(error: BaseException) -> str:
    """An exception, with the last line of the user's code that it passed through."""
    frames = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if _PACKAGE not in Path(frame.filename).parents
        and "site-packages" not in frame.filename
        and not frame.filename.startswith("<frozen")
    ]
    place = f" in {Path(frames[-1].filename).name}, line {frames[-1].lineno}" if frames else ""
    if isinstance(error, AttributeError) and isinstance(error.obj, Point):
        return f"{type(error).__name__} ({_no_field(str(error.name)).rstrip('.')}){place}"
    return f"{type(error).__name__} ({str(error).rstrip('.')}){place}"


def refuse_mistakes(model: Model, report: str) -> None:
    """Raise for what would fail in Python too. `report` is numba's, on why it does not compile."""
    if not any(step.opname.startswith("RETURN") for step in dis.get_instructions(model.function)):
        # It can only raise, and Python tells more about that than numba does.
        point = Point(*[0.5] * len(Point._fields))
        raise InputError(f"{_named(model)} {_what_happens(model, point)}.")
    place, mistake = _misspelling(model.function) or (_place_in(report), _mistake_in(report))
    if mistake:
        raise InputError(f"{_named(model)} has a mistake{place}: {mistake}")


def explain_plain_python(model: Model, report: str) -> str:
    """One line on a function that is called as it is."""
    # numba nests its reports, so the last call that it quotes is the innermost.
    names = re.findall(r"(?:Untyped global name|Unknown attribute) '(\w+)'", report)[:1]
    names = names or re.findall(r">>> (?!guarded)([\w<>]+)\(", report)[-1:]
    cause = f'compiled code cannot use "{names[0]}"' if names else "it does not compile"
    return (
        f"{_named(model)} is called in plain Python, as {cause}{_place_in(report)}. A run calls "
        "it some 100 times, on one thread, so a sweep is 30 times slower or more."
    )


def _place_in(report: str) -> str:
    """The user's line, from the pages that numba prints."""
    text = re.sub(r"\x1b\[[\d;]*m", "", report)
    places = [
        f" ({Path(file).name}, line {line})"
        for file, line in re.findall(r"(?:File \"|at )([^\"\n]+?)(?:\", line | \()(\d+)", text)
        if _PACKAGE not in Path(file).parents
        and Path(file).name != "compiled.py"
        and "site-packages" not in file
    ]
    return places[0] if places else ""


def _mistake_in(report: str) -> str:
    found = re.search(r"Unknown attribute '(\w+)' of type Point", report)
    if found and not hasattr(Point, found[1]):
        return _no_field(found[1])
    if found := re.search(r"name '(\w+)' is not defined", report):
        return _undefined(found[1])
    if re.search(r"float\(+(?:OptionalType|none)", report):
        return "it does not return a number on every path."
    if found := re.search(r"float\(((?:Uni)?Tuple.*)\)", report.partition("During")[0]):
        return f"it returns {found[1]}, where one number is needed."
    return ""


def _misspelling(function: Any) -> tuple[str, str] | None:
    """The place of an unknown field or global in the function's own body, and what is wrong.

    numba reports only the first thing that it cannot compile, and a run may not reach every line.
    """
    code, steps = function.__code__, list(dis.get_instructions(function))
    point = code.co_varnames[0]
    is_rebound = any("STORE" in step.opname and point in _variables(step) for step in steps)
    for before, step in pairwise(steps):
        name, mistake = step.argval, ""
        if step.opname == "LOAD_GLOBAL":
            if name not in function.__globals__ and not hasattr(builtins, name):
                mistake = _undefined(name)
        elif step.opname == "LOAD_ATTR" and not (is_rebound or hasattr(Point, name)):
            mistake = _no_field(name) if _variables(before)[-1:] == (point,) else ""
        if mistake and step.positions:
            return f" ({Path(code.co_filename).name}, line {step.positions.lineno})", mistake
    return None


def _variables(step: dis.Instruction) -> tuple[str, ...]:
    """The local variables that an instruction loads or stores."""
    if "FAST" not in step.opname and "DEREF" not in step.opname:
        return ()
    return step.argval if isinstance(step.argval, tuple) else (step.argval,)


def _no_field(name: str) -> str:
    return f'a Point has no field "{name}".{did_you_mean(name, Point._fields)}'


def _undefined(name: str) -> str:
    return f'the name "{name}" is not defined. Import or define it.'
