"""What every part of a network is: something that takes an inlet stream to an outlet stream.

A component holds many lanes. Most have one lane for each run. A heat sink that is cut into
groups of channels has one for each group of each run, and a run's lanes follow each other.
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from typing import Any, NamedTuple, Self

import numpy as np

from tubesim.fluids.fluid_state import states_at
from tubesim.fluids.table import PropertyTable
from tubesim.solver.statuses import COMPLETED
from tubesim.solver.tolerances import Residuals


def lanes_of(runs: np.ndarray, width: int) -> np.ndarray:
    """The lanes of these runs, in a component that has this many for each."""
    return runs if width == 1 else (width * runs[:, None] + np.arange(width)).ravel()


def highest_in_each(values: np.ndarray, runs: int) -> np.ndarray:
    """For each of so many runs, the highest value of its lanes; of a mask, whether any is true."""
    return values.reshape(runs, -1).max(1)


def interleaved(arrays: Sequence[np.ndarray], runs: int) -> np.ndarray:
    """The rows of these arrays, which have one shape: those of each run together."""
    dtype, rest = arrays[0].dtype, arrays[0].shape[1:]
    # NumPy joins records field by field, and plain bytes some twenty times as fast.
    rows = [each.view(f"V{dtype.itemsize}").reshape(runs, -1) for each in arrays]
    return np.concatenate(rows, axis=1).view(dtype).reshape(-1, *rest)


class Stream(NamedTuple):
    """The fluid at one place, with a value for each lane, in SI units."""

    mass_flow: np.ndarray
    pressure: np.ndarray
    enthalpy: np.ndarray
    lowest_enthalpy: np.ndarray  # anywhere on the way here, from which CHF counts the heat
    status: np.ndarray  # once it is set, the other values stay as they were where the run ended
    is_superheated: np.ndarray  # a liquid above saturation, which only a channel hands on unflashed

    @classmethod
    def blank(cls, count: int) -> "Stream":
        zeros = np.zeros
        numbers = zeros(count), zeros(count), zeros(count), zeros(count)
        return cls(*numbers, zeros(count, np.int64), zeros(count, bool))

    def take(self, lanes: Any) -> "Stream":
        return Stream(*[values[lanes] for values in self])

    def repeat(self, times: int) -> "Stream":
        """With each lane so many times in a row."""
        return Stream(*[values.repeat(times) for values in self])

    def put(self, lanes: Any, stream: "Stream") -> None:
        for values, new in zip(self, stream, strict=True):
            values[lanes] = new


class Storage(NamedTuple):
    """What a component with no channel holds back from a flow that varies, for each lane."""

    compliance: np.ndarray  # the mass that it takes in as its pressure rises, kg/Pa
    residence_time: np.ndarray  # s, of the fluid that is mixed in it


Violations = Iterator[tuple[np.ndarray, int]]  # the lanes that break a law, and their status


class Component:
    """The base of all components. `inlet` and `outlet` keep each lane's last evaluation.

    A new kind defines `outlet_of`, and lists in `per_lane` its arrays that have a row for each
    lane. It overrides whichever of the reports below apply to it. Lanes are always given as
    indices in rising order.
    """

    per_lane: tuple[str, ...] = ()
    children: tuple["Component", ...] = ()
    volume: np.ndarray | None = None  # m³ of fluid that it holds outside any channel
    has_shares = False  # whether a flow divides somewhere inside it, in shares yet to be found

    def __init__(self, table: PropertyTable, count: int) -> None:
        self.table = table
        self.inlet, self.outlet = Stream.blank(count), Stream.blank(count)
        self.is_critical = np.zeros(count, bool)  # whether the flow chokes at its end, and goes on

    def __len__(self) -> int:
        return len(self.inlet.status)

    @property
    def keeps_superheat(self) -> bool:
        """Whether a superheated liquid passes it without flashing."""
        return False

    def outlet_of(self, inlet: Stream, lanes: np.ndarray) -> Stream:
        """The stream that leaves these lanes, none of which has ended."""
        raise NotImplementedError

    def carry(self, inlet: Stream, lanes: np.ndarray) -> Stream:
        """Pass a stream through these lanes, and keep both ends. A lane that has ended waits."""
        chosen = self.index(lanes)
        self.inlet.put(chosen, inlet)
        if self.children or not np.count_nonzero(inlet.status):
            self.outlet.put(chosen, outlet := self.outlet_of(inlet, lanes))
            return outlet
        self.outlet.put(chosen, inlet)
        going = inlet.status == COMPLETED
        if going.any():
            self.outlet.put(lanes[going], self.outlet_of(inlet.take(going), lanes[going]))
        return self.outlet.take(lanes)

    def index(self, lanes: np.ndarray) -> Any:
        """The lanes as the quickest index: a slice if they are all of them."""
        return slice(None) if len(lanes) == len(self) else lanes

    def shallow_copy(self) -> Self:
        """Another component with the very same arrays and children."""
        other = object.__new__(type(self))
        vars(other).update(vars(self))
        return other

    def copy(self, lanes: np.ndarray) -> Self:
        """A component of its own with these lanes, in any order and repeated at will."""
        other = self.shallow_copy()
        other.inlet, other.outlet = self.inlet.take(lanes), self.outlet.take(lanes)
        for name in ("is_critical", *self.per_lane):
            setattr(other, name, getattr(self, name).take(lanes, 0))
        if self.volume is not None:
            other.volume = self.volume[lanes]
        return other

    @property
    def form(self) -> object:
        """Equal for components that differ only in their lanes' values, and so can be `joined`.

        None keeps it by itself. Its children and its number of lanes are compared apart.
        """
        return None

    def joined(self, parts: Sequence[Self], runs: int) -> Self:
        """One with the lanes of all these, of which it is the first. The caller joins children."""
        whole, ends = self.shallow_copy(), ([p.inlet for p in parts], [p.outlet for p in parts])
        whole.inlet, whole.outlet = (
            Stream(*(interleaved(each, runs) for each in zip(*end, strict=True))) for end in ends
        )
        for name in ("is_critical", "volume", *self.per_lane):
            if getattr(self, name) is not None:
                setattr(whole, name, interleaved([getattr(part, name) for part in parts], runs))
        return whole

    def take_solution(self, whole: Self, lanes: np.ndarray) -> None:
        """From the component into which it was `joined`, where these lanes are its own."""
        self.inlet, self.outlet = whole.inlet.take(lanes), whole.outlet.take(lanes)
        for name in ("is_critical", *self.per_lane):
            setattr(self, name, getattr(whole, name).take(lanes, 0))

    def walk(self) -> Iterator["Component"]:
        """This component and all within it, in flow order."""
        yield self
        for child in self.children:
            yield from child.walk()

    @property
    def entered(self) -> np.ndarray:
        return self.inlet.status == COMPLETED

    @property
    def inlet_area(self) -> np.ndarray | None:
        """The flow area of its first channels together, in m²; None if it has no channel."""
        return None

    @property
    def inlet_channels(self) -> np.ndarray | None:
        """How many those channels are."""
        return None

    @property
    def charge(self) -> np.ndarray:
        """The mass of fluid in each lane, in kg."""
        return sum((child.charge for child in self.children), self.held_charge)

    @property
    def held_charge(self) -> np.ndarray:
        """That in its `volume`: half as the fluid enters and half as it leaves, without slip."""
        if self.volume is None:
            return np.zeros(len(self))
        ends = (self.inlet, self.outlet)
        inlet, outlet = (states_at(self.table, e.pressure, "enthalpy", e.enthalpy) for e in ends)
        return 0.5 * self.volume * (inlet["density"] + outlet["density"])

    @property
    def has_vapour(self) -> np.ndarray:
        """Whether each lane holds any."""
        each = (highest_in_each(child.has_vapour, len(self)) for child in self.children)
        return reduce(np.logical_or, each, np.zeros(len(self), bool))

    @property
    def pressure_scale(self) -> np.ndarray:
        """The friction of all its channels and the rise of its pumps, in Pa: a loop's scale."""
        return sum((child.pressure_scale for child in self.children), np.zeros(len(self)))

    def storage(self) -> Storage | None:
        """None if a varying flow passes it as a steady one would."""
        return None

    def violations(self) -> Violations:
        """The laws of physics that its solved lanes break. Its children are asked apart."""
        return iter(())

    def residuals(self) -> Residuals:
        """What is left open of the equations that it holds, for each lane."""
        return {}

    def stop_after(self, status: np.ndarray) -> np.ndarray:
        """Mark as never entered the lanes that have this status before they get here.

        Returns the status at the outlet. It is needed because a trial goes on past a parallel
        block of which only some branches failed; a finished run must not.
        """
        np.copyto(self.inlet.status, status, where=status > 0)
        np.copyto(self.outlet.status, self._status_within(), where=self.outlet.status == 0)
        return self.outlet.status

    def _status_within(self) -> np.ndarray:
        return self.inlet.status
