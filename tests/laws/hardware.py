"""Seeded, realistic hardware for the laws: tubes, lines and plates, from cool to burnt out."""

import math
from typing import NamedTuple

import numpy as np

import tubesim

SATURATION = {
    "R134a": (273, 328),
    "R410A": (268, 313),
    "CO2": (238, 288),
    "Water": (373, 500),
    "R1233zd(E)": (308, 345),
    "HFE-7100": (338, 365),
    "Nitrogen": (82, 105),
}


class Dice:
    """The random numbers of one case."""

    def __init__(self, *seed):
        self.random = np.random.default_rng(seed)

    def between(self, low, high):
        """Evenly in the logarithm."""
        return float(math.exp(self.random.uniform(math.log(low), math.log(high))))

    def share(self, low=0.0, high=1.0):
        return float(self.random.uniform(low, high))

    def one_of(self, *choices):
        return choices[self.random.integers(len(choices))]


class Duty(NamedTuple):
    """A fluid that enters a flow area, and the heat that would evaporate all of it."""

    fluid: str
    flow: dict
    saturation_temperature: float
    evaporating_heat: float

    def case(self, **tables):
        return tubesim.load_case({"fluid": self.fluid, "flow": self.flow, **tables})


def duty(dice, area, liquid=False, end=None):
    fluid = dice.one_of(*SATURATION)
    temperature = dice.share(*SATURATION[fluid])
    state = tubesim.saturation(fluid, temperature=temperature)
    fastest = min(1500, 60 * state.rho_v)  # faster vapour would choke
    mass_flow = area * dice.between(fastest / 8, fastest)
    flow = {
        "mass_flow": mass_flow,
        f"{end or dice.one_of('inlet', 'outlet')}_pressure": state.pressure,
    }
    if liquid or dice.share() < 0.7:
        flow["inlet_temperature"] = f"{temperature - dice.between(1, 12)} K"
    else:
        flow["inlet_quality"] = dice.between(0.01, 0.6)
    return Duty(fluid, flow, temperature, mass_flow * state.h_lv)


def bore(dice):
    """A round tube's keys without its length, and its flow area."""
    diameter = dice.between(6e-4, 1e-2)
    return {"diameter": diameter, "inclination": dice.one_of(0, 0, 90)}, math.pi * diameter**2 / 4


def tube(dice, **wanted):
    """Evenly heated, by a flux or by a wall."""
    channel, area = bore(dice)
    channel["length"] = channel["diameter"] * dice.between(10, 800)
    flow = duty(dice, area, **wanted)
    heating = {"power": flow.evaporating_heat * dice.between(0.03, 1.0)}
    if dice.share() < 0.25:
        heating = {"wall_temperature": f"{flow.saturation_temperature + dice.between(1, 60)} K"}
    return flow.case(channel=channel, heating=heating)


def line(dice, **wanted):
    """Up to five lengths of one tube: strongly, barely or not heated."""
    channel, area = bore(dice)
    flow, segments = duty(dice, area, **wanted), []
    for number in range(dice.one_of(2, 3, 4, 5)):
        share = dice.between(0.02, 0.4) * dice.one_of(1, 1, 1e-3, 0 if number else 1)
        segments.append({"channel": {"length": channel["diameter"] * dice.between(5, 200)}})
        if share:
            segments[-1]["heating"] = {"power": share * flow.evaporating_heat}
    return flow.case(channel=channel, segment=segments)


def plate(dice, **wanted):
    """A die across the whole width of a heat sink, somewhere along it."""
    width, height, count = (
        dice.between(3e-4, 1.5e-3),
        dice.between(8e-4, 3e-3),
        dice.one_of(5, 12, 30),
    )
    length, fin = dice.between(0.02, 0.08), dice.between(2e-4, 6e-4)
    sink = {"width": count * (width + fin), "fin_thickness": fin, "material": "copper"}
    sink |= {"base_thickness": dice.between(5e-4, 3e-3), "conduction": dice.share() < 0.7}
    flow = duty(dice, count * width * height, **wanted)
    die = {"name": "die", "width": sink["width"], "length": length * dice.share(0.2, 0.6)}
    die["offset_along"] = (length - die["length"]) * dice.share(0.1, 0.9)
    die["power"] = flow.evaporating_heat * dice.between(0.03, 0.6)
    channel = {"width": width, "height": height, "length": length}
    return flow.case(channel=channel, heat_sink=sink, heating={"dies": [die]})


def stave(dice, **wanted):
    """Short modules on a long tube whose wall conducts."""
    channel, area = bore(dice)
    channel["length"] = length = channel["diameter"] * dice.between(100, 600)
    flow, count = duty(dice, area, **wanted), dice.one_of(1, 2, 5)
    wall = {"thickness": dice.between(1e-4, 1e-3), "conduction": True}
    wall["material"] = dice.one_of("copper", "SS316")
    size = length / count * dice.between(0.02, 0.6)
    power = flow.evaporating_heat * dice.between(0.03, 0.8) * size / length
    dies = [
        {"name": f"m{n}", "power": power, "length": f"{size} m"}
        | {"offset_along": f"{(n + dice.share(0, 0.39)) * length / count} m"}
        for n in range(count)
    ]
    return flow.case(channel=channel, wall=wall, heating={"dies": dies})


def bank(dice, **wanted):
    """Copies of one heated tube between headers, often cold enough at the inlet to starve."""
    channel, area = bore(dice)
    channel["length"] = channel["diameter"] * dice.between(40, 300)
    copies = dice.one_of(2, 3, 6)
    flow = duty(dice, copies * area, liquid=True, **wanted)
    subcooling = dice.between(0.005, 0.085) * flow.saturation_temperature
    flow.flow["inlet_temperature"] = f"{flow.saturation_temperature - subcooling} K"
    power = flow.evaporating_heat * dice.between(0.04, 0.5) / copies
    tubes = {"name": "tube", "copies": copies, "heating": {"power": power}}
    return flow.case(channel=channel, branch=[tubes])


KINDS = {"tube": tube, "line": line, "plate": plate}
