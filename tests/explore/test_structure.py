"""Adding, copying, moving, renaming and removing parts, and what follows them."""

import pytest

import tubesim
from tests.explore.client import Client
from tubesim.example_cases import example_cases

BUSY = "segment.server.branch.busy"


def limited(client):
    return [limit.field for limit in client.case().limits]


def names(entries):
    return [entry.name for entry in entries]


@pytest.mark.exhaustive
@pytest.mark.parametrize("start", example_cases())
def test_every_part_that_a_menu_offers_is_added_as_a_valid_case_with_the_same_flow(start):
    client = Client(start)
    first, example = client.answer, client.case()
    menus = (listed for group in client.form.walk() for listed in group.addable().values())
    for option in [option for listed in menus for option in listed if option.entry]:
        client.answer = first
        assert client.attempt("add", option.value, option.entry) is None, option
        assert client.case() != example
        if example.flow.mass_flux:
            flow = tubesim.simulate(example).summary["mass_flow"]
            assert client.summary()["mass_flow"] == pytest.approx(flow, 1e-5)


def test_one_channel_grows_into_a_line_and_keeps_its_heat():
    client = Client().do("add", "segment", "tube").do("add", "segment", "orifice")
    client.do("earlier", "segment.orifice").do("copy", "segment.channel")
    result = tubesim.simulate(client.type("segment.channel 2.heating.heat_flux", "4").case())
    assert [part["name"] for part in result.segments] == ["channel", "channel 2", "orifice", "tube"]
    assert result.summary["heat_rate"] == pytest.approx(44e3 * 3.14159 * 1.1e-3 * 0.3, rel=1e-4)


def test_an_address_outlasts_a_rename_a_move_and_the_growth_of_a_line():
    client = Client("cold_plate", **{"limits.channel.pressure_drop": "< 1 bar"})
    power, limit = client.address("heating.power"), client.address("limits.channel.pressure_drop")
    client.do("add", "segment", "tube").type("segment.plate.name", "cpu").do("later", "segment.cpu")
    assert client.attempt("type", power, "500") is client.attempt("type", limit, "2 bar") is None
    assert client.case().segment[1].heating.power == 500
    assert client.case().limits == (("cpu.pressure_drop", "<=", 2e5),)


def test_an_edit_of_a_part_that_is_gone_changes_nothing():
    client = Client("co2_line")
    address = client.address("segment.stave.channel.length")
    assert "no longer" in client.do("remove", "segment.stave").attempt("type", address, "1")


def test_the_flow_stays_when_another_bore_moves_to_the_front():
    client = Client().do("add", "segment", "tube").type("segment.tube.channel.diameter", "2.2")
    client.type("segment.tube.wall.outer_diameter", "3")
    flow = client.summary()["mass_flow"]
    assert client.do("earlier", "segment.tube").summary()["mass_flow"] == pytest.approx(flow, 1e-5)
    assert "keep the flow" in client.answer["notices"][0]


def test_a_taken_name_waits_in_its_own_field_until_it_is_corrected_or_free():
    client = Client("staves").do("copy", "branch.inner")
    copy = client.address("branch.inner 2.name")
    assert list(client.type(copy, "outer").faults) == ["branch.inner 2.name"]
    assert names(client.type(copy, "middle").case().branch) == ["inner", "middle", "outer"]
    client.type(copy, "outer").type("branch.outer.name", "last")
    assert names(client.case().branch) == ["inner", "outer", "last"]


def test_a_limit_follows_its_die_through_a_rename_a_copy_and_a_removal():
    client = Client("gpu").type("heating.dies.gpu.name", "core").do("remove", "heating.dies.hbm1")
    dies = [field.split(".")[1] for field in limited(client.do("copy", "heating.dies.hbm2"))[:-2]]
    assert dies == ["core", "hbm2", "hbm2 2", "hbm3", "hbm4", "hbm5", "hbm6"]
    assert client.case().heating.dies[2].power == 30 and not client.faults


def test_a_limit_gets_its_path_when_a_copy_makes_its_name_ambiguous():
    client = Client("server", **{"limits.gpu.pressure_drop": "< 1 bar"}).do("copy", BUSY)
    assert limited(client) == [f"{BUSY}{n}.segment.gpu.pressure_drop" for n in ("", " 2")]


def test_a_limit_on_a_floorplans_block_follows_a_copy_of_its_plate():
    heating = {"floorplan": [["core", 0.01, 0.01, 0, 0]], "power_trace": {"core": 200}}
    limit = "die.core.max_junction_temperature"
    client = Client("cold_plate", heating=heating, limits={limit: "< 90 C"})
    assert limited(client.do("add", "segment", "tube")) == [limit]
    assert limited(client.do("copy", "segment.plate")) == [f"plate.{limit}", f"plate 2.{limit}"]


def test_an_exchange_follows_its_other_side():
    client = Client("capillary_suction_line").type("segment.suction.name", "return")
    assert client.case().segment[1].heating.exchange.segment == "return"
    assert client.do("copy", "segment.capillary").case().segment[2].heating is None
    assert client.do("remove", "segment.return").case().segment[1].heating is None


def test_a_shared_stream_follows_its_name_and_goes_with_its_last_user():
    client = Client("tube_in_tube").type("secondary.water.name", "brine")
    assert client.case().segment[0].heating.secondary == "brine"
    client.do("add", "segment", "tube").do("remove", "segment.first")
    assert list(client.case().secondary) == ["brine"]
    assert not client.do("remove", "segment.second").case().secondary
    unshared = Client("tube_in_tube").do("remove", "secondary.water").case()
    assert [segment.heating for segment in unshared.segment] == [None] * 3


def test_sensors_move_and_go_with_their_segment_and_the_log_follows_their_names():
    client = Client("logger_rig").type("sensors.TC3.name", "mid").do("add", "segment", "tube")
    case = client.do("earlier", "segment.tube").case()
    assert case.sensors["TC1"].z == pytest.approx(0.15) and dict(case.log.offsets) == {
        "mid": "-0.15 K"
    }
    case = client.do("remove", "segment.channel").case()
    assert not case.sensors and not case.log.offsets


@pytest.mark.parametrize("start", ["copper_heat_sink", "cold_plate_hot_spot", "microtube"])
def test_a_first_die_and_its_copy_keep_the_heat(start):
    client = Client(start)
    before = client.summary()
    for edit in (("add", "heating.dies", "die"), ("copy", "heating.dies.die")):
        assert client.do(*edit).summary()["heat_rate"] == pytest.approx(before["heat_rate"], 1e-5)
    assert names(client.case().heating.dies) == ["die", "die 2"]
    assert client.summary()["outlet_quality"] == pytest.approx(before["outlet_quality"], 0.02)
    (limit,) = (o for o in client.limits_offered() if o.label.endswith("die 2"))
    client.attempt("add", limit.value)
    assert tubesim.simulate(client.do("remove", "heating.dies.die").case()).limits[0].value


def test_a_copy_of_a_die_that_has_no_room_is_smaller_and_leaves_the_original_as_it_was():
    gpu, copy = Client("gpu").do("copy", "heating.dies.gpu").case().heating.dies[:2]
    assert gpu == tubesim.load_example("gpu").heating.dies[0] and copy.length < gpu.length
    flux = gpu.power / (gpu.length * gpu.width)
    assert copy.power / (copy.length * copy.width) == pytest.approx(flux, 1e-5)


def test_a_coolant_stands_among_the_heat_fluxs_rivals_and_starts_complete():
    client = Client()
    (flux,) = (field for field in client.form.every_field() if field.key == "heating.heat_flux")
    (coolant,) = (option for option in flux.rivals() if option.label == "Coolant")
    assert client.attempt("add", coolant.value) is None and not client.faults
    assert client.summary()["heat_rate"] < 0


def test_a_copy_in_a_loop_keeps_the_heights_and_a_removal_that_breaks_them_is_refused():
    client = Client("thermosyphon").do("copy", "segment.riser")
    assert client.case().segment[3].channel.inclination == 0
    assert "heights" in client.attempt("remove", client.address("segment.riser"))


def test_a_block_of_branches_is_added_and_goes_with_its_last_branch():
    client = Client().do("add", "segment", "branches").do("add", "segment.block.branch", "branch")
    assert names(client.case().segment[1].branch) == ["first", "second", "second 2"]
    for branch in ("first", "second 2", "second.segment.tube"):
        client.do("remove", f"segment.block.branch.{branch}")
    assert names(client.case().segment) == ["channel"]
    assert "only channel" in client.attempt("remove", client.address("segment.channel"))
