"""tubesim against published measurements. Each function takes the folder of the data sets."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import tubesim
from tubesim.correlations.catalogue import find_model
from tubesim.studies.disagreement import panel_for
from tubesim.studies.tolerances import Scatter


def clean(folder: Path, name: str) -> Path:
    return folder / name / "clean.csv"


def celen(folder: Path) -> tubesim.Assessment:
    return tubesim.assess(clean(folder, "celen_r134a_smooth_microfin"), by="tube")


def keniar(folder: Path) -> tubesim.Assessment:
    return tubesim.assess(clean(folder, "keniar2021_condensation_dpdz"), where="suspect=0")


def dobson(folder: Path) -> tubesim.Assessment:
    """The copy gives no wall temperature. One 3 K below saturation is assumed."""
    data = clean(folder, "dobson1998_condensation_h")
    return tubesim.assess(data, kind="condensation", wall_superheat=3)


def sintef(folder: Path) -> tubesim.Assessment:
    return tubesim.assess(clean(folder, "sintef2000_co2_dpdz"))


def nrc(folder: Path, where: str | None = None) -> tubesim.Assessment:
    return tubesim.assess(clean(folder, "nrc_chf_tubes"), where=where, inclination=90)


def bennett(folder: Path) -> tubesim.Assessment:
    return tubesim.assess(clean(folder, "bennett1967_post_dryout"), inclination=90)


def theologou(folder: Path) -> tubesim.Assessment:
    return tubesim.assess(clean(folder, "theologou2022_sco2_heating_h"), by="side")


def shoham(folder: Path) -> tubesim.Assessment:
    return tubesim.assess(clean(folder, "shoham1982_flow_patterns"), by="inclination")


def qu_mudawar(folder: Path, models: list[str] | None = None) -> tubesim.Assessment:
    data = clean(folder, "qu2003_heat_sink_dp")
    return tubesim.assess(data, models=models, columns={"outlet_pressure": "pressure_Pa"})


def harirchian(folder: Path) -> tubesim.Assessment:
    """The copy has neither the length nor the heated walls: both are recalled from the paper."""
    data = clean(folder, "harirchian2008_fc77_microchannels")
    return tubesim.assess(data, length=0.0127, heated_sides=3)


def barraza(folder: Path) -> tubesim.Assessment:
    """On the table's own properties. Ethane only stands in for the mixtures' names."""
    columns = {
        "rho_l": "liquid_density_kg_m3",
        "rho_v": "gas_density_kg_m3",
        "mu_l": "liquid_viscosity_Pa_s",
        "mu_v": "gas_viscosity_Pa_s",
        "sigma": "surface_tension_N_m",
    }
    data, inside = clean(folder, "barraza2016_mixture_dpdz"), ["quality>=0.05", "quality<=0.95"]
    return tubesim.assess(data, fluid="Ethane", columns=columns, where=inside, by="diameter")


def ardam(folder: Path) -> tubesim.Assessment:
    return tubesim.assess(clean(folder, "ardam2021_microfin_dpdz"), by="tube")


def kind_of(found: tubesim.Assessment) -> str:
    return "friction" if found.kind == "pressure_drop" else found.kind


def band_coverage(
    found: tubesim.Assessment, group: str | None, id: str, others: bool
) -> tuple[float, float]:
    """The share of the points within a model's 95 % band, and its median top over its bottom.

    The band is that of `uncertainty`, with or without the disagreement of `others`.
    """
    rows, model = found.to_frame(), find_model(kind_of(found), id)
    rows = rows[rows[id].notna() & (rows["group"] == group if group else True)]
    panel = [each.id for each in panel_for(model) if others and each.id in rows]
    low, high = Scatter("", model, {}, {each: rows[each] / rows[id] for each in panel}).interval
    measured = rows[found.quantity] / rows[id]
    return float(np.mean((low <= measured) & (measured <= high))), float(np.median(high / low))


def with_both_presets(runs: pd.DataFrame, solve: Callable) -> pd.DataFrame:
    """Add what `solve(run, models)` gives by default, and with the single published models."""
    return runs.assign(
        default=[solve(run, {}) for run in runs.itertuples()],
        single=[solve(run, {"preset": "none"}) for run in runs.itertuples()],
    )


def choked_flow(run: Any, models: dict) -> float:
    """The greatest flow through a capillary: that to an outlet far below its choking pressure."""
    tube = {"diameter": run.diameter_m, "length": run.length_m, "roughness": run.roughness_m}
    flow = {
        "inlet_pressure": run.inlet_pressure_Pa,
        "inlet_temperature": run.inlet_temperature_K,
        "back_pressure": 0.5e5,
    }
    case = {"fluid": run.fluid, "channel": tube, "flow": flow, "models": models}
    return tubesim.simulate(case).summary["mass_flow"]


def li_runs(folder: Path) -> pd.DataFrame:
    runs = pd.read_csv(clean(folder, "li1990_capillary"))
    return with_both_presets(runs, choked_flow)


def starved_share(run: Any, models: dict) -> float | str:
    """The smaller of two channels' shares of the flow, with fluxes 1 % apart; or the status."""
    flux = (run.heat_flux_1_W_m2 + run.heat_flux_2_W_m2) / 2
    branches = [
        {
            "segment": [
                {"channel": {"length": run.heated_length_m}, "heating": {"heat_flux": own}},
                {"channel": {"length": run.unheated_length_m}},
            ]
        }
        for own in (1.005 * flux, 0.995 * flux)
    ]
    section = {"shape": "rectangular", "width": run.width_m, "height": run.height_m}
    case = {
        "fluid": run.fluid,
        "channel": section | {"heated_sides": 3},
        "flow": {
            "mass_flow": run.mass_flow_kg_s,
            "outlet_pressure": run.outlet_pressure_Pa,
            "inlet_temperature": run.inlet_temperature_K,
        },
        "branch": branches,
        "models": models,
    }
    result = tubesim.simulate(case)
    if result.status != "ok":
        return result.status.replace("_", " ")
    return min(group["mass_flow"] for group in result.groups) / run.mass_flow_kg_s


def miglani_runs(folder: Path) -> pd.DataFrame:
    runs = pd.read_csv(clean(folder, "miglani2021_flow_split"))
    return with_both_presets(runs, starved_share)


def bennett_runs(folder: Path) -> pd.DataFrame:
    """Each run marched whole, under both presets, beside what was measured."""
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
        result = tubesim.simulate(case)
        summary, codes = result.summary, {warning.code for warning in result.warnings}
        single = tubesim.simulate(case | {"models": {"preset": "none"}}).summary
        rows.append(
            {
                "run": name,
                "mass_flux": run.mass_flux_kg_m2s,
                "measured_dryout": run.dryout_z_m,
                "dryout": summary["dryout_position"],
                "measured_wall": readings["wall_temperature_K"].max(),
                "wall": summary["max_wall_temperature"],
                "chf_ratio": summary["chf_ratio"],
                "at_chf": "dryout_at_chf" in codes,
                "single_dryout": single["dryout_position"],
                "single_wall": single["max_wall_temperature"],
            }
        )
    return pd.DataFrame(rows).sort_values("mass_flux")
