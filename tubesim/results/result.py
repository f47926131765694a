"""The answer of one run."""

# ruff: noqa: RUF009 (`Lazy` is a descriptor, not a shared default)

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from tubesim.quantities import glossary
from tubesim.quantities.errors import InputError
from tubesim.quantities.plain import json_text, plain
from tubesim.quantities.units import show
from tubesim.results.lazy import Lazy
from tubesim.results.warning import RunWarning
from tubesim.tables.files import whole_files
from tubesim.tables.writing import to_arrow, write_csv
from tubesim.version import __version__

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

FORMAT = 1
FILES = ("result.json", "profile.csv", "profile.png")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result:
    """One run, in SI units.

    `summary` holds single values, with None for what does not occur, and `profile` holds arrays
    along the channel. `status` is "ok", or names what ended the run early, which `message`
    explains. `case` is enough to run it again.
    """

    case: Lazy[Mapping[str, Any]] = Lazy()
    models: Lazy[Mapping[str, Any]] = Lazy()
    status: str
    message: str
    warnings: Lazy[Sequence[RunWarning]] = Lazy()
    summary: dict[str, Any]
    profile: Lazy[Mapping[str, np.ndarray]] = Lazy()
    footprint: Mapping[str, Any] | None = None
    format: int = FORMAT
    version: str = __version__

    @property
    def segments(self) -> list[dict[str, Any]]:
        """A summary for each segment, with its `name`."""
        return self.summary.get("segments") or []

    @property
    def groups(self) -> list[dict[str, Any]]:
        """A summary for each group of parallel channels, with its `name`."""
        return self.summary.get("groups") or []

    @property
    def units(self) -> dict[str, str]:
        """The unit of each number in the result; "-" for a pure number."""
        parts = (self.summary, *self.segments, *self.groups, self.profile, self.footprint or {})
        entries = {name: glossary.known(name) for part in parts for name in part}
        return {name: entry.unit for name, entry in entries.items() if entry and entry.unit}

    def to_frame(self) -> "pd.DataFrame":
        """The profile, a row for each position. The units are in its `attrs["units"]`."""
        import pandas as pd

        frame = pd.DataFrame(dict(self.profile))
        frame.attrs["units"] = {name: unit for name, unit in self.units.items() if name in frame}
        return frame

    def to_dict(self) -> dict[str, Any]:
        """What result.json holds."""
        names = "format version case models status message warnings summary profile footprint units"
        stored = {name: plain(getattr(self, name)) for name in names.split()}
        if self.footprint is None:
            del stored["footprint"]
        return stored

    def plot(self) -> "Figure":
        """The profile as a matplotlib figure. Keep it with its `savefig`."""
        from tubesim.views.profile import plot_profile

        return plot_profile(self)

    def plot_footprint(self) -> "Figure":
        """A heat sink from above: junction temperature, quality, dryout, and each group's flow."""
        from tubesim.views.footprint import plot_footprint

        if self.footprint is None:
            raise InputError(
                "This result has no footprint. It takes a completed run of a heat sink that has "
                "a heating.power_map, a heating.die or solver.groups."
            )
        return plot_footprint(self)

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write result.json, profile.csv, profile.png and any footprint.png: all, or none."""
        paths = (Path(folder, name) for name in files_of(self))
        with whole_files(*paths) as (record, table, picture, *footprints):
            record.write_text(json_text(self.to_dict()) + "\n", encoding="utf-8")
            with table.open("wb") as file:
                write_csv(file, to_arrow(self.profile))
            self.plot().savefig(picture)
            for footprint in footprints:
                self.plot_footprint().savefig(footprint)

    def __repr__(self) -> str:
        names = ("pressure_drop", "outlet_quality", "heat_rate")
        given = [name for name in names if self.summary.get(name) is not None]
        parts = [self.status, *(f"{name}={show(self.summary[name], name)}" for name in given)]
        if count := len(self.warnings):
            parts.append(f"{count} warning{'s' * (count > 1)}")
        return f"<Result {', '.join(parts)}>"

    def _repr_html_(self) -> str:
        from tubesim.views.notebook import result_html

        return result_html(self)

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}


def files_of(result: Result) -> tuple[str, ...]:
    """What `save` writes."""
    return FILES if result.footprint is None else (*FILES, "footprint.png")
