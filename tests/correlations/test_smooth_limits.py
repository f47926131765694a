"""What the solver relies on: finite values, exact ends, neutral blends and announced jumps."""

import itertools
import math
import random

import numpy as np
import pytest

from tubesim.correlations import groups
from tubesim.correlations.boiling.kandlikar import ON_COPPER
from tubesim.correlations.boiling.steiner_taborek import REFERENCE_POINTS
from tubesim.correlations.catalogue import Setting, find_model, kinds
from tubesim.correlations.condensation.stratifying import HYDROCARBONS
from tubesim.quantities.errors import InputError


def smooth(*names):
    return [m for name in names for m in kinds()[name].entries.values() if is_smooth(m)]


def is_smooth(model):
    return model.built_in and ".microfin." not in model.function.__module__


def each(models):
    return pytest.mark.parametrize("model", models, ids=lambda m: f"{m.kind}-{m.id}")


SATURATED = ("boiling", "condensation", "friction", "void_fraction", "dryout", "post_dryout")
FLUIDS = [("R134a", 220.0), ("R134a", 373.0), ("CO2", 303.0), ("Water", 275.0), ("Water", 640.0)]
TURBULENT_VAPOUR_ONLY = ("cheng_2008", "moreno_quiben_2007", "martinelli_nelson_1948")
MAY_BE_NEGATIVE = ("dryout", "warrier_2002", "warrier_2002_laminar")


@each(smooth(*SATURATED))
def test_every_model_is_finite_far_outside_its_data(point_for, model):
    draw = random.Random(1)
    for _ in range(60):
        fluid, t_sat = draw.choice(FLUIDS)
        p = point_for(
            model,
            fluid,
            t_sat=t_sat,
            diameter=draw.choice([1e-6, 1e-4, 3e-3, 0.5]),
            mass_flux=draw.choice([1e-3, 1, 300, 5e4]),
            heat_flux=draw.choice([1e-3, 1e4, 1e8]),
            quality=draw.choice([1e-9, 1e-3, 0.3, 0.7, 0.999, 1 - 1e-9]),
            inclination=draw.choice([-90, -30, 0, 60, 90]),
            wall_superheat=draw.choice([0, 0.5]),
        )
        assert all(
            math.isfinite(f(p)) for f in (model.function, *model.switches, *model.extras.values())
        ), p
        assert model.function(p) >= 0 or {model.kind, model.id} & set(MAY_BE_NEGATIVE), p


@each(smooth(*SATURATED, "regime_map", "mixture", "boiling_onset", "subcooled_boiling"))
def test_no_model_raises_in_python_on_an_unheated_wall(point_for, model):
    edges = (0, 1) if model.kind in ("friction", "void_fraction", "regime_map") else ()
    for quality in (*edges, 1e-9, 0.5, 1 - 1e-9):
        p = point_for(model, quality=quality, heat_flux=0, single_phase_htc=1e3)
        for function in (model.function, *model.switches):
            assert not math.isnan(function(p)), p


@each(smooth("friction"))
def test_laminar_friction_ends_on_hagen_poiseuille(make_point, model):
    liquid, vapour = (make_point(mass_flux=5, quality=x, heat_flux=0) for x in (0, 1))
    last_viscosity = vapour.mu_l if model.id == "homogeneous_owens" else vapour.mu_v
    assert model.function(liquid) == pytest.approx(
        32 * liquid.mu_l * 5 / liquid.rho_l / 1e-6, 1e-12
    )
    laminar_vapour = pytest.approx(32 * last_viscosity * 5 / vapour.rho_v / 1e-6, 1e-12)
    assert (model.function(vapour) == laminar_vapour) == (model.id not in TURBULENT_VAPOUR_ONLY)


@each(smooth("friction"))
def test_friction_takes_the_shape_when_laminar_and_the_roughness_when_turbulent(make_point, model):
    slow, fast = (make_point(mass_flux=g, quality=0, diameter=0.01) for g in (5, 5e4))
    square = model.function(slow._replace(poiseuille=14.23, rough_fanning=0.02))
    assert square / model.function(slow) == pytest.approx(14.23 / 16)
    fully_rough = 2 * 0.02 * 5e4**2 / (fast.rho_l * 0.01)
    assert model.function(fast._replace(rough_fanning=0.02)) == pytest.approx(fully_rough, 1e-3)


def test_mishima_hibiki_takes_its_general_fit_in_a_duct(value_of):
    duct = value_of("friction", "mishima_hibiki_1996", aspect_ratio=0.5)
    assert duct == value_of("friction", "mishima_hibiki_1996_general")


def test_boiling_friction_is_the_adiabatic_one_without_heat(value_of):
    unheated = value_of("friction", "kim_mudawar_2013", heat_flux=0)
    assert unheated == value_of("friction", "kim_mudawar_2012")


@each(smooth("void_fraction"))
@pytest.mark.parametrize("inclination", [-90, 0, 90])
def test_void_rises_from_none_to_all(make_point, model, inclination):
    qualities = np.linspace(0, 1, 21)
    void = [model.function(make_point(quality=x, inclination=inclination)) for x in qualities]
    assert void[0] == 0
    assert void == sorted(void)
    if model.id == "woldesemayat_ghajar_2007":
        assert 0.98 < void[-1] <= 1
    else:
        assert void[-1] == 1


@each(smooth("boiling"))
def test_a_blend_lowers_h_in_the_models_that_say_so(point_for, model):
    pure = point_for(model, wall_superheat=5)
    blend = pure._replace(nucleate_factor=0.5, convective_resistance=1e-4)
    assert (model.function(blend) < model.function(pure)) == model.handles_glide


def test_a_blend_corrects_each_term_of_a_sum_in_its_own_way(value_of):
    def chen(**blend):
        return value_of("boiling", "chen_1966", wall_superheat=5, **blend)

    film = chen(nucleate_factor=0)
    expected = 0.8 * (chen() - film) + 1 / (1 / film + 1e-4)
    assert chen(nucleate_factor=0.8, convective_resistance=1e-4) == pytest.approx(expected)


def jumps(function, grid):
    """The intervals, narrowed to nothing, across which a function steps by over 0.5 %."""
    level = np.log([function(at) for at in grid])
    steps = np.diff(level)
    surprise = np.abs(steps - np.convolve(steps, [0.5, 0, 0.5], "same"))[1:-1]
    for index in np.argsort(surprise)[-8:] + 1:
        low, high = grid[index : index + 2]
        below, above = function(low), function(high)
        for _ in range(30):
            middle = (low + high) / 2
            at = function(middle)
            if abs(at - below) > abs(above - at):
                high, above = middle, at
            else:
                low, below = middle, at
            if abs(above / below - 1) < 0.005:
                break
        else:
            yield low, high


SCANS = {
    "quality": 1 / (1 + np.geomspace(500, 0.002, 120)),
    "heat_flux": np.geomspace(100, 1e6, 60),
    "mu_l": np.geomspace(2e-5, 5e-3, 60),
}


def announced_jumps(model, start):
    for name, grid in SCANS.items():

        def at(value, name=name):
            return start._replace(**{name: float(value)})

        for low, high in jumps(lambda value: max(model.function(at(value)), 1e-9), grid):
            yield name, low, any((f(at(low)) > 0) != (f(at(high)) > 0) for f in model.switches)


@each([m for m in smooth("boiling", "condensation", "friction") if "warrier" not in m.id])
def test_a_switch_changes_sign_at_every_jump(point_for, model):
    tubes = [(1e-3, 75, 0), (1e-3, 900, 90), (8e-3, 40, -90), (8e-3, 480, 0)]
    found = [
        announced_jumps(
            model, point_for(model, diameter=d, mass_flux=g, inclination=angle, wall_superheat=5)
        )
        for d, g, angle in tubes
    ]
    assert [(name, at) for name, at, announced in itertools.chain(*found) if not announced] == []


def test_the_search_finds_a_known_jump(make_point):
    found = list(announced_jumps(find_model("boiling", "agostini_bontemps_2005"), make_point()))
    assert found == [("quality", pytest.approx(0.43, abs=1e-5), True)]


def test_mikielewicz_ends_on_the_vapours_h(make_point):
    p, model = make_point(mass_flux=5, quality=1), find_model("boiling", "mikielewicz_2010")
    assert model.function(p) == pytest.approx(4.36 * p.k_v / 1e-3, rel=5e-3)


def test_three_heated_sides_count_as_a_lower_flux(value_of):
    for kind in ("boiling", "friction", "dryout"):
        three_sides = value_of(kind, "kim_mudawar_2013", heated_fraction=0.75)
        assert three_sides == pytest.approx(value_of(kind, "kim_mudawar_2013", heat_flux=37.5e3))


def test_the_turbulent_martinelli_parameter(make_point):
    assert groups.turbulent_martinelli(make_point()) == pytest.approx(0.50094, abs=1e-5)


def test_steiner_taborek_refuses_a_fluid_that_its_table_lacks():
    with pytest.raises(InputError, match=r"no reference coefficient for R245fa.*R134a"):
        find_model("boiling", "steiner_taborek_1992").constants(Setting("R245fa"))


def test_fluids_are_named_as_coolprop_names_them():
    from CoolProp import __fluids__ as known

    models = smooth(*SATURATED, "boiling_onset")
    named = {*ON_COPPER, *REFERENCE_POINTS, *HYDROCARBONS}.union(*(m.meant_for for m in models))
    assert named - set(known) <= {"R13B1", "FC-84"}
