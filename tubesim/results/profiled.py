"""What a whole result and each of its parts have in common."""

# ruff: noqa: RUF009 (`Lazy` is a descriptor, not a shared default)

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property, partial
from itertools import chain
from typing import TYPE_CHECKING, Any, cast, get_args

import numpy as np

from tubesim.case.ties.outline import written_out
from tubesim.quantities import glossary
from tubesim.quantities.errors import InputError, counted
from tubesim.quantities.units import show
from tubesim.quantities.value_types import Json
from tubesim.results.lazy import Lazy, LazyMapping
from tubesim.results.mappings import Footprint, Profile, Summary, TextColumn
from tubesim.results.shown import render
from tubesim.results.warning import RunWarning

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_TEXT_COLUMNS = get_args(TextColumn)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Profiled:
    case: Lazy[Mapping[str, Json]] = Lazy()
    models: Lazy[Mapping[str, str]] = Lazy()
    status: str
    message: str
    warnings: Lazy[Sequence[RunWarning]] = Lazy()
    summary: Summary
    profile: Lazy[Profile] = Lazy()
    footprint: Footprint | None = None
    model_reasons: Lazy[Mapping[str, str]] = Lazy(dict)
    published_models: Lazy[Mapping[str, tuple[str, ...]]] = Lazy(dict)
    route: tuple[str, ...] = ()  # the paths of the channels and heat sinks that `profile` follows

    @cached_property
    def _flat_case(self) -> Mapping[str, Any]:
        """`case`, with values in place of its parameters and keys in place of each `like`."""
        return written_out(self.case)

    @property
    def segments(self) -> list[Summary]:
        """A summary for each segment, with its `name`."""
        return self.summary.get("segments") or []

    @property
    def groups(self) -> list[Summary]:
        """A summary for each branch, or each group of a heat sink's channels, with its `name`."""
        return self.summary.get("groups") or []

    @property
    def dies(self) -> list[Summary]:
        """The `name`, `power` and `max_junction_temperature` of each of a section's named dies."""
        return self.summary.get("dies") or []

    @property
    def units(self) -> dict[str, str]:
        """The unit of each number; "-" for a pure number."""
        parts = (self.summary, *self.segments, *self.groups, *self.dies, self.profile)
        return glossary.units_of(chain(*parts, self.footprint or ()))

    def to_frame(self) -> "pd.DataFrame":
        """The profile, a row for each position. The units are in its `attrs["units"]`."""
        import pandas as pd

        frame = pd.DataFrame(dict(self.profile))
        frame.attrs["units"] = {name: unit for name, unit in self.units.items() if name in frame}
        return frame

    def plot(self) -> "Figure":
        """The profile as a matplotlib figure. Keep it with its `savefig`."""
        return render("plot_profile", self)

    def plot_footprint(self) -> "Figure":
        """A heat sink from above: junction temperature, quality, dryout, and each group's flow."""
        if self.footprint is None:
            raise InputError(
                "This result has no footprint. It takes a completed run of a [heat_sink], with or "
                "without a heating.power_map. In a network, ask that part."
            )
        return render("plot_footprint", self)

    def _in_brief(self) -> str:
        names = ("pressure_drop", "outlet_quality", "heat_rate")
        given = [name for name in names if self.summary.get(name) is not None]
        parts = [self.status, *(f"{name}={show(self.summary[name], name)}" for name in given)]
        if count := len(self.warnings):
            parts.append(counted(count, "warning"))
        return ", ".join(parts)

    def _repr_html_(self) -> str:
        return render("result_html", self)

    def __getstate__(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}


def joined(profiles: Sequence[Profile]) -> Profile:
    """Profiles one after another, with NaN where one lacks a column that another has."""
    if len(profiles) == 1:
        return profiles[0]
    if not profiles:  # of a fitting
        return cast(Profile, {"z": np.empty(0)})

    def column(name: str) -> np.ndarray:
        return np.concatenate([p[name] if name in p else p["z"] * np.nan for p in profiles])

    names = dict.fromkeys(name for profile in profiles for name in profile)
    ordered = sorted(names, key=_TEXT_COLUMNS.__contains__)
    return cast(Profile, LazyMapping({name: partial(column, name) for name in ordered}))
