"""A run in time is set up in the form, and is that of the download."""

from html import unescape

import pytest

import tubesim
from tests.explore.client import Client
from tubesim.views.studies.transient import course_text


def test_a_new_run_in_time_starts_complete_and_a_key_that_cannot_change_is_told_at_its_field():
    client = Client().do("add", "transient").do("add", "transient.change", "change")
    changes = client.case().transient.change
    assert [(each.at, *each.set) for each in changes] == [
        (time, "heating.heat_flux") for time in (1, 5.5)
    ]
    client.type("transient.change.1.set", "channel.length = 1 m")
    assert "cannot change in time" in client.faults["transient.change.1.set"]


def test_a_change_follows_its_die_through_a_rename_and_into_a_line():
    client = Client("gpu_load_step").type("heating.dies.gpu.name", "chip")
    (change,) = client.do("add", "segment", "tube").case().transient.change
    assert list(change.set) == ["segment.plate.heating.dies.chip.power"]


@pytest.mark.exhaustive
def test_the_run_in_time_is_that_of_the_download():
    client = Client().type("heating.heat_flux", "10").do("add", "transient")
    client.type("transient.change.1.set", "heating.heat_flux = 20 kW/m2")
    shown = unescape(client.post("in_time", draft=client.answer["draft"])["course"])
    assert course_text(tubesim.transient(client.case())) in shown and "It settles at" in shown
