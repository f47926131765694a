"""Faults of pumps, reservoirs and manifolds, and of a flow that nothing drives."""

from collections.abc import Iterator

from tubesim.case.checks.layout import curve_problems
from tubesim.case.hardware import geometry
from tubesim.case.hardware.layout import Block, Device, Line, devices, sections, walk
from tubesim.case.keys.kinds import listed
from tubesim.case.places import TOP
from tubesim.case.problem import Problem, anywhere, fault
from tubesim.case.schema.circuit import MOST_TAPS
from tubesim.case.schema.flow import Flow

Problems = Iterator[Problem]
_DRIVES = Flow.alternatives[0]
_GIVEN_FLOWS = _DRIVES[:3]


def circuit_problems(flow: Flow, line: Line) -> Problems:
    pumps = devices(line, "pump")
    for pump in pumps:
        yield from _of_pump(pump, flow, line)
    is_driven_within = flow.loop and any(pump.value.curve for pump in pumps)
    if not is_driven_within and flow.given().keys().isdisjoint(_DRIVES):
        yield fault(True, TOP, "flow", f"needs one of {listed(_DRIVES, 'or')}.")
    for number, reservoir in enumerate(devices(line, "reservoir")):
        yield from _of_reservoir(reservoir, flow, line, is_first=not number)
    for block in walk(line):
        if isinstance(block, Block) and block.manifold:
            yield from _of_manifold(block)


def _of_pump(pump: Device, flow: Flow, line: Line) -> Problems:
    keys, drives = pump.value, [name for name in _DRIVES if name in flow.given()]
    if keys.curve:
        yield from curve_problems(keys.curve, pump.place.within("pump.curve"))
        if flow.loop and drives and any(part is pump for part in line.parts):
            text = f"and {pump.place.key('pump.curve')} both fix the loop's flow. Keep one."
            yield fault(True, TOP, f"flow.{drives[0]}", text)
        return
    if keys.speed is not None:
        yield fault(True, pump.place, "pump.speed", "scales a curve. Give pump.curve.")
    if not (flow.loop and set(drives) & set(_GIVEN_FLOWS)):
        text = "is missing. Only in a loop with a given flow can a pump do without it."
        yield fault(True, pump.place, "pump.curve", text)
    if line.parts[0] is not pump:
        text = "has no curve, so it supplies what the rest loses. Make it the first segment."
        yield fault(True, pump.place, "pump", text)


def _of_reservoir(reservoir: Device, flow: Flow, line: Line, is_first: bool) -> Problems:
    place = reservoir.place
    if not any(part is reservoir for part in line.parts):
        text = "takes the whole flow, so it cannot lie in a branch. Move it out of the block."
        yield fault(True, place, "reservoir", text)
    if flow.loop and not is_first:
        text = "is the loop's second, and two levels are not fixed. Give this one as a volume."
        yield fault(True, place, "reservoir", text)
    if flow.charge is not None and reservoir.value.fill_fraction is not None:
        text = "and flow.charge both fix the level. Keep one."
        yield fault(True, place, "reservoir.fill_fraction", text)


def _of_manifold(block: Block) -> Problems:
    if anywhere(bad := (taps := geometry.tap_count(block)) > MOST_TAPS):
        text = f"has {{}} taps, copies included, and the limit is {MOST_TAPS}."
        yield fault(bad, block.place, "manifold", text, (taps, "count"))
    for branch in block.branches:
        for section in sections(branch):
            if section.heating and section.heating.exchange and anywhere(bad := branch.copies > 1):
                text = "each have their own tap, and an exchange joins just two. Write them out."
                yield fault(bad, branch.place, "copies", text)
