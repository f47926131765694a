"""A run's warnings for the terminal, by level."""

from collections.abc import Collection, Sequence

from tubesim.results import RunWarning
from tubesim.views.labels import part_label
from tubesim.views.text import bullets, paragraphs, stretch_text, wrapped

_MOST_PARTS = 3
_MARKS = {"danger": "Danger: ", "note": "Note: "}


def warning_sentence(warning: RunWarning, among: Collection[str] = ()) -> str:
    """The message, with the part and the stretch that it is about. `among` has every path."""
    places = []
    if warning.part and "." in warning.part:
        paths = (warning.part, *warning.other_parts)
        names = ", ".join(part_label(path, among or paths) for path in paths[:_MOST_PARTS])
        more = len(paths) - _MOST_PARTS
        places.append(f"in {names} and {more} more" if more > 0 else f"in {names}")
    if warning.start is not None and warning.end is not None:
        places.append(f"z = {stretch_text(warning.start, warning.end)}")
    return f"{warning.message} ({'; '.join(places)})" if places else warning.message


def marked_sentence(warning: RunWarning, among: Collection[str] = ()) -> str:
    """The warning's sentence, after its level if that is not the usual one."""
    return _MARKS.get(warning.level, "") + warning_sentence(warning, among)


def warnings_text(warnings: Sequence[RunWarning], among: Collection[str] = ()) -> str:
    """Dangers and warnings in full, and one line for the notes."""
    serious = [marked_sentence(warning, among) for warning in warnings if warning.level != "note"]
    codes = ", ".join(dict.fromkeys(each.code for each in warnings if each.level == "note"))
    notes = wrapped(f"Notes, in full in a saved result: {codes}.", later="  ") if codes else ""
    return paragraphs(bullets("Warnings", serious), notes)
