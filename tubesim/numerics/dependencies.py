"""What a function depends on: the functions it can call and the constants it reads.

numba does not notice when a callee in another file changes, so the cache is keyed on this.
"""

import hashlib
import sys
from collections.abc import Callable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

_LIBRARIES = sys.stdlib_module_names | {"numpy", "numba", "scipy"}


def dependencies_of(root: Callable[..., Any]) -> tuple[list[FunctionType], str]:
    """Every plain function that `root` can call, itself included, and a hash of all they hold."""
    functions: list[FunctionType] = []
    digest = hashlib.sha256()

    def visit(value: Any, names: tuple[str, ...], modules: tuple[ModuleType, ...] = ()) -> None:
        value = getattr(value, "py_func", value)  # a function that its author already jitted
        if isinstance(value, ModuleType):
            if value not in modules and value.__name__.partition(".")[0] not in _LIBRARIES:
                for name in names:
                    visit(getattr(value, name, None), names, (*modules, value))
        elif isinstance(value, FunctionType) and not _from_library(value):
            if value not in functions:
                functions.append(value)
                visit_function(value)
            digest.update(b"function %d" % functions.index(value))
        elif isinstance(value, tuple):
            digest.update(repr((len(value), getattr(value, "_fields", ()))).encode())
            for item in value:
                visit(item, names)
        else:
            digest.update(_describe(value))

    def visit_function(function: FunctionType) -> None:
        codes = list(_nested(function.__code__))
        names = tuple(dict.fromkeys(name for code in codes for name in code.co_names))
        for code in codes:
            constants = [c for c in code.co_consts if not isinstance(c, CodeType)]
            constants = ["" if c is function.__doc__ else c for c in constants]
            digest.update(code.co_code + repr((code.co_names, constants)).encode())
        digest.update(repr(sorted(vars(function).items())).encode())
        visit(function.__defaults__, names)
        for cell in function.__closure__ or ():
            visit(cell.cell_contents, names)
        for name in names:
            if name in function.__globals__:
                visit(function.__globals__[name], names)

    visit(root, ())
    return functions, digest.hexdigest()


def _from_library(function: FunctionType) -> bool:
    return (function.__module__ or "").partition(".")[0] in _LIBRARIES


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _describe(value: Any) -> bytes:
    if isinstance(value, np.ndarray):
        return repr((value.dtype, value.shape)).encode() + value.tobytes()
    if callable(value):
        return repr((getattr(value, "__name__", ""), getattr(value, "_fields", ()))).encode()
    return repr(value).encode()
