"""The value of typed digits, with a point or a comma as the decimal mark."""

import math
import re

_BY_MARK = {
    mark: re.compile(
        rf"[+-]?(?:\d+|[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+(?![eE])|(?=[{mark}]\d))"
        rf"(?:[{mark}]\d+{bare})?(?:[eE][+-]?\d+)?"
    )
    for mark, group, bare in ((".", ",", r"|\."), (",", ".", ""))
}


def values_by_mark(typed: str) -> tuple[float, float]:
    """The value if the decimal mark is a point, and if it is a comma; NaN where it cannot be.

    The other mark, a blank, an apostrophe or an underscore may set the thousands apart. So "1,234"
    gives 1234 and 1.234, and "1,5" gives NaN and 1.5.
    """
    digits = re.sub("[ '_]", "", typed)
    point = comma = math.nan
    if _BY_MARK["."].fullmatch(digits):
        point = float(digits.replace(",", ""))
    if _BY_MARK[","].fullmatch(digits):
        comma = float(digits.replace(".", "").replace(",", "."))
    return point, comma
