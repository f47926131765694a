"""A further restriction at the channels' inlets: where it goes, and the least that stops growth."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from tubesim.case import Case, Section, layout_of, sections
from tubesim.case.editing import updated
from tubesim.case.hardware import geometry
from tubesim.case.hardware.layout import Device, Line
from tubesim.case.paths.leaves import leaves
from tubesim.solver.components import loss_coefficients
from tubesim.studies.stability.curves import Curve
from tubesim.studies.stability.lines import TracedLine
from tubesim.studies.stability.points import Analysed, Points
from tubesim.studies.sweep.tasks import Group

LEAST, FIRST, LARGEST = 0.03, 30.0, 1.3e5  # of the loss coefficients that are tried
_STRIDE, _NARROWEST = 4.0, 1.02  # factors between two of them
_WORST_POINTS = 6
_SOFT_DEVICES = ("pump", "reservoir", "gas_volume")


def open_area(coefficient: float) -> float:
    """The share of a channel's area that a thin orifice with this loss coefficient leaves open."""
    from scipy.optimize import brentq

    return float(
        brentq(lambda hole: loss_coefficients.orifice(hole, 1.0, False) - coefficient, 1e-9, 1.0)
    )


def rounded(value: float, way: Callable[[float], int]) -> float:
    """Rounded to three digits, up or down."""
    exponent = int(np.floor(np.log10(value))) - 2
    return float(f"{way(value / 10.0**exponent)}e{exponent}")


@dataclass(frozen=True)
class Restriction:
    """Each inlet loss coefficient that it raises, with the area of one channel there in m².

    The key "" is an orifice that goes in as the top-level segment at index `place`.
    """

    areas: dict[str, float]
    place: int = 0
    count: int | None = None  # of those orifices, where the segment before has another

    @classmethod
    def of(cls, case: Case, lines: list[TracedLine], curves: list[Curve]) -> "Restriction":
        """For each line, unless its curve never falls and its heated channels have their own."""
        areas = {
            line.restriction: line.channel_area
            for line, curve in zip(lines, curves, strict=True)
            if curve.needed_anywhere > 0 or not _is_covered(line, lines)
        }
        whole = layout_of(case)
        if "" not in areas or not (place := _place_in(whole)):
            return cls(areas)
        before, after = sections(whole._replace(parts=whole.parts[:place])), whole.parts[place]
        if not isinstance(after, Section) or after.heat_sink:
            return cls(areas, place)
        count = int(after.count) if before and before[-1].count != after.count else None
        return cls(areas | {"": geometry.area(after.channel)}, place, count)

    def holes(self, coefficient: float) -> list[float]:
        """The diameter in m of the thin orifice with this loss, for each of `areas`."""
        share = open_area(coefficient)
        return [math.sqrt(4 / math.pi * share * area) for area in self.areas.values()]

    def in_case(self, case: Case, coefficient: float, hole: float, checked: bool = True) -> Case:
        """With this added to each loss coefficient, and an orifice of this diameter."""
        given = {leaf.key: leaf.value for leaf in leaves(case)}
        raised = {key: _raised(given.get(key, 0), coefficient) for key in self.areas if key}
        case = updated(case, raised, checked=checked)
        if "" not in self.areas:
            return case
        entries = case.to_dict()
        own = {"heating": entries["heating"]} if "heating" in entries else {}
        segments = list(entries.get("segment") or [{"name": "channel", **own}])
        name = "inlet restriction"
        while any(segment.get("name") == name for segment in segments):
            name = f"extra {name}"
        counted = {"count": self.count} if self.count else {}
        segments.insert(self.place, {"name": name, "orifice_diameter": hole, **counted})
        return updated(case, {"heating": None, "segment": segments}, checked=checked)

    def in_points(self, points: Points, coefficient: float) -> Points:
        hole = self.holes(coefficient)[0]

        def restricted(group: Group) -> Group:
            columns = {
                self._moved(group.case, key): values + coefficient * (key in self.areas)
                for key, values in group.columns.items()
            }
            return Group(self.in_case(group.case, coefficient, hole, False), group.rows, columns)

        return points.changed(restricted)

    def with_scenarios_of(self, case: Case, cured: Case) -> Case:
        """The cured case with the scenarios of the one that it was made from."""
        scenarios = [
            each | {"set": {self._moved(case, key): value for key, value in each["set"].items()}}
            for each in case.to_dict()["scenario"]
        ]
        return cured.updated({"scenario": scenarios})

    def _moved(self, case: Case, key: str) -> str:
        """What a key of this case is called once the orifice is among its segments."""
        if "" in self.areas and not case.segment and key.startswith("heating."):
            return f"segment.channel.{key}"
        numbered = re.fullmatch(r"segment\.(\d+)(\..+)", key)
        if "" in self.areas and numbered and int(numbered[1]) > self.place:
            return f"segment.{int(numbered[1]) + 1}{numbered[2]}"
        return key


def _is_covered(line: TracedLine, lines: list[TracedLine]) -> bool:
    """Whether others of these lines lie within it, and hold all its channels that take up heat."""
    within = set(line.node.walk()) - {line.node}
    inner = {node for other in lines if other.node in within for node in other.node.walk()}
    heated = {node for node, _, channel in line.node.channels() if (channel.heat_rate > 0).any()}
    return bool(inner) and heated <= inner


def _place_in(line: Line) -> int:
    """Before the first heated part, but after all that would leave its channels free to swing."""
    heated = (n for n, part in enumerate(line.parts) if any(s.heating for s in sections(part)))
    first = line.parts[place := next(heated, 0)]
    count = first.count if isinstance(first, Section) and not first.heat_sink else 1
    while place:
        before = line.parts[place - 1]
        is_plain_fitting = isinstance(before, Device) and before.kind not in _SOFT_DEVICES
        if not (is_plain_fitting or (isinstance(before, Section) and before.count == count)):
            break
        place -= 1
    while place and isinstance(line.parts[place], Device):  # those belong to the part before
        place += 1
    return place


def _raised(given: Any, coefficient: float) -> Any:
    """A heat sink may have a coefficient for each strip, and then each is raised."""
    if isinstance(given, tuple):
        return [_raised(each, coefficient) for each in given]
    return round(given + coefficient, 9)


def least_coefficient(restriction: Restriction, points: Points, found: Analysed) -> float | None:
    """That with which no disturbance grows at any point; None if none up to `LARGEST` does.

    It is sought for the few points whose growth is fastest, and then for any that it leaves out.
    """
    least = 0.0
    while len(left := np.flatnonzero(found.modes.grows)):
        speeds = found.modes.fields["growth_rate"][left] / found.modes.least_rate[left]
        worst = left[np.argsort(speeds)[:_WORST_POINTS]]

        def holds(coefficient: float, rows: np.ndarray = worst) -> bool:
            cured = restriction.in_points(points.only(rows), coefficient).analysed()
            return bool(cured.modes.decays[rows].all())

        if (needed := _least_that(holds, least)) is None:
            return None
        least = needed
        found = restriction.in_points(points.only(np.setdiff1d(left, worst)), least).analysed()
    return least


def _least_that(holds: Callable[[float], bool], low: float) -> float | None:
    """By strides and then by bisection. `low` is known not to hold."""
    high = _STRIDE * low or FIRST
    while not holds(high):
        low, high = high, _STRIDE * high
        if high > LARGEST:
            return None
    while high > max(_NARROWEST * low, LEAST):
        middle = math.sqrt(low * high) or high / _STRIDE
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high
