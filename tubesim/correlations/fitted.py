"""Fitted models and measured curves: stored as data, never as code, and compiled like any model."""

import hashlib
import json
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from tubesim.correlations import measured_curve
from tubesim.correlations.model import Model
from tubesim.correlations.power_law import GROUPS, SCALES, find_group, formula, power_law
from tubesim.correlations.ranges import Ranges
from tubesim.correlations.registry import find_kind
from tubesim.quantities.errors import InputError, did_you_mean, quoted

FORMAT = 1
_MOST_BYTES = 1_000_000
# The keys that define a model. The rest of a file is the record of how it was fitted.
_KEYS = (
    "format",
    "kind",
    "name",
    "base",
    "coefficient",
    "exponents",
    "ranges",
    "fluids",
    "microfin",
    "curve",
)
_RECORD = ("version", "formula", "fit")


class FittedId(str):
    """An id that carries its model's data, so that a stored or pickled case needs no file."""

    data: dict[str, Any]

    def __reduce__(self) -> tuple[Any, ...]:
        return _id_of, (self.data,)


def _id_of(data: Mapping[str, Any]) -> str:
    return fitted_model(data["kind"], data).id


def load_fitted(kind: str, path: str) -> Model:
    try:
        with open(path, "rb") as file:
            content = file.read(_MOST_BYTES + 1)
        if len(content) > _MOST_BYTES:
            raise InputError("It is larger than the limit of 1 MB.")
        return fitted_model(kind, json.loads(content))
    except OSError as error:
        raise InputError(f"Cannot read the fitted model {path}: {error.strerror}.") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON ({error}).") from None


def load_curve(kind: str, path: str, **how_to_read: Any) -> Model:
    """The model of a table of heat flux against wall superheat."""
    if kind != "boiling":
        raise InputError(f"A table can be a boiling model, but not a {kind} model.")
    read = measured_curve.read_curve(path, **how_to_read)
    return fitted_model(kind, {"format": FORMAT, "kind": kind, **read})


def fitted_model(kind: str, stored: Any) -> Model:
    """The model of this data. Its id is its name and a hash, so two fits never share one."""
    data = _checked(kind, stored)
    digest = hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()
    id, known = FittedId(f"{data['name']}-{digest[:6]}"), find_kind(kind).fitted
    id.data = data
    if id not in known:
        known[id] = _built(id, data)
    return known[id]


def _built(id: str, data: dict[str, Any]) -> Model:
    if "curve" in data:
        return measured_curve.curve_model(id, data["curve"])
    kind, exponents = data["kind"], data["exponents"]
    if "base" in data:
        base = find_kind(kind).entries[data["base"]]
    else:
        base = Model(kind, id, SCALES[kind].function, "")
    function = power_law(base.function, data["coefficient"], exponents)
    function.__doc__ = formula(kind, data.get("base"), data["coefficient"], exponents)
    needs = (*base.needs, *(need for name in exponents for need in GROUPS[name].needs))
    if kind == "friction" and "boiling_number" in exponents:
        needs += ("cooling_flux",)  # it was fitted on the flux's magnitude
    return replace(
        base,
        id=id,
        function=function,
        source="your own fit",
        valid=Ranges(**{name: tuple(span) for name, span in data["ranges"].items()}),
        fluids=", ".join(data["fluids"]),
        meant_for=tuple(data["fluids"]),
        grade="B",
        misprints="",
        scatter=None,
        needs=tuple(dict.fromkeys(needs)),
        microfin=base.microfin or data["microfin"],
        built_in=False,
        fitted=True,
    )


def _checked(kind: str, stored: Any) -> dict[str, Any]:
    if not isinstance(stored, Mapping) or not {"format", "kind"} <= stored.keys():
        raise InputError("It is not a fitted model. `tubesim fit --out` writes one.")
    if _number(stored["format"], "format") > FORMAT:
        raise InputError(f"It has format {stored['format']}, which needs a newer tubesim.")
    for key in stored.keys() - {*_KEYS, *_RECORD}:
        raise InputError(f"A fitted model has no key {quoted(key)}.{did_you_mean(str(key), _KEYS)}")
    if stored["kind"] != kind or kind not in SCALES:
        raise InputError(f"It is a {quoted(stored['kind'])} model, and a {kind} model is needed.")
    name, fluids = stored.get("name", "fit"), stored.get("fluids", [])
    if not isinstance(name, str) or not re.fullmatch(r"\w[\w.-]{0,59}", name):
        raise InputError(f"The name {quoted(name)} must be letters, digits and underscores.")
    if not isinstance(fluids, list | tuple) or not all(isinstance(f, str) for f in fluids):
        raise InputError("fluids must be a list of names.")
    data = {"format": FORMAT, "kind": kind, "name": name}
    if "curve" in stored:
        return data | {"curve": _curve(kind, stored)}
    if stored.get("base") is not None:
        base = find_kind(kind).entries.get(str(stored["base"]))
        if base is None or not base.built_in:
            raise InputError(f"The base {quoted(stored['base'])} is not a built-in {kind} model.")
        data["base"] = base.id
    data["coefficient"] = coefficient = _number(stored.get("coefficient"), "coefficient")
    if coefficient <= 0:
        raise InputError("The coefficient must be positive.")
    return data | {
        "exponents": {
            find_group(kind, str(group)): _number(value, f"The exponent of {group}")
            for group, value in _table(stored, "exponents").items()
        },
        "ranges": {name: _span(name, span) for name, span in _table(stored, "ranges").items()},
        "fluids": list(fluids),
        "microfin": stored.get("microfin") is True,
    }


def _curve(kind: str, stored: Mapping[str, Any]) -> dict[str, list[float]]:
    if kind != "boiling" or stored.keys() - {"format", "kind", "name", "curve"}:
        raise InputError("A measured curve is a boiling model, with only a name and its points.")
    table, curve = _table(stored, "curve"), {}
    for name in measured_curve.COLUMNS:
        if not isinstance(values := table.get(name), list | tuple):
            raise InputError(f"curve.{name} must be a list of numbers, in SI.")
        curve[name] = [_number(value, f"Each value of curve.{name}") for value in values]
    measured_curve.check_curve(curve, lambda row: f"point {row + 1}")
    return curve


def _table(stored: Mapping[str, Any], key: str) -> Mapping[str, Any]:
    if not isinstance(table := stored.get(key, {}), Mapping):
        raise InputError(f"{key} must map names to values.")
    return table


def _number(value: Any, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e300:
        raise InputError(f"{name} must be a finite number.")
    return float(value)


def _span(name: str, span: Any) -> list[float]:
    if name not in Ranges._fields:
        hint = did_you_mean(str(name), Ranges._fields)
        raise InputError(f"ranges: {quoted(name)} cannot have a range.{hint}")
    if not isinstance(span, list | tuple) or len(span) != 2:
        raise InputError(f"ranges: {name} needs its lowest and its highest value, in SI.")
    return sorted(_number(end, f"Each end of the range of {name}") for end in span)
