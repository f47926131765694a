"""The tables, read as the solver reads them, against CoolProp."""

import numpy as np
import pytest
from CoolProp import CoolProp

from tubesim import InputError
from tubesim.fluids import lookup
from tubesim.fluids.build import build
from tubesim.fluids.fluid import unpack
from tubesim.fluids.load import load_fluid
from tubesim.fluids.names import resolve
from tubesim.fluids.table import LIQUID, VAPOUR, PropertyTable

THERMODYNAMIC, TRANSPORT = 5e-4, 5e-3
OUTPUTS = {"rho": "D", "cp": "C", "mu": "V", "k": "L"}
EVERYDAY = ["R134a", "CO2", "Water", "R245fa"]
OTHERS = ["Ammonia", "Nitrogen", "Propane", "R1234yf", "R1234ze(E)", "R123", "Novec649", "Ethanol"]
BLENDS = ["R448A", "R449A", "R452B", "R454B", "R454C", "R513A", "R515B"]
FLUIDS = [*EVERYDAY, *(pytest.param(name, marks=pytest.mark.exhaustive) for name in OTHERS)]


def readable(fluid):
    return PropertyTable(*(part.view(np.recarray) for part in fluid.table))


def random_pressures(fluid, random, count):
    """Half spread over the decades, and half where people work."""
    low, high = max(fluid.p_min, 1e3), 0.95 * fluid.p_crit
    decades = np.exp(random.uniform(np.log(low), np.log(high), count // 2))
    return [*decades, *random.uniform(low, high, count // 2)]


def tolerance(name):
    return TRANSPORT if name in ("mu", "k") else THERMODYNAMIC


@pytest.mark.parametrize("name", FLUIDS)
def test_saturated_states_agree_with_coolprop(name):
    fluid = load_fluid(name)
    table = readable(fluid)
    for p in random_pressures(fluid, np.random.default_rng(1), 60):
        ours = lookup.saturated(table, lookup.place_of(table.constants[0], p))

        def theirs(output, quality=0, p=p):
            return CoolProp.PropsSI(output, "P", p, "Q", quality, fluid.name)

        assert ours.t_bubble == pytest.approx(theirs("T"), abs=1e-3)
        assert ours.h_l == pytest.approx(theirs("H"), abs=1e-5 * ours.h_lv)
        assert ours.h_lv == pytest.approx(theirs("H", 1) - theirs("H"), rel=THERMODYNAMIC)
        expansion = theirs("isobaric_expansion_coefficient")
        assert ours.beta_l == pytest.approx(expansion, rel=THERMODYNAMIC, abs=1e-8)
        if fluid.sources["sigma"] == fluid.sources["rho_l"]:
            assert ours.sigma == pytest.approx(theirs("I"), rel=THERMODYNAMIC)
        for key, output in OUTPUTS.items():
            for quality, side in enumerate("lv"):
                value = getattr(ours, f"{key}_{side}")
                assert value == pytest.approx(theirs(output, quality), rel=tolerance(key)), (key, p)


@pytest.mark.parametrize("phase", [LIQUID, VAPOUR])
@pytest.mark.parametrize("name", FLUIDS)
def test_subcooled_and_superheated_states_agree_with_coolprop(name, phase):
    fluid, random = load_fluid(name), np.random.default_rng(2)
    table, side = readable(fluid), "lv"[phase]
    coldest = lookup.saturated(table, lookup.place_of(table.constants[0], 1e3)).t_bubble
    for p in random_pressures(fluid, random, 80):
        place = lookup.place_of(table.constants[0], p)
        edge = lookup.saturated(table, place)
        end = fluid.t_limit if phase == VAPOUR else coldest + 0.02 * (edge.t_bubble - coldest)
        excess = np.clip(end - edge.t_bubble, -1e3, 300) * random.uniform(0.02, 1) ** 2

        def theirs(output, t=edge.t_bubble + excess, p=p):
            return CoolProp.PropsSI(output, f"T|{('liquid', 'gas')[phase]}", t, "P", p, fluid.name)

        if phase == VAPOUR:
            depth = (theirs("H") - edge.h_l - edge.h_lv) / edge.vapour_span
        else:
            depth = (edge.h_l - theirs("H")) / edge.liquid_span
        ours = lookup.bulk(table, place, phase, depth)
        assert ours.temperature == pytest.approx(excess, abs=0.02)
        assert lookup.depth_at(table, place, ours.temperature) == pytest.approx(depth, abs=1e-9)
        for key, output in OUTPUTS.items():
            value = getattr(ours, key) * getattr(edge, f"{key}_{side}")
            assert value == pytest.approx(theirs(output), rel=tolerance(key)), (key, p, excess)


@pytest.mark.parametrize("t", [230.0, 300.0, 370.0])
def test_wall_properties_agree_with_coolprop(t):
    ours = lookup.at_temperature(readable(load_fluid("R134a")), t)
    theirs = CoolProp.PropsSI(["P", "Prandtl"], "T", t, "Q", 0, "R134a")
    assert ours == pytest.approx(tuple(theirs), rel=THERMODYNAMIC)


def test_the_liquid_reaches_the_melting_line():
    table = readable(load_fluid("CO2"))
    place = lookup.place_of(table.constants[0], 60e5)
    lowest = lookup.saturated(table, place).t_bubble + lookup.bulk(table, place, LIQUID, 1)[0]
    state = CoolProp.AbstractState("HEOS", "CO2")
    assert lowest == pytest.approx(state.melting_line(CoolProp.iT, CoolProp.iP, 60e5), abs=0.05)


@pytest.mark.parametrize("name", ["R407C", "R410A", "R454C"])
@pytest.mark.parametrize("p", [4e5, 12e5, 25.5e5])
def test_a_blend_s_temperature_inside_the_dome_is_that_of_the_mixture_model(name, p):
    table, state = readable(load_fluid(name)), CoolProp.AbstractState("HEOS", f"{name}.mix")
    state.build_phase_envelope("")
    points = []
    for quality in (0, 0.5, 1):
        state.update(CoolProp.PQ_INPUTS, p, quality)
        points.append((state.T(), state.hmass()))
    (_, h_l), (t, h), (_, h_v) = points
    edge = lookup.saturated(table, lookup.place_of(table.constants[0], p))
    x = (h - h_l) / (h_v - h_l)
    ours = lookup.dome_temperature(edge.t_bubble, edge.glide, edge.glide_bow, x)
    assert ours == pytest.approx(t, abs=0.03)
    assert edge.h_lv == pytest.approx(h_v - h_l, rel=2e-3)


def assert_smooth_and_positive(fluid):
    rows, nodes = fluid.table.saturation, fluid.table.single_phase
    assert all(np.isfinite(part[name]).all() for part in fluid.table for name in part.dtype.names)
    assert (np.diff(rows["t_bubble"]) > 0).all()
    assert (rows["liquid_span"] > 0).all()
    for name in ("h_lv", "sigma", *(f"{key}_{side}" for key in OUTPUTS for side in "lv")):
        assert rows[name].min() > 0
        assert abs(np.diff(np.log(rows[name]), 2)).max() < 1e-3, (fluid, name)
    assert (np.diff(nodes["temperature"][LIQUID]) < 0).all()
    assert (np.diff(nodes["temperature"][VAPOUR]) > 0).all()
    for name in OUTPUTS:
        assert nodes[name].min() > 0
        assert abs(np.diff(np.log(nodes[name]), 2, axis=1)).max() < 0.02, (fluid, name)
        assert abs(np.diff(np.log(nodes[name]), 2, axis=2)).max() < 0.2, (fluid, name)


@pytest.mark.exhaustive
def test_each_of_coolprop_s_fluids_is_smooth_and_positive_or_refused_with_the_reason():
    usable = 0
    for name in CoolProp.FluidsList():
        try:
            fluid = unpack(build(resolve(name), name))  # past the cache, which would grow by 450 MB
        except InputError as error:
            assert "cannot be used: " in str(error)
            assert "fluid file" in str(error)
        else:
            assert fluid.name == name
            assert_smooth_and_positive(fluid)
            usable += 1
    assert usable >= 115


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    "name",
    [
        "FC-72",
        "HFE-7000",
        "HFE-7100",
        "R448A",
        "R449A",
        "R452B",
        "R454B",
        "R454C",
        "R513A",
        "R515B",
    ],
)
def test_coolants_and_blends_are_smooth_and_positive(name):
    assert_smooth_and_positive(load_fluid(name))
