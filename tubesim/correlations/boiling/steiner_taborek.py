"""Steiner and Taborek's asymptotic model, with its table of reference points."""

from tubesim.correlations import groups
from tubesim.correlations.boiling.glide import convective, nucleate
from tubesim.correlations.convection import gnielinski
from tubesim.correlations.kinds import boiling
from tubesim.correlations.model import Setting
from tubesim.correlations.point import Point
from tubesim.correlations.ranges import Ranges
from tubesim.numerics.elementary import exp, log, power, sqrt, where
from tubesim.quantities.errors import InputError

_CRYOGENIC_FLUX = 10_000.0

# fmt: off
_HTC_AT_FLUX = {
    20_000.0: {
        "R11": 2690, "R12": 3290, "R13": 3910, "R14": 4500, "R22": 3930, "R23": 4870,
        "R113": 2180, "R114": 2460, "R115": 2890, "R123": 2600, "R134a": 3500, "R152A": 4000,
        "R227EA": 3800, "RC318": 2710, "Methane": 8060, "Ethane": 5210, "n-Propane": 4000,
        "n-Butane": 3300, "n-Pentane": 3070, "Isopentane": 2940, "n-Hexane": 2840,
        "n-Heptane": 2420, "CycloHexane": 2420, "Benzene": 2730, "Toluene": 2910,
        "Methanol": 2770, "Ethanol": 3690, "Acetone": 3270,
    },
    150_000.0: {
        "Water": 25_580, "Ammonia": 36_640, "CarbonDioxide": 18_890, "SulfurHexafluoride": 12_230,
    },
    _CRYOGENIC_FLUX: {"Nitrogen": 4380, "Argon": 3870, "Oxygen": 4120, "Neon": 8920},
}
# fmt: on
REFERENCE_POINTS = {
    fluid: (float(htc), flux) for flux, row in _HTC_AT_FLUX.items() for fluid, htc in row.items()
}


def _reference_point(setting: Setting) -> tuple[float, float]:
    if setting.fluid not in REFERENCE_POINTS:
        raise InputError(
            f"steiner_taborek_1992 has no reference coefficient for {setting.fluid}. Choose "
            f"another boiling model, or one of its fluids: {', '.join(REFERENCE_POINTS)}."
        )
    return REFERENCE_POINTS[setting.fluid]


def _nusselt(reynolds: float, prandtl: float) -> float:
    fast = max(reynolds, 1000.0)
    return max(4.36, gnielinski(fast, prandtl, 0.25 / (0.7904 * log(fast) - 1.64) ** 2))


def _all_liquid(p: Point) -> float:
    return _nusselt(groups.liquid_only_reynolds(p), groups.liquid_prandtl(p)) * p.k_l / p.diameter


def _past_onset(p: Point) -> float:
    onset_flux = 2 * p.sigma * p.t_sat * _all_liquid(p) / (0.3e-6 * p.rho_v * p.h_lv)
    return p.heat_flux / onset_flux - 1


def _nucleate_htc(p: Point) -> float:
    reference_htc, reference_flux = p.constant_a, p.constant_b
    reduced, molar_mass = groups.reduced_pressure(p), p.molar_mass * 1e3
    pressure = 2.816 * power(reduced, 0.45) + (3.4 + 1.7 / (1 - reduced**7)) * power(reduced, 3.7)
    exponent = where(
        reference_flux == _CRYOGENIC_FLUX,
        0.7 - 0.13 * exp(1.105 * reduced),
        0.8 - 0.1 * exp(1.75 * reduced),
    )
    scaling = exp(
        exponent * log(p.heat_flux / reference_flux)
        - 0.4 * log(p.diameter / 0.01)
        + 0.133 * log(p.roughness * 1e6)
    )
    mass = min(2.5, 0.377 + 0.199 * log(molar_mass) + 2.8427e-5 * molar_mass**2)
    return reference_htc * pressure * scaling * mass


@boiling(
    source="Steiner and Taborek (1992), Heat Transfer Eng. 13(2), 43",
    valid=Ranges(
        diameter=(1e-3, 32e-3),
        reduced_pressure=(0, 0.95),
        molar_mass=(0.010, 0.187),
        inclination=(90, 90),
    ),
    fluids="water, ammonia, CO2, older refrigerants, hydrocarbons and cryogens; it refuses a "
    "fluid that its table lacks",
    grade="A",
    misprints="Mahmoud and Karayiannis (2013) lose the 7 on the reduced pressure and invert the "
    "density ratio. They and the Engineering Data Book III misplace a bracket in the vapour term.",
    needs=("heat_flux",),
    handles_glide=True,
    constants=_reference_point,
    switches=(_past_onset,),
)
def steiner_taborek_1992(p: Point) -> float:
    """Vertical tubes. Its nucleate term grows as D^-0.4, so it reads very high in small ones."""
    x, densities, liquid = p.quality, p.rho_l / p.rho_v, _all_liquid(p)
    remaining, shear = (1 - x) * sqrt(1 - x), 1.9 * power(x, 0.6) * power(densities, 0.35)
    film = convective(p, liquid * power(remaining + shear, 1.1))
    nucleating = power(nucleate(p, _nucleate_htc(p)) ** 3 + film**3, 1 / 3)

    vapour = _nusselt(groups.vapour_only_reynolds(p), groups.vapour_prandtl(p)) * p.k_v / p.diameter
    wet = remaining + shear * power(1 - x, 0.01)
    dry = vapour / liquid * power(x, 0.01) * (1 + 8 * power(1 - x, 0.7) * power(densities, 0.67))
    evaporating = convective(p, liquid / sqrt(power(wet, -2.2) + 1 / dry**2))
    return where(_past_onset(p) >= 0, nucleating, evaporating)
