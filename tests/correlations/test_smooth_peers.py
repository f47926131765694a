"""The smooth-tube models against the ht and fluids libraries.

Three of theirs are other models of a like name, and are not compared: Chen_Bennett,
Akers_Deans_Crosser, and Rouhani_1 and _2.
"""

import inspect
import itertools
import math

import ht
import pytest
from fluids import Colebrook, two_phase
from fluids import two_phase_voidage as voidage

from tubesim.correlations import groups
from tubesim.correlations.catalogue import find_model
from tubesim.correlations.friction.fanning import fanning_reynolds


@pytest.fixture(scope="module")
def points(make_point):
    return [
        make_point(*fluid, diameter=d, mass_flux=g, quality=x, inclination=90, wall_superheat=4)
        for fluid, d, g, x in itertools.product(
            [("R134a", 303.15), ("CO2", 273.15), ("Water", 393.15)],
            [0.5e-3, 2e-3, 10e-3],
            [60, 550, 2100],
            [0.02, 0.4, 0.9],
        )
    ]


def peer(function, p, **given):
    known = {
        "m": p.mass_flux * math.pi * p.diameter**2 / 4,
        "x": p.quality,
        "D": p.diameter,
        "P": p.pressure,
        "Psat": p.pressure,
        "Pc": p.p_crit,
        "MW": p.molar_mass * 1e3,
        "Hvap": p.h_lv,
        "sigma": p.sigma,
        "q": p.heat_flux,
        "dPsat": p.wall_pressure_rise,
        "angle": p.inclination,
    }
    for theirs, ours in {"rho": "rho", "mu": "mu", "k": "k", "Cp": "cp"}.items():
        known |= {f"{theirs}l": getattr(p, f"{ours}_l"), f"{theirs}g": getattr(p, f"{ours}_v")}
    wanted = inspect.signature(function).parameters
    return function(**{name: value for name, value in known.items() if name in wanted} | given)


def assert_agree(kind, model, points, theirs, rel=1e-9):
    assert len(points) > 5
    ours = [find_model(kind, model).function(p) for p in points]
    assert ours == pytest.approx([theirs(p) for p in points], rel=rel)


@pytest.mark.parametrize(
    ("kind", "model", "function", "given"),
    [
        ("boiling", "cooper_1984", ht.Cooper, {}),
        ("boiling", "forster_zuber_1955", ht.Forster_Zuber, {"Te": 4, "q": None}),
        ("boiling", "chen_edelstein_1984", ht.Chen_Edelstein, {"Te": 4}),
        ("boiling", "lazarek_black_1982", ht.Lazarek_Black, {}),
        ("boiling", "sun_mishima_2009", ht.Sun_Mishima, {}),
        ("boiling", "li_wu_2010", ht.Li_Wu, {}),
        ("condensation", "shah_1979", ht.Shah, {}),
        ("condensation", "cavallini_zecchin_1974", ht.Cavallini_Smith_Zecchin, {}),
        ("friction", "kim_mudawar_2012", two_phase.Kim_Mudawar, {}),
        ("void_fraction", "homogeneous", voidage.homogeneous, {}),
        ("void_fraction", "zivi_1964", voidage.Zivi, {}),
        ("void_fraction", "smith_1969", voidage.Smith, {}),
        ("void_fraction", "baroczy_1965", voidage.Baroczy, {}),
        ("void_fraction", "thom_1964", voidage.Thom, {}),
        ("void_fraction", "rouhani_axelsson_1970", voidage.Steiner, {}),
        ("void_fraction", "woldesemayat_ghajar_2007", voidage.Woldesemayat_Ghajar, {}),
    ],
)
def test_the_same_model_gives_the_same_value(points, kind, model, function, given):
    assert_agree(kind, model, points, lambda p: peer(function, p, **given))


def test_cooper_agrees_on_a_rough_wall(points):
    rough = [p._replace(roughness=3e-6) for p in points]
    assert_agree("boiling", "cooper_1984", rough, lambda p: peer(ht.Cooper, p, Rp=3e-6))


def test_liu_winterton_agrees_at_the_superheat_that_cooper_gives(points):
    """ht drives the pool term by superheat, and has no correction for horizontal tubes."""

    def theirs(p):
        return peer(ht.Liu_Winterton, p, Te=p.heat_flux / peer(ht.Cooper, p))

    assert_agree("boiling", "liu_winterton_1991", points, theirs)


def test_the_three_zone_model_agrees_where_the_film_dries_and_both_slugs_are_turbulent(make_point):
    """Elsewhere ht dries a film that survives, and lets Nusselt numbers go negative."""
    points = [
        make_point(diameter=d, quality=x, heat_flux=q)
        for d, x, q in itertools.product([1e-3, 2e-3], [0.3, 0.6], [10e3, 30e3])
    ]
    assert_agree("boiling", "thome_three_zone_2004", points, lambda p: peer(ht.Thome, p))


def three_branches(Re, eD=0):
    return 64 / Re if Re < 2000 else 0.316 * Re**-0.25 if Re < 2e4 else 0.184 * Re**-0.2


def blasius(Re, eD=0):
    return 64 / Re if Re <= 1187 else 0.3164 * Re**-0.25


def techo(Re, eD=0):
    return (
        64 / Re if Re <= 1055 else (0.86859 * math.log(Re / (1.964 * math.log(Re) - 3.8215))) ** -2
    )


@pytest.mark.parametrize(
    ("model", "function", "darcy", "given"),
    [
        ("mishima_hibiki_1996_general", two_phase.Mishima_Hibiki, three_branches, {}),
        ("zhang_hibiki_mishima_2010_vapor", two_phase.Zhang_Hibiki_Mishima, three_branches, {}),
        (
            "zhang_hibiki_mishima_2010",
            two_phase.Zhang_Hibiki_Mishima,
            three_branches,
            {"flowtype": "flow boiling"},
        ),
        ("chisholm_1973", two_phase.Chisholm, three_branches, {}),
        ("muller_steinhagen_heck_1986", two_phase.Muller_Steinhagen_Heck, blasius, {}),
    ],
)
def test_friction_agrees_once_the_friction_factor_is_the_same(
    monkeypatch, points, model, function, darcy, given
):
    """fluids puts Colebrook's factor into all of these."""
    monkeypatch.setattr(two_phase, "friction_factor", darcy)
    assert_agree("friction", model, points, lambda p: peer(function, p, **given))


def test_friedel_agrees_but_for_the_rounding_of_one_exponent(monkeypatch, points):
    """fluids has 0.0454 for 0.045, on a Froude number that reaches 1e9 here."""
    monkeypatch.setattr(two_phase, "friction_factor", techo)
    assert_agree(
        "friction", "friedel_1979", points, lambda p: peer(two_phase.Friedel, p), rel=0.008
    )


def test_lockhart_martinelli_agrees_outside_the_blasius_range(points):
    """fluids takes 0.046 Re^-0.2 for all turbulent flow."""
    points = [
        p
        for p in points
        if not any(
            2000 <= re < 2e4 for re in (groups.liquid_reynolds(p), groups.vapour_reynolds(p))
        )
    ]
    theirs = two_phase.Lockhart_Martinelli
    assert_agree("friction", "lockhart_martinelli_1949", points, lambda p: peer(theirs, p))


@pytest.mark.parametrize(
    ("model", "rule"),
    [
        ("homogeneous", "McAdams"),
        ("homogeneous_cicchitti", "Cicchitti"),
        ("homogeneous_dukler", "Duckler"),
        ("homogeneous_beattie_whalley", "Beattie Whalley"),
        ("homogeneous_lin", "Lin Kwok"),
    ],
)
def test_homogeneous_friction_agrees_with_each_viscosity_rule(points, model, rule):
    def theirs(p):
        viscosity = peer(voidage.gas_liquid_viscosity, p, Method=rule)
        density = voidage.density_two_phase(peer(voidage.homogeneous, p), p.rho_l, p.rho_v)
        darcy = three_branches(p.mass_flux * p.diameter / viscosity)
        return darcy * p.mass_flux**2 / (2 * density * p.diameter)

    assert_agree("friction", model, points, theirs)


def test_turbulent_liquid_agrees(points):
    points = [p for p in points if groups.bulk_reynolds(p) > 4000]

    def gnielinski(p):
        re, pr = groups.bulk_reynolds(p), groups.bulk_prandtl(p)
        darcy = (1.8 * math.log10(re) - 1.5) ** -2
        return ht.turbulent_Gnielinski(re, pr, darcy) * p.k / p.diameter

    def dittus_boelter(p):
        re, pr = groups.bulk_reynolds(p), groups.bulk_prandtl(p)
        return ht.turbulent_Dittus_Boelter(re, pr) * p.k / p.diameter

    assert_agree("single_phase", "developed", points, gnielinski)
    assert_agree("single_phase", "dittus_boelter_1930", points, dittus_boelter)


@pytest.mark.parametrize("relative_roughness", [1e-3, 1e-2, 5e-2])
def test_a_rough_wall_follows_colebrook(make_point, relative_roughness):
    p = make_point(rough_fanning=Colebrook(1e12, relative_roughness) / 4)
    reynolds = [4e3, 1e4, 3e4, 1e5, 1e6]
    darcy = [4 * fanning_reynolds(p, re) / re for re in reynolds]
    assert darcy == pytest.approx([Colebrook(re, relative_roughness) for re in reynolds], rel=0.07)
    assert fanning_reynolds(p, 1000) == 16
