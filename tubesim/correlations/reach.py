"""What a user's function can reach: its helpers, its objects and the names that they mention."""

import hashlib
import pickle
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

from tubesim.correlations.snapshot import is_never_compiled, names_in

_LIBRARIES = sys.stdlib_module_names | {"numba", "numpy", "scipy"}
_MOST_ITEMS = 1000  # a longer list is data, and names no fields


def names_mentioned(function: Any) -> set[str]:
    """Its attributes and globals, and its texts, which `getattr` may take for a field's name."""
    return {value for value in _reached(function) if isinstance(value, str)}


def fingerprint(function: Any) -> str:
    """A digest of its code, its constants and the content of objects such as a trained model."""
    digest = hashlib.sha256()
    for value in _reached(function):
        if isinstance(value, FunctionType):
            digest.update(value.__code__.co_code)
        elif not isinstance(value, ModuleType | type):
            with suppress(Exception):  # a user's object can fail to pickle in any way
                digest.update(pickle.dumps(value))
    return digest.hexdigest()


def _is_library(module: str | None) -> bool:
    return (module or "").partition(".")[0] in _LIBRARIES


def _is_users_class(kind: type) -> bool:
    file = getattr(sys.modules.get(kind.__module__), "__file__", None) or ""
    is_installed = "site-packages" in file or kind.__module__.startswith("tubesim.")
    return not (is_installed or _is_library(kind.__module__))


def _reached(root: Any) -> Iterator[Any]:
    """Each function, and each value that is not looked into."""
    seen: dict[Any, Any] = {}  # it holds each value, so that no id is used twice
    waiting: list[tuple[Any, tuple[str, ...]]] = [(root, ())]
    while waiting:
        value, names = waiting.pop()
        value = getattr(value, "py_func", value)  # a function that its author already jitted
        if (key := (id(value), names if isinstance(value, ModuleType) else ())) in seen:
            continue
        if isinstance(value, FunctionType):
            names = tuple(names_in(value.__code__))
        if parts := list(_parts(value, names)):
            seen[key] = value
        if isinstance(value, FunctionType) or not parts:
            yield value
        waiting += [(part, names) for part in parts]


def _parts(value: Any, names: tuple[str, ...]) -> Iterable[Any]:
    """What a value leads to, for a function that mentions these names."""
    if isinstance(value, FunctionType):
        is_opaque = _is_library(value.__module__) or is_never_compiled(value)
        return () if is_opaque else _parts_of_function(value, names)
    if isinstance(value, ModuleType):
        return () if _is_library(value.__name__) else [getattr(value, n, None) for n in names]
    if isinstance(value, partial):
        return value.func, value.args, value.keywords
    if isinstance(value, MethodType):
        return value.__func__, value.__self__
    if isinstance(value, staticmethod | classmethod | property):
        return [value.fget if isinstance(value, property) else value.__func__]
    if isinstance(value, list | tuple | set | frozenset | dict):
        if len(value) > _MOST_ITEMS:
            return ()
        if isinstance(value, set | frozenset):  # whose order differs from process to process
            return sorted(value, key=repr)
        return [*value, *value.values()] if isinstance(value, dict) else value
    if isinstance(value, type):
        return [*vars(value).values(), *value.__bases__] if _is_users_class(value) else ()
    if _is_users_class(type(value)):
        return [type(value), *getattr(value, "__dict__", {}).values()]
    return [value.__wrapped__] if "__wrapped__" in getattr(value, "__dict__", ()) else ()


def _parts_of_function(function: FunctionType, names: tuple[str, ...]) -> Iterator[Any]:
    yield from names
    yield from (each for each in _constants(function.__code__) if each is not function.__doc__)
    yield from (function.__globals__[name] for name in names if name in function.__globals__)
    yield from (function.__defaults__, function.__kwdefaults__)
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # it has no value yet
            yield cell.cell_contents


def _constants(code: CodeType) -> Iterator[Any]:
    for constant in code.co_consts:
        yield from _constants(constant) if isinstance(constant, CodeType) else [constant]
