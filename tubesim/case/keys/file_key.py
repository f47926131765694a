"""A key that takes a file, with the answers to what its reader may ask: { file = …, sheet = … }."""

import json
import os
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from tubesim.case.keys.kinds import Reading, as_typed
from tubesim.quantities.arguments import spelt_by
from tubesim.quantities.errors import InputError, did_you_mean

Content = TypeVar("Content")


def read_file_key(
    key: str,
    given: Mapping[str, Any],
    answers: tuple[str, ...],
    reader: Callable[..., Content],
    reading: Reading,
) -> Content:
    """Call the reader on the file, with those `answers` that are given as its keyword arguments.

    A question of the reader's shows how to answer it in the case.
    """
    _check(key, given, ("file", *answers))

    def as_case_key(name: str, value: object = None) -> str:
        if value is None:
            return f'the key "{name}" of {key} = {{ file = … }}'
        entries = {**given, "file": os.fspath(given["file"]), name: value}.items()
        pairs = (f"{entry} = {json.dumps(each, ensure_ascii=False)}" for entry, each in entries)
        return f"{key} = {{ {', '.join(pairs)} }}"

    arguments = {name: value for name, value in given.items() if name != "file"}
    with spelt_by(as_case_key):
        return reader(reading.path(given["file"]), **arguments)


def _check(key: str, given: Mapping[str, Any], known: tuple[str, ...]) -> None:
    for name, value in given.items():
        if name not in known:
            hint = did_you_mean(str(name), known) or f" It takes {', '.join(known)}."
            raise InputError(f"A {key.replace('_', ' ')} has no key {as_typed(name)}.{hint}")
        is_path = name == "file" and isinstance(value, os.PathLike)
        may_count = name in ("sheet", "row") and type(value) is int
        if not (isinstance(value, str) or is_path or may_count):
            raise InputError(f"Its {name} must be text, in quotes.")
    if "file" not in given:
        raise InputError('It needs its file, as in { file = "chip.xlsx", sheet = "Die 1" }.')
