"""A case, or a case with columns, solved: the network and all that the solver found out."""

from dataclasses import dataclass, field

import numpy as np

from tubesim.case import Case
from tubesim.case.layout import Line
from tubesim.fluids.fluid import Fluid
from tubesim.fluids.fluid_state import states_at
from tubesim.fluids.load import load_fluid
from tubesim.quantities.errors import InputError
from tubesim.run.node import Node
from tubesim.run.statuses import IS_ABANDONED
from tubesim.solver.components.component import Component, Stream
from tubesim.solver.network.boundary import Boundary
from tubesim.solver.network.state import State


@dataclass
class Solution:
    """`root` leads to every part, with its place, its states, its stations and its models."""

    case: Case
    layout: Line
    fluid: Fluid
    boundary: Boundary
    root: Node
    other_flows: dict[Component, np.ndarray]  # where a flow is driven
    state: State | None = None
    slopes: dict[Component, np.ndarray] = field(default_factory=dict)  # where it could run away
    branch_slopes: dict[Component, np.ndarray] = field(default_factory=dict)  # likewise
    left_slopes: dict[Component, np.ndarray] = field(default_factory=dict)  # before any starved
    other_sharings: dict[Component, np.ndarray] = field(default_factory=dict)  # of each block

    @property
    def status(self) -> np.ndarray:
        """Of each run."""
        return self.root.component.outlet.status

    def for_lanes(self, values: np.ndarray, component: Component) -> np.ndarray:
        """A value for each run, as one for each lane of a component."""
        groups = len(component) // len(values)
        return values if groups == 1 else values.repeat(groups)

    def is_shown(self, component: Component) -> np.ndarray:
        """The lanes that were entered, in a run that left a trial worth showing."""
        return component.entered & ~self.for_lanes(IS_ABANDONED[self.status], component)

    def states(self, stream: Stream) -> np.ndarray:
        return states_at(self.fluid.table, stream.pressure, "enthalpy", stream.enthalpy)


def fluid_of(case: Case) -> Fluid:
    try:
        return load_fluid(case.fluid)
    except InputError as error:
        raise error.within("fluid", "fluid") from None
