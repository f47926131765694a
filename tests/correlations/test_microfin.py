import math

import numpy as np
import pytest
from scipy.optimize import brentq

from tubesim import InputError
from tubesim.correlations.catalogue import Setting, find_model, kinds
from tubesim.correlations.microfin import MICROFIN_DEFAULTS, basis, geometry

TUBE = {"diameter": 8.9e-3, "fins": 60, "fin_height": 0.2e-3, "helix_angle": 18, "apex_angle": 50}
FINNED = [(m.kind, m.id) for kind in kinds().values() for m in kind.entries.values() if m.microfin]

# At x = 0.2, 0.5 and 0.8, for R134a and then R410A, from a separate implementation.
COMPUTED = {
    ("boiling", "merchant_2016"): (7166, 8256, 9513, 5628, 6147, 6714),
    ("boiling", "thome_1997"): (6787, 9830, 13375, 6488, 10272, 14793),
    ("boiling", "cavallini_1999"): (4898, 6562, 8239, 7532, 8975, 10637),
    ("boiling", "cavallini_1999_mixture"): (4898, 6562, 8239, 7475, 8907, 10541),
    ("boiling", "hamilton_2008"): (5309, 7889, 9723, 7320, 9230, 9724),
    ("boiling", "wu_2013"): (5519, 8118, 11178, 5146, 8374, 12297),
    ("boiling", "chamra_mago_2007"): (4887, 7501, 10354, 8012, 10415, 13879),
    ("boiling", "yu_1995"): (5449, 7844, 11328, 7350, 8883, 11468),
    ("condensation", "cavallini_2009"): (5323, 9181, 12683, 5421, 8584, 11508),
    ("friction", "choi_1999"): (2772, 6665, 10559, 1346, 3085, 4824),
}


@pytest.fixture
def finned(make_point):
    def make(fluid="R134a", bubble_point=278.15, **given):
        from CoolProp.CoolProp import PropsSI

        pressure = PropsSI("P", "T", bubble_point, "Q", 0, fluid)
        glide = PropsSI("T", "P", pressure, "Q", 1, fluid) - bubble_point
        flow = {"mass_flux": 300, "heat_flux": 10e3, "glide": glide}
        return make_point(fluid, pressure=pressure, **TUBE | flow | given)

    return make


def value(kind, id, p, fluid="R134a"):
    model = find_model(kind, id)
    if model.constants:
        p = p._replace(constant_a=model.constants(Setting(fluid))[0])
    if "wall_superheat" in model.needs and p.heat_flux:
        drop = brentq(lambda t: t * model.function(p._replace(wall_superheat=t)) - 10e3, 0.01, 50)
        p = p._replace(wall_superheat=drop)
    return model.function(p)


def as_vapour(p):
    return p._replace(rho=p.rho_v, mu=p.mu_v, k=p.k_v, cp=p.cp_v)


def test_the_geometry_of_a_sixty_fin_tube(finned):
    section = (8.9e-3, 60, 0.2e-3, 50)
    assert geometry.flow_area(*section) == pytest.approx(61.092e-6, rel=1e-4)
    assert geometry.area_ratio(*section) == pytest.approx(1.5468, rel=1e-4)
    assert geometry.hydraulic_diameter(*section) == pytest.approx(5.6502e-3, rel=1e-4)
    assert basis.cavallini_enhancement(finned()) == pytest.approx(1.6535, rel=1e-4)
    assert 8.9e-3 / basis.ribs_along(finned()) == pytest.approx(1.4342e-3, rel=1e-4)


def test_the_areas_tend_to_the_smooth_tubes_as_the_fins_vanish():
    section = (8.9e-3, 60, np.array([1e-5, 1e-7, 1e-9, 0]), 50)
    for found in (
        geometry.flow_area(*section) / (math.pi * 8.9e-3**2 / 4),
        geometry.area_ratio(*section),
        geometry.hydraulic_diameter(*section) / 8.9e-3,
    ):
        assert np.all(np.diff(abs(found - 1)) < 0)
        assert found[2:] == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize(("kind", "id"), COMPUTED)
def test_each_model_gives_the_separately_computed_values(finned, kind, id):
    found = [
        value(kind, id, finned(fluid, quality=x), fluid)
        for fluid in ("R134a", "R410A")
        for x in (0.2, 0.5, 0.8)
    ]
    assert found == pytest.approx(COMPUTED[kind, id], rel=5e-3)


def test_a_wide_glide_and_a_warm_condenser(finned):
    blend, warm = finned("R407C", quality=0.5), finned(bubble_point=313.15, quality=0.5)
    assert value("boiling", "cavallini_1999", blend) == pytest.approx(7645, rel=5e-3)
    assert value("boiling", "cavallini_1999_mixture", blend) == pytest.approx(5709, rel=5e-3)
    assert value("condensation", "cavallini_2009", warm) == pytest.approx(6142, rel=5e-3)


def test_turbulent_liquid_and_vapour(finned):
    points = [p for fluid in ("R134a", "R410A") for p in (finned(fluid), as_vapour(finned(fluid)))]
    carnavos, ribs = (
        find_model("single_phase", id) for id in ("carnavos", "ravigururajan_bergles")
    )
    for function, computed in [
        (carnavos.function, (1067, 954, 1457, 1056)),
        (ribs.function, (1097, 943, 1518, 1103)),
        (carnavos.extras["single_phase_gradient"], (209, 8328, 211, 4064)),
    ]:
        assert [function(p) for p in points] == pytest.approx(computed, rel=5e-3)


@pytest.mark.parametrize("id", ["carnavos_1980", "ravigururajan_bergles_1996"])
def test_laminar_flow_is_that_of_a_plain_duct_and_rises_without_a_jump(finned, id):
    model, p = find_model("single_phase", id), finned(mass_flux=10)
    assert model.function(p) == pytest.approx(4.364 * p.k / 8.9e-3)
    velocity = 10 * (math.pi * 8.9e-3**2 / 4) / 61.092e-6 / p.rho
    assert model.extras["single_phase_gradient"](p) == pytest.approx(
        32 * p.mu * velocity / 5.6502e-3**2, rel=1e-3
    )
    fluxes = np.arange(30, 200, 0.05)
    for function in (model.function, model.extras["single_phase_gradient"]):
        steps = np.diff(np.log([function(p._replace(mass_flux=g)) for g in fluxes]))
        assert 0 <= steps.min() < steps.max() < 0.02


def test_an_adiabatic_length_keeps_the_smooth_tubes_friction(finned):
    p = finned(heat_flux=0)
    smooth = find_model("friction", "muller_steinhagen_heck").function(p)
    assert value("friction", "choi_1999", p) == smooth > 0


def test_thome_ends_at_the_vapours_coefficient(finned):
    assert value("boiling", "thome_1997", finned(quality=1)) == pytest.approx(943, rel=5e-3)


def test_merchant_announces_its_jump_at_5_kw(finned):
    model, p = find_model("boiling", "merchant_2016"), finned(quality=0.5)
    p = p._replace(constant_a=model.constants(Setting("R134a"))[0])
    below, above = (p._replace(heat_flux=flux) for flux in (4999.9, 5000.1))
    assert [model.function(below), model.function(above)] == pytest.approx([6358, 7664], rel=5e-3)
    assert model.switches[0](below) < 0 < model.switches[0](above)


def test_merchant_takes_co2_on_the_hydraulic_diameter(value_of):
    # Dang's 2 mm tube. A separate implementation gives 12.9 kW/(m² K), and 6.6 on the fin tips.
    tube = {"diameter": 1.996e-3, "fins": 40, "fin_height": 0.117e-3}
    state = tube | {"helix_angle": 6.3, "apex_angle": 34.8, "mass_flux": 360, "quality": 0.5}
    at_9, at_4 = (
        value_of("boiling", "merchant_2016", fluid="CO2", t_sat=288.15, heat_flux=flux, **state)
        for flux in (9e3, 4e3)
    )
    assert at_9 == pytest.approx(12.9e3, rel=5e-3)
    assert at_4 / at_9 == pytest.approx((4 / 9) ** (2 * 0.20388))  # no row for low flux


@pytest.mark.parametrize("fluid", ["Water", "n-Propane"])
def test_merchant_refuses_fluids_without_usable_constants(fluid):
    with pytest.raises(InputError, match="takes ammonia and halogenated"):
        find_model("boiling", "merchant_2016").constants(Setting(fluid))


@pytest.mark.parametrize(("kind", "id"), FINNED)
def test_straight_fins_no_flux_and_the_ends_of_the_dome_give_a_number(finned, kind, id):
    for quality in (0, 1) if kind == "friction" else (1e-6, 1 - 1e-6):
        for change in ({}, {"heat_flux": 0}, {"helix_angle": 0, "apex_angle": 0}):
            assert 0 <= value(kind, id, finned(quality=quality, **change)) < 1e15


def test_the_defaults_are_micro_fin_models():
    assert set(MICROFIN_DEFAULTS.items()) <= set(FINNED)
