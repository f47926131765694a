"""The table of a die: a heat source on part of a base."""

from typing import Annotated

from tubesim.case.keys import Real
from tubesim.case.schema.common import distance, size
from tubesim.case.table import Table


class Die(Table):
    width: Annotated[Real, size("Across the flow; the base's by default.", 1)] = None
    length: Annotated[Real, size("Along the flow; the base's by default.", 1)] = None
    offset_across: Annotated[
        Real, distance("From the side of the map's first row to the die; centred by default.", 1)
    ] = None
    offset_along: Annotated[Real, distance("From the inlet to the die; centred by default.", 1)] = (
        None
    )
