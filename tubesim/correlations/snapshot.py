"""A copy of a user's function, with its helpers and constants as they are now.

numba compiles a helper once and keeps the constants that it saw, so a helper whose constant has
since changed in a notebook must reach it as a new function. No module holds a copy, so
cloudpickle sends it whole to a process that has never seen the user's file.
"""

import builtins
import sys
from collections.abc import Iterator
from functools import partial
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from tubesim.numerics import elementary

_LIBRARIES = sys.stdlib_module_names | {"numba", "numpy", "scipy", "tubesim"}
_COMPILED_PACKAGES = ("tubesim.correlations", "tubesim.numerics")
_NO_MODULE = "<plug-in>"
_FOR_NUMBERS = {"clip": elementary.clip, "where": elementary.where}  # numba's are for arrays only


def snapshot(function: Any) -> Any:
    """A copy that does in Python what the function does."""
    return _Copier().copy(function, ())


def snapshot_to_compile(function: Any) -> Any:
    """A copy in the forms that numba takes."""
    return _CopierToCompile().copy(function, ())


def names_in(code: CodeType) -> Iterator[str]:
    """The globals and attributes that a function mentions."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from names_in(constant)


def is_never_compiled(value: Any) -> bool:
    """Whether it is one of tubesim's functions for scripts, such as `evaluate`."""
    module = (value.__module__ or "") if isinstance(value, FunctionType) else ""
    return module.startswith("tubesim.") and not module.startswith(_COMPILED_PACKAGES)


def _is_library(module: str | None) -> bool:
    return (module or "").partition(".")[0] in _LIBRARIES


class _Copier:
    def __init__(self) -> None:
        self.copies: dict[Any, Any] = {}

    def copy(self, value: Any, names: tuple[str, ...]) -> Any:
        """Of a value, for a function that mentions these names."""
        if isinstance(value, ModuleType):
            return value if _is_library(value.__name__) else self.copy_module(value, names)
        plain = getattr(value, "py_func", value)  # a function that its author already jitted
        if isinstance(plain, FunctionType) and not _is_library(plain.__module__):
            return self.copies.get(plain) or self.copy_function(plain)
        return value

    def copy_module(self, module: ModuleType, names: tuple[str, ...]) -> ModuleType:
        if (module, names) not in self.copies:
            self.copies[module, names] = copy = ModuleType(_NO_MODULE)
            for name in names:
                if name in vars(module) or (module is not np and hasattr(module, name)):
                    setattr(copy, name, self.copy(getattr(module, name), names))
        return self.copies[module, names]

    def copy_function(self, function: FunctionType) -> FunctionType:
        code, names = function.__code__, tuple(names_in(function.__code__))
        # Loading cached code imports the module that each function names, so it must be a real one.
        scope: dict[str, Any] = {"__name__": __name__, "__builtins__": builtins}
        cells = tuple(CellType() for _ in function.__closure__ or ())
        copy = FunctionType(code, scope, function.__name__, function.__defaults__, cells)
        copy.__kwdefaults__ = function.__kwdefaults__
        self.copies[function] = copy
        for name in names:
            if name in function.__globals__:
                scope[name] = self.copy(function.__globals__[name], names)
        for cell, original in zip(cells, function.__closure__ or (), strict=True):
            cell.cell_contents = self.copy(original.cell_contents, names)
        return copy


class _CopierToCompile(_Copier):
    def copy(self, value: Any, names: tuple[str, ...]) -> Any:
        if value is np and _FOR_NUMBERS.keys() & names:
            return self.copy_module(value, names)
        if value is np.clip or value is np.where:
            return _FOR_NUMBERS[value.__name__]
        if value is sys.modules["tubesim"]:
            return self.copy_module(value, names)
        if is_never_compiled(value):  # numba then refuses it at once, and not all that it calls
            return partial(value)
        if isinstance(value, list):  # numba takes a tuple as a constant, but not a list
            items = tuple(self.copy(item, names) for item in value)
            has_floats = any(isinstance(item, float) for item in items)
            return tuple(float(i) if has_floats and isinstance(i, int) else i for i in items)
        return super().copy(value, names)
