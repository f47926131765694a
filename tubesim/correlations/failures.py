"""Saying why a user's correlation did not load, did not compile or gave no number."""

import dis
import math
import re
import traceback
from numbers import Real
from pathlib import Path

from tubesim.correlations.catalogue import Model, find_kind
from tubesim.correlations.point import Point
from tubesim.quantities.errors import did_you_mean
from tubesim.quantities.units import show

_PACKAGE = Path(__file__).parents[1]


def explain_failure(model: Model, point: Point) -> str:
    """Compiled code returns only NaN, so call the model again in Python to learn the reason."""
    point = Point(*map(float, point))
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
    return f"{type(error).__name__} ({str(error).rstrip('.')}){place}"


def explain_compile_error(model: Model, error: Exception) -> str:
    """The cause and its line, from the pages that numba prints."""
    if not any(step.opname.startswith("RETURN") for step in dis.get_instructions(model.function)):
        # It can only raise, and Python tells more about that than numba does.
        return f"{_named(model)} {_what_happens(model, Point(*[0.5] * len(Point._fields)))}."
    text = re.sub(r"\x1b\[[\d;]*m", "", str(error))
    places = [
        f" ({Path(file).name}, line {line})"
        for file, line in re.findall(r"(?:File \"|at )([^\"\n]+?)(?:\", line | \()(\d+)", text)
        if Path(file).name != "compiled.py" and "site-packages" not in file
    ]
    return f"{_named(model)} does not compile{places[0] if places else ''}: {_cause(text)}"


def _cause(text: str) -> str:
    if found := re.search(r"Unknown attribute '(\w+)' of type Point", text):
        return f'a Point has no field "{found[1]}".{did_you_mean(found[1], Point._fields)}'
    if found := re.search(r"name '(\w+)' is not defined", text):
        return f'the name "{found[1]}" is not defined. Import or define it.'
    if found := re.search(r"float\(+(?:OptionalType|none)", text):
        return "it does not return a number on every path."
    if found := re.search(r"float\((?!\))(.*)\)", text.partition("During")[0]):
        return f"it returns {found[1]}, where one number is needed."
    advice = (
        "A correlation may use numbers, lists, math, NumPy's functions of numbers and other "
        "plain functions; work out anything else beforehand."
    )
    if found := re.search(r"Untyped global name '(\w+)'|Unknown attribute '(\w+)'", text):
        return f'compiled code cannot use "{found[1] or found[2]}". {advice}'
    # numba nests its reports, so the last call that it quotes is the innermost.
    calls = re.findall(r">>> (?!guarded)([\w<>]+)\(", text)
    if calls:
        return f'compiled code cannot make this call to "{calls[-1]}". {advice}'
    told = [line for line in map(str.strip, text.splitlines()) if line and "Failed in" not in line]
    return f"{' '.join(told[:1])[:300].rstrip('.')}. {advice}"
