"""A copy of a user's function, with its helpers and constants as they are now.

numba compiles a helper once and keeps the constants that it saw, so a helper whose constant has
since changed in a notebook must reach it as a new function. No module holds a copy, so
cloudpickle sends it whole to a process that has never seen the user's file.
"""

import builtins
import sys
from collections.abc import Iterator
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from tubesim.numerics import elementary

_LIBRARIES = sys.stdlib_module_names | {"numba", "numpy", "scipy", "tubesim"}
_NO_MODULE = "<plug-in>"
_FOR_NUMBERS = {"clip": elementary.clip, "where": elementary.where}  # numba's are for arrays only


def snapshot(function: Any) -> Any:
    return _copy(function, (), {})


def names_in(code: CodeType) -> Iterator[str]:
    """The globals and attributes that a function mentions."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from names_in(constant)


def _copy(value: Any, names: tuple[str, ...], copies: dict[Any, Any]) -> Any:
    if isinstance(value, ModuleType):
        is_kept = _is_library(value.__name__) and not (value is np and _FOR_NUMBERS.keys() & names)
        return value if is_kept else _copy_module(value, names, copies)
    if value is np.clip or value is np.where:
        return _FOR_NUMBERS[value.__name__]
    if isinstance(value, list):  # numba takes a tuple as a constant, but not a list
        items = tuple(_copy(item, names, copies) for item in value)
        has_floats = any(isinstance(item, float) for item in items)
        return tuple(float(i) if has_floats and isinstance(i, int) else i for i in items)
    plain = getattr(value, "py_func", value)  # a function that its author already jitted
    if isinstance(plain, FunctionType) and not _is_library(plain.__module__):
        return copies.get(plain) or _copy_function(plain, copies)
    return value


def _is_library(module: str | None) -> bool:
    return (module or "").partition(".")[0] in _LIBRARIES


def _copy_module(module: ModuleType, names: tuple[str, ...], copies: dict[Any, Any]) -> ModuleType:
    if (module, names) not in copies:
        copies[module, names] = copy = ModuleType(_NO_MODULE)
        for name in names:
            if name in vars(module):
                setattr(copy, name, _copy(vars(module)[name], names, copies))
    return copies[module, names]


def _copy_function(function: FunctionType, copies: dict[Any, Any]) -> FunctionType:
    names = tuple(names_in(function.__code__))
    # Loading cached code imports the module that each function names, so it must be a real one.
    scope: dict[str, Any] = {"__name__": __name__, "__builtins__": builtins}
    cells = tuple(CellType() for _ in function.__closure__ or ())
    copy = FunctionType(function.__code__, scope, function.__name__, function.__defaults__, cells)
    copy.__kwdefaults__ = function.__kwdefaults__
    copies[function] = copy
    for name in names:
        if name in function.__globals__:
            scope[name] = _copy(function.__globals__[name], names, copies)
    for cell, original in zip(cells, function.__closure__ or (), strict=True):
        cell.cell_contents = _copy(original.cell_contents, names, copies)
    return copy
