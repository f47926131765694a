"""Single-phase flow, the start of boiling, the dry wall and blends."""

import math

import pytest

from tubesim.correlations import groups
from tubesim.correlations.catalogue import find_model, kinds
from tubesim.correlations.closures.mixture import vapour_resistance


@pytest.fixture
def flow(make_point):
    """A point at a given Reynolds number and Pr = 5, whose h is 1000 times its Nusselt number."""

    def at(reynolds, **fields):
        return make_point(mass_flux=reynolds, mu=1e-3, k=1, cp=5e3, **fields)

    return at


def nusselt(model, p):
    return find_model("single_phase", model).function(p) / 1000


@pytest.mark.parametrize(
    ("isothermal", "developed", "graetz_solution"),
    [(0, 4.364, (27.28, 12.54, 6.148, 4.375)), (1, 3.657, (22.28, 10.13, 4.916, 3.658))],
)
def test_the_thermal_entrance_follows_the_graetz_solution(
    flow, isothermal, developed, graetz_solution
):
    points = [
        flow(200, position=length, isothermal=isothermal, laminar_nusselt=developed)
        for length in (1e-4, 1e-3, 1e-2, 0.1)
    ]
    assert [nusselt("developing", p) for p in points] == pytest.approx(graetz_solution, rel=0.012)


@pytest.mark.parametrize(("isothermal", "leveque"), [(0, 1.490), (1, 1.233)])
def test_parallel_plates_start_on_leveques_solution_and_end_developed(flow, isothermal, leveque):
    """The coefficients of x*^(-1/3) are from Shah and London (1978)."""
    plates = {
        "aspect_ratio": 1e-6,
        "poiseuille": 24,
        "laminar_nusselt": 8,
        "isothermal": isothermal,
    }
    assert nusselt("developing", flow(200, position=1e-6, **plates)) == pytest.approx(
        leveque * 100, 0.05
    )
    assert nusselt("developing", flow(200, position=1e3, **plates)) == pytest.approx(8)


def test_gnielinski_and_the_line_through_the_transition(flow):
    values = [nusselt("developed", flow(re)) for re in (10, 2300, 3150, 4000, 1e4)]
    assert values == pytest.approx([4.364, 4.364, (4.364 + 27.62) / 2, 27.62, 68.82], rel=2e-4)


def test_the_turbulent_entrance_adds_a_third_one_diameter_in(flow):
    assert nusselt("gnielinski_2013", flow(1e4, position=1e-3)) == pytest.approx(
        68.82 * 4 / 3, 2e-4
    )


@pytest.mark.parametrize(
    "model", ["developing", "shah_1978", "gnielinski_2013", "dittus_boelter_1930"]
)
@pytest.mark.parametrize("reynolds", [2300, 4000])
def test_h_has_no_jump_at_the_ends_of_the_transition(flow, model, reynolds):
    before, after = (nusselt(model, flow(reynolds + step)) for step in (-1e-6, 1e-6))
    assert before == pytest.approx(after)


def apparent_friction(model, p):
    """f_app Re, at Re = 1000 in a 1 mm channel, where x+ is the length in metres."""
    return p.poiseuille + find_model("single_phase", model).extras["entrance_loss"](p) / (
        4 * p.entrance_length
    )


def test_entrance_friction_in_a_tube(flow):
    points = [flow(1000, entrance_length=length) for length in (0.01, 0.1)]
    boundary_layer_solution, shahs_formula = [38.37, 19.11], [38.55, 18.96]
    muzychka = [apparent_friction("developing", p) for p in points]
    assert muzychka == pytest.approx(boundary_layer_solution, rel=0.013)
    shah = [apparent_friction("shah_1978", p) for p in points]
    assert shah == pytest.approx(shahs_formula, abs=0.006)


@pytest.mark.parametrize(
    ("aspect_ratio", "loss"), [(1, 1.43), (0.5, 1.28), (0.2, 0.931), (1e-9, 0.674)]
)
def test_a_ducts_entrance_loss_ends_on_its_hagenbach_factor(flow, aspect_ratio, loss):
    p = flow(1000, entrance_length=1e6, aspect_ratio=aspect_ratio)
    assert find_model("single_phase", "shah_1978").extras["entrance_loss"](p) == pytest.approx(loss)


@pytest.mark.parametrize("model", ["developing", "developed", "shah_1978"])
def test_no_entrance_loss_at_the_inlet_or_in_turbulent_flow(flow, model):
    gradient, loss = find_model("single_phase", model).extras.values()
    assert loss(flow(1000, entrance_length=0)) == loss(flow(2001)) == 0
    assert gradient(flow(1000, rho=1000)) == pytest.approx(32 * 1e-3 * 1.0 / 1e-3**2)


@pytest.mark.parametrize(
    ("model", "expected"),
    [("bergles_rohsenow_1964", (4.521, 1.482)), ("sato_matsumura_1964", (4.416, 1.574))],
)
def test_onset_superheat_of_water(value_of, model, expected):
    values = [
        value_of("boiling_onset", model, fluid="Water", pressure=pressure, heat_flux=flux)
        for pressure, flux in ((1e5, 1e5), (70e5, 1e6))
    ]
    assert values == pytest.approx(expected, abs=1e-3)


def test_a_wetting_liquid_needs_more_superheat(value_of):
    ratio = value_of("boiling_onset", "davis_anderson") / value_of(
        "boiling_onset", "sato_matsumura"
    )
    assert ratio**2 == pytest.approx(1 + math.cos(math.radians(35)))


# Without boiling the wall is 25 K above the bulk, so it starts to boil at 20 K of subcooling.
WALL = {"single_phase_htc": 2000, "saturated_htc": 10_000, "onset_superheat": 5}


@pytest.mark.parametrize(
    ("model", "subcooling", "wall_superheat", "past_onset"),
    [
        ("shah_1977_subcooled", 40, -15, -20),
        ("shah_1977_subcooled", 20, 5, 0),
        ("shah_1977_subcooled", 10, 30_000 / 6000, 10),
        ("shah_1977_subcooled", 5, 40_000 / 8000, 15),
        ("shah_1977_subcooled", 0, 5, 20),
        ("shah_1977_unramped", 40, -15, -15),
        ("shah_1977_unramped", 25, 0, 0),
        ("shah_1977_unramped", 10, 3, 15),
        ("shah_1977_unramped", 0, 5, 25),
    ],
)
def test_subcooled_boiling_joins_the_liquid_to_the_saturated_model(
    make_point, model, subcooling, wall_superheat, past_onset
):
    model, p = find_model("subcooled_boiling", model), make_point(subcooling=subcooling, **WALL)
    assert p.heat_flux / model.function(p) - subcooling == pytest.approx(wall_superheat)
    assert model.extras["onset_margin"](p) == pytest.approx(past_onset)


def test_a_wall_that_never_reaches_the_onset_stays_single_phase(value_of):
    late = WALL | {"onset_superheat": 30}
    assert value_of("subcooled_boiling", "shah_1977_subcooled", **late) == 2000


@pytest.mark.parametrize(
    ("peclet", "constant"), [(7e3, 70e3 / 455), (70e3, 70e3 / 455), (7e5, 154)]
)
def test_bubbles_depart_at_a_fixed_nusselt_or_stanton_number(make_point, peclet, constant):
    p = make_point()
    p = p._replace(mass_flux=peclet * (1 - 1e-12) * p.k_l / (p.cp_l * p.diameter))
    departure = find_model("net_vapour_generation", "saha_zuber_1974").function(p)
    assert departure == pytest.approx(-constant * groups.boiling_number(p) * min(1, peclet / 70e3))


def test_levys_profile(make_point):
    p = make_point(mass_flux=1e4)
    p = p._replace(heat_flux=0.05 * p.mass_flux * p.h_lv / 154)  # bubbles depart at x = -0.05
    levy = find_model("true_quality", "levy_1967").function
    values = [levy(p._replace(quality=x)) for x in (-0.2, -0.05, 0, 0.9)]
    assert values == pytest.approx([0, 0, 0.01839, 0.9], abs=1e-5)
    assert levy(p._replace(heat_flux=0.0)) == pytest.approx(p.quality)


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        ("dougall_rohsenow_1963", 1446),
        ("groeneveld_1973", 688),
        ("groeneveld_1973_tubes", 540),
        ("wojtan_2005_mist", 834),
    ],
)
def test_h_of_a_dry_wall(make_point, model, expected):
    p = make_point(pressure=0.77e6, quality=0.9)
    p = p._replace(wall_prandtl=groups.vapour_prandtl(p))
    assert find_model("post_dryout", model).function(p) == pytest.approx(expected, abs=0.6)


@pytest.mark.parametrize("model", kinds()["mixture"].entries.values(), ids=lambda m: m.id)
def test_a_blend_without_glide_is_a_pure_fluid(make_point, model):
    assert [f(make_point(glide=0)) for f in (model.function, *model.extras.values())] == [1, 0, 0]


@pytest.mark.parametrize("model", ["thome_shakir_1987", "shah_2015"])
def test_the_nucleate_factor(make_point, value_of, model):
    p = make_point(glide=5, rho_l=1200, h_lv=2e5)
    # A molar mass that makes Cooper's h 5000, as in the worked example.
    p = p._replace(molar_mass=p.molar_mass * (value_of("boiling", "cooper_1984") / 5000) ** 2)
    assert find_model("mixture", model).function(p) == pytest.approx(0.7998, abs=1e-4)


def test_the_vapour_resistance_is_that_of_silver_bell_and_ghaly(make_point):
    p = make_point(glide=6)
    vapour = (
        0.023 * (500 * 0.3 * 1e-3 / p.mu_v) ** 0.8 * (p.cp_v * p.mu_v / p.k_v) ** 0.4 * p.k_v / 1e-3
    )
    expected = 0.3 * p.cp_v * 6 / p.h_lv / vapour
    for model, in_boiling in (("shah_2015", expected), ("thome_shakir_1987", 0)):
        resistances = [f(p) for f in find_model("mixture", model).extras.values()]
        assert resistances == pytest.approx([in_boiling, expected])
    assert vapour_resistance(p._replace(quality=0.0)) == pytest.approx(0)
