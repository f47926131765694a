"""What a run has to say about how far to trust it."""

from dataclasses import asdict, dataclass
from typing import Any, Literal

from tubesim.quantities.value_types import Json

Level = Literal["note", "warning", "danger"]


@dataclass(frozen=True)
class RunWarning:
    """One cause for doubt or alarm. Read a field as `w.code` or as `w["code"]`.

    Attributes
    ----------
    code : str
        Names the cause, for programs. `message` says it to people.
    start, end : float or None
        The stretch of z that it covers, in m.
    model, kind : str or None
        The id and the kind of the correlation that it is about.
    quantities : tuple of str
        Those that lie outside that correlation's range.
    part : str or None
        The path of the part where it arises, or is worst. `other_parts` has any others.
    level : {"note", "warning", "danger"}
        A danger threatens the hardware, and a note hardly bears on the result.

    Examples
    --------
    >>> import tubesim
    >>> result = tubesim.simulate(tubesim.load_example("microtube"))
    >>> dryout = next(w for w in result.warnings if w.code == "dryout")
    >>> dryout.level, round(dryout.start, 2)  # m
    ('danger', 0.23)
    """

    code: str
    message: str
    start: float | None = None
    end: float | None = None
    model: str | None = None
    kind: str | None = None
    quantities: tuple[str, ...] = ()
    part: str | None = None
    other_parts: tuple[str, ...] = ()
    level: Level = "warning"

    def __getitem__(self, name: str) -> Json:
        return self._asdict()[name]

    def __str__(self) -> str:
        return self.message

    def _asdict(self) -> dict[str, Any]:
        return asdict(self)
