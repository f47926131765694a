"""A whole case, and loading one."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tubesim.case import editing
from tubesim.case.files import writing
from tubesim.case.files.reading import read, read_into
from tubesim.case.files.toml_file import read_toml
from tubesim.case.keys.kinds import Reading, printable
from tubesim.case.schema.top_level import TopLevel
from tubesim.case.ties import scenarios
from tubesim.quantities.errors import InputError
from tubesim.quantities.value_types import Json


class Case(TopLevel):
    """An immutable, checked description of one run. Its attributes are the case file's keys.

    Values are in SI, with angles in degrees, and a key that was not given is None. Make one with
    `load_case`, or as `Case(**mapping)`. The attributes hold what `"$NAME"` and `like` stand for;
    `updated`, `to_dict` and `to_toml` keep those as they are written.

    Examples
    --------
    >>> import tubesim
    >>> case = tubesim.Case(
    ...     fluid="R134a",
    ...     channel={"diameter": "1 mm", "length": "0.2 m"},
    ...     flow={"mass_flux": 400, "inlet_pressure": "8 bar", "inlet_quality": 0},
    ... )
    >>> case.updated({"flow.inlet_pressure": "6 bar"}).flow.inlet_pressure  # Pa
    600000.0
    """

    def __init__(self, /, **tables: Any) -> None:
        read_into(self, tables, Reading())

    def updated(self, changes: Mapping[str, Any]) -> "Case":
        """A new case with these dotted keys set, such as `{"flow.mass_flux": "400 kg/m2s"}`.

        Setting one of a group of alternatives replaces the other, and None removes a key.
        A segment or a branch is named by its name, or by its number counted from 1.
        """
        return editing.updated(self, changes)

    def in_scenario(self, name: str) -> "Case":
        """The case of one `[[scenario]]`, or with "as written" this one, with no scenarios."""
        return scenarios.case_in(self, name)

    def to_dict(self) -> dict[str, Json]:
        """The case as JSON-safe SI values, with its default models written out."""
        return writing.to_dict(self)

    def to_toml(self) -> str:
        """The text of a case file, in engineering units, that loads as exactly this case."""
        return writing.to_toml(self)


CaseLike = Case | str | os.PathLike[str] | Mapping[str, Any]


def load_case(path: CaseLike, allow_plugins: bool = False) -> Case:
    """Read and check a case. Bad input raises `InputError`.

    Parameters
    ----------
    path : path, mapping or Case
        A TOML file, or the same nested mapping. A number is SI, or text with its unit. Relative
        paths in a file start at its folder.
    allow_plugins : bool
        Run the Python files in `models.plugins`. Without it, a case that has any is refused.

    Returns
    -------
    Case
        In SI units, with angles in degrees.

    Examples
    --------
    >>> import tubesim
    >>> from pathlib import Path
    >>> _ = Path("case.toml").write_text(tubesim.load_example("microtube").to_toml(), "utf-8")
    >>> tubesim.load_case("case.toml").flow.inlet_pressure  # Pa
    800000.0
    """
    if isinstance(path, Case):
        return path
    if isinstance(path, Mapping):
        return read(Case, path, Reading(allow_plugins=allow_plugins))
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"A case is a Case, a path or a mapping, not a {type(path).__name__}.")
    file = Path(os.path.expanduser(path))
    try:
        return read(Case, read_toml(file), Reading(file.parent, allow_plugins))
    except InputError as error:
        raise error.within(printable(os.fspath(path))) from None
