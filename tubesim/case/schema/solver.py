"""The `solver` table."""

from typing import Annotated, Any

from tubesim.case.keys.kinds import Number, Real, Whole
from tubesim.case.keys.table import Table

MOST_CELLS = 1_000_000
_DEFAULT_CELLS = 100


class Solver(Table):
    alternatives = (("cells", "tolerance"),)

    cells: Annotated[Real, Whole("For each segment.", low=1, high=MOST_CELLS, default=100)] = 100
    tolerance: Annotated[
        Real,
        Number(
            "A relative error, such as 1e-3. The steps are then chosen to meet it.",
            "tolerance",
            low=1e-6,
            high=0.1,
        ),
    ] = None
    groups: Annotated[
        Real, Whole("Of channels across each heat sink; automatic if absent.", low=1, high=10_000)
    ] = None

    def given(self) -> dict[str, Any]:
        """Beside a tolerance, the default cells are not given. A solid's grid still has them."""
        given = super().given()
        if "tolerance" in given and type(self.cells) is int and self.cells == _DEFAULT_CELLS:
            return {name: value for name, value in given.items() if name != "cells"}
        return given
