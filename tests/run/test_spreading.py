"""Conduction through a heat sink's base, against the series of Muzychka, Culham and Yovanovich.

The peaks are those of J. Electron. Packag. 125, 178 (2003), summed to 1000 terms each way.
"""

import math

import pytest
from scipy.optimize import brentq

import tubesim

# The plate's length, width and thickness; k and h; each source's power, sides, centre and peak.
SPREADING = [
    ((20, 20, 1), 390, 2e4, [(20, 2, 2, 10, 10, 20.88)]),
    ((20, 20, 6), 390, 2e4, [(20, 2, 2, 10, 10, 16.13)]),
    ((20, 20, 1), 148, 2e4, [(20, 2, 2, 10, 10, 45.41)]),
    ((30, 30, 3), 390, 2e4, [(200, 10, 10, 15, 15, 36.93)]),
    ((20, 20, 1), 148, 5e4, [(100, 10, 10, 10, 10, 23.92)]),
    ((30, 20, 2), 390, 2e4, [(20, 2, 2, 4, 3, 20.53)]),
    ((30, 20, 3), 390, 2e4, [(100, 10, 10, 10, 10, 21.94), (20, 2, 2, 22, 14, 21.58)]),
]
PITCH, WIDTH, HEIGHT = 5e-4, 3e-4, 1e-3


def steady_boiling(p):
    return 5000.0


def plate_of(sizes, conductivity, htc, sources):
    """Carbon dioxide boils at one temperature, with the h that gives `htc` on the base."""

    def on_the_base(wall):
        modulus = math.sqrt(2 * wall / (conductivity * (PITCH - WIDTH))) * HEIGHT
        return wall * (WIDTH + 2 * HEIGHT * math.tanh(modulus) / modulus) / PITCH

    length, width, thickness = (1e-3 * size for size in sizes)
    dies = [
        {"name": f"source{number}", "power": power, "length": 1e-3 * c, "width": 1e-3 * d}
        | {"offset_along": 1e-3 * (x - c / 2), "offset_across": 1e-3 * (y - d / 2)}
        for number, (power, c, d, x, y, _) in enumerate(sources)
    ]
    sink = {"width": width, "fin_thickness": PITCH - WIDTH, "base_thickness": thickness}
    models = {"boiling": "steady_boiling", "dryout": "none", "chf": "none"}
    models["htc_multiplier"] = brentq(lambda wall: on_the_base(wall) - htc, 1e2, 1e6) / 5000
    return {
        "fluid": "CO2",
        "channel": {"width": WIDTH, "height": HEIGHT, "length": length},
        "heat_sink": sink | {"conductivity": conductivity, "inlet_loss_coefficient": 20},
        "flow": {"mass_flux": 200, "outlet_pressure": 30e5, "inlet_quality": 0.1},
        "heating": {"dies": dies},
        "models": models,
    }


@pytest.mark.parametrize("inlets", [None, pytest.param(2, marks=pytest.mark.exhaustive)])
@pytest.mark.parametrize("spreading", SPREADING)
def test_a_plate_of_constant_h_has_the_peaks_of_the_series(spreading, inlets, own_models):
    tubesim.register(steady_boiling, kind="boiling")
    case = tubesim.load_case(plate_of(*spreading)).updated({"heat_sink.inlets": inlets})
    result = tubesim.simulate(case)
    fluid = result.summary["outlet_temperature"]
    rises = [die["max_junction_temperature"] - fluid for die in result.dies]
    assert rises == pytest.approx([source[-1] for source in spreading[-1]], rel=0.01)
    assert result.footprint["effective_htc"] == pytest.approx(spreading[2], rel=1e-6)
