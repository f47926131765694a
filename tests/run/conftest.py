import math
from types import SimpleNamespace

import numpy as np
import pytest

import tubesim

SATURATION_TEMPERATURES = {"R134a": (263, 343), "CO2": (233, 293), "Water": (350, 470)}


def _between(random, low, high):
    return float(math.exp(random.uniform(math.log(low), math.log(high))))


def _tube(random):
    fluid = str(random.choice(list(SATURATION_TEMPERATURES)))
    temperature = float(random.uniform(*SATURATION_TEMPERATURES[fluid]))
    diameter = _between(random, 3e-4, 8e-3)
    channel = {"diameter": diameter}
    if random.random() < 0.25:
        sides = int(random.integers(1, 5))
        height = diameter * _between(random, 0.3, 4)
        channel = {"shape": "rectangular", "width": diameter, "height": height}
        channel["heated_sides"] = sides
    channel["length"] = diameter * _between(random, 30, 1000)
    channel["inclination"] = float(random.choice([0, 0, 90, -90, 30]))
    end = str(random.choice(["inlet", "outlet"]))
    flow = {"mass_flux": _between(random, 50, 1500), f"{end}_saturation_temperature": temperature}
    return {"fluid": fluid, "channel": channel, "flow": flow}, temperature


def _inlet(random, boiling):
    if random.random() < 0.4:
        return {"inlet_quality": float(random.choice([0, 1, random.random(), random.random()]))}
    return {"inlet_subcooling" if boiling else "inlet_superheat": float(random.uniform(0, 12))}


def _flux_heated(random):
    case, temperature = _tube(random)
    channel, boiling = case["channel"], random.random() < 0.8
    case["flow"] |= _inlet(random, boiling)
    latent = tubesim.saturation(case["fluid"], temperature=temperature).h_lv
    size = channel.get("diameter") or channel["width"]
    whole = case["flow"]["mass_flux"] * latent * size / (4 * channel["length"])
    case["heating"] = {"heat_flux": whole * float(random.uniform(0, 1.2)) * (1 if boiling else -1)}
    return case


def _exchanger(random):
    case, temperature = _tube(random)
    boiling = random.random() < 0.5
    case["flow"] |= _inlet(random, boiling)
    outside = temperature + _between(random, 1, 15) * (1 if boiling else -1)
    arrangement = str(random.choice(["wall", "counter", "counter", "parallel", "cross"]))
    size = case["channel"].get("diameter") or case["channel"]["width"]
    stream = {
        "arrangement": arrangement,
        "mass_flow": case["flow"]["mass_flux"] * size**2 * _between(random, 0.1, 50),
        "specific_heat": 4180,
        "inlet_temperature": outside,
        "htc": _between(random, 100, 2e4),
    }
    case["heating"] = (
        {"wall_temperature": outside} if arrangement == "wall" else {"secondary": stream}
    )
    return case


@pytest.fixture(scope="session")
def random_cases():
    """Seeded cases over the range of real rigs, and a good way beyond."""

    def maker(one):
        return lambda count, seed=0: [
            one(np.random.default_rng([seed, number])) for number in range(count)
        ]

    return SimpleNamespace(flux_heated=maker(_flux_heated), exchangers=maker(_exchanger))


@pytest.fixture(scope="session")
def microtube():
    return tubesim.load_case(
        {
            "fluid": "R134a",
            "channel": {"diameter": "1.1 mm", "length": "300 mm", "inclination": 90},
            "flow": {"mass_flux": 300, "inlet_pressure": "8 bar", "inlet_subcooling": 5},
            "heating": {"heat_flux": "40 kW/m2"},
        }
    )
