"""Seeded, realistic circuits, for every combination of boundary, block, coupling and kind of part.

A circuit is a feed, its heated paths and a return, and in a loop a condenser. One whose flow is
driven, or that is sealed, is made from the solution of its twin with a given flow. So it is known
to have a steady state.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

import tubesim
from tests.laws.hardware import Dice

BOUNDARIES = ("inlet", "outlet", "drop", "pump", "vessels", "loop", "pumped loop", "sealed")
BOUNDARIES += ("own pump", "reservoir")
BLOCKS = ("single", "bank", "copies", "unlike", "nested", "manifold")
COUPLINGS = ("none", "conduction", "ambient", "own stream", "shared stream", "exchange")
PARTS = ("tube", "taper", "microfin", "heat sink", "dies", "orifice", "valve", "bend")
SATURATION = {"R134a": (288, 323), "R410A": (278, 308), "CO2": (253, 283), "R1233zd(E)": (318, 345)}
PATHS = 3


class Kind(NamedTuple):
    boundary: str
    block: str
    coupling: str
    part: str


_KINDS = [Kind(*each) for each in itertools.product(BOUNDARIES, BLOCKS, COUPLINGS, PARTS)]
KINDS = [_KINDS[place] for place in np.random.default_rng(6).permutation(len(_KINDS))]


def pairs_of(kind):
    return set(itertools.combinations(enumerate(kind), 2))


def covering_every_pair():
    """The numbers of few kinds, among which each pair of features occurs."""
    missing, chosen = set().union(*map(pairs_of, KINDS)), []
    while missing:
        chosen.append(max(range(len(KINDS)), key=lambda n: len(pairs_of(KINDS[n]) & missing)))
        missing -= pairs_of(KINDS[chosen[-1]])
    return chosen


class _Path(NamedTuple):
    """What one heated path is sized for."""

    area: float
    length: float
    power: float
    temperature: float  # of saturation

    @property
    def bore(self):
        return math.sqrt(4 * self.area / math.pi)


def _heated(dice, kind, path, tubes):
    """The keys of the heated segment, as `tubes` paths side by side."""
    conducts, power = kind.coupling == "conduction", tubes * path.power
    channel = {"diameter": path.bore, "length": path.length, "count": tubes}
    keys = {"name": "heated", "channel": channel, "heating": {"power": power}}
    if kind.part in ("heat sink", "dies"):
        count, width = 8 * tubes, math.sqrt(path.area / 8 / 4)
        keys["channel"] = {"width": width, "height": 4 * width, "length": path.length}
        keys["heat_sink"] = {"width": 2.001 * count * width, "fin_thickness": width}
        keys["heat_sink"] |= {"base_thickness": 2e-3, "material": "copper", "conduction": conducts}
        keys["heat_sink"]["inlet_loss_coefficient"] = dice.between(100, 1000)
        if kind.part == "dies":
            keys["heating"]["power_map"] = [[1, 1], [1, dice.share(1.1, 1.8)]]
        return keys
    if kind.part == "taper":
        channel["outlet_diameter"] = path.bore * dice.share(0.85, 1.4)
    if kind.part == "microfin":
        channel |= {"shape": "microfin", "fins": 40, "fin_height": 0.025 * path.bore}
        channel |= {"helix_angle": 18, "apex_angle": 40}
    keys["wall"] = {"thickness": 0.15 * path.bore, "material": "copper", "conduction": conducts}
    return keys


def _line(dice, kind, path, stream, tubes=1):
    """The segments of one path."""
    heated = _heated(dice, kind, path, tubes)
    if kind.coupling == "ambient":
        leak = 0.01 * path.power / path.length
        heated["heating"]["ambient"] = {"temperature": path.temperature - 10, "conductance": leak}
    if "stream" in kind.coupling and kind.part != "dies":
        heated["heating"] = {"secondary": stream}
    lead = {"name": "lead", "channel": {"diameter": path.bore, "length": 20 * path.bore}}
    lead["channel"]["count"] = tubes
    fitting = {
        "orifice": {"orifice_diameter": path.bore * dice.share(0.3, 0.6)},
        "valve": {"kv": 3600 * path.area * dice.between(1.0, 3.0)},
        "bend": {"bend_radius": 3 * path.bore, "bend_angle": 180},
    }.get(kind.part, {"loss_coefficient": dice.between(20, 300)})
    return [lead, fitting | {"name": "fitting"}, heated]


def _paths(dice, kind, path, stream):
    """The segments between the feed and the return."""
    if kind.block in ("single", "bank"):
        return _line(dice, kind, path, stream, PATHS if kind.block == "bank" else 1)
    first = {"name": "first", "segment": _line(dice, kind, path, stream)}
    if kind.block == "copies":
        return [{"name": "block", "branch": [first | {"copies": PATHS}]}]
    weaker = path._replace(power=path.power * dice.share(0.1, 0.9))
    others = {"name": "others", "copies": 2, "segment": _line(dice, kind, weaker, stream)}
    if kind.block == "nested":
        hose = {"channel": {"diameter": 2 * path.bore, "length": 40 * path.bore}}
        inner = [others | {"copies": 1}, others | {"name": "last", "copies": 1}]
        others = {"name": "pair", "segment": [hose, {"branch": inner}]}
    block = {"name": "block", "branch": [first, others]}
    if kind.block == "manifold":
        bores = {"supply_diameter": 2 * path.bore, "return_diameter": dice.share(2, 4) * path.bore}
        layout, inclination = dice.one_of(("U", 90), ("U", 0), ("Z", 0))
        block["manifold"] = bores | {"layout": layout, "inclination": inclination, "pitch": 0.03}
    return [block]


def with_given_flow(number):
    """Circuit `number`, or its twin if its flow is driven or it is sealed."""
    kind, dice = KINDS[number % len(KINDS)], Dice(6, number)
    fluid = dice.one_of(*SATURATION)
    temperature = dice.share(*SATURATION[fluid])
    state = tubesim.saturation(fluid, temperature=temperature)
    is_plate, paths = kind.part in ("heat sink", "dies"), 1 if kind.block == "single" else PATHS
    bore = (
        dice.between(3e-3, 8e-3)
        if is_plate or kind.part == "microfin"
        else dice.between(1e-3, 5e-3)
    )
    area, length = math.pi * bore**2 / 4, bore * dice.between(*((6, 14) if is_plate else (60, 300)))
    flow = paths * area * dice.between(150, min(700, 30 * state.rho_v))
    path = _Path(area, length, flow / paths * state.h_lv * dice.between(0.08, 0.55), temperature)

    # A stream 10 K above saturation, which gives about that power
    warm = {"arrangement": dice.one_of("counter", "parallel"), "specific_heat": 4000}
    warm |= {"inlet_temperature": temperature + 10, "mass_flow": paths * path.power / 4000 / 3}
    warm["conductance"] = path.power / length / 7 / (8 if is_plate else 1)
    is_shared = kind.coupling == "shared stream"
    stream = "warm" if is_shared else warm
    main = bore * math.sqrt(paths)
    feed = {"name": "feed", "channel": {"diameter": main, "length": length}}
    back = {"name": "return", "channel": {"diameter": 1.6 * main, "length": 50 * main}}
    if is_shared or (kind.coupling == "own stream" and kind.part == "dies"):
        back |= {"heating": {"secondary": stream}}
        back["channel"]["length"] = 0.3 * length
    if is_shared and kind.part == "dies":
        feed["heating"] = {"secondary": stream}
    segments = [feed, *_paths(dice, kind, path, stream), back]
    if kind.coupling == "exchange":
        within = "" if kind.block in ("single", "bank") else "segment.block.branch.first."
        exchange = {"segment": f"{within}segment.heated", "arrangement": warm["arrangement"]}
        conductance = dice.between(0.05, 1) * flow * state.cp_l / length / (8 if is_plate else 1)
        feed["heating"] = {"exchange": exchange | {"conductance": conductance / paths}}

    keys = {"mass_flow": flow, "outlet_pressure": state.pressure}
    if kind.boundary in ("loop", "pumped loop", "sealed", "own pump", "reservoir"):
        heat = paths * path.power
        cold = {"arrangement": "counter", "specific_heat": 4000, "mass_flow": heat / 4000 / 3}
        cold |= {"inlet_temperature": temperature - dice.share(8, 15), "htc": 8000}
        tubes = {"diameter": main, "length": heat / (math.pi * main * 4 * 1000 * 6), "count": 4}
        segments.append({"name": "condenser", "channel": tubes, "heating": {"secondary": cold}})
        keys["loop"] = True
        if kind.boundary in ("own pump", "reservoir"):
            segments.insert(0, {"name": "pump", "pump": {"efficiency": dice.share(0.2, 0.6)}})
        if kind.boundary == "reservoir":  # so large that the rest hardly moves its level
            vessel = {"volume": 20 * (tubes["length"] + 50 * main) * main**2, "height": 0.2}
            segments.append({"name": "tank", "reservoir": vessel})
            keys["charge"] = f"{0.6 * vessel['volume'] * state.rho_l} kg"
            del keys["outlet_pressure"]
    else:
        keys["inlet_subcooling"] = dice.between(1, 12)
        if kind.boundary in ("inlet", "vessels"):
            keys["inlet_pressure"] = keys.pop("outlet_pressure")
    streams = {"secondary": {"warm": warm}} if is_shared else {}
    return tubesim.load_case({"fluid": fluid, "flow": keys, "segment": segments} | streams)


def with_its_boundary(number, twin, summary):
    """Circuit `number`, given its twin and that one's summary."""
    flow, drop = summary["mass_flow"], summary["pump_pressure_rise"] or summary["pressure_drop"]
    curve = {"mass_flow": [0, flow, 2 * flow], "pressure_drop": [1.6 * drop, drop, -drop]}
    changes = {
        "drop": {"flow.pressure_drop": drop},
        "pump": {"flow.pump_curve": curve},
        "vessels": {"flow.back_pressure": summary["outlet_pressure"]},
        "pumped loop": {"flow.pump_curve": curve},
        "own pump": {"flow.mass_flow": None, "segment.pump.pump.curve": curve},
        "reservoir": {"flow.mass_flow": None, "segment.pump.pump.curve": curve},
        "sealed": {"flow.charge": summary["charge"]},
    }.get(KINDS[number % len(KINDS)].boundary)
    return twin.updated(changes) if changes else twin
