"""Chen's sum, reworked for small channels in which either phase may be laminar."""

from tubesim.correlations import groups
from tubesim.correlations.boiling.chen import chen_suppression, two_phase_reynolds
from tubesim.correlations.boiling.glide import convective, nucleate
from tubesim.correlations.boiling.pool import cooper, forster_zuber
from tubesim.correlations.convection import dittus_boelter
from tubesim.correlations.kinds import boiling
from tubesim.correlations.point import GRAVITY, Point
from tubesim.correlations.ranges import Ranges
from tubesim.correlations.switches import blend, ramp
from tubesim.numerics.elementary import exp, log, power, sqrt, where


def martinelli_from(p: Point, liquid_fanning: float, vapour_fanning: float) -> float:
    """X, for a model that has friction factors of its own."""
    ratio = liquid_fanning / vapour_fanning * groups.density_ratio(p)
    return sqrt(ratio) * groups.liquid_to_vapour(p)


def blasius_fanning(reynolds: float) -> float:
    return where(reynolds < 2000, 16 / reynolds, 0.079 / sqrt(sqrt(reynolds)))


def liquid_past_2000(p: Point) -> float:
    return groups.liquid_reynolds(p) / 2000 - 1


def vapour_past_2000(p: Point) -> float:
    return groups.vapour_reynolds(p) / 2000 - 1


def _sum(p: Point, nusselt: float, pool: float) -> float:
    return convective(p, nusselt * p.k_l / p.diameter) + nucleate(p, pool)


def _zhang_fanning(reynolds: float) -> float:
    laminar, turbulent = 16 / min(reynolds, 1000.0), 0.046 * power(max(reynolds, 2000.0), -0.2)
    return blend(laminar, turbulent, ramp(reynolds, 1000.0, 2000.0))


def _zhang_enhancement(p: Point) -> float:
    liquid, vapour = groups.liquid_reynolds(p), groups.vapour_reynolds(p)
    inverse = 1 / martinelli_from(p, _zhang_fanning(liquid), _zhang_fanning(vapour))
    turbulence = ramp(liquid, 1000.0, 2000.0)
    chisholm = blend(
        blend(5.0, 10.0, turbulence), blend(12.0, 20.0, turbulence), ramp(vapour, 1000.0, 2000.0)
    )
    return max(1.0, 0.64 * sqrt(1 + chisholm * inverse + inverse**2))


def _zhang_nusselt(p: Point) -> float:
    reynolds, prandtl = groups.liquid_reynolds(p), groups.liquid_prandtl(p)
    buoyancy = GRAVITY * abs(p.beta_l) * p.wall_superheat
    grashof = buoyancy * p.rho_l**2 * p.diameter**3 / p.mu_l**2
    mixed = 0.17 * exp(
        0.33 * log(min(reynolds, 2000.0))
        + 0.43 * log(prandtl)
        + 0.25 * log(prandtl / p.wall_prandtl)
        + 0.1 * log(grashof)
    )
    turbulent = dittus_boelter(max(reynolds, 2300.0), prandtl)
    vertical = blend(max(4.36, mixed), turbulent, ramp(reynolds, 2000.0, 2300.0))
    return where(groups.is_horizontal(p), max(4.36, dittus_boelter(reynolds, prandtl)), vertical)


def _zhang(p: Point, pool: float) -> float:
    suppression = chen_suppression(groups.liquid_reynolds(p))
    return _sum(p, _zhang_enhancement(p) * _zhang_nusselt(p), suppression * pool)


_ZHANG = "Zhang, Hibiki and Mishima (2004), Int. J. Heat Mass Transfer 47, 5749"
_ZHANG_RANGE = Ranges(
    diameter=(0.78e-3, 6e-3),
    mass_flux=(23.4, 2939),
    heat_flux=(2.95e3, 2511e3),
    pressure=(1.01e5, 12.1e5),
)


@boiling(
    source=_ZHANG,
    valid=_ZHANG_RANGE,
    fluids="water, R11, R12, R113",
    misprints="Mahmoud and Karayiannis (2013) have a bubble diameter in the Grashof number. "
    "Basu et al. (2011) give the highest mass flux as 939.",
    scatter=0.21,
    needs=("wall_superheat", "wall_prandtl"),
    handles_glide=True,
)
def zhang_2004(p: Point) -> float:
    """Chen's model for laminar liquid, with free convection in a vertical tube."""
    return _zhang(p, forster_zuber(p))


@boiling(
    source=f"Karayiannis, Shiferaw and Kenning (2008), after {_ZHANG}",
    valid=_ZHANG_RANGE,
    scatter=0.41,
    needs=("heat_flux", "wall_superheat", "wall_prandtl"),
    handles_glide=True,
)
def zhang_cooper_2008(p: Point) -> float:
    """Zhang's model with Cooper's pool boiling in place of Forster and Zuber's."""
    return _zhang(p, cooper(p))


def _stephan_abdelsalam(p: Point) -> float:
    bubble = 0.51 * sqrt(2 * p.sigma / (GRAVITY * (p.rho_l - p.rho_v)))
    nusselt = 207 * exp(
        0.745 * log(p.heat_flux * bubble / (p.k_l * p.t_sat))
        + 0.581 * log(groups.density_ratio(p))
        + 0.533 * log(groups.liquid_prandtl(p))
    )
    return nusselt * p.k_l / bubble


def _saitoh_fanning(reynolds: float) -> float:
    return where(reynolds < 1000, 16 / reynolds, 0.046 * power(reynolds, -0.2))


def _liquid_past_1000(p: Point) -> float:
    return groups.liquid_reynolds(p) / 1000 - 1


def _vapour_past_1000(p: Point) -> float:
    return groups.vapour_reynolds(p) / 1000 - 1


@boiling(
    source="Saitoh, Daiguji and Hihara (2007), Int. J. Heat Mass Transfer 50, 5215",
    valid=Ranges(
        diameter=(0.51e-3, 11e-3),
        mass_flux=(150, 450),
        heat_flux=(5e3, 39e3),
        pressure=(3.5e5, 5e5),
        inclination=(0, 0),
    ),
    fluids="R134a",
    meant_for=("R134a",),
    misprints="Mahmoud and Karayiannis (2013) lose the 2 in the bubble diameter and garble X. "
    "Basu et al. (2011) have 0.4 for 1/3 on the Prandtl number.",
    scatter=0.433,
    needs=("heat_flux",),
    handles_glide=True,
    switches=(_liquid_past_1000, _vapour_past_1000),
)
def saitoh_2007(p: Point) -> float:
    """The diameter enters the enhancement through the vapour's Weber number."""
    liquid, vapour = groups.liquid_reynolds(p), groups.vapour_reynolds(p)
    martinelli = martinelli_from(p, _saitoh_fanning(liquid), _saitoh_fanning(vapour))
    weber = groups.vapour_only_weber(p) * p.quality**2
    enhancement = 1 + power(martinelli, -1.05) / (1 + power(weber, -0.4))
    suppression = 1 / (1 + 0.4 * power(1e-4 * two_phase_reynolds(p, enhancement), 1.4))
    turbulent = 0.023 * power(liquid, 0.8) * power(groups.liquid_prandtl(p), 1 / 3)
    nusselt = where(liquid < 1000, 4.36, turbulent)
    return _sum(p, enhancement * nusselt, suppression * _stephan_abdelsalam(p))


@boiling(
    source="Mahmoud and Karayiannis (2013), Int. J. Heat Mass Transfer, equations 5 to 17",
    valid=Ranges(
        diameter=(0.52e-3, 4.26e-3),
        mass_flux=(100, 500),
        heat_flux=(1.7e3, 158e3),
        pressure=(6e5, 14e5),
        inclination=(90, 90),
    ),
    fluids="R134a",
    meant_for=("R134a",),
    grade="C",
    misprints="The paper misprints Cooper's roughness term. The right one is used, with 1 µm.",
    scatter=0.143,
    needs=("heat_flux",),
    handles_glide=True,
    switches=(liquid_past_2000, vapour_past_2000),
)
def mahmoud_karayiannis_2013(p: Point) -> float:
    """Cooper's pool boiling, and an enhancement that weakens with confinement. It is unverified:
    it lies 32 to 35 % below the authors' 2012 fit at all five of their diameters, though they
    report errors of 14 and 15 % on the same data. The Cooper term is the likely cause.
    """
    liquid, vapour = groups.liquid_reynolds(p), groups.vapour_reynolds(p)
    martinelli = martinelli_from(p, blasius_fanning(liquid), blasius_fanning(vapour))
    openness = 2.812 * power(groups.confinement_number(p), -0.408)
    enhancement = power(1 + openness / martinelli, 0.64)
    suppression = 1 / (1 + 2.56e-6 * power(two_phase_reynolds(p, enhancement), 1.17))
    turbulent = dittus_boelter(max(liquid, 3000.0), groups.liquid_prandtl(p))
    nusselt = blend(4.36, turbulent, ramp(liquid, 2000.0, 3000.0))
    return _sum(p, enhancement * nusselt, suppression * cooper(p))
