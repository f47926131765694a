"""The pitch of fins, which catalogues give as a count per length."""

import re
from dataclasses import dataclass

from tubesim.case.keys.kinds import Number
from tubesim.quantities.errors import InputError
from tubesim.quantities.units import split, to_si

_DENSITY = re.compile(r"fp([ifm])|(?:fins?|1)? ?(?:/|per ) ?(\w+)", re.IGNORECASE)
_ABBREVIATED = {"i": "in", "f": "ft", "m": "m"}


def is_density(text: str) -> bool:
    """Whether it is a count of fins per length."""
    return bool(_DENSITY.fullmatch((split(text) or ("", ""))[1]))


@dataclass(frozen=True)
class FinPitch(Number):
    """A length, or the fins in one: "14 fpi", "14 fins/in" or "550 /m"."""

    def from_text(self, text: str) -> float:
        digits, unit = split(text) or ("", "")
        if not (density := _DENSITY.fullmatch(unit)):
            return super().from_text(text)
        if (count := to_si(digits, "relative")) <= 0:
            raise InputError("A count of fins must be positive.")
        length = density[2] or _ABBREVIATED[density[1].lower()]
        return to_si(f"1 {length}", self.quantity) / count
