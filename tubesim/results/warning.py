"""What a run has to say about how far to trust it."""

from dataclasses import asdict, dataclass
from typing import Any


@dataclass(frozen=True)
class RunWarning:
    """One cause, and the stretch of z that it covers, in m. Read as `w.code` or `w["code"]`."""

    code: str
    message: str
    start: float | None = None
    end: float | None = None

    def __getitem__(self, name: str) -> Any:
        return self._asdict()[name]

    def __str__(self) -> str:
        return self.message

    def _asdict(self) -> dict[str, Any]:
        return asdict(self)
