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


if __name__ == "__main__":
    noise = np.random.default_rng(1)
    for name, title, prefix, runs in (
        ("rig_log.csv", "Boiling runs of the rig example (computed; not measured)", "B", BOILING),
        ("rig_liquid.csv", "Liquid runs for its heat loss (computed; not measured)", "L", LIQUID),
    ):
        (EXAMPLES / name).write_text(log_text(title, prefix, runs, noise), encoding="utf-8")
