"""Critical heat flux of water. The constants carry units, so no other fluid is taken."""

from tubesim.correlations.chf.balance import balanced_flux, quality_per_flux
from tubesim.correlations.kinds import chf
from tubesim.correlations.model import Setting
from tubesim.correlations.point import Point
from tubesim.correlations.ranges import Ranges
from tubesim.numerics.elementary import exp, log, power, sqrt, where
from tubesim.quantities.errors import InputError


def _water_only(setting: Setting) -> tuple[float, ...]:
    if setting.fluid != "Water":
        raise InputError(
            f"This critical heat flux model is a dimensional fit to water and cannot take "
            f'{setting.fluid}. Use "katto_ohno_1984" or "shah_1987", which take any fluid.'
        )
    return ()


@chf(
    source="Biasi et al. (1967), Energia Nucleare 14, 530",
    valid=Ranges(
        diameter=(3e-3, 37.5e-3), length=(0.2, 6), mass_flux=(100, 6000), pressure=(2.7e5, 140e5)
    ),
    fluids="water",
    meant_for=("Water",),
    grade="A",
    misprints="The constants belong with a mass flux in g/(cm² s); with SI they read 27 % low.",
    needs=("length",),
    constants=_water_only,
)
def biasi_1967(p: Point) -> float:
    """Two local limits, for low and high quality, closed by the heat balance.

    The high-quality limit turns negative below 1.3 bar and above 162 bar, and is dropped there.
    """
    cm, flow, bar = 100 * p.heated_diameter, p.mass_flux / 10, p.pressure / 1e5
    size = power(cm, where(cm >= 1, 0.4, 0.6))
    f = 0.7249 + 0.099 * bar * exp(-0.032 * bar)
    h = -1.159 + 0.149 * bar * exp(-0.019 * bar) + 8.99 * bar / (10 + bar**2)
    low_quality = balanced_flux(p, 1.883e7 / (size * power(flow, 1 / 6)), f / power(flow, 1 / 6))
    high_quality = balanced_flux(p, 3.78e7 * max(h, 0.0) / (size * power(flow, 0.6)), 1.0)
    return where((p.mass_flux < 300) & (h > 0), high_quality, max(low_quality, high_quality))


@chf(
    source="Bowring (1972), report AEEW-R 789",
    valid=Ranges(
        diameter=(2e-3, 45e-3), length=(0.15, 3.7), mass_flux=(136, 18600), pressure=(2e5, 190e5)
    ),
    fluids="water",
    meant_for=("Water",),
    grade="A",
    misprints="F1/F2 taken for F2, 18.492 for 18.942, and -0.268 for -0.368.",
    needs=("length",),
    constants=_water_only,
)
def bowring_1972(p: Point) -> float:
    """Round tubes, in the form that takes the inlet subcooling."""
    d, flow, s = p.heated_diameter, p.mass_flux, 0.145e-6 * p.pressure
    if s <= 1:
        f1 = (power(s, 18.942) * exp(20.89 * (1 - s)) + 0.917) / 1.917
        f2 = f1 * 1.309 / (power(s, 1.316) * exp(2.444 * (1 - s)) + 0.309)
        f3 = (power(s, 17.023) * exp(16.658 * (1 - s)) + 0.667) / 1.667
    else:
        f1 = power(s, -0.368) * exp(0.648 * (1 - s))
        f2 = f1 / (power(s, -0.448) * exp(0.245 * (1 - s)))
        f3 = power(s, 0.219)
    f4 = f3 * power(s, 1.649)
    b = d * flow / 4
    a = 2.317 * b * p.h_lv * f1 / (1 + 0.0143 * f2 * sqrt(d) * flow)
    c = 0.077 * f3 * d * flow / (1 + 0.347 * f4 * power(flow / 1356, 2 - 0.5 * s))
    return (a - b * p.h_lv * p.inlet_quality) / (c + p.length)


@chf(
    source="Levitan and Lantsman (1975), Thermal Engineering",
    valid=Ranges(mass_flux=(750, 3000), pressure=(29.4e5, 166.6e5)),
    fluids="water",
    meant_for=("Water",),
    grade="A",
    needs=("length",),
    constants=_water_only,
)
def levitan_lantsman_1975(p: Point) -> float:
    """Departure from nucleate boiling or dryout, scaled from 8 mm tubes.

    tubesim joins the two by taking whichever the heat balance reaches first, and holds the dryout
    quality at or below 1.
    """
    s, flow, size = p.pressure / 98e5, p.mass_flux / 1000, 0.008 / p.heated_diameter
    dry_quality = (0.39 + 1.57 * s - 2.04 * s**2 + 0.68 * s**3) / sqrt(flow) * power(size, 0.15)
    dryout = (min(dry_quality, 1.0) - p.inlet_quality) / quality_per_flux(p)

    # The departure limit is at_zero_quality exp(-decay x).
    at_zero_quality = 1e6 * (10.3 - 7.8 * s + 1.6 * s**2) * power(flow, 0.3 * (s - 1)) * sqrt(size)
    decay = 1.5 + 1.2 * log(flow)
    flux = 0.0
    for _ in range(100):  # q - limit is concave, so Newton's steps climb to its first root
        limit = at_zero_quality * exp(-decay * (p.inlet_quality + quality_per_flux(p) * flux))
        slope = 1 + decay * quality_per_flux(p) * limit
        if slope <= 0 or flux >= dryout:
            return dryout
        if limit - flux < 1e-11 * flux:
            break
        flux += (limit - flux) / slope
    return flux
