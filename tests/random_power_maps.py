"""Seeded plates under rough power maps and narrow spots, many of which starve or dry out."""

import runpy
from pathlib import Path

import numpy as np

import tubesim

_RANDOM = runpy.run_path(str(Path(__file__).with_name("random_plates.py")))
EACH_CHANNEL = {"solver.groups": 10_000}


def mapped_plate(seed):
    """One in three has a rough map. The rest have spots, 1/8 to 1/32 of the die wide."""
    case, between = _RANDOM["hot_spot_plate"](seed), _RANDOM["between"]
    random, heating = np.random.default_rng([21, seed]), case["heating"]
    if seed % 3:
        side = int(random.choice([8, 16, 32]))
        weights = np.ones((side, side))
        for _ in range(random.integers(1, 4)):
            weights[random.integers(side), random.integers(side)] = between(random, 2, 10)
    else:
        weights = random.uniform(0.5, 1.5, (int(random.integers(3, 8)),) * 2)
    heating |= {"power_map": weights.tolist(), "power": 0.7 * heating["power"]}
    if random.random() < 0.5:
        base = {"width": case["heat_sink"]["width"], "length": case["channel"]["length"]}
        heating["die"] = {name: size * random.uniform(0.5, 1) for name, size in base.items()}
        heating["power"] *= 0.7
    if random.random() < 0.6:
        case["heat_sink"]["inlet_loss_coefficient"] = between(random, 20, 300)
    case["heat_sink"]["interface_resistance"] = "0.05 K cm2/W"
    return tubesim.load_case(case)


def errors_of_groups(seed):
    """The automatic groups against one for each channel: how many of each there are, and the
    differences in the junction in K and in the dryout margin, infinite where one has no value.
    """
    case = mapped_plate(seed)
    few, each = tubesim.simulate(case), tubesim.simulate(case.updated(EACH_CHANNEL))

    def difference(name):
        pair = few.summary[name], each.summary[name]
        if None in pair:
            return 0.0 if pair == (None, None) and few.status == each.status else np.inf
        return abs(pair[0] - pair[1])

    differences = map(difference, ("max_junction_temperature", "dryout_margin"))
    return len(few.groups), len(each.groups), *differences
