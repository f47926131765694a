"""How a run stands against the limits of its case."""

import math
from typing import NamedTuple

from tubesim.case.schema.limits import Limit


class LimitCheck(NamedTuple):
    """One limit of a case, and how a run stands against it, in SI units.

    Attributes
    ----------
    field : str
        A field of the summary, or PATH.FIELD for that of a part or a die.
    relation : {"<=", ">="}
        The side of `limit` that is allowed.
    limit : float
        The bound, in the field's unit.
    value : float or None
        The run's value. None if it has none, or did not finish.
    margin : float or None
        The room to spare, in the field's unit; negative beyond the limit.
    met : bool
        Whether the value keeps the limit. Without a value it does not.
    reason : str
        Empty for a limit of the case. For a bound that the hardware itself sets, such as the
        freezing point on a wall, what happens beyond it. Such a check is listed only if it fails.

    Examples
    --------
    >>> import tubesim
    >>> result = tubesim.simulate({
    ...     "fluid": "water",
    ...     "channel": {"diameter": "2 mm", "length": "1 m"},
    ...     "flow": {"mass_flow": "1 g/s", "inlet_pressure": "2 bar", "inlet_temperature": "20 C"},
    ...     "limits": {"pressure_drop": "<= 5 kPa"},
    ... })
    >>> (check,) = result.limits
    >>> check.met, round(check.margin, -2)
    (True, 2400.0)
    """

    field: str
    relation: str
    limit: float
    value: float | None
    margin: float | None
    met: bool
    reason: str = ""

    @property
    def excess(self) -> float:
        """How far the value is beyond the limit, on a scale that suits its field."""
        if self.value is None:
            return math.inf
        return float(Limit(self.field, self.relation, self.limit).excess(self.value))
