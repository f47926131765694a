"""The outer solver on parallel channels of which some starve."""

import csv

from tubesim import simulate


def test_a_plate_whose_hot_channels_starve_converges():
    sink = {"width": 0.017144531, "fin_thickness": 2.2746163e-4, "base_thickness": 2.05300326e-3}
    flow = {"mass_flow": 1.62280668e-3, "outlet_pressure": 130106.77, "inlet_subcooling": 13.0927}
    result = simulate(
        {
            "fluid": "HFE-7100",
            "channel": {"width": 3.7561729e-4, "height": 4.4125036e-4, "length": 0.021238678},
            "heat_sink": sink | {"material": "silicon"},
            "flow": flow,
            "heating": {"power": 64.1864, "power_map": [[1, 1, 1], [1, 1, 1], [1, 1, 1.59324]]},
        }
    )
    drops = [group["pressure_drop"] for group in result.groups]
    assert result.status == "ok" and max(drops) / min(drops) < 1 + 1e-4


def test_all_of_miglanis_states_converge_with_the_powers_one_per_cent_apart(shared):
    with (shared / "data" / "miglani2021_flow_split" / "clean.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 6
    for row in rows:
        flux = (float(row["heat_flux_1_W_m2"]) + float(row["heat_flux_2_W_m2"])) / 2
        result = simulate(
            {
                "fluid": "Water",
                "channel": {"shape": "rectangular", "width": 1e-3, "height": 1e-3}
                | {"length": 0.055, "heated_sides": 3},
                "flow": {"mass_flow": 1.49779e-4, "outlet_pressure": 104348}
                | {"inlet_temperature": 361.65},
                "branch": [
                    {"segment": [{"heating": {"heat_flux": flux * more}}, {"name": "unheated"}]}
                    for more in (1.005, 0.995)
                ],
            }
        )
        assert result.status == "ok", row
        hotter, cooler = (group["mass_flow"] for group in result.groups)
        assert hotter / (hotter + cooler) < 0.1 or float(row["starved_share"]) > 0.1
