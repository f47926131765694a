"""Seeded random plates, over the range of real hardware and a good way beyond."""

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
