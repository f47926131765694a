"""Solving a line for whichever of its flow and its inlet pressure is not given."""

import numpy as np

from tubesim.solver.drive import find_driven_flow
from tubesim.solver.ends import Ends, admit
from tubesim.solver.line import Line, shoot
from tubesim.solver.outlet import meet_outlet_pressure


def solve_line(line: Line, ends: Ends) -> np.ndarray | None:
    """Leave the answer in the line. A driven flow returns the other mass flows that fit."""
    if ends.flow is None:
        return find_driven_flow(line, ends)
    if ends.at_outlet:
        meet_outlet_pressure(line, ends, ends.flow)
    else:
        admit(line, ends, ends.pressure, ends.flow)
        shoot(line)
    return None
