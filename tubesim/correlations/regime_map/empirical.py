"""Maps fitted to observed transitions."""

from tubesim.correlations import groups
from tubesim.correlations.chf.balance import quality_per_flux
from tubesim.correlations.chf.small_channels import wojtan_2006
from tubesim.correlations.kinds import regime_map
from tubesim.correlations.point import GRAVITY, Point
from tubesim.correlations.ranges import Ranges
from tubesim.correlations.regime_map import names
from tubesim.correlations.regime_map.stratified import buoyancy, superficial_velocities
from tubesim.numerics.elementary import power, sqrt


@regime_map(
    source="Weisman et al. (1979), Int. J. Multiphase Flow 5, 437",
    valid=Ranges(inclination=(0, 0)),
)
def weisman_1979(p: Point) -> float:
    """The annular boundary in horizontal pipes. It does not name the other regimes."""
    if not 0 < p.quality < 1:
        return names.LIQUID if p.quality <= 0 else names.VAPOUR
    j_l, j_v = superficial_velocities(p)
    kutateladze = j_v * sqrt(p.rho_v) / power(buoyancy(p) * p.sigma, 0.25)
    froude = j_v**2 / (GRAVITY * p.diameter)
    is_annular = power(kutateladze, 0.2) * power(froude, 0.18) > 1.9 * power(j_v / j_l, 1 / 8)
    return names.ANNULAR if is_annular else names.NOT_ANNULAR


@regime_map(
    source="Revellin and Thome (2007)",
    valid=Ranges(diameter=(0.5e-3, 0.8e-3), mass_flux=(210, 2094)),
    fluids="evaporating R134a and R245fa",
    meant_for=("R134a", "R245fa"),
    misprints='Bar-Cohen and Rahim (2007) print "Bg" for the boiling number.',
    needs=("heat_flux", "length"),
)
def revellin_thome_2007(p: Point) -> float:
    """Evaporation in micro-tubes. Dryout is where `wojtan_2006` puts the critical quality."""
    if not 0 < p.quality < 1:
        return names.LIQUID if p.quality <= 0 else names.VAPOUR
    is_heated = p.heat_flux > 0 and p.length > 0
    if is_heated and p.quality >= p.inlet_quality + wojtan_2006(p) * quality_per_flux(p):
        return names.DRYOUT
    reynolds = groups.liquid_only_reynolds(p)
    # Annular comes first: at a high flux the isolated-bubble limit lies beyond it.
    if p.quality >= 0.00014 * power(reynolds, 1.47) * power(groups.liquid_only_weber(p), -1.23):
        return names.ANNULAR
    crowding = reynolds * groups.boiling_number(p) / groups.vapour_only_weber(p)
    is_isolated = p.quality < 0.763 * power(crowding, 0.41)
    return names.ISOLATED_BUBBLE if is_isolated else names.COALESCING_BUBBLE


@regime_map(
    source="Ong and Thome (2011), Exp. Thermal Fluid Sci. 35, 37",
    valid=Ranges(diameter=(1.03e-3, 3.04e-3), inclination=(0, 0)),
    fluids="evaporating R134a, R236fa and R245fa",
    meant_for=("R134a", "R236FA", "R245fa"),
    grade="C",
    needs=("heat_flux",),
)
def ong_thome_2011(p: Point) -> float:
    """Evaporation across the change from macro- to micro-scale."""
    if not 0 < p.quality < 1:
        return names.LIQUID if p.quality <= 0 else names.VAPOUR
    co, m, r = groups.confinement_number(p), groups.viscosity_ratio(p), groups.density_ratio(p)
    vapour, weber = groups.vapour_only_reynolds(p), power(groups.liquid_only_weber(p), -0.91)
    annular = 0.047 * power(co, 0.05) * power(m, 0.7) * power(r, 0.6) * power(vapour, 0.8) * weber
    if p.quality >= annular:
        return names.ANNULAR
    shared = power(co, 0.20) * power(r, 0.9)
    plugs = power(groups.liquid_only_froude(p), -1.2) * power(groups.liquid_only_reynolds(p), 0.1)
    if co < 0.34 and p.quality < 9 * shared * plugs:
        return names.SLUG_PLUG
    bubbles = power(m, 0.65) * power(vapour, 0.75) * power(groups.boiling_number(p), 0.25) * weber
    return names.ISOLATED_BUBBLE if p.quality < 0.36 * shared * bubbles else names.COALESCING_BUBBLE
