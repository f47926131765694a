"""The rating of an exchanger, as columns: UA, pinch, zones and the stream.

The columns of the stream are those of one stream: the last that the flow meets, or those that mix.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import numpy as np

from tubesim.fluids.fluid_state import IN_RANGE, ON_SATURATION_LINE, states_at
from tubesim.fluids.psychrometrics import vapour_enthalpy
from tubesim.fluids.table import PropertyTable
from tubesim.run.humid_outlet import AIR_SUMS, heat_to_saturate, outlet_of_air
from tubesim.run.solution import Node
from tubesim.run.summary_fields import ZONES, Columns
from tubesim.solver.components.channel import Channel
from tubesim.solver.components.channel_balances import secondary_outlet_temperature
from tubesim.solver.march.records import ABOVE_CRITICAL

# The fluid where it meets its first secondary stream.
ENTRY = ("entry_pressure", "entry_enthalpy", "entry_flow")
_OF_THE_STREAM = ("secondary_heat", "served_length", "secondary_htc_integral")  # sums
# Sums too, where streams mix.
_IN_CROSS_FLOW = ("secondary_capacity", "secondary_mass_flow", *AIR_SUMS)


def of_channel(node: Node, channel: Channel) -> Columns:
    """Of a channel that has a secondary stream."""
    runs, outside, section = channel.runs, node.outside, node.section
    assert outside is not None and section is not None and section.secondary is not None
    inlet, perimeter = channel.inlet, runs["heated_perimeter"]
    heat, length = inlet.mass_flow * (channel.outlet.enthalpy - inlet.enthalpy), runs["z"]
    found = {
        "ua": runs["overall_htc_integral"] * perimeter,
        "pinch": np.maximum(np.maximum(runs["least_difference"], -runs["greatest_difference"]), 0),
        "pinch_position": runs["pinch_position"],
        "entry_pressure": inlet.pressure,
        "entry_enthalpy": inlet.enthalpy,
        "entry_flow": inlet.mass_flow,
        "exit_pressure": channel.outlet.pressure,
    }
    for whole, total, scale in (
        ("length", length * channel.count, channel.count),
        ("heat", heat, perimeter),
    ):
        liquid, vapour = runs[f"liquid_{whole}"] * scale, runs[f"vapour_{whole}"] * scale
        rest = total - liquid - vapour
        rest[np.abs(rest) < 1e-9 * np.abs(total)] = 0.0  # only rounding
        found |= {f"liquid_{whole}": liquid, f"vapour_{whole}": vapour, f"two_phase_{whole}": rest}
    found["two_phase_length"][runs["notes"] & ABOVE_CRITICAL != 0] = np.nan  # it has no zones

    def for_lanes(values: Any) -> np.ndarray:
        return np.repeat(values, len(runs) // np.size(values))

    share = channel.count / for_lanes(section.count)  # a group of a heat sink has a part of it
    found |= {
        "secondary_inlet_temperature": runs["secondary_inlet"],
        "secondary_outlet_temperature": secondary_outlet_temperature(runs),
        "secondary_mass_flow": share * for_lanes(outside.mass_flow),
        "secondary_capacity": share * for_lanes(outside.mass_flow * outside.specific_heat),
        "secondary_heat": runs["secondary_heat"] * perimeter,
        "secondary_pressure_drop": for_lanes(outside.pressure_drop),
        "served_length": length * channel.count,
        "secondary_htc_integral": length * channel.count * for_lanes(outside.htc),
        "is_cross_flow": np.full(len(runs), float(section.secondary.arrangement == "cross")),
    }
    if not outside.air:
        return found | dict.fromkeys(AIR_SUMS, np.full(len(runs), np.nan))
    condensate, flow = runs["condensate"] * perimeter, found["secondary_mass_flow"]
    return found | {
        "condensate_flow": condensate,
        "latent_heat_rate": condensate * vapour_enthalpy(found["secondary_outlet_temperature"]),
        "entering_vapour_flow": flow * runs["humidity_ratio"],
        "condensate_of_the_stream": condensate,
        "air_flow_times_pressure": flow * runs["air_pressure"],
    }


def stream_in_series(nodes: Sequence[Node], parts: list[Columns]) -> Columns:
    """The last stream that the flow meets in these nodes, over all of them that it serves."""
    served: list[tuple[Columns, Any]] = []  # each with its last section that has a stream
    for node, part in zip(nodes, parts, strict=True):
        if sections := [section for _, section, _ in node.channels() if section.secondary]:
            served.append((part, sections[-1]))
    if len(served) < 2:
        return {}
    last = served[-1][1]
    if not last.shared:
        return reduce(_mixed, [part for part, _ in served], {})
    own = [part for part, each in served if each.shared and each.shared.name == last.shared.name]
    if (arrangement := last.secondary.arrangement) == "cross":
        return reduce(_mixed, own, {})
    first = own[-1 if arrangement == "counter" else 0]
    inlet, sums = "secondary_inlet_temperature", (*_OF_THE_STREAM, "secondary_pressure_drop")
    found = {name: sum(part[name] for part in own) for name in sums}
    outlet = first[inlet] - found["secondary_heat"] / first["secondary_capacity"]
    return found | {inlet: first[inlet], "secondary_outlet_temperature": outlet}


def _mixed(first: Columns, second: Columns) -> Columns:
    """Cross streams of one inlet temperature are one stream, and mix. Otherwise the last counts."""
    inlet, outlet = "secondary_inlet_temperature", "secondary_outlet_temperature"
    sums, drop = (*_OF_THE_STREAM, *_IN_CROSS_FLOW), "secondary_pressure_drop"
    found = {name: second[name] for name in (*sums, drop, inlet, outlet, "is_cross_flow")}
    if not first:
        return found
    mixes = (first[inlet] == second[inlet]) & (first["is_cross_flow"] * second["is_cross_flow"] > 0)
    found |= {name: second[name] + np.where(mixes, first[name], 0.0) for name in sums}
    found[drop] = np.where(mixes, np.maximum(first[drop], second[drop]), second[drop])
    earlier = first["secondary_capacity"] / found["secondary_capacity"]
    found[outlet] = second[outlet] + np.where(mixes, (first[outlet] - second[outlet]) * earlier, 0)
    return found


def in_parallel(copies: np.ndarray, paths: Callable[[str], np.ndarray]) -> Columns:
    """Of a block. Its branches' secondary streams are one, if they all enter at one temperature."""

    def total(name: str, weight: Any = 1.0) -> np.ndarray:
        return np.where(served, copies * weight * paths(name), 0.0).sum(1)

    inlet, flows = paths("secondary_inlet_temperature"), paths("entry_flow")
    served, coldest = ~np.isnan(inlet), np.fmin.reduce(inlet, 1)
    stream = {name: total(name) for name in (*_OF_THE_STREAM, *_IN_CROSS_FLOW)}
    mixed = total("secondary_outlet_temperature", paths("secondary_capacity"))
    stream["secondary_outlet_temperature"] = mixed / stream["secondary_capacity"]
    stream["secondary_pressure_drop"] = np.fmax.reduce(paths("secondary_pressure_drop"), 1)
    states = ("entry_pressure", "entry_enthalpy", "exit_pressure")
    is_one = np.fmax.reduce(inlet, 1) == coldest
    return {
        **{name: total(name, flows) / total("entry_flow") for name in states},
        **stream,
        **{
            name: np.where(is_one, values, np.nan)
            for name, values in stream.items()
            if name != "secondary_capacity"
        },
        "entry_flow": total("entry_flow"),
        "secondary_inlet_temperature": coldest,
        "is_cross_flow": np.fmin.reduce(paths("is_cross_flow"), 1),
    }


def rating(found: Columns, table: PropertyTable) -> Columns:
    """The fields of the summary that follow from a part's sums."""
    rated = {"secondary_htc": found["secondary_htc_integral"] / found["served_length"]}
    for whole in ("length", "heat"):
        total = sum(found[f"{zone}_{whole}"] for zone in ZONES)
        total = np.where(np.isnan(found["two_phase_length"]), np.nan, total)
        rated |= {f"{z}_{whole}_fraction": found[f"{z}_{whole}"] / total + 0.0 for z in ZONES}
    if "condensate_flow" in found:
        rated |= outlet_of_air(found)
    return rated | {"effectiveness": _effectiveness(found, table)}


def _effectiveness(found: Columns, table: PropertyTable) -> np.ndarray:
    """The heat over the most that could pass: that brings either side to the other's extreme.

    The fluid's extreme is its inlet temperature, or the one that the pressure drop alone would
    give it. It is NaN unless this one stream gives all the heat of the part's exchangers.
    """
    heat, stream = found["secondary_heat"], found["secondary_inlet_temperature"]
    known = np.isfinite(found["exit_pressure"] + found["entry_enthalpy"] + stream + heat)
    rows, effectiveness = np.flatnonzero(known), np.full(len(heat), np.nan)
    start, enthalpy, flow = (found[name][rows] for name in ENTRY)
    end, capacity = found["exit_pressure"][rows], found["secondary_capacity"][rows]
    heat, stream, sign = heat[rows], stream[rows], np.sign(heat[rows])
    temperatures = (states_at(table, p, "enthalpy", enthalpy)["temperature"] for p in (start, end))
    widest = np.maximum(*(sign * (stream - temperature) for temperature in temperatures))
    limit = states_at(table, end, "temperature", stream)
    by_fluid = np.select(
        [limit["trouble"] == IN_RANGE, limit["trouble"] == ON_SATURATION_LINE],
        [sign * flow * (limit["enthalpy"] - enthalpy), np.inf],
        np.nan,
    )
    by_stream = capacity * widest
    if "condensate_flow" in found:  # humid air could also give up its water
        coldest = np.full(len(effectiveness), np.nan)
        coldest[rows] = stream - widest
        latent = heat_to_saturate(found, coldest)[rows]
        by_stream = np.where(sign > 0, np.fmax(by_stream, latent), by_stream)
    most = np.minimum(by_stream, by_fluid)
    taken = sum(found[f"{zone}_heat"][rows] for zone in ZONES)
    is_alone = np.abs(taken - heat) < 1e-4 * np.abs(heat)
    effectiveness[rows] = np.where(is_alone & (most > 0), np.abs(heat) / most, np.nan)
    return effectiveness
