import csv
import itertools
import math

import pytest
from scipy.optimize import bisect

from tubesim.correlations.catalogue import find_kind, find_model
from tubesim.correlations.regime_map.names import REGIMES
from tubesim.correlations.regime_map.stratified import equilibrium_layer
from tubesim.correlations.size_class.criteria import SIZES

R113 = {"rho_l": 1508, "rho_v": 7.42, "sigma": 0.0147, "mu_l": 4.9e-4, "mu_v": 1.03e-5}
AIR_WATER = {"rho_l": 1000, "rho_v": 1.8, "sigma": 0.07, "mu_l": 1e-3, "mu_v": 2e-5}


def regime(id, p):
    return REGIMES[find_model("regime_map", id).function(p)]


def broad(name):
    """Stratified, bubble, annular or intermittent."""
    if name.startswith("stratified"):
        return "stratified"
    if name in ("elongated_bubble", "slug", "churn"):
        return "intermittent"
    return name.removeprefix("dispersed_")


def flowing(p, j_l, j_v):
    mass_flux = j_l * p.rho_l + j_v * p.rho_v
    return p._replace(mass_flux=mass_flux, quality=j_v * p.rho_v / mass_flux)


def start_of(id, name, point_at, low, high):
    def side(value):
        found = regime(id, point_at(value))
        return 1 if name in (found, broad(found)) else -1

    return bisect(side, low, high, rtol=1e-5)


@pytest.mark.parametrize(
    ("id", "name", "j_l", "j_v", "span", "computed", "published"),
    [
        ("barnea_1987", "intermittent", None, 0.1, (0.001, 0.1), 0.0262, 0.02),
        ("barnea_1987", "bubble", None, 0.1, (0.1, 5), 1.085, 1),
        ("barnea_1987", "intermittent", 2, None, (0.1, 5), 2.167, 2.5),
        ("barnea_1987", "annular", 2, None, (5, 50), 21.2, 15),
        ("taitel_dukler_1976", "intermittent", None, 0.1, (0.001, 0.1), 0.0262, 0.02),
        ("taitel_dukler_1976", "bubble", None, 0.1, (0.1, 5), 0.576, None),
        ("taitel_dukler_1976", "annular", 2, None, (5, 50), 19.6, 15),
    ],
)
def test_transitions_of_r113_in_a_1_mm_tube(
    make_point, id, name, j_l, j_v, span, computed, published
):
    """`published` is read off Bar-Cohen and Rahim's logarithmic map."""
    p = make_point(diameter=0.976e-3, **R113)
    found = start_of(id, name, lambda j: flowing(p, j_l or j, j_v or j), *span)
    assert found == pytest.approx(computed, rel=0.01)
    assert published is None or 1 / 1.5 < found / published < 1.5


@pytest.mark.parametrize(
    ("id", "inclination", "quality"),
    [
        ("barnea_1987", 0, 0.0892),
        ("barnea_1987", 90, 0.0939),
        ("taitel_dukler_1976", 0, 0.0592),
        ("weisman_1979", 0, 0.0503),
    ],
)
def test_quality_at_which_r113_turns_annular(make_point, id, inclination, quality):
    p = make_point(diameter=0.976e-3, mass_flux=200, inclination=inclination, **R113)
    found = start_of(id, "annular", lambda x: p._replace(quality=x), 0.01, 0.5)
    assert found == pytest.approx(quality, rel=0.01)


@pytest.mark.parametrize(
    ("id", "coalescing", "annular"),
    [("revellin_thome_2007", 0.0565, 0.2164), ("ong_thome_2011", 0.0721, 0.2286)],
)
def test_transitions_of_evaporating_r134a(make_point, id, coalescing, annular):
    def at(x):
        return make_point(diameter=0.5e-3, length=0.07, quality=x)

    assert start_of(id, "coalescing_bubble", at, 0.01, 0.15) == pytest.approx(coalescing, rel=5e-3)
    assert start_of(id, "annular", at, 0.15, 0.5) == pytest.approx(annular, rel=5e-3)


def test_revellin_and_thome_dry_out_at_wojtans_critical_quality_and_only_when_heated(make_point):
    p = make_point(pressure=0.77e6, diameter=0.5e-3, length=0.05, mass_flux=1000)
    found = start_of("revellin_thome_2007", "dryout", lambda x: p._replace(quality=x), 0.3, 0.99)
    assert found == pytest.approx(4 * 100 * 267.8e3 / (1000 * p.h_lv), rel=5e-3)
    assert regime("revellin_thome_2007", p._replace(quality=0.99, heat_flux=0)) == "annular"


def test_a_horizontal_tube_is_half_full_at_a_martinelli_parameter_of_1_584(make_point):
    p = make_point(diameter=0.05, **AIR_WATER)
    properties = (p.rho_l / p.rho_v) ** 0.8 * (p.mu_l / p.mu_v) ** 0.2
    j_l = 10 * (1.584**2 / properties) ** (1 / 1.8)
    assert equilibrium_layer(flowing(p, j_l, 10), False).depth == pytest.approx(0.5, abs=1e-3)


@pytest.mark.parametrize("id", find_kind("regime_map").entries)
def test_a_map_names_a_regime_for_any_state(make_point, id):
    for diameter, mass_flux, inclination in itertools.product(
        [1e-5, 1e-3, 0.3], [0.1, 100, 2e4], [-90, -30, 0, 1, 90]
    ):
        p = make_point(diameter=diameter, mass_flux=mass_flux, inclination=inclination)
        found = [regime(id, p._replace(quality=x)) for x in (0, 1e-12, 0.1, 0.9, 1 - 1e-12, 1)]
        assert (found[0], found[-1]) == ("liquid", "vapour")
        assert not {"liquid", "vapour"} & set(found[1:-1])


@pytest.mark.parametrize(
    ("id", "steepest", "share"), [("barnea_1987", 90, 0.77), ("taitel_dukler_1976", 10, 0.83)]
)
def test_a_map_names_most_of_shohams_observations(shared, make_point, id, steepest, share):
    with (shared / "data" / "shoham1982_flow_patterns" / "clean.csv").open() as file:
        rows = [r for r in csv.DictReader(file) if abs(float(r["inclination_deg"])) <= steepest]
    right = 0
    for row in rows:
        p = make_point(
            diameter=row["diameter_m"],
            inclination=float(row["inclination_deg"]),
            mass_flux=row["mass_flux_kg_m2s"],
            quality=row["quality"],
            **AIR_WATER,
        )
        right += broad(regime(id, p)) == broad(row["flow_pattern"].replace(" ", "_"))
    assert right / len(rows) >= share


@pytest.mark.parametrize(
    ("id", "diameter", "size"),
    [
        ("kandlikar_grande_2003", 3.01e-3, "conventional"),
        ("kandlikar_grande_2003", 3e-3, "mini"),
        ("kandlikar_grande_2003", 200e-6, "micro"),
        ("kandlikar_grande_2003", 10e-6, "transitional_micro"),
        ("mehendale_2000", 7e-3, "conventional"),
        ("mehendale_2000", 2e-3, "compact"),
        ("mehendale_2000", 0.5e-3, "meso"),
        ("mehendale_2000", 50e-6, "micro"),
        # R134a at 30 °C has a capillary length of 0.809 mm.
        ("kew_cornwell_1997", 1.61e-3, "confined"),
        ("kew_cornwell_1997", 1.63e-3, "unconfined"),
    ],
)
def test_size_classes(make_point, id, diameter, size):
    assert SIZES[find_model("size_class", id).function(make_point(diameter=diameter))] == size


def test_ghajar_follows_his_equations_written_out(make_point):
    p = make_point("Water", 300, diameter=0.0279, mass_flux=400, quality=0.02, rho_v=1.2)
    x, prandtl = p.quality, p.cp_l * p.mu_l / p.k_l
    void = 1 / (1 + (1 - x) / x * p.rho_v / p.rho_l * (1 - x + x * p.rho_l / p.rho_v) ** 0.5)
    slip = 400 * (x / (p.rho_v * void) - (1 - x) / (p.rho_l * (1 - void)))
    shape = 2 / math.pi * math.atan(slip * (1.2 / (9.80665 * 0.0279 * (p.rho_l - 1.2))) ** 0.5)
    f = 1 - void + void * shape**2
    reynolds = 400 * (1 - x) * 0.0279 / (p.mu_l * (1 - void) ** 0.5)
    gas = 0.7 * (x / (1 - x)) ** 0.08 * ((1 - f) / f) ** 0.06 * (p.mu_v / p.mu_l) ** -0.14
    gas *= (p.cp_v * p.mu_v / p.k_v / prandtl) ** 0.03
    expected = f * 0.027 * reynolds**0.8 * prandtl ** (1 / 3) * p.k_l / 0.0279 * (1 + gas)
    assert find_model("non_boiling", "ghajar_2006").function(p) == pytest.approx(expected)


def test_ghajar_without_gas_is_sieder_and_tate(make_point):
    from ht import turbulent_Sieder_Tate

    p = make_point("Water", 300, diameter=0.0279, quality=0)
    nusselt = turbulent_Sieder_Tate(500 * 0.0279 / p.mu_l, p.cp_l * p.mu_l / p.k_l)
    found = find_model("non_boiling", "ghajar_2006").function(p)
    assert found == pytest.approx(nusselt * p.k_l / 0.0279)
