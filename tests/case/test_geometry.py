import math

import pytest
from pytest import approx

from tubesim.case import layout_of, sections
from tubesim.case.hardware.geometry import CrossSection, cross_section, wall_resistances
from tubesim.case.hardware.layout import Device
from tubesim.correlations.point import Point


def rectangle(cases, width, height, sides, thickness=1e-4):
    channel = {"width": width, "height": height, "heated_sides": sides, "length": 1}
    wall = {"thickness": thickness, "conductivity": 10}
    case = cases["tube"].updated({"channel": {"shape": "rectangular", **channel}, "wall": wall})
    return sections(case)[0]


def test_segments_inherit_all_but_heating_and_the_sizes_of_another_shape(cases):
    feed, orifice, stave, finned = layout_of(cases["line"]).parts
    assert (feed.channel.diameter, feed.channel.inclination, feed.heating) == (0.002, 0, None)
    assert (orifice.name, orifice.keys.loss_coefficient) == ("segment 2", None)
    assert (orifice.keys.orifice_diameter, orifice.keys.orifice) == (0.0005, "thick")
    assert (stave.channel.diameter, stave.channel.inclination) == (None, 30)
    assert (stave.wall.material, stave.wall.conductivity, stave.wall.thickness) == (None, 20, 5e-4)
    assert (stave.models.friction, stave.models.dryout) == ("lockhart_martinelli_1949", "none")
    assert (finned.count, finned.wall.outer_diameter) == (2, approx(0.01))


def test_default_models_follow_the_shape(cases):
    feed, *_, finned = layout_of(cases["line"].updated({"models.preset": "none"})).parts
    assert (feed.models.boiling, finned.models.boiling) == ("kim_mudawar_2013", "cavallini_1999")


def test_each_branch_is_a_chain_over_the_top_level_keys(cases):
    (block,) = layout_of(cases["manifold"]).parts
    (inlet, short), (calming, heated) = (branch.parts for branch in block.branches)
    assert isinstance(inlet, Device) and inlet.keys.loss_coefficient == 5
    assert (short.name, short.channel.length, short.heating.power) == ("short", 1, 100)
    assert (calming.heating, heated.channel.length, heated.heating.power) == (None, 2, 9)


def test_qu_and_mudawars_heat_sink_has_21_channels_and_a_centred_die(cases):
    (section,) = sections(cases["sink"])
    assert (
        section.heat_sink.inlet_loss_coefficient,
        section.count,
        section.channel.heated_sides,
    ) == (10, 21, 3)
    die = section.heating.die
    assert (die.offset_across, die.offset_along, die.length) == approx((0.001, 0, 0.0448))


def test_an_exact_fit_loses_no_channel_to_rounding(cases):
    sizes = {"heat_sink.width": 0.03, "channel.width": 1e-4, "heat_sink.fin_thickness": 2e-4}
    assert sections(cases["sink"].updated(sizes))[-1].count == 100


def test_a_cross_section_uses_the_names_of_a_point():
    assert set(CrossSection._fields[4:]) < set(Point._fields)


@pytest.mark.parametrize(("sides", "perimeter"), [(1, 1e-3), (2, 2e-3), (3, 7e-3), (4, 8e-3)])
def test_heated_sides_are_the_floor_then_the_lid_or_the_walls(cases, sides, perimeter):
    shape = cross_section(rectangle(cases, 1e-3, 3e-3, sides).channel, False)
    assert (shape.area, shape.diameter, shape.aspect_ratio) == approx((3e-6, 1.5e-3, 1 / 3))
    assert (shape.heated_perimeter, shape.heated_diameter) == approx((perimeter, 12e-6 / perimeter))
    assert shape.sides_factor == approx(5.250 / 4.795 if sides == 3 else 1, rel=0.01)


def test_the_fully_rough_factor_is_colebrooks_at_an_infinite_reynolds_number(cases):
    from fluids.friction import Colebrook

    rough = sections(cases["tube"].updated({"channel.roughness": "11 um"}))[0]
    assert 4 * cross_section(rough.channel, False).rough_fanning == approx(Colebrook(1e13, 0.01))
    smooth = cross_section(sections(cases["tube"])[0].channel, False)
    assert (smooth.rough_fanning, smooth.roughness) == (0, 1e-6)


def test_fins_take_their_triangles_from_the_fluids_area_alone(cases):
    shape = cross_section(layout_of(cases["line"]).parts[3].channel, False)
    assert shape.area == approx(math.pi * 0.0045**2)
    assert shape.area - shape.fluid_area == approx(60 * 2e-4**2 * math.tan(math.radians(25)))


def test_a_tube_wall_follows_the_closed_forms(cases):
    wall = {"outer_diameter": 1e-3, "conductivity": 15}
    section = sections(cases["tube"].updated({"channel.diameter": 5e-4, "wall": wall}))[0]
    outside, joule, ratio = wall_resistances(section)
    assert 2e5 * joule == approx(1.4140, abs=1e-4)  # by direct integration
    assert (outside, ratio) == approx((2.5e-4 / 15 * math.log(2), 2))


def test_a_flat_wall_is_a_slab(cases):
    assert wall_resistances(rectangle(cases, 1e-3, 1e-3, 2)) == approx((1e-5, 0.5e-5, 1))


def test_a_thick_square_wall_is_near_its_shape_factor(cases):
    outside, _, ratio = wall_resistances(rectangle(cases, 1e-3, 1e-3, 4, thickness=5e-4))
    shape_factor = 2 * math.pi / (0.93 * math.log(2) - 0.05)  # Incropera, Table 4.1
    assert (4e-3 / (10 * outside), ratio) == approx((shape_factor, 2), rel=0.03)


def test_a_heat_sinks_base_conducts_over_its_whole_footprint(cases):
    section = sections(cases["sink"])[-1]
    wetted = 21 * (231e-6 + 2 * 712e-6) * 0.0448
    assert wall_resistances(section).outside / wetted == approx(0.002 / (390 * 0.01 * 0.0448))
