"""The `solver` table."""

from typing import Annotated

from tubesim.case.keys import Real, Whole
from tubesim.case.table import Table

MOST_CELLS = 1_000_000


class Solver(Table):
    cells: Annotated[Real, Whole("For each segment.", low=1, high=MOST_CELLS, default=100)] = 100
    groups: Annotated[
        Real, Whole("Of channels across each heat sink; automatic if absent.", low=1, high=10_000)
    ] = None
