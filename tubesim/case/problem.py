"""One fault of a case, or of some rows of a case with columns."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from tubesim.case.places import Place
from tubesim.quantities.errors import InputError
from tubesim.quantities.units import show


class Problem(NamedTuple):
    mask: Any  # True where the fault holds in every row, else a boolean array
    key: str
    message: Callable[[int], str]  # for a row; without columns, any number will do
    reason: Callable[[int], str] | None = None  # the same without the key, if it can stand alone

    def error(self, row: int) -> InputError:
        reason = self.reason(row) if self.reason else ""
        return InputError(self.message(row), key=self.key, reason=reason)


def anywhere(mask: Any) -> bool:
    return mask is True or (mask is not False and bool(np.any(mask)))


def at(value: Any, row: int) -> Any:
    return value[row] if isinstance(value, np.ndarray) else value


def fault(mask: Any, place: Place, name: str, text: str, *values: tuple[Any, str]) -> Problem:
    """A problem whose message is the key and then the text.

    Each value comes with its quantity, and fills a `{}` of the text in engineering units.
    """

    def about(subject: str) -> Callable[[int], str]:
        def sentence(row: int) -> str:
            shown = [show(at(value, row), quantity, 6) for value, quantity in values]
            return f"{subject} {text.format(*shown) if shown else text}"

        return sentence

    mask = mask if isinstance(mask, np.ndarray) else True
    return Problem(mask, place.key(name), about(place.label(name)), about("It"))
