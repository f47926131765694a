"""One segment or branch of a result."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from tubesim.case.places import Address
from tubesim.quantities.plain import plain
from tubesim.quantities.value_types import Json
from tubesim.results.lazy import Lazy
from tubesim.results.profiled import Profile, Profiled
from tubesim.results.warning import RunWarning


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Part(Profiled):
    """One segment or branch of a `Result`, in SI units, with the same fields and figures.

    Positions count from the inlet of the whole case. A branch's values are those of one copy.

    Attributes
    ----------
    path, name : str
        Its keys' path, such as "segment.server.branch.busy", and its name, "busy".
    kind : {"channel", "heat_sink", "fitting", "line", "block"}
        A line is a branch with segments, and a block is a segment with branches.
    copies : int
        How many there are of it in the whole case.
    tap : str
        Where a manifold repeats it, the copy that it shows: the worst, such as "tray 3".
    summary, profile, footprint, warnings
        As those of a result. Through a block, the profile follows the worst branch.
    models : mapping
        For a channel or a heat sink, the id of each kind of model that can bear on it.
        `called` lists the kinds that the run did call on there. `published_models` and
        `model_reasons` are as those of a result.
    status, message, case
        Those of the whole run.

    Examples
    --------
    >>> import tubesim
    >>> stave = tubesim.simulate(tubesim.load_example("co2_line")).part("stave")
    >>> stave.path, stave.kind, stave.summary["heat_rate"] > 0
    ('segment.stave', 'channel', True)
    """

    path: str
    name: str
    numbers: tuple[int, ...]  # of the entries on the path, counted from 1
    kind: str
    copies: int = 1
    called: tuple[str, ...] = ()
    tap: str = ""

    if TYPE_CHECKING:  # mypy forgets that an inherited field is a descriptor
        case: Lazy[Mapping[str, Json]] = Lazy()
        models: Lazy[Mapping[str, str]] = Lazy()
        warnings: Lazy[Sequence[RunWarning]] = Lazy()
        profile: Lazy[Profile] = Lazy()
        model_reasons: Lazy[Mapping[str, str]] = Lazy(dict)
        published_models: Lazy[Mapping[str, tuple[str, ...]]] = Lazy(dict)

    @property
    def _address(self) -> Address:
        return Address(self.path, self.name, self.numbers)

    @property
    def _parent(self) -> str:
        """The path of the part that holds it; "" at the top."""
        return ".".join(self.path.split(".")[:-2])

    @property
    def _is_branch(self) -> bool:
        return self.path.split(".")[-2:-1] == ["branch"]

    @property
    def _is_section(self) -> bool:
        return self.kind in ("channel", "heat_sink")

    @property
    def _is_device(self) -> bool:
        """Whether it has no channel, as a fitting has none."""
        return self.kind not in ("channel", "heat_sink", "line", "block")

    @property
    def _has_taps(self) -> bool:
        """Whether it is a block with a manifold, and several taps on it."""
        return self.kind == "block" and len(self.groups) > 1 and "tap_height" in self.groups[0]

    def _stored(self, whole_route: tuple[str, ...]) -> dict[str, Any]:
        """For result.json. Only a section keeps a profile, and not if that is the result's own."""
        names = "path name numbers kind copies route models called summary"
        stored = {name: getattr(self, name) for name in names.split()}
        if self.tap:
            stored["tap"] = self.tap
        if self.model_reasons:
            stored["model_reasons"] = self.model_reasons
        if self.published_models:
            stored["published_models"] = self.published_models
        if self._is_section and self.route != whole_route:
            stored["profile"] = self.profile
        if self.footprint is not None and self.numbers:
            stored["footprint"] = self.footprint
        return plain(stored)

    def __repr__(self) -> str:
        return f"<Part {self.path}: {self._in_brief()}>"


def warnings_within(path: str, warnings: Iterable[RunWarning]) -> tuple[RunWarning, ...]:
    """Those that arise in the part at this path, or in one that it holds."""
    return tuple(
        warning
        for warning in warnings
        if any(f"{part}.".startswith(f"{path}.") for part in (warning.part, *warning.other_parts))
    )
