"""Pumps, reservoirs, volumes and manifolds: where each can be added, and its starting keys."""

import math

from tubesim.case import Case, layout_of
from tubesim.case.hardware import geometry
from tubesim.case.hardware.layout import Block, walk
from tubesim.case.schema.flow import Flow
from tubesim.case.ties.likes import with_likes
from tubesim.explore.parts import Entries, Part
from tubesim.quantities.units import show
from tubesim.results import Result

_DRIVES = Flow.alternatives[0]
_GIVEN_FLOWS = ("mass_flux", "mass_flow", "volume_flow")
_USUAL_FLOW = 0.01  # kg/s, for a pump's curve where the case has no solution to give one
_NEW_CURVE = {0.0: "0.2 bar", 1.0: "0.15 bar", 2.0: "0 bar"}  # by multiples of the present flow
_HELD_SHARE = 0.1  # of the fluid's volume, that a new volume holds


def devices_for(line: Part) -> list[str]:
    """The kinds of device that can join this line without making the case wrong."""
    kinds, flow = ["volume", "gas volume"], line.top.entries.get("flow", {})
    if line.owner is not None:
        return ["pump", *kinds]
    present = {key for each in with_likes(line.entries).get("segment", ()) for key in each}
    if not (flow.get("loop") and "reservoir" in present):
        kinds.insert(0, "reservoir")
    takes_over = not flow.keys().isdisjoint(_GIVEN_FLOWS) and "pump" not in present
    if takes_over or not _is_driven_loop(line):
        kinds.insert(0, "pump")
    return kinds


def _is_driven_loop(line: Part) -> bool:
    """Whether it is a loop whose `flow` table fixes the flow, which a curve would fix again."""
    flow = line.entries.get("flow", {})
    return bool(flow.get("loop")) and not flow.keys().isdisjoint(_DRIVES)


def new_pump(line: Part, result: Result | None) -> Entries:
    """One that delivers a loop's given flow, or else a weak one with a curve around the flow."""
    if _is_driven_loop(line):
        return {"pump": {"efficiency": 1}}
    served = result.parts.get(line.path, result) if result else None
    flow = (served.summary["mass_flow"] if served else None) or _USUAL_FLOW
    flows = [show(multiple * flow, "mass_flow", 3) for multiple in _NEW_CURVE]
    return {"pump": {"curve": {"mass_flow": flows, "pressure_drop": list(_NEW_CURVE.values())}}}


def new_vessel(kind: str, case: Case) -> Entries:
    """A cubic reservoir of the volume of all the fluid, or a small volume of fluid or of gas."""
    volume = float(geometry.fluid_volume(layout_of(case)))
    if kind == "reservoir":
        sizes = show(volume, "volume", 2), show(math.cbrt(volume), "length", 2)
        return {"reservoir": dict(zip(("volume", "height"), sizes, strict=True))}
    key = "volume" if kind == "volume" else "gas_volume"
    return {key: show(_HELD_SHARE * volume, key, 2)}


def new_manifold(block: Part, case: Case) -> Entries:
    """Level headers, with twice and four times the flow area of all the branches."""
    items = (each for each in walk(layout_of(case)) if isinstance(each, Block))
    area = geometry.inlet_area(next(each for each in items if each.place == block.place))
    bore = math.sqrt(4 / math.pi * area)
    return {
        "layout": "U",
        "pitch": "50 mm",
        "supply_diameter": show(math.sqrt(2) * bore, "diameter", 2),
        "return_diameter": show(2 * bore, "diameter", 2),
    }
