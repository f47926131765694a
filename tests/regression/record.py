"""Record the results of the examples and of seeded random cases, for `test_results.py`.

    python tests/regression/record.py

Run it after a change that is meant to move results, and say in CHANGELOG.md what moved and why.
Each line of results.jsonl holds its own case, so the test does not depend on how they are drawn.
"""

import json
import math
from pathlib import Path

import numpy as np

import tubesim

SATURATION = {"R134a": (268, 333), "CO2": (238, 288), "Water": (355, 450), "R1233zd(E)": (303, 340)}
OF_A_PART = ("mass_flow", "pressure_drop", "outlet_quality", "max_wall_temperature")
# The state at a choke moves by per cent within the millionth to which its flow is found.
OF_A_CRITICAL_FLOW = ("mass_flow", "heat_absorbed")
BY_ROUNDING = {"loose_convergence"}  # whether a run has these can differ between machines
ON_A_REFERENCE = ("inlet_enthalpy", "outlet_enthalpy")  # which differs between CoolProp's versions


def _between(random, low, high):
    return float(f"{math.exp(random.uniform(math.log(low), math.log(high))):.4g}")


def _state(random):
    fluid = str(random.choice(list(SATURATION)))
    temperature = round(float(random.uniform(*SATURATION[fluid])), 2)
    end = str(random.choice(["inlet", "outlet"]))
    flow = {f"{end}_saturation_temperature": temperature}
    if random.random() < 0.3:
        flow["inlet_quality"] = _between(random, 0.01, 0.4)
    else:
        flow["inlet_subcooling"] = _between(random, 0.5, 15)
    latent = tubesim.saturation(fluid, temperature=temperature).h_lv
    return {"fluid": fluid, "flow": flow}, temperature, latent


def _channel(random, diameter):
    inclination = float(random.choice([0, 0, 90, -90, 30]))
    length = float(f"{diameter * _between(random, 30, 500):.4g}")
    return {"diameter": diameter, "length": length, "inclination": inclination}


def tube(random):
    case, _, latent = _state(random)
    diameter, flux = _between(random, 4e-4, 8e-3), _between(random, 60, 1200)
    case["channel"] = _channel(random, diameter) | {"count": int(random.choice([1, 1, 8]))}
    case["flow"]["mass_flux"] = flux
    whole = flux * latent * diameter / (4 * case["channel"]["length"])
    case["heating"] = {"heat_flux": round(whole * random.uniform(0.02, 1.1))}
    if random.random() < 0.3:
        case["wall"] = {"thickness": 3e-4, "material": "copper", "conduction": True}
    return case


def exchanger(random):
    case, temperature, _ = _state(random)
    diameter, flux = _between(random, 5e-4, 8e-3), _between(random, 80, 900)
    case["channel"] = _channel(random, diameter)
    case["flow"]["mass_flux"] = flux
    outside = temperature + _between(random, 1, 12)
    if random.random() < 0.6:
        case["flow"].pop("inlet_quality", None), case["flow"].pop("inlet_subcooling", None)
        case["flow"]["inlet_superheat"] = _between(random, 1, 15)
        outside = 2 * temperature - outside
    arrangement = str(random.choice(["wall", "counter", "parallel", "cross"]))
    stream = {"arrangement": arrangement, "specific_heat": 4180, "inlet_temperature": outside}
    stream |= {"mass_flow": flux * diameter**2 * _between(random, 1, 50)}
    stream |= {"htc": _between(random, 300, 2e4)}
    case["heating"] = (
        {"wall_temperature": outside} if arrangement == "wall" else {"secondary": stream}
    )
    return case


def _chain(random, diameter, power):
    segments = [{"channel": _channel(random, diameter), "heating": {"power": power}}]
    for _ in range(random.integers(1, 4)):
        other = float(f"{diameter * random.choice([1, 1, 0.8, 1.5]):.4g}")
        fitting = {"loss_coefficient": _between(random, 0.5, 30)}
        choice = fitting if random.random() < 0.3 else {"channel": _channel(random, other)}
        segments.insert(random.integers(len(segments) + 1), choice)
    if random.random() < 0.3:
        segments.insert(0, {"orifice_diameter": 0.5 * diameter})
    return segments


def line(random):
    case, _, latent = _state(random)
    diameter = _between(random, 8e-4, 6e-3)
    case["flow"]["mass_flow"] = flow = _between(random, 80, 600) * 0.785 * diameter**2
    case["segment"] = _chain(random, diameter, flow * latent * _between(random, 0.05, 0.8))
    return case


def driven(random):
    case = tube(random)
    case.pop("wall", None)
    summary = tubesim.simulate(case).summary
    drop, flow = summary["pressure_drop"] or 1e4, summary["mass_flow"] or 1e-3
    del case["flow"]["mass_flux"]
    curve = {"mass_flow": [0, flow, 2 * flow], "pressure_drop": [1.5 * abs(drop), drop, -abs(drop)]}
    case["flow"] |= {"pressure_drop": drop} if random.random() < 0.6 else {"pump_curve": curve}
    return case


def manifold(random):
    case, _, latent = _state(random)
    diameter, count = _between(random, 1e-3, 4e-3), int(random.integers(2, 5))
    flow = _between(random, 150, 600) * 0.785 * diameter**2
    case["flow"]["mass_flow"], case["branch"] = flow * count, []
    for _ in range(count):
        power = flow * latent * _between(random, 0.05, 0.5)
        branch = {"segment": _chain(random, diameter, power)}
        if random.random() < 0.6:
            branch = {"channel": _channel(random, diameter), "heating": {"power": power}}
        for part in branch.get("segment", [branch]):
            part.get("channel", {}).pop("inclination", None)
        case["branch"].append(branch | {"inlet_loss_coefficient": _between(random, 20, 500)})
    return case


def plate(random):
    case, _, latent = _state(random)
    width, height = _between(random, 2e-4, 6e-4), _between(random, 6e-4, 3e-3)
    case["channel"] = {"width": width, "height": height, "length": _between(random, 0.015, 0.05)}
    sink = {"width": _between(random, 0.01, 0.03), "fin_thickness": 2e-4, "material": "copper"}
    sink |= {"base_thickness": _between(random, 5e-4, 3e-3), "interface_resistance": 0.02}
    sink["conduction"] = bool(random.random() < 0.6)
    area = sink["width"] // (width + 2e-4) * width * height
    if random.random() < 0.4:
        sink |= {"inlet_plenum_area": 3 * area, "outlet_plenum_area": 4 * area}
    case["flow"]["mass_flow"] = flow = area * _between(random, 100, 500)
    case["heating"] = {"power": flow * latent * _between(random, 0.03, 0.35)}
    if random.random() < 0.5:
        sink["inlet_loss_coefficient"] = _between(random, 100, 1000)
        case["heating"]["power_map"] = [[1, 1, 1], [1, _between(random, 1.2, 2.5), 1], [1, 1, 1]]
        case["solver"] = {"groups": int(random.integers(3, 9))}
    return case | {"heat_sink": sink}


def cases():
    for path in sorted((Path(tubesim.__file__).parents[1] / "examples").glob("*.toml")):
        yield f"example {path.stem}", tubesim.load_case(path).to_dict()
    kinds = {tube: 80, exchanger: 50, line: 60, driven: 40, manifold: 40, plate: 50}
    for seed, (make, count) in enumerate(kinds.items()):
        for number in range(count):
            yield f"{make.__name__} {number}", make(np.random.default_rng([seed, number]))


def _numbers(summary, names):
    return {n: float(f"{summary[n]:.9g}") for n in names if isinstance(summary[n], float)}


def outcome(result):
    """What is kept of a result: nine digits of each number, and nothing of what is null."""
    codes = {warning.code for warning in result.warnings} - BY_ROUNDING
    of_the_whole, of_a_part = [n for n in result.summary if n not in ON_A_REFERENCE], OF_A_PART
    if "critical_flow" in codes:
        of_the_whole = of_a_part = OF_A_CRITICAL_FLOW
    parts = [[part["name"], _numbers(part, of_a_part)] for part in result.segments + result.groups]
    return {
        "status": result.status,
        "warnings": sorted(codes),
        "summary": _numbers(result.summary, of_the_whole),
        "parts": parts,
    }


if __name__ == "__main__":
    with Path(__file__).with_name("results.jsonl").open("w", encoding="utf-8") as file:
        for name, case in cases():
            record = {"name": name, "case": case, **outcome(tubesim.simulate(case))}
            print(json.dumps(record, separators=(",", ":")), file=file)
