"""Power laws for small channels in which nucleation dominates."""

from tubesim.correlations import groups
from tubesim.correlations.boiling.glide import nucleate
from tubesim.correlations.kinds import boiling
from tubesim.correlations.point import Point
from tubesim.correlations.ranges import Ranges
from tubesim.numerics.elementary import exp, log, power


def _lazarek_black(p: Point) -> float:
    exponent = 0.857 * log(groups.liquid_only_reynolds(p)) + 0.714 * log(groups.boiling_number(p))
    return 30 * exp(exponent) * p.k_l / p.diameter


@boiling(
    source="Lazarek and Black (1982), Int. J. Heat Mass Transfer 25, 945",
    valid=Ranges(
        diameter=(3.1e-3, 3.1e-3),
        mass_flux=(125, 750),
        heat_flux=(14e3, 380e3),
        pressure=(1.3e5, 4.1e5),
        quality=(0, 0.6),
    ),
    fluids="R113",
    meant_for=("R113",),
    grade="A",
    scatter=0.282,
    needs=("heat_flux",),
    handles_glide=True,
)
def lazarek_black_1982(p: Point) -> float:
    """Independent of quality, and nearly so of mass flux."""
    return nucleate(p, _lazarek_black(p))


@boiling(
    source="Kew and Cornwell (1997), Appl. Therm. Eng. 17, 705",
    valid=Ranges(diameter=(1.39e-3, 3.69e-3)),
    fluids="R141b",
    meant_for=("R141b",),
    scatter=0.398,
    needs=("heat_flux",),
)
def kew_cornwell_1997(p: Point) -> float:
    """Lazarek and Black's law, rising gently with quality."""
    return _lazarek_black(p) * power(1 - p.quality, -0.143)


def _tran_form(p: Point, htc: float, heating: float, density: float) -> float:
    """htc (Bo² We_lo)^m (rho_l/rho_v)^n, given the exponents. The mass flux cancels."""
    group = groups.boiling_number(p) ** 2 * groups.liquid_only_weber(p)
    return nucleate(p, htc * exp(heating * log(group) - density * log(groups.density_ratio(p))))


@boiling(
    source="Tran, Wambsganss and France (1996), Int. J. Multiphase Flow 22, 485",
    valid=Ranges(
        diameter=(2.4e-3, 2.92e-3),
        mass_flux=(44, 832),
        heat_flux=(3.6e3, 129e3),
        quality=(0, 0.94),
        reduced_pressure=(0.045, 0.2),
    ),
    fluids="R12, R113",
    meant_for=("R12", "R113"),
    grade="A",
    misprints="Mahmoud and Karayiannis (2013) invert the density ratio. The constant also "
    "circulates as 8.4e-5.",
    scatter=0.411,
    needs=("heat_flux",),
    handles_glide=True,
)
def tran_1996(p: Point) -> float:
    """For wall superheats above about 2.75 K. Later data lie well above it."""
    return _tran_form(p, 8.4e5, 0.3, -0.4)


@boiling(
    source="Yu, France, Wambsganss and Hull (2002), Int. J. Multiphase Flow 28, 927",
    valid=Ranges(diameter=(2.98e-3, 2.98e-3), mass_flux=(50, 200)),
    fluids="water at 2 bar",
    meant_for=("Water",),
    grade="A",
    needs=("heat_flux",),
    handles_glide=True,
)
def yu_2002(p: Point) -> float:
    """Tran's form for water only: for a refrigerant it is ten times too high."""
    return _tran_form(p, 6.4e6, 0.27, -0.2)


@boiling(
    source="Basu et al. (2011), J. Heat Transfer 133, 051502",
    valid=Ranges(
        diameter=(0.5e-3, 1.6e-3),
        mass_flux=(300, 1500),
        heat_flux=(0, 350e3),
        pressure=(490e3, 1160e3),
        inclination=(0, 0),
    ),
    fluids="R134a",
    meant_for=("R134a",),
    scatter=0.29,
    needs=("heat_flux",),
    handles_glide=True,
)
def basu_2011(p: Point) -> float:
    """Tran's form for micro-tubes. The authors do mean the density exponent to be positive.
    As printed, h is flat in pressure and rises 45 % from 0.5 to 1.6 mm, though the paper's text
    says that it rose with pressure and hardly depended on the diameter.
    """
    return _tran_form(p, 1.44e5, 0.32, 0.31)
