"""Seeded single channels of every kind, for the tests of `solver.tolerance`."""

import math

import numpy as np

# Each fluid's inlet pressures in Pa, and roughly its latent heat in J/kg.
FLUIDS = {
    "R134a": (2e5, 15e5, 180e3),
    "CO2": (15e5, 55e5, 230e3),
    "Water": (0.5e5, 10e5, 2200e3),
    "R1233zd(E)": (1e5, 6e5, 180e3),
    "R407C": (5e5, 20e5, 180e3),
}
OTHER_MODELS = {
    "boiling": ("liu_winterton_1991", "bertsch_2009", "chen_1966", "cooper_1984"),
    "friction": ("muller_steinhagen_heck_1986", "kim_mudawar_2012", "kim_mudawar_2013"),
    "condensation": ("shah_2009", "cavallini_2006"),
    "void_fraction": ("homogeneous",),
}


def random_tube(random):
    """Heated, cooled or unheated, by a flux, a wall or a stream, from liquid to vapour."""

    def spread(low, high):
        return float(np.exp(random.uniform(math.log(low), math.log(high))))

    fluid = str(random.choice(list(FLUIDS)))
    *pressures, latent = FLUIDS[fluid]
    size, mass_flux = spread(0.3e-3, 8e-3), spread(50, 1200)
    length = size * spread(30, 600)
    channel = {"length": length, "inclination": float(random.choice([0, 0, 0, 90, -90, 30]))}
    if random.random() < 0.7:
        channel["diameter"] = size
    else:
        channel |= {"shape": "rectangular", "width": size, "height": size * spread(0.5, 4)}
    flow = {"mass_flux": mass_flux, "inlet_pressure": spread(*pressures)}
    kind = random.choice(["flux", "wall", "stream", "none"], p=[0.55, 0.2, 0.2, 0.05])
    cools = random.random() < 0.35
    if random.random() < 0.4 or kind == "none":
        flow["inlet_quality"] = random.uniform(0.5, 1) if cools else random.uniform(0, 0.5)
    else:
        flow["inlet_superheat" if cools else "inlet_subcooling"] = spread(1, 25)

    case = {"fluid": fluid, "channel": channel, "flow": flow}
    sign, change = -1 if cools else 1, random.uniform(0.02, 1.15)
    if kind == "flux":
        case["heating"] = {"heat_flux": sign * change * latent * mass_flux * size / (4 * length)}
    elif kind != "none":
        outside = _saturation_temperature(fluid, flow["inlet_pressure"]) + sign * spread(2, 20)
        case["heating"] = {"wall_temperature": outside}
    if kind == "stream":
        stream = {"inlet_temperature": outside, "specific_heat": 4180, "htc": spread(500, 2e4)}
        stream["mass_flow"] = mass_flux * size**2 * latent / 4180 * spread(0.03, 1)
        stream["arrangement"] = str(random.choice(["counter", "parallel", "cross"]))
        case["heating"] = {"secondary": stream}
    chosen = {kind: str(random.choice(ids)) for kind, ids in OTHER_MODELS.items()}
    case["models"] = {kind: id for kind, id in chosen.items() if random.random() < 0.3}
    return case


def _saturation_temperature(fluid, pressure):
    from tubesim.fluids.fluid_state import states_at
    from tubesim.fluids.load import load_fluid

    table = load_fluid(fluid).table
    return float(states_at(table, np.array([pressure]), "quality", 0.5)["temperature"][0])


def wet_wall_peak(result):
    """The highest wall temperature before dryout, in K."""
    profile, dryout = result.profile, result.summary["dryout_position"]
    wet = profile["z"] <= (math.inf if dryout is None else dryout)
    return float(profile["wall_temperature"][wet].max())
