import pytest

from tubesim import InputError
from tubesim.fluids.load import load_fluid
from tubesim.fluids.names import known_fluids, resolve, resolve_blend

SPELLINGS = {
    "R134a": ["r134a", "R-134a", "R 134A", "HFC-134a", " R134a ", "R–134a"],
    "R1234ze(E)": ["R1234ze", "HFO-1234ze(E)", "r1234zee"],
    "R1234ze(Z)": ["R1234ze(Z)", "R-1234ze-Z"],
    "R1233zd(E)": ["R1233zd", "HCFO-1233zd(E)"],
    "CarbonDioxide": ["CO2", "R744", "co₂", "carbon dioxide"],
    "Water": ["water", "H2O", "R718"],
    "Ammonia": ["ammonia", "NH3", "R717"],
    "n-Propane": ["propane", "R290"],
    "FC-72": ["FC72", "fc 72"],
    "HFE-7100": ["Novec 7100", "hfe7100"],
    "Novec649": ["Novec 649", "novec-1230"],
    "R454B": ["r-454b"],
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_names_are_understood_as_people_type_them(name):
    assert {resolve(typed).name for typed in SPELLINGS[name]} == {name}


def test_every_listed_label_names_its_own_fluid():
    assert all(resolve(fluid.label) == fluid for fluid in known_fluids())


@pytest.mark.parametrize(
    ("typed", "hint"),
    [("R1234fy", "R1234yf"), ("watter", '"Water"'), ("R32/R125", "mass fractions"), ("", "lists")],
)
def test_an_unknown_name_gets_a_hint(typed, hint):
    with pytest.raises(InputError, match=f"not a known fluid.*{hint}"):
        load_fluid(typed)


def test_a_blend_is_the_same_in_any_order_and_spelling():
    blend = resolve_blend({"R32": 0.689, "R1234yf": 0.311})
    assert blend == resolve_blend({"r-1234yf": 0.311, "r32": 0.689, "CO2": 0})
    assert blend.label == "R32/R1234yf (68.9/31.1)"


def test_a_blend_of_one_fluid_is_that_fluid():
    assert load_fluid({"R134a": 1}) is load_fluid("r134a")


@pytest.mark.parametrize(
    ("fractions", "message"),
    [
        ({"R32": 0.5, "R125": 0.4}, "add up to 0.9"),
        ({"R32": 50, "R125": 50}, "Write 50 % as 0.5"),
        ({"R32": 1.5, "R125": -0.5}, "R125 must be a number from 0 to 1"),
        ({"R32": "half", "R125": 0.5}, "R32 must be a number"),
        ({"R32": float("nan"), "R125": 0.5}, "add up to nan"),
        ({"CO2": 0.5, "R744": 0.5}, "CO2 twice"),
        ({"R410A": 0.5, "R32": 0.5}, "R410A cannot be part of a blend"),
        ({}, "add up to 0"),
        (134, "A fluid is a name"),
    ],
)
def test_a_faulty_composition_is_refused(fractions, message):
    with pytest.raises(InputError, match=message):
        load_fluid(fractions)


def test_the_fractions_in_coolprop_s_form_of_a_blend_are_molar():
    # R454C is 21.5 % R32 by mass, which is 37.5 % by moles.
    blend = resolve("HEOS::R32[0.375]&R1234yf[0.625]")
    assert dict(blend.fractions) == pytest.approx({"R32": 0.215, "R1234yf": 0.785}, abs=2e-4)
    assert resolve("R1234yf[0.625] & R-32[0.375]") == blend
    assert resolve("HEOS::R134a") == resolve("R134a")
    assert resolve("HEOS::R454C.mix") == resolve("R454C")


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("HEOS::R32[0.5]&R125[0.6]", "molar, add up to 1.1"),
        ("HEOS::R32[0.5]&R32[0.5]", "twice"),
        ("HEOS::R410A[0.5]&R32[0.5]", "cannot be part of a blend"),
        ("HEOS::R32&R125", "mass fractions"),
        ("REFPROP::R134a", "source that tubesim does not use"),
    ],
)
def test_a_faulty_name_in_coolprop_s_form_is_refused(typed, message):
    with pytest.raises(InputError, match=message):
        resolve(typed)


@pytest.mark.parametrize("typed", ["isopropanol", "2-Propanol", "butanol", "Glycerol", "sodium"])
def test_a_real_chemical_is_not_taken_for_a_misspelling_of_another(typed):
    with pytest.raises(InputError, match="can be used as a fluid file") as refusal:
        resolve(typed)
    assert "Did you mean" not in str(refusal.value)


def test_another_name_of_a_known_chemical_is_answered_with_ours():
    with pytest.raises(InputError, match='Did you mean "Isobutane"'):
        resolve("2-methylpropane")


@pytest.mark.parametrize("typed", ["coolant.xls", "data/coolant.ods", "coolant.xls#sheet=A"])
def test_a_file_of_another_format_is_to_be_saved_again(typed):
    with pytest.raises(InputError, match="Save it as xlsx"):
        resolve(typed)
