"""What a solved part would not do on real hardware: freeze, boil, burn out or starve a pump."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from tubesim.case.schema.limits import Limit
from tubesim.run.candidate import Candidate, Stretch


class Failure(NamedTuple):
    """A bound that hardware sets on one node. A lane beyond it fails the run, limits or none.

    It becomes a row in the table of limits, and a danger among the warnings.
    """

    code: str  # of that warning
    reason: str  # the row's label, such as "Vapour at the pump"
    field: str  # the glossary's name for the quantity that is bounded
    value: np.ndarray  # for each of the node's lanes; NaN where the bound does not apply
    relation: str  # "<=" or ">=": the side of `bound` on which the hardware works
    bound: Any  # for each lane, or one for all
    sentence: Callable[[int], str]  # the warning's message for a lane, with the way out
    status: int = 0  # if the state then leaves the model, the status with which the run ends
    key: str = ""  # if that status refuses the case, the key to blame
    excused_by: tuple[str, ...] = ()  # the fields on which an upper limit stands in for it
    stretch: Callable[[int], Stretch] | None = None  # as for a `Candidate`

    @property
    def margin(self) -> np.ndarray:
        """Of each lane, in the field's unit: negative where it fails."""
        return Limit(self.field, self.relation, self.bound).margin(self.value)

    def limit(self, lane: int) -> Limit:
        bound = np.broadcast_to(self.bound, self.value.shape)[lane]
        return Limit(self.field, self.relation, float(bound))

    def as_warning(self) -> Candidate:
        margin = self.margin
        return Candidate(
            self.code, margin < 0, self.sentence, self.stretch, margin=margin, level="danger"
        )
