"""Dielectric coolants that CoolProp lacks."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from tubesim.fluids import fits
from tubesim.fluids.completion import complete_pure
from tubesim.fluids.curves import sample_curves, vapour_density
from tubesim.fluids.samples import (
    LOWEST_PRESSURE,
    THERMODYNAMIC,
    TRANSPORT,
    Samples,
    estimate_warnings,
)

_ATMOSPHERE, _ROOM = 101325.0, 298.15
_HFE_7000 = "375-03-1"
# Critical points from the tables of the `chemicals` package.
_HFE_7000_CONSTANTS = {"p_crit": 2.4782e6, "t_crit": 437.7, "molar_mass": 0.200055}
_HFE_7100_CONSTANTS = {"p_crit": 2.23e6, "t_crit": 468.45, "molar_mass": 0.25006}
# 3M, "Aerosol formulations using Novec Engineered Fluids". The conductivity is second-hand.
_HFE_7100_BOILING_POINT, _HFE_7100_LATENT_HEAT = 334.15, 112e3
_HFE_7100_PRESSURE_AT_25_C = 27e3
_HFE_7100_AT_25_C = {
    "rho_l": 1510.0,
    "mu_l": 0.58e-3,
    "cp_l": 1183.0,
    "sigma": 0.0136,
    "k_l": 0.069,
}
# FC-77's boiling point is measured. The rest is recalled from its data sheet, and unchecked.
_FC_77_CONSTANTS = {"p_crit": 1.58e6, "t_crit": 495.0, "molar_mass": 0.416}
_FC_77_BOILING_POINT = 370.55
_FC_77_BOILING = {
    "rho_l": 1592.0,
    "rho_v": 14.7,
    "h_lv": 89e3,
    "cp_l": 1170.0,
    "k_l": 0.057,
    "mu_l": 4.2e-4,
    "sigma": 0.0057,
}


def _fc_72() -> Samples:
    pure = complete_pure("n-Perfluorohexane")
    sentence = (
        "FC-72, a mixture of isomers, is taken as pure n-perfluorohexane; published figures for "
        "it differ by 4 % in latent heat and up to 17 % in conductivity and surface tension."
    )
    sources = {name: f"{source} (n-perfluorohexane)" for name, source in pure.sources.items()}
    return replace(pure, sources=sources, warnings=[("estimated_properties", sentence)])


def _hfe_7000_curves() -> tuple[dict[str, np.ndarray], dict[str, str]]:
    """Saturation curves and their sources, up to 0.9 T_crit, where thermo's fits end."""
    mass = _HFE_7000_CONSTANTS["molar_mass"]
    t = np.linspace(170.0, 0.9 * _HFE_7000_CONSTANTS["t_crit"], 151)
    curves, sources = {"temperature": t}, {}
    for name in ("pressure", "h_lv", "volume_l", "cp_l", "cp_ideal", *TRANSPORT):
        fit = fits.reference_fit(_HFE_7000, name)
        if fit is None:
            raise ValueError("this version of thermo has no reference fits for HFE-7000")
        curves[name], sources = fit(t), dict.fromkeys((*THERMODYNAMIC, *TRANSPORT), fit.source)
    curves["rho_l"], curves["cp_v"] = mass / curves.pop("volume_l"), curves.pop("cp_ideal") / mass
    curves["h_lv"] /= mass
    curves["cp_l"] /= mass
    curves["rho_v"] = vapour_density(curves)
    sources["rho_v"] = "Clapeyron's equation"
    for name in ("cp_v", "mu_v", "k_v"):
        sources[name] += " for the gas at low pressure"
    return curves, sources


def _samples_of(
    label: str, curves: dict[str, np.ndarray], sources: dict[str, str], constants: dict[str, float]
) -> Samples:
    kept = curves["pressure"] >= LOWEST_PRESSURE
    samples = sample_curves(label, {name: curves[name][kept] for name in curves}, **constants)
    samples.sources = sources
    samples.warnings += estimate_warnings(label, sources)
    return samples


def _hfe_7000() -> Samples:
    return _samples_of("HFE-7000", *_hfe_7000_curves(), _HFE_7000_CONSTANTS)


def _hfe_7100() -> Samples:
    """3M's figures for HFE-7100, carried to other temperatures along HFE-7000's curves."""
    curves, sources = _hfe_7000_curves()
    ideality = curves["rho_v"] * curves["temperature"] / curves["pressure"]
    ratio = {name: value / _HFE_7000_CONSTANTS[name] for name, value in _HFE_7100_CONSTANTS.items()}
    t = curves["temperature"] = curves["temperature"] * ratio["t_crit"]

    p_crit = _HFE_7100_CONSTANTS["p_crit"]
    log_reduced = np.log(curves["pressure"] / _HFE_7000_CONSTANTS["p_crit"])
    at_anchors = np.interp([_ROOM, _HFE_7100_BOILING_POINT], t, log_reduced)
    wanted = np.log(np.array([_HFE_7100_PRESSURE_AT_25_C, _ATMOSPHERE]) / p_crit)
    stretch = np.polyval(np.polyfit(at_anchors, wanted / at_anchors, 1), log_reduced)
    curves["pressure"] = p_crit * np.exp(stretch * log_reduced)
    # The same compressibility at the same reduced pressure.
    curves["rho_v"] = np.interp(stretch * log_reduced, log_reduced, ideality)
    curves["rho_v"] *= ratio["molar_mass"] * curves["pressure"] / t
    curves["h_lv"] *= _HFE_7100_LATENT_HEAT / np.interp(_HFE_7100_BOILING_POINT, t, curves["h_lv"])
    for name, value in _HFE_7100_AT_25_C.items():
        curves[name] *= value / np.interp(_ROOM, t, curves[name])
    # Corresponding states for the gas; per kilogram, its specific heat is that of the homologue.
    viscosity = ratio["molar_mass"] ** 0.5 * ratio["p_crit"] ** (2 / 3) / ratio["t_crit"] ** (1 / 6)
    curves["mu_v"] *= viscosity
    curves["k_v"] *= viscosity

    anchored = "estimated (HFE-7000 scaled to a published figure)"
    sources = dict.fromkeys(sources, anchored)
    scaled = "estimated (HFE-7000 by corresponding states)"
    sources |= dict.fromkeys(("rho_v", "cp_v", "mu_v", "k_v"), scaled)
    return _samples_of("HFE-7100", curves, sources, _HFE_7100_CONSTANTS)


def _fc_77() -> Samples:
    """Figures at its boiling point, carried to other temperatures along the curves of HFE-7000."""
    curves, sources = _hfe_7000_curves()
    p_crit, t_crit = _FC_77_CONSTANTS["p_crit"], _FC_77_CONSTANTS["t_crit"]
    t = curves["temperature"] = curves["temperature"] * t_crit / _HFE_7000_CONSTANTS["t_crit"]
    log_reduced = np.log(curves["pressure"] / _HFE_7000_CONSTANTS["p_crit"])
    stretch = np.log(_ATMOSPHERE / p_crit) / np.interp(_FC_77_BOILING_POINT, t, log_reduced)
    pressure = p_crit * np.exp(stretch * log_reduced)
    curves["rho_v"] *= pressure / curves["pressure"]
    curves["pressure"] = pressure
    for name, value in _FC_77_BOILING.items():
        curves[name] *= value / np.interp(_FC_77_BOILING_POINT, t, curves[name])
    sources = dict.fromkeys(sources, "estimated (HFE-7000 scaled to unchecked figures)")
    sources |= dict.fromkeys(("cp_v", "mu_v", "k_v"), "estimated (HFE-7000's at the same T/Tc)")
    return _samples_of("FC-77", curves, sources, _FC_77_CONSTANTS)


SAMPLERS: dict[str, Callable[[], Samples]] = {
    "FC-72": _fc_72,
    "FC-77": _fc_77,
    "HFE-7000": _hfe_7000,
    "HFE-7100": _hfe_7100,
}
