"""The text in a user's file, in any encoding that editors, spreadsheets and instruments write."""

import io
from typing import TextIO

from tubesim.quantities.errors import InputError

_ENCODINGS = (
    *("ascii", "utf-8", "utf-8-sig", "cp1252"),
    *("utf-16", "utf-16-le", "utf-16-be", "utf-32"),
)
# A logger that loses power leaves zeros at the end of its file, and DOS programs end with Ctrl-Z.
PADDING = "\0\x1a"


class NotTextError(InputError):
    """The file is binary. The reader that knows which formats it takes words the advice."""


def open_text(content: bytes) -> TextIO:
    """The content as a stream of text, in which every line ends with a line feed."""
    import chardet

    length = len(content.rstrip(PADDING.encode()))
    found = chardet.detect(content, include_encodings=_ENCODINGS, max_bytes=max(length, 1))
    if found["encoding"] is None:
        raise NotTextError("it is not text.")
    return io.TextIOWrapper(io.BytesIO(content), found["encoding"], errors="replace")
