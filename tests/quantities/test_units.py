import math
import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tubesim import InputError
from tubesim.correlations import kinds
from tubesim.correlations.catalogue import Kind
from tubesim.correlations.point import Point
from tubesim.correlations.ranges import Ranges
from tubesim.quantities.glossary import GLOSSARY, quantity
from tubesim.quantities.units import convert, show, to_display, to_si

# Factors from NIST Special Publication 811, appendix B.
PSI = 6894.757
SPELLINGS = [
    ("mass_flux", 300, "300 kg/m2s|300 kg/m2/s|300 kg/m^2/s|300 kg m-2 s-1|300 kg/(m²·s)"),
    ("mass_flux", 300, "300 kg m⁻² s⁻¹|300 kg/m2-s|300 kg/m**2/s|300 kg.m^-2.s^-1|300 Kg/sm2"),
    ("mass_flux", 300, "30 g/cm2s|300 KG/M2S|300|300 kg/m^(2)/s|300 kg/m2.s|300 kg / m2 s"),
    ("htc", 5000, "5000 W/m2K|5000 W/m2 K|5 kW/m²°C|0.5 W/cm2/C|5 KW/(m2 K)|5e3 W/m^2-K"),
    ("htc", 5.678263, "1 Btu/hr-ft2-F|1 BTU/(h ft² °F)"),
    ("power", 3516.853, "1 TR|1 ton|1 RT|1 tons|12000 Btuh|12 kBtuh"),
    ("power", 35.16853, "120 Btuh|120 BTUH|120 Btu/h"),
    ("mass_flow", 0.2519958, "1 ton/h"),
    ("velocity", 2.54, "500 fpm"),
    ("htc", 5.678263, "1 Btuh/ft2/F"),
    ("conductivity", 16, "16 W/mK|16 W/m K|16 W/m/K|16 W/m·°C|16 w/mk"),
    ("specific_heat", 4180, "4.18 kJ/kgK|4180 J/kg.K|4.18 kJ/kg C"),
    ("temperature", 303.15, "30 C|30 °C|30°C|30 degC|30 deg C|86 degF|86 F|30 ℃|30 ºC|30 celsius"),
    ("temperature", 303.15, "303.15 K|545.67 R|30 oC|30 degrees Celsius|30 c|30 (C)|３０ ［℃］"),
    ("temperature", 243.15, "-30 C|−30 °C"),
    ("inlet_subcooling", 5, "5 K|5 C|5 °C|9 degF"),
    ("pressure", 8e5, "8bar|8 bara|8 bar(a)|0.8 MPa|800 kpa|8 Bar|6.98675 barg|800 000 Pa"),
    ("pressure", 8e5, "8000 mbar|800,000.0 Pa|800.000,0 Pa|0,800 MPa|0.8 Mpa|800000 pa"),
    ("pressure", 100 * PSI, "100 psia|100 psi|100 PSI"),
    ("pressure", 100 * PSI + 101325, "100 psig"),
    ("pressure_drop", PSI, "1 psid|1 psig"),
    ("pressure_drop", 9.80665, "1 mmH2O"),
    ("diameter", 1.1e-3, "1.1 mm|1,1 mm|1100 um|1100 µm|1100 μm|1100 microns|.11 cm|1.1 MM"),
    ("diameter", 0.0254, '1 in|1"|1000 mil'),
    ("pressure_drop", 3 * 9806.65, "3 mH2O|3 m H₂O|3 mWS|3 mCE|300 cmH2O|3 MH2O"),
    ("pressure_drop", 2989.067, "1 ftH2O|12 inWC|12 in wg"),
    ("diameter", 1.5875e-3, '1/16 in|1/16"|1/16in|1/16″|1/16 inch|1.5875 Mm'),
    ("diameter", 0.028575, '1-1/8 in|1 1/8"|1⅛ in|9/8 in'),
    ("mass_flow", 2e-3, "2 gr/s|2 GR/S|2 gm/s|120 grams/min"),
    ("volume_flow", 20e-6 / 60, "20 ML/MIN|20 Ml/min|20 ml/min|20000 UL/MIN"),
    ("pressure", 800, "8 Mbar|8 MBAR"),
    ("power", 293.0711, "1 kBtu/h|1 MBH|0.001 MMBtu/h|293.0711 Watts"),
    ("voltage", 2, "2 VDC|2 Volts|2000 MV"),
    ("current", 2, "2 ADC|2 Amps|2000 MA"),
    ("area", 2e-6, "2 mm2|2 mm²|2 mm^2"),
    ("volume_flow", 1e-3 / 60, "1000 mL/min|1 lpm|1 LPM|1 l/min|60 L/h|1000 ccm|1000 cc/min"),
    ("volume_flow", 6.309020e-5, "1 gpm"),
    ("mass_flow", 1e-3, "1 g/s|3.6 kg/h|3.6 kg/hr|60 g/min"),
    ("heat_flux", 4e4, "40 kW/m2|4 W/cm2|0.04 MW/m²"),
    ("area_resistance", 1e-5, "0.1 K·cm²/W|0.1 Kcm2/W|10 mm2 K/W|0.1 °C-cm2/W|0.1 cm2K/W"),
    ("viscosity", 2e-4, "0.2 mPa s|0.2 mPas|200 µPa·s|0.2 cP|2e-4 kg/ms|2e-4 Pa.s"),
    ("viscosity", 2e-4, "0.2 CP|200 UPA S"),
    ("molar_mass", 0.102, "102 g/mol|102 G/MOL|102 kg/kmol|102 KG/KMOL|102 g/Mol"),
    ("quality", 0.25, "25 %|25%|0.25|0,25|0.25 -|0.25 kg/kg"),
    ("inclination", 90, f"90 deg|90°|90|90 degrees|{math.pi / 2} rad"),
]


@pytest.mark.parametrize(("name", "expected", "spellings"), SPELLINGS)
def test_units_are_read_as_engineers_type_them(name, expected, spellings):
    for text in spellings.split("|"):
        assert to_si(text, name) == pytest.approx(expected, rel=2e-7), text


def test_a_value_with_a_unit_is_the_float_that_its_si_twin_is():
    assert to_si("1.1 mm", "channel.diameter") == 0.0011


@pytest.mark.parametrize(
    ("value", "name", "cause"),
    [
        ("1,100 mm", "diameter", "1.100 or 1100"),
        ("8 kg", "inlet_pressure", "not a unit of inlet pressure"),
        ("8 blorp", "pressure", "not a known unit"),
        ("8 mpa", "pressure", "milli or mega"),
        ("12 MBtu/h", "power", "thousands of Btu.*kBtu or MMBtu"),
        ("12 MBTU/HR-FT2", "heat_flux", "thousands of Btu"),
        ("0.2 MPA S", "viscosity", "read as mega"),
        ("8 MN/M", "sigma", "read as mega"),
        ("80 MW/m/K", "conductivity", "read as mega"),
        ("1/0 in", "diameter", "not a known unit"),
        ("90 %", "inclination", "not a unit of"),
        ("9**9**9", "length", "not a known unit"),
        ("1 m**9**9**9", "length", "not a known unit"),
        ("1.2.3 m", "length", "not a number"),
        ("1e999 m", "length", "finite"),
        ("bar", "pressure", "does not start with a number"),
        (math.nan, "length", "finite"),
        (10**400, "length", "finite"),
        (True, "length", "not a number"),
        ([1], "length", "not a number"),
    ],
)
def test_a_bad_value_is_refused_with_its_cause(value, name, cause):
    with pytest.raises(InputError, match=cause):
        to_si(value, name)


PIECES = [*"mKWsg/()^*-.,29 %°e[]_", "kg", "bar", "deg", "**", "nan", "dB", "pi", "ym9"]


@settings(max_examples=400, derandomize=True, deadline=None, database=None)
@given(
    st.text(max_size=12) | st.lists(st.sampled_from(PIECES), max_size=9).map("".join),
    st.sampled_from(["length", "htc", "temperature", "quality"]),
)
def test_any_text_gives_a_finite_value_or_an_input_error(text, name):
    try:
        value = to_si(f"1{text}", name)
    except InputError:
        return
    assert math.isfinite(value)


def test_arrays_convert_both_ways():
    kelvin = convert([32, 212], "degF", "temperature")
    np.testing.assert_allclose(kelvin, [273.15, 373.15])
    np.testing.assert_allclose(to_display(kelvin, "temperature"), [0, 100], atol=1e-12)


def test_values_are_shown_in_engineering_units():
    assert show(8e5, "flow.inlet_pressure") == "8 bar"
    assert show(7.7, "pressure") == "7.7 Pa"
    assert show(273.15, "temperature") == "0 °C"
    assert show(5, "inlet_subcooling") == "5 K"
    assert show(12.3456, "length") == "12.35 m"


def test_every_shown_value_reads_back():
    for entry in GLOSSARY.values():
        if entry.unit:
            assert to_si(show(1234.5, entry, digits=9), entry) == pytest.approx(1234.5), entry


def test_the_glossary_names_all_that_a_correlation_takes_and_gives():
    returned = [kind.returns for kind in vars(kinds).values() if isinstance(kind, Kind)]
    for name in [*Point._fields, *Ranges._fields, *returned]:
        assert quantity(name).label


def test_a_second_process_does_not_import_pint(tmp_path):
    script = (
        "import sys; from tubesim.quantities.units import to_si;"
        "print(to_si('16 W/mK', 'conductivity'), 'pint' in sys.modules)"
    )
    environment = {**os.environ, "TUBESIM_CACHE": str(tmp_path)}
    runs = [
        subprocess.check_output([sys.executable, "-c", script], env=environment, text=True).split()
        for _ in range(2)
    ]
    assert runs == [["16.0", "True"], ["16.0", "False"]]
