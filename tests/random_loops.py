"""Seeded loops over the range of real ones and well beyond: pumped or not, sealed or not."""

import math

import numpy as np

import tubesim

SINKS = {"R134a": (278, 313), "R1233zd(E)": (293, 323), "CO2": (228, 278), "Water": (323, 363)}


def _between(random, low, high):
    return float(math.exp(random.uniform(math.log(low), math.log(high))))


def _tube(name, diameter, length, **more):
    return {"name": name, "channel": {"diameter": diameter, "length": length, **more}}


def _evaporator(random, power, flow):
    """One bundle, or two unlike branches behind restrictions."""
    diameter = _between(random, 7e-4, 4e-3)
    count = max(1, round(flow / (_between(random, 100, 600) * math.pi / 4 * diameter**2)))
    length = power / (_between(random, 1e4, 1e5) * count * math.pi * diameter)
    bundle = _tube("evaporator", diameter, float(np.clip(length, 0.03, 3)), count=count)
    if random.random() < 0.75:
        return bundle | {"heating": {"power": power}}
    share, loss = random.uniform(0.5, 0.8), _between(random, 20, 300)
    half = bundle["channel"] | {"count": max(1, count // 2)}
    branches = [
        {"channel": half, "heating": {"power": power * part}, "inlet_loss_coefficient": loss}
        for part in (share, 1 - share)
    ]
    return {"name": "evaporator", "branch": branches}


def _condenser(random, power, flow, sink):
    diameter, approach = _between(random, 2e-3, 8e-3), _between(random, 3, 20)
    count = max(1, round(flow / (_between(random, 40, 300) * math.pi / 4 * diameter**2)))
    length = power / (1000 * approach * count * math.pi * diameter)
    tubes = _tube("condenser", diameter, float(np.clip(length, 0.05, 10)), count=count)
    stream = {
        "arrangement": str(random.choice(["counter", "parallel", "cross"])),
        "mass_flow": power / (4180 * approach * random.uniform(0.1, 0.5)),
        "specific_heat": 4180,
        "inlet_temperature": sink,
        "htc": _between(random, 1500, 8000),
    }
    heating = {"wall_temperature": sink} if random.random() < 0.3 else {"secondary": stream}
    return tubes | {"heating": heating}, approach


def random_loop(number, seed=0):
    random = np.random.default_rng([seed, number])
    fluid = str(random.choice(list(SINKS)))
    sink, power = float(random.uniform(*SINKS[fluid])), _between(random, 50, 3000)
    saturated = tubesim.saturation(fluid, temperature=sink + 5)
    flow = power / (saturated.h_lv * _between(random, 0.05, 0.7))
    pipe = math.sqrt(4 * flow / (math.pi * _between(random, 80, 500)))
    height = _between(random, 0.2, 2.0)
    condenser, approach = _condenser(random, power, flow, sink)
    wider = max(1.5, (saturated.rho_l / saturated.rho_v) ** 0.16)
    segments = [
        _tube("down", pipe, height, inclination=-90),
        _evaporator(random, power, flow),
        _tube("up", wider * pipe, height, inclination=90),
        condenser,
    ]
    if random.random() < 0.3:
        segments.insert(3, {"bend_radius": 3 * wider * pipe})
    drive = str(random.choice(["flow", "pump", "thermosyphon"], p=[0.35, 0.2, 0.45]))
    head = _between(random, 2e4, 2e5)
    given = {
        "flow": {"mass_flow": flow},
        "pump": {"pump_curve": {"mass_flow": [0, 3 * flow], "pressure_drop": [head, 0]}},
        "thermosyphon": {"pressure_drop": 0},
    }[drive]
    if random.random() < 0.35:
        tubes = [each.get("channel") for s in segments for each in s.get("branch", [s])]
        volume = sum(
            math.pi / 4 * tube["diameter"] ** 2 * tube["length"] * tube.get("count", 1)
            for tube in filter(None, tubes)
        )
        given["charge"] = volume * saturated.rho_l * random.uniform(0.2, 0.8)
    else:
        highest = 300.0 if fluid == "CO2" else math.inf
        level = sink + approach * random.uniform(0.7, 2)
        given["outlet_saturation_temperature"] = min(level, highest)
    return {"fluid": fluid, "flow": given | {"loop": True}, "segment": segments}
