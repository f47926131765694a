"""Properties from the thermo package: its fits to reference data where it has them."""

import re
from functools import cache
from importlib import metadata
from typing import Any, NamedTuple

import numpy as np

from tubesim.fluids.samples import GAS_CONSTANT, SIGMA_EXPONENT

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
        """The property at each temperature in K, extrapolated as a power of T.

        The exponent is that of the last twentieth of the range. thermo's own extrapolation takes
        the slope at the very end, where a polynomial fit curls.
        """
        inside = np.clip(temperature, self.t_low, self.t_high)
        values = np.array([self.curve(t) for t in inside.tolist()], float)
        step = (self.t_high - self.t_low) / 20
        for end, inward in ((self.t_low, step), (self.t_high, -step)):
            if (beyond := inside == end).any():
                rise = np.log(self.curve(end) / self.curve(end + inward))
                values[beyond] *= (temperature[beyond] / end) ** (
                    rise / np.log(end / (end + inward))
                )
        return values


def has_registry_number(cas: str) -> bool:
    """Whether a CAS number is real. CoolProp makes one up for air and for spin isomers."""
    return re.fullmatch(r"\d+-\d\d-\d", cas) is not None


@cache
def reference_fit(cas: str, name: str) -> Fit | None:
    """thermo's fit to a reference equation or correlation, if it has one. Molar where it can be."""
    import thermo
    from thermo.utils.t_dependent_property import json_correlation_lookup

    # Given CASRN=, thermo would load all of its handbooks' tables too, which takes two seconds.
    coefficients = json_correlation_lookup(cas, _CLASSES[name])
    curve = getattr(thermo, _CLASSES[name])(load_data=False, **coefficients)
    if curve.method not in ("REFPROP_FIT", "HEOS_FIT"):
        return None
    source = f"thermo {metadata.version('thermo')}, fit to reference data"
    return Fit(curve.T_dependent_property, source, *curve.T_limits[curve.method])


def estimate(constants: dict[str, Any], name: str, cv_ideal: Any) -> Fit:
    """A transport property by corresponding states. `cv_ideal(T)` is in J/(mol K)."""
    from chemicals import interface, thermal_conductivity, viscosity

    mass, t_crit, p_crit, omega = (constants[key] for key in ("MW", "Tc", "Pc", "omega"))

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


def at_states(fit: Fit, constants: dict[str, Any], name: str, states: np.ndarray) -> np.ndarray:
    """A fitted transport property at each of the `STATE` records.

    A liquid takes the saturated value at its temperature. A vapour adds the effect of its density.
    """
    t, t_crit = states["t"].ravel(), constants["Tc"]
    if name == "sigma":
        fitted = np.minimum(t, min(fit.t_high, 0.97 * t_crit))
        values = fit(fitted) * ((t_crit - t) / (t_crit - fitted)) ** SIGMA_EXPONENT
    else:
        values = fit(t)
    if name.endswith("_v"):
        values += dense_gas_excess(constants, name, states["rho"].ravel())
    return values.reshape(states.shape)


def dense_gas_excess(constants: dict[str, Any], name: str, rho: np.ndarray) -> np.ndarray:
    """What density adds to a gas's viscosity (Jossi) or conductivity (Stiel and Thodos)."""
    from chemicals.thermal_conductivity import Stiel_Thodos_dense
    from chemicals.viscosity import Lorentz_Bray_Clarke

    mass, t_crit, p_crit, v_crit = (constants[key] for key in ("MW", "Tc", "Pc", "Vc"))
    z_crit = p_crit * v_crit / (GAS_CONSTANT * t_crit)

    def dense(volume: float) -> float:
        if name == "k_v":
            return Stiel_Thodos_dense(t_crit, mass, t_crit, p_crit, v_crit, z_crit, volume, 0.0)
        pure = [1.0], [mass], [t_crit], [p_crit], [v_crit]
        return Lorentz_Bray_Clarke(t_crit, p_crit, volume, *pure)

    return np.array([dense(mass / 1000 / density) for density in rho.tolist()]) - dense(1e12)
