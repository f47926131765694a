"""Seeded random networks and plates, over the range of real hardware and a good way beyond."""

import math

import numpy as np

import tubesim

SATURATION = {
    "R134a": (278, 323),
    "CO2": (238, 283),
    "Water": (373, 430),
    "R1233zd(E)": (308, 335),
    "HFE-7100": (335, 360),
}


def between(random, low, high):
    return float(math.exp(random.uniform(math.log(low), math.log(high))))


def _fluid(random):
    name = str(random.choice(list(SATURATION)))
    temperature = float(random.uniform(*SATURATION[name]))
    return name, temperature, tubesim.saturation(name, temperature=temperature).h_lv


def _bore(random, flow, low=100, high=600):
    return math.sqrt(4 * flow / (math.pi * between(random, low, high)))


def _heat_sink(random, flow):
    width, height = between(random, 2e-4, 6e-4), between(random, 8e-4, 3e-3)
    count = max(3, round(flow / (width * height * between(random, 100, 500))))
    sink = {"width": (count + 0.01) * (width + 2e-4), "fin_thickness": 2e-4, "material": "copper"}
    sink |= {"base_thickness": between(random, 5e-4, 3e-3), "conduction": random.random() < 0.5}
    channel = {"width": width, "height": height, "length": between(random, 0.015, 0.06)}
    return {"channel": channel, "heat_sink": sink}


def _segment(random, flow, latent):
    kind, power = random.random(), flow * latent * between(random, 0.02, 0.35)
    if kind < 0.15:
        return {"loss_coefficient": between(random, 1, 200)}
    if kind < 0.3:
        return _heat_sink(random, flow) | {"heating": {"power": power}}
    bore = _bore(random, flow)
    tube = {"channel": {"diameter": bore, "length": bore * between(random, 20, 300)}}
    if kind < 0.65:
        return tube | {"heating": {"power": power * (1 if random.random() < 0.9 else -0.1)}}
    return tube


def _line(random, flow, latent, depth, head, rise=0.0):
    """Segments for about this flow. `depth` is how many more blocks may be nested in it.

    Each branch starts with a restriction that takes about `head` Pa of a liquid, if that is not 0.
    """
    segments = [_segment(random, flow, latent) for _ in range(random.integers(0, 3))]
    bore = _bore(random, flow)
    pipe = {"channel": {"diameter": bore, "length": abs(rise) or bore * between(random, 10, 200)}}
    pipe["channel"]["inclination"] = 90.0 * float(np.sign(rise))
    segments.insert(random.integers(len(segments) + 1), pipe)
    if depth and (depth == 3 or random.random() < 0.3):
        copies = random.choice([1, 1, 1, 2, 4], random.integers(2, 5)).tolist()
        climb = 0.0 if depth < 3 or random.random() < 0.7 else float(random.uniform(-0.3, 0.3))
        share = flow / sum(copies)
        branches = [
            {"copies": n, "segment": _line(random, share, latent, depth - 1, head, climb)}
            for n in copies
        ]
        for branch in branches:
            if head:
                bore = _bore(random, share, 300, 301)
                feed = {"channel": {"diameter": bore, "length": 20 * bore}}
                branch["segment"].insert(0, feed)
                branch["inlet_loss_coefficient"] = head * between(random, 0.5, 2) / 40
        segments.insert(random.integers(len(segments) + 1), {"branch": branches})
    return segments


def network(seed, cells=20):
    random = np.random.default_rng([14, seed])
    name, temperature, latent = _fluid(random)
    mass_flow = between(random, 3e-3, 0.08)
    flow = {f"{random.choice(['inlet', 'outlet'])}_saturation_temperature": temperature}
    if random.random() < 0.8:
        flow["inlet_subcooling"] = between(random, 1, 15)
    else:
        flow["inlet_quality"] = between(random, 0.01, 0.2)
    if random.random() < 0.8:
        flow["mass_flow"] = mass_flow
    else:
        head = between(random, 1e4, 6e4)
        flow["pump_curve"] = {"mass_flow": [0, mass_flow, 2 * mass_flow]}
        flow["pump_curve"]["pressure_drop"] = [1.4 * head, head, -head]
    restriction = between(random, 2e3, 3e4) if random.random() < 0.85 else 0.0
    segments = _line(random, mass_flow, latent, 3, restriction)
    return {"fluid": name, "flow": flow, "segment": segments, "solver": {"cells": cells}}


def hot_spot_plate(seed):
    """A plate under a power map, with conduction and no inlet restriction."""
    random = np.random.default_rng([17, seed])
    name, temperature, latent = _fluid(random)
    width, height = between(random, 1.5e-4, 6e-4), between(random, 4e-4, 3e-3)
    sink = {"width": between(random, 0.01, 0.04), "fin_thickness": between(random, 1e-4, 4e-4)}
    sink |= {"base_thickness": between(random, 5e-4, 3e-3)}
    sink["material"] = str(random.choice(["copper", "copper", "silicon", "aluminium"]))
    area = sink["width"] // (width + sink["fin_thickness"]) * width * height
    mass_flow, weights = area * between(random, 100, 700), np.ones((3, 3))
    weights[random.integers(3), random.integers(3)] = between(random, 1.3, 4)
    return {
        "fluid": name,
        "channel": {"width": width, "height": height, "length": between(random, 0.01, 0.05)},
        "heat_sink": sink,
        "flow": {
            "mass_flow": mass_flow,
            "outlet_saturation_temperature": temperature,
            "inlet_subcooling": float(random.uniform(1, 15)),
        },
        "heating": {
            "power": mass_flow
            * latent
            * between(random, 0.08, 0.6)
            / (3 if name == "Water" else 1),
            "power_map": weights.tolist(),
        },
    }
