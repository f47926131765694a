"""The format number in a table that tubesim wrote, where the file type has a place for one."""

import json
from typing import Any

from tubesim.quantities.errors import InputError
from tubesim.version import __version__

KEY = "tubesim"  # in Parquet's metadata, and among a workbook's custom properties
FORMAT = 1


def stamp(kind: str, **facts: Any) -> dict[str, Any]:
    return {"format": FORMAT, "kind": kind, "version": __version__, **facts}


def refuse_newer(text: str | bytes | None) -> None:
    try:
        format = int(json.loads(text or "")["format"])
    except (ValueError, TypeError, LookupError, OverflowError):
        return  # not ours
    if format > FORMAT:
        raise InputError(
            f"it has format {format}, and this tubesim reads format {FORMAT}. Upgrade tubesim."
        )
