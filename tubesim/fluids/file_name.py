"""A fluid file's name, which may say how to read it: "fluids.xlsx#sheet=R134a".

A fluid is one value in a case file, in Python and on the command line, so these choices travel
with the path.
"""

import os
import re
from typing import NamedTuple

from tubesim.quantities.errors import InputError, quoted

MOST_FILE_BYTES = 1_000_000
_NAME = re.compile(
    r"(.*?\.(?:csv|tsv|txt|dat|xlsx|xlsm|parquet|toml|json))(#[^/\\]*)?", re.IGNORECASE | re.DOTALL
)
_MARKS = {"point": ".", "comma": ","}


class FluidFile(NamedTuple):
    path: str
    choices: str = ""  # as typed, from the first # on

    @classmethod
    def named(cls, spec: str | os.PathLike[str]) -> "FluidFile":
        text = os.fspath(spec)
        match = _NAME.fullmatch(text)
        if match is None or not match[2] or os.path.isfile(text):
            return cls(text)
        return cls(match[1], match[2])

    @property
    def label(self) -> str:
        return os.path.basename(self.path) + self.choices

    def sheet_and_decimal(self) -> tuple[str | None, str | None]:
        """The sheet and the decimal mark that were chosen; None for one that was not."""
        arguments = {}
        for choice in re.split(r"#(?=(?:sheet|decimal)=)", self.choices):
            name, _, value = choice.partition("=")
            if name == "sheet" and value:
                arguments[name] = value
            elif name == "decimal" and value in _MARKS:
                arguments[name] = _MARKS[value]
            elif choice:
                raise InputError(
                    f"{self.path}: {quoted(self.choices)} is no way to read a fluid file. Its name "
                    "may end in #sheet=NAME, #decimal=comma or #decimal=point."
                )
        return arguments.get("sheet"), arguments.get("decimal")

    def spell(self, name: str, value: object = None) -> str:
        """A `Speller`: an argument of `read_table` as the end of this file's name."""
        if name == "decimal":
            value = next((word for word, mark in _MARKS.items() if mark == value), "comma")
        if value is None and f"#{name}=" in self.choices:
            return f"#{name}="
        return f'"{self.label}#{name}={"NAME" if value is None else value}"'


def is_fluid_file(spec: object) -> bool:
    return isinstance(spec, os.PathLike) or (isinstance(spec, str) and bool(_NAME.fullmatch(spec)))
