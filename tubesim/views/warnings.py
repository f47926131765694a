"""A run's warnings for the terminal, by level."""

from collections.abc import Sequence

from tubesim.results import RunWarning
from tubesim.views.summary import warning_sentence
from tubesim.views.text import bullets, paragraphs, wrapped


def marked_sentence(warning: RunWarning) -> str:
    """The warning's sentence, after its level if that is not the usual one."""
    return {"danger": "Danger: ", "note": "Note: "}.get(warning.level, "") + warning_sentence(
        warning
    )


def warnings_text(warnings: Sequence[RunWarning]) -> str:
    """Dangers and warnings in full, and one line for the notes."""
    serious = [marked_sentence(warning) for warning in warnings if warning.level != "note"]
    codes = ", ".join(dict.fromkeys(each.code for each in warnings if each.level == "note"))
    notes = wrapped(f"Notes, in full in a saved result: {codes}.", later="  ") if codes else ""
    return paragraphs(bullets("Warnings", serious), notes)
