"""The one error that bad input raises, and the phrases that messages share."""

from collections.abc import Iterable
from difflib import SequenceMatcher, get_close_matches
from itertools import islice


class InputError(ValueError):
    """Bad input. The message names the place, the cause and the way out.

    Attributes
    ----------
    key : str
        The dotted case key, the column or the argument at fault; "" if it is no single one.
    reason : str
        The cause and the way out, without the place.

    Examples
    --------
    >>> import tubesim
    >>> try:
    ...     tubesim.load_example("microtube").updated({"channel.length": "3 bar"})
    ... except tubesim.InputError as error:
    ...     print(error.key)
    channel.length
    """

    def __init__(self, message: str = "", *, key: str = "", reason: str = "") -> None:
        super().__init__(message)
        self.key, self.reason = key, reason or message

    def within(self, place: object, key: str = "") -> "InputError":
        """The same error, with a place such as a file or a key put before its message."""
        return InputError(f"{place}: {self}", key=key or self.key, reason=self.reason)


def did_you_mean(typed: str, known: Iterable[str]) -> str:
    """A sentence, with its leading space, that offers the nearest known name; or nothing."""
    by_lower_case = {name.lower(): name for name in known}
    typed = typed[:100].lower()
    nearest = get_close_matches(typed, by_lower_case, n=5, cutoff=0.6)
    # Of names that are equally near, the one that starts as the typed one does.
    nearest.sort(
        key=lambda name: (-SequenceMatcher(None, name, typed).ratio(), name[:3] != typed[:3])
    )
    return f' Did you mean "{by_lower_case[nearest[0]]}"?' if nearest else ""


def plural(noun: str, count: int) -> str:
    """The noun as it goes with this many: "run" or "runs"."""
    return noun if count == 1 else f"{noun}s"


def counted(count: int, noun: str) -> str:
    """Such as "1 run" or "1,200 runs"."""
    return f"{count:,} {plural(noun, count)}"


def first_few(words: Iterable[str], most: int) -> str:
    """Up to `most` of these with commas between them, and an ellipsis if there are more."""
    shown = list(islice(words, most + 1))
    return ", ".join([*shown[:most], "…"] if len(shown) > most else shown)


def quoted(value: object) -> str:
    """What a user typed, short and printable, for a message."""
    text = value if isinstance(value, str) else repr(value)
    printable = "".join(letter if letter.isprintable() else "?" for letter in text[:40])
    return f'"{printable}{"…" if len(text) > 40 else ""}"'
