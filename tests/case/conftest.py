import pytest

from tubesim import load_case

TUBE = """\
fluid = "R134a"

[channel]
diameter = "1.1 mm"
length = "300 mm"
inclination = "90 deg"            # upflow

[wall]
outer_diameter = "1.6 mm"
material = "SS316"
joule_heated = true

[flow]
mass_flux = "300 kg/m²s"
inlet_pressure = "8 bar"
inlet_subcooling = "5 °C"

[heating]
heat_flux = "40 kW/m2"
"""
FLOW = {"mass_flow": "6 g/s", "outlet_pressure": "2 bar", "inlet_temperature": "20 C"}


@pytest.fixture(scope="session")
def tube_text():
    return TUBE


@pytest.fixture(scope="session")
def cases():
    """One case of each layout. Between them they use every kind of key."""
    import tomllib

    line = {
        "name": 'A "line" of <b>трубы</b> 👩‍🔧\\',
        "fluid": {"R32": 0.689, "R1234ze(E)": 0.311},
        "channel": {"diameter": "2 mm", "inclination": 30, "roughness": "2 um"},
        "wall": {"thickness": "0.5 mm", "material": "Cu"},
        "flow": {
            "pump_curve": {"volume_flow": [0, "100 mL/min"], "pressure_drop": ["1 bar", 0]},
            "meter_temperature": "70 degF",
            "inlet_dew_temperature": "5 C",
            "inlet_quality": 0.1,
        },
        "models": {"friction": "lockhart_martinelli"},
        "segment": [
            {"name": "feed", "channel": {"length": "150 m", "inclination": 0}},
            {"orifice_diameter": "0.5 mm", "orifice": "thick"},
            {
                "name": "stave",
                "channel": {"shape": "microgap", "width": 0.01, "gap": 2e-4, "length": 1 / 3},
                "wall": {"conductivity": 20},
                "heating": {
                    "power": 50,
                    "profile": {"z": [0, "100 mm"], "relative": [1, 2]},
                    "ambient": {"temperature": "20 C", "htc": 10},
                },
                "models": {"dryout": "None"},
            },
            {
                "name": "finned",
                "channel": {
                    "shape": "micro-fin",
                    "diameter": "9 mm",
                    "length": 1,
                    "fins": 60,
                    "fin_height": "0.2 mm",
                    "helix_angle": 18,
                    "apex_angle": 50,
                    "count": 2,
                },
                "heating": {
                    "secondary": {
                        "arrangement": "counter",
                        "mass_flow": "20 g/s",
                        "inlet_temperature": "15 C",
                        "fluid": "Water",
                        "htc": 5000,
                    }
                },
            },
        ],
        "sensors": {
            "TC 1.5": {"z": "15 mm", "reads": "outer_wall_temperature", "uncertainty": "0.2 C"},
            "P": {"z": 0, "reads": "pressure", "uncertainty": "5 mbar"},
        },
    }
    sink = {
        "fluid": "Water",
        "channel": {"width": "231 um", "height": "712 um", "length": "44.8 mm"},
        "heat_sink": {
            "width": "10 mm",
            "fin_thickness": "236 um",
            "base_thickness": "2 mm",
            "material": "copper",
            "interface_resistance": "0.1 K·cm²/W",
            "inlet_loss_coefficient": 10,
        },
        "flow": FLOW,
        "heating": {"power": 300, "power_map": [[1, 2], [0, 1.5]], "die": {"width": "8 mm"}},
        "solver": {"groups": 7},
    }
    manifold = {
        "fluid": "CO2",
        "channel": {"diameter": "2 mm", "length": 1},
        "flow": FLOW,
        "branch": [
            {"name": "short", "heating": {"power": 100}, "inlet_loss_coefficient": 5},
            {"name": "long", "channel": {"length": 2}, "segment": [{}, {"heating": {"power": 9}}]},
        ],
    }
    mappings = {"tube": tomllib.loads(TUBE), "line": line, "sink": sink, "manifold": manifold}
    return {name: load_case(mapping) for name, mapping in mappings.items()}
