"""Properties from the thermo package: its fits to reference data where it has them."""

import re
from functools import cache
from importlib import metadata
from typing import Any, NamedTuple

import numpy as np

from tubesim.fluids.samples import GAS_CONSTANT

_CLASSES = {
    "pressure": "VaporPressure",
    "h_lv": "EnthalpyVaporization",
    "volume_l": "VolumeLiquid",
    "cp_l": "HeatCapacityLiquid",
    "cp_ideal": "HeatCapacityGas",
    "mu_l": "ViscosityLiquid",
    "mu_v": "ViscosityGas",
    "k_l": "ThermalConductivityLiquid",
    "k_v": "ThermalConductivityGas",
    "sigma": "SurfaceTension",
}


class Fit(NamedTuple):
    """A function of temperature: on the saturation line, or for a gas at low pressure."""

    curve: Any
    source: str
    t_low: float
    t_high: float

    def __call__(self, temperature: np.ndarray) -> np.ndarray:
        """Past either end, as the power of T that the end's last twentieth follows.

        thermo's own extrapolation takes the slope at the very end, where a polynomial fit curls.
        """
        inside = np.clip(temperature, self.t_low, self.t_high)
        values = np.array([self.curve(t) for t in inside.tolist()], float)
        reach = (self.t_high - self.t_low) / 20
        for end, inward in ((self.t_low, reach), (self.t_high, -reach)):
            if (beyond := inside == end).any():
                rise = np.log(self.curve(end) / self.curve(end + inward))
                values[beyond] *= (temperature[beyond] / end) ** (
                    rise / np.log(end / (end + inward))
                )
        return values


def has_registry_number(cas: str) -> bool:
    """CoolProp makes one up for air, and for the spin isomers of hydrogen."""
    return re.fullmatch(r"\d+-\d\d-\d", cas) is not None


@cache
def reference_fit(cas: str, name: str) -> Fit | None:
    """thermo's fit to a reference equation or correlation, if it has one. Molar where it can be."""
    import thermo

    curve = getattr(thermo, _CLASSES[name])(CASRN=cas)
    if curve.method not in ("REFPROP_FIT", "HEOS_FIT"):
        return None
    source = f"thermo {metadata.version('thermo')}, fit to reference data"
    return Fit(curve.T_dependent_property, source, *curve.T_limits[curve.method])


def estimate(identity: dict[str, Any], name: str, cv_ideal: Any) -> Fit:
    """By corresponding states. `cv_ideal(T)` is molar."""
    from chemicals import interface, thermal_conductivity, viscosity

    mass, t_crit, p_crit, omega = (identity[key] for key in ("MW", "Tc", "Pc", "omega"))

    def gas_viscosity(t: float) -> float:
        return viscosity.Yoon_Thodos(t, t_crit, p_crit, mass)

    def gas_conductivity(t: float) -> float:
        return thermal_conductivity.Chung(t, mass, t_crit, omega, cv_ideal(t), gas_viscosity(t))

    methods = {
        "mu_l": ("Letsou-Stiel", lambda t: viscosity.Letsou_Stiel(t, mass, t_crit, p_crit, omega)),
        "mu_v": ("Yoon-Thodos", gas_viscosity),
        "k_l": (
            "Nicola",
            lambda t: thermal_conductivity.Nicola(t, mass, t_crit, p_crit, omega),
        ),
        "k_v": ("Chung", gas_conductivity),
        "sigma": ("Pitzer", lambda t: interface.Pitzer_sigma(t, t_crit, p_crit, omega)),
    }
    method, curve = methods[name]
    return Fit(curve, f"estimated ({method})", 0.0, np.inf)


def dense_gas_excess(identity: dict[str, Any], name: str, rho: np.ndarray) -> np.ndarray:
    """What density adds to a gas's viscosity (Jossi) or conductivity (Stiel and Thodos)."""
    from chemicals.thermal_conductivity import Stiel_Thodos_dense
    from chemicals.viscosity import Lorentz_Bray_Clarke

    mass, t_crit, p_crit, v_crit = (identity[key] for key in ("MW", "Tc", "Pc", "Vc"))
    z_crit = p_crit * v_crit / (GAS_CONSTANT * t_crit)

    def dense(volume: float) -> float:
        if name == "k_v":
            return Stiel_Thodos_dense(t_crit, mass, t_crit, p_crit, v_crit, z_crit, volume, 0.0)
        pure = [1.0], [mass], [t_crit], [p_crit], [v_crit]
        return Lorentz_Bray_Clarke(t_crit, p_crit, volume, *pure)

    return np.array([dense(mass / 1000 / density) for density in rho.tolist()]) - dense(1e12)
