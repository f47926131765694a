"""Faults of a closed loop that show without its fluid."""

from collections.abc import Iterator
from functools import reduce

import numpy as np

from tubesim.case.checks.sizes import LEVEL
from tubesim.case.hardware import geometry
from tubesim.case.hardware.layout import Line, devices, sections
from tubesim.case.keys.kinds import Real
from tubesim.case.places import TOP
from tubesim.case.problem import Problem, anywhere, fault
from tubesim.case.schema.flow import Flow
from tubesim.case.schema.top_level import TopLevel

# A few pascals drive a liquid thermosyphon, and a millimetre of liquid weighs ten.
THERMOSYPHON_LEVEL = 1e-5  # m


def is_thermosyphon(flow: Flow) -> Real:
    """Whether it is a loop without a pump; for a case with columns, in each row."""
    return bool(flow.loop) and flow.pressure_drop is not None and flow.pressure_drop == 0


def coldest_surroundings(line: Line) -> Real:
    """The lowest temperature in K of all that the fluid exchanges heat with; infinite if none."""
    return reduce(np.fmin, _surroundings(line), np.inf)


def warmest_surroundings(line: Line) -> Real:
    """Likewise the highest; minus infinity if none."""
    return reduce(np.fmax, _surroundings(line), -np.inf)


def _surroundings(line: Line) -> list[Real]:
    """Each temperature in K that the fluid exchanges heat with; NaN for a leak that is shut."""
    found: list[Real] = []
    for section in sections(line):
        if not (heating := section.heating):
            continue
        found += [heating.wall_temperature, heating.outer_wall_temperature]
        found.append(heating.secondary and heating.secondary.inlet_temperature)
        if ambient := heating.ambient:
            leak = ambient.conductance if ambient.htc is None else ambient.htc
            found.append(np.where(leak > 0, ambient.temperature, np.nan))
    return [each for each in found if each is not None]


def loop_problems(case: TopLevel, line: Line) -> Iterator[Problem]:
    flow = case.flow
    if not flow.loop:
        if flow.charge is not None:
            text = "fixes the pressure of a sealed loop. Set flow.loop = true, or give a pressure."
            yield fault(True, TOP, "flow.charge", text)
        return
    if flow.back_pressure is not None:
        text = "is that of a far vessel, and a loop has none. Give a flow, or pressure_drop = 0."
        yield fault(True, TOP, "flow.back_pressure", text)
    rise = geometry.rise(line)
    level = np.where(is_thermosyphon(flow), THERMOSYPHON_LEVEL, LEVEL)
    for vessel in devices(line, "reservoir"):
        height = vessel.value.height
        if anywhere(bad := (rise < -level) | (rise > height + level)):
            text = (
                "is {}, but the other segments rise by {} from its outlet to its inlet. That must "
                "lie between its bottom and its top: check each length and inclination."
            )
            sizes = (height, "length"), (rise, "length")
            yield fault(bad, vessel.place, "reservoir.height", text, *sizes)
    if not devices(line, "reservoir") and anywhere(bad := abs(rise) > level):
        text = (
            "is true, but the heights do not close: the segments rise by {} in all. Check each "
            "length and inclination."
        )
        yield fault(bad, TOP, "flow.loop", text, (rise, "length"))
    if anywhere(bad := np.isinf(coldest_surroundings(line))):
        text = (
            "is true, but nothing fixes the loop's temperature. Give a segment a secondary stream, "
            "a wall_temperature or an ambient, in place of a power or a flux."
        )
        yield fault(bad, TOP, "flow.loop", text)
    if flow.pressure_drop is not None and anywhere(bad := flow.pressure_drop < 0):
        text = "is {}. In a loop it is what the pump supplies, and 0 for a thermosyphon."
        yield fault(bad, TOP, "flow.pressure_drop", text, (flow.pressure_drop, "pressure_drop"))
