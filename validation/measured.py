"""tubesim against published measurements. Each function takes the folder of the data sets."""

from pathlib import Path

import numpy as np
import pandas as pd

import tubesim
from tubesim.correlations.catalogue import find_model
from tubesim.lab.statistics import statistics


def clean(folder: Path, name: str) -> Path:
    return folder / name / "clean.csv"


def celen(folder: Path) -> tubesim.Assessment:
    return tubesim.assess(clean(folder, "celen_r134a_smooth_microfin"), by="tube")


def keniar(folder: Path) -> tubesim.Assessment:
    return tubesim.assess(clean(folder, "keniar2021_condensation_dpdz"), where="suspect=0")


def nrc(folder: Path, where: str | None = None) -> tubesim.Assessment:
    return tubesim.assess(clean(folder, "nrc_chf_tubes"), where=where, inclination=90)


def bennett(folder: Path) -> tubesim.Assessment:
    return tubesim.assess(clean(folder, "bennett1967_post_dryout"), inclination=90)


def shoham(folder: Path) -> tubesim.Assessment:
    return tubesim.assess(clean(folder, "shoham1982_flow_patterns"), by="inclination")


def qu_mudawar(folder: Path, models: list[str] | None = None) -> tubesim.Assessment:
    data = clean(folder, "qu2003_heat_sink_dp")
    return tubesim.assess(data, models=models, columns={"outlet_pressure": "pressure_Pa"})


def harirchian(folder: Path) -> dict:
    """Cooper's model alone, which needs only FC-77's critical pressure and molar mass."""
    data = pd.read_csv(clean(folder, "harirchian2008_fc77_microchannels"))
    data = data[(data["quality"] > 0) & (data["quality"] < 1)]
    unknown = tubesim.Point(*[np.nan] * len(tubesim.Point._fields))
    fluid = unknown._replace(p_crit=1.58e6, molar_mass=0.416, roughness=1e-6, nucleate_factor=1.0)
    cooper = find_model("boiling", "cooper_1984").function
    states = zip(data["pressure_Pa"], data["heat_flux_W_m2"], strict=True)
    predicted = np.array([cooper(fluid._replace(pressure=p, heat_flux=q)) for p, q in states])
    return statistics(predicted, data["htc_W_m2K"].to_numpy())


def bennett_runs(folder: Path) -> pd.DataFrame:
    """Each run marched whole with the default models, beside its dryout and its hottest wall."""
    rows = []
    for name, readings in pd.read_csv(clean(folder, "bennett1967_post_dryout")).groupby("run"):
        run = readings.iloc[0]
        case = {
            "fluid": "Water",
            "channel": {"diameter": run.diameter_m, "length": run.length_m, "inclination": 90},
            "flow": {
                "mass_flux": run.mass_flux_kg_m2s,
                "outlet_pressure": run.pressure_Pa,
                "inlet_temperature": run.inlet_temperature_K,
            },
            "heating": {"heat_flux": run.heat_flux_W_m2},
        }
        summary = tubesim.simulate(case).summary
        rows.append(
            {
                "run": name,
                "mass_flux": run.mass_flux_kg_m2s,
                "measured_dryout": run.dryout_z_m,
                "dryout": summary["dryout_position"],
                "measured_wall": readings["wall_temperature_K"].max(),
                "wall": summary["max_wall_temperature"],
                "chf_ratio": summary["chf_ratio"],
            }
        )
    return pd.DataFrame(rows).sort_values("mass_flux")
