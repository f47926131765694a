"""From a fluid file to a table. What the file leaves out about the vapour is estimated."""

import numpy as np

from tubesim.fluids import fits
from tubesim.fluids.curves import sample_curves, vapour_density
from tubesim.fluids.entry import cache_entry
from tubesim.fluids.file_name import FluidFile
from tubesim.fluids.file_reading import FileProperties, read_fluid_file
from tubesim.fluids.names import Identity
from tubesim.fluids.samples import GAS_CONSTANT, THERMODYNAMIC, TRANSPORT, estimate_warnings
from tubesim.quantities.errors import InputError


def build_from_file(file: FluidFile, fingerprint: str) -> bytes:
    """The cache entry of the fluid in a file."""
    (given, account), label = read_fluid_file(file), file.label
    sources = dict.fromkeys((*THERMODYNAMIC, *TRANSPORT), f"the file {label}")
    if "rho_v" not in given.curves:
        given.curves["rho_v"] = vapour_density(given.curves)
        sources["rho_v"] = "estimated (Clapeyron's equation)"
    if missing := [name for name in ("cp_v", "mu_v", "k_v") if name not in given.curves]:
        sources |= _estimate_vapour(given, missing)
    try:
        samples = sample_curves(label, *given)
        samples.sources, samples.range_end = sources, "file"
        samples.warnings += estimate_warnings(label, sources)
        return cache_entry(samples, Identity("file", label, label), fingerprint, account)
    except ValueError as error:
        reason = error if isinstance(error, InputError) else "its rows give no smooth curves"
        raise InputError(f"{file.path} cannot be used: {reason}. Check its values.") from error


def _estimate_vapour(given: FileProperties, names: list[str]) -> dict[str, str]:
    """Add the named curves by corresponding states, and give their sources."""
    from chemicals.heat_capacity import Rowlinson_Poling
    from chemicals.virial import BVirial_Abbott

    curves, p_crit, t_crit, molar_mass = given
    t = curves["temperature"]
    # Edmister's acentric factor, from the row nearest to the temperature that defines it.
    row = np.argmin(abs(t - 0.7 * t_crit))
    omega = 3 / 7 * np.log10(p_crit / curves["pressure"][row]) / (t_crit / t[row] - 1) - 1
    volume = (0.291 - 0.08 * omega) * GAS_CONSTANT * t_crit / p_crit
    constants = {"MW": 1000 * molar_mass, "Tc": t_crit, "Pc": p_crit, "Vc": volume, "omega": omega}
    # The liquid's excess over the ideal gas is a difference of large numbers near critical.
    cool = np.minimum(t, max(0.85 * t_crit, t[0]))
    excess = np.array([Rowlinson_Poling(one, t_crit, omega, 0.0) for one in cool.tolist()])
    cp_ideal = np.interp(cool, t, curves["cp_l"]) * molar_mass - excess
    cp_ideal = np.maximum(cp_ideal, 2.5 * GAS_CONSTANT)

    sources = {}
    for name in names:
        if name == "cp_v":
            curvature = [BVirial_Abbott(one, t_crit, p_crit, omega, order=2) for one in t.tolist()]
            curves[name] = (cp_ideal - curves["pressure"] * t * curvature) / molar_mass
            sources[name] = "estimated (Rowlinson-Poling and Abbott)"
        else:
            fit = fits.estimate(
                constants, name, lambda at: np.interp(at, t, cp_ideal) - GAS_CONSTANT
            )
            curves[name] = fit(t) + fits.dense_gas_excess(constants, name, curves["rho_v"])
            sources[name] = fit.source
    return sources
