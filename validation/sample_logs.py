"""Compute the sample logs in examples/. They are simulated, not measured.

    python validation/sample_logs.py

The runs use other models than the case's defaults, and have seeded noise, so that the comparison
in docs/rig.md has something to show.
"""

from pathlib import Path

import numpy as np

import tubesim

EXAMPLES = Path(__file__).parents[1] / "examples"
MODELS = {"models.boiling": "liu_winterton_1991", "models.friction": "muller_steinhagen_heck_1986"}
RESISTANCE = 0.21  # ohm
HEADER = "Run,m [g/s],p_out [bar],dp [kPa],T_in [C],T_out [C],T_amb [C],U [V],I [A]"

# Mass flow in g/s, outlet pressure in bar, inlet temperature in °C, and power in W.
BOILING = [
    (flow, pressure, inlet, power)
    for flow, pressure, inlet in ((0.3, 7, 24), (0.45, 8, 28), (0.6, 9, 32))
    for power in (12, 20, 28)
]
LIQUID = [(0.3, 14, 25, 3), (0.3, 14, 30, 4), (0.3, 14, 35, 4), (0.3, 15, 40, 4), (0.3, 16, 45, 3)]
MATRIX = [(flow, 8, 28, power) for flow in (0.285, 0.428, 0.57) for power in (10, 16, 22, 28)]
ONE_PHASE = [
    (flow, 16, 32, power)
    for flow, power in ((0.12, 1), (0.18, 1.5), (0.26, 2), (0.7, 8), (1, 12), (1.5, 18), (2.2, 26))
]
LOGGER_HEADER = (
    "Time [s],Coriolis [kg/h],PT-102 [barg],DPT-101 [mbar],T_in [C],T_out [C],T_amb [C],"
    "V_tube [V],Shunt [mV]"
)

# Mass flux in kg/m²s, mean quality, and the water's flow in g/s.
WILSON = [(600, 0.5, water) for water in (32, 40, 52, 70, 95, 130)]
CONDENSING = [(flux, x, 40) for flux in (300, 450, 600) for x in (0.2, 0.35, 0.5, 0.65)]
JACKET_HEADER = "run,m [g/s],p_in [bar],dp [kPa],x_in,m_w [g/s],Tw_in [C],Tw_out [C]"


def log_text(title: str, prefix: str, runs: list, noise: np.random.Generator) -> str:
    case = tubesim.load_case(EXAMPLES / "rig.toml").updated(MODELS)
    lines = [f"# {title}", HEADER + "".join(f",{name} [C]" for name in case.sensors)]
    for number, (flow, pressure, inlet, power) in enumerate(runs, 1):
        changes = {
            "flow.mass_flow": f"{flow} g/s",
            "flow.outlet_pressure": f"{pressure} bar",
            "flow.inlet_temperature": f"{inlet} C",
            "heating.power": power,
        }
        result = tubesim.simulate(case.updated(changes))
        profile, summary = result.profile, result.summary
        places = [sensor.z for sensor in case.sensors.values()]
        walls = np.interp(places, profile["z"], profile["outer_wall_temperature"])
        outlet, *walls = [
            t - 273.15 + noise.normal(0, 0.05) for t in (summary["outlet_temperature"], *walls)
        ]
        drop = summary["pressure_drop"] / 1e3 * noise.normal(1, 0.01)
        current = (power / RESISTANCE) ** 0.5
        cells = [f"{prefix}{number}", f"{flow:.3f}", f"{pressure:.2f}", f"{drop:.2f}"]
        cells += [f"{t:.2f}" for t in (inlet, outlet, 21)]
        cells += [f"{current * RESISTANCE:.4f}", f"{current:.3f}", *(f"{t:.2f}" for t in walls)]
        lines.append(",".join(cells))
    return "\n".join(lines) + "\n"


def readings(case: tubesim.Case, flow: float, pressure: float, inlet: float, power: float) -> list:
    """What the logger of logger_rig.toml shows in a steady run, in its own units."""
    changes = {
        "flow.mass_flow": f"{flow} g/s",
        "flow.outlet_pressure": f"{pressure} bar",
        "flow.inlet_temperature": f"{inlet} C",
        "heating.power": power,
    }
    result = tubesim.simulate(case.updated(MODELS | changes))
    profile, summary = result.profile, result.summary
    places = [sensor.z for sensor in case.sensors.values()]
    walls = np.interp(places, profile["z"], profile["outer_wall_temperature"]) - 273.15
    walls[2] += 0.15  # the error that the case's offset takes out
    current = (power / RESISTANCE) ** 0.5
    hydraulic = [3.6 * flow, pressure - 1.01325, summary["pressure_drop"] / 100]
    ends = [inlet, summary["outlet_temperature"] - 273.15, 21]
    return [*hydraulic, *ends, current * RESISTANCE, current * 60 / 20, *walls]


def record_text(title: str, runs: list, noise: np.random.Generator) -> str:
    """A sample every 10 s: each run is held for 5 minutes, after a ramp of 100 s."""
    case = tubesim.load_case(EXAMPLES / "logger_rig.toml")
    levels = np.array([readings(case, *run) for run in runs])
    corners = (40 * np.arange(len(runs))[:, None] + [0, 29]).ravel()
    steps = np.arange(corners[-1] + 1)
    values = np.column_stack([np.interp(steps, corners, c.repeat(2)) for c in levels.T])
    shares = np.array([3e-3, 5e-4, 1e-2, 0, 0, 0, 1e-3, 1e-3, *[0] * len(case.sensors)])
    values += noise.normal(size=values.shape) * np.where(shares, shares * values, 0.05)
    decimals = [3, 3, 1, 2, 2, 2, 3, 2, *[2] * len(case.sensors)]
    lines = [f"# {title}", LOGGER_HEADER + "".join(f",{name} [C]" for name in case.sensors)]
    for step, row in zip(steps, values, strict=True):
        cells = (f"{value:.{count}f}" for value, count in zip(row, decimals, strict=True))
        lines.append(",".join([str(10 * step), *cells]))
    return "\n".join(lines) + "\n"


def jacket_text(title: str, prefix: str, runs: list, noise: np.random.Generator) -> str:
    """The water's side follows Nu = 0.027 Re^0.8 Pr^0.4, with properties at 23 °C."""
    case = tubesim.load_case(EXAMPLES / "jacket_rig.toml")
    lines = [f"# {title}", JACKET_HEADER]
    for number, (flux, mean, water) in enumerate(runs, 1):
        reynolds = 4e-3 * water / (np.pi * (6e-3 + 4e-3) * 9.32e-4)
        changes = {
            "flow.mass_flux": flux,
            "heating.secondary.mass_flow": f"{water} g/s",
            "heating.secondary.htc": 0.027 * reynolds**0.8 * 6.46**0.4 * 0.603 / 2e-3,
        }
        quality = mean
        for _ in range(8):  # as the pre-heater would be trimmed, to hold the mean quality
            summary = tubesim.simulate(
                case.updated(changes | {"flow.inlet_quality": quality})
            ).summary
            quality += mean - (quality + summary["outlet_quality"]) / 2
        leaving = summary["secondary_outlet_temperature"] - 273.15 + noise.normal(0, 5e-4)
        cells = [f"{1e3 * summary['mass_flow']:.3f}", f"{summary['inlet_pressure'] / 1e5:.3f}"]
        cells += [f"{summary['pressure_drop'] / 1e3 * noise.normal(1, 0.01):.2f}", f"{quality:.4f}"]
        lines.append(",".join([f"{prefix}{number}", *cells, f"{water},23.000,{leaving:.3f}"]))
    return "\n".join(lines) + "\n"


def plate_text(title: str, noise: np.random.Generator) -> str:
    """The plate has 1.3 times the model's friction, and an interface of 0.13 K cm²/W."""
    case = tubesim.load_case(EXAMPLES / "cold_plate.toml")
    truth = {"models.friction_multiplier": 1.3, "heat_sink.interface_resistance": "0.13 K cm2/W"}
    lines = [f"# {title}", "m [g/s],Q [W],Tj [C],dp [kPa]"]
    for flow in (10, 14):
        for power in (200, 350, 500, 650):
            changes = {"flow.mass_flow": f"{flow} g/s", "heating.power": power}
            summary = tubesim.simulate(case.updated(truth | changes)).summary
            junction = summary["max_junction_temperature"] - 273.15 + noise.normal(0, 0.2)
            drop = summary["pressure_drop"] / 1e3 * noise.normal(1, 0.02)
            lines.append(f"{flow},{power},{junction:.1f},{drop:.2f}")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    noise = np.random.default_rng(1)
    for name, title, make, *arguments in (
        ("rig_log", "Boiling runs of the rig example", log_text, "B", BOILING),
        ("rig_liquid", "Liquid runs for its heat loss", log_text, "L", LIQUID),
        ("logger_boiling", "A logger's record of logger_rig boiling", record_text, MATRIX),
        ("logger_liquid", "A logger's record of logger_rig with liquid", record_text, ONE_PHASE),
        ("jacket_wilson", "Runs of jacket_rig for a Wilson plot", jacket_text, "W", WILSON),
        ("jacket_log", "Condensing runs of jacket_rig", jacket_text, "C", CONDENSING),
        ("cold_plate_log", "Bench tests of the cold_plate example", plate_text),
    ):
        text = make(f"{title} (computed; not measured)", *arguments, noise)
        (EXAMPLES / f"{name}.csv").write_text(text, encoding="utf-8")
