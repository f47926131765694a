"""Loggers' files. The layouts are those of the programs; the values are made up."""

import sys

import numpy as np
import pytest

from tubesim import InputError
from tubesim.tables.instruments.clock import seconds_from_first
from tubesim.tables.matching import Wanted, match_columns
from tubesim.tables.reading import read_table

TIME = Wanted("time", required=True)
WALL = Wanted("TC1", quantity="temperature", required=True, gaps=True)
PRESSURE = Wanted("pressure", ["p"], required=True, gaps=True)


@pytest.fixture
def read(tmp_path):
    def save_and_read(text, encoding="utf-8", **how):
        (tmp_path / "log").write_bytes(text.encode(encoding))
        return read_table(tmp_path / "log", **how)

    return save_and_read


def segment(rows, names="TC1|p", units="Deg C|bar", clock="10:00:00.5", start=0):
    return (
        f"|\nNotes|pump on\nChannels|2||\nSamples|2|2|\nDate|2025/01/15|2025/01/15|\n"
        f"Time|{clock}|{clock}|\nY_Unit_Label|{units}|\nX_Dimension|Time|Time|\n"
        f"X0|{start}.0000E+0|{start}.0000E+0|\nDelta_X|0.500000|0.500000|\n***End_of_Header***|||\n"
        f"X_Value|{names}|Comment\n{rows}\n"
    )


def lvm(*segments, separator="\t", decimal="."):
    named = "Comma" if separator == "," else "Tab"
    text = (
        f"LabVIEW Measurement|\nWriter_Version|2\nSeparator|{named}"
        "\nDecimal_Separator|.\nDate|2025/01/15\n***End_of_Header***|\n" + "".join(segments)
    )
    return text.replace(".", decimal).replace("|", separator).replace("\n", "\r\n")


FIRST, SECOND = (
    "0.000|35.125|8.000\n0.500|35.250|8.125",
    "1.000|35.375|8.250|ok\n1.500|35.500|8.375",
)
SPECIAL = "***Start_Special***\nPacket_Notes\n7|8|9\n***End_Special***\n"
LABVIEW = {
    "one segment": lvm(segment(f"{FIRST}\n{SECOND}")),
    "two segments": lvm(segment(FIRST), segment(SECOND)),
    "commas between": lvm(segment(FIRST), segment(SECOND), separator=","),
    "decimal commas": lvm(segment(FIRST), segment(SECOND), decimal=","),
    "special block": lvm(segment(FIRST), SPECIAL, segment(SECOND)),
    "a note among the samples": lvm(
        segment(FIRST.replace("\n", "\nNotes|valve opened\n")), segment(SECOND)
    ),
    "appended file": lvm(segment(FIRST)) + lvm(segment(SECOND)),
    "cut off in a header": lvm(segment(f"{FIRST}\n{SECOND}"), segment("")[:60]),
    "no times": lvm(
        segment("|35.125|8.000\n|35.250|8.125"), segment("|35.375|8.250\n|35.5|8.375", start=1)
    ),
    "times start again": lvm(
        segment(FIRST), segment("0.0|35.375|8.25\n0.5|35.5|8.375", clock="10:00:01.5")
    ),
    "other order and unit": lvm(
        segment(FIRST), segment("1.0|825|35.375\n1.5|837.5|35.5", "p|TC1", "kPa|Deg C")
    ),
    "a time for each channel": lvm(
        segment(
            "0|35.125|0|8\n0.5|35.25|0.5|8.125\n1|35.375|1|8.25\n1.5|35.5|1.5|8.375",
            "TC1|X_Value|p",
            "Deg C||bar",
        )
    ),
    "units in the names too": lvm(segment(f"{FIRST}\n{SECOND}", "TC1 (°C)|p (bar)")),
}


def assert_the_four_samples(table):
    matched = match_columns(table, [TIME, WALL, PRESSURE])
    assert matched.skipped == []
    np.testing.assert_allclose(matched.values["time"], [0, 0.5, 1, 1.5])
    np.testing.assert_allclose(matched.values["TC1"], [308.275, 308.4, 308.525, 308.65])
    np.testing.assert_allclose(matched.values["pressure"], [8e5, 8.125e5, 8.25e5, 8.375e5])
    return matched


@pytest.mark.parametrize("form", LABVIEW)
def test_every_form_of_a_labview_file_gives_the_same_samples(read, form):
    assert "LabVIEW" in assert_the_four_samples(read(LABVIEW[form])).account()


def test_labview_segments_are_numbered_and_rows_keep_their_lines(read):
    table = read(LABVIEW["two segments"])
    assert table.to_frame()["segment"].tolist() == [1, 1, 2, 2]
    assert table.lines.tolist() == [19, 20, 33, 34]
    assert "2 segments are joined" in " ".join(table.notes)


def test_a_channel_that_a_segment_lacks_is_a_gap_there(read):
    table = read(lvm(segment(FIRST), segment(SECOND, "TC2|p")))
    values = match_columns(table, [WALL]).values["TC1"]
    np.testing.assert_allclose(values, [308.275, 308.4, np.nan, np.nan])


def benchlink(channels, scans=4):
    names = ["TC1", "p", *(f"T{n}" for n in range(channels - 2))]
    units = ["C", "bar", *["VDC"] * (channels - 2)]
    listed = list(zip(range(101, 101 + channels), names, units, strict=True))
    lines = ["Name:,Rig", "Acquisition Date:,1/2/2025 23:59:59", f"Total Channels:,{channels}"]
    lines.append("Channel,Name,Function,Range,Scale,Gain,Offset,Label,Test,Low,High,HWAlarm")
    lines += [f"{n},{name},Temp,None,False,1,0,{unit},Off,0,1,Alarm 1" for n, name, unit in listed]
    lines.append("Scan Control:,Start Action:,Immediately,Stop Action:,User Terminated")
    lines.append("Scan,Time," + ",".join(f"{n} <{a}> ({u}),Alarm {n}" for n, a, u in listed))
    stamps = ["2/2025 23:59:59:000", "2/2025 23:59:59:500", "3/2025 00:00:00:000"]
    for scan, stamp in enumerate([*stamps, "3/2025 00:00:00:500"][:scans], 1):
        readings = [35 + scan / 8, 7.875 + scan / 8, *[1.5] * (channels - 2)]
        lines.append(f"{scan},1/{stamp}," + ",".join(f"{value},0" for value in readings))
    return "\r\n".join(lines)


@pytest.mark.parametrize("channels", [2, 3, 6, 20, 400])
def test_a_benchlink_export_of_any_width_gives_its_scans(read, channels):
    assert_the_four_samples(read(benchlink(channels), "utf-16"))
    assert_the_four_samples(read(benchlink(channels).replace(",", "\t")))
    assert_the_four_samples(read(benchlink(channels).replace(",", ";").replace(".", ",")))
    assert len(read(benchlink(channels, scans=1))) == 1


@pytest.mark.parametrize("header", ["101 <TC1> (C)", "101<TC1>(C)", "101 (°C)- TC1"])
@pytest.mark.parametrize("name", ["TC1", "101"])
def test_a_loggers_channel_goes_by_its_name_and_by_its_number(read, header, name):
    table = read(f"Scan Number,{header}\n1,35\n")
    assert match_columns(table, [WALL._replace(name=name)]).values[name] == 308.15
    told = {"wall_temperature": name}
    assert match_columns(table, [Wanted("wall_temperature")], told).values["wall_temperature"] > 308


def test_a_refusal_shows_the_headers_that_were_found(read):
    with pytest.raises(InputError, match=r'headers on line 8 are "Scan", .*"101 <TC1> \(C\)"'):
        match_columns(read(benchlink(2)), [Wanted("power", required=True)])


@pytest.mark.parametrize(
    ("stamps", "seconds"),
    [
        ("1/2/2025 23:59:59:5|1/3/2025 00:00:01:005", [0, 2]),
        ("2/1/2025 23:59:59|3/1/2025 00:00:01", [0, 2]),
        ("31.12.24 23:59:59,5|01.01.25 00:00:01,25", [0, 1.75]),
        ("2024-02-28T12:00:00|2024-03-01T12:00:00", [0, 172_800]),
        ("1/2/2025 11:59:59 AM|1/2/2025 12:00:01 PM|1/2/2025 1:00:00 PM", [0, 2, 3601]),
        ("soon|23:59:59|00:00:01", [np.nan, 0, 2]),
        ("soon|99/99/2025 10:00:00", [np.nan, np.nan]),
    ],
)
def test_time_stamps_become_seconds_from_the_first(stamps, seconds):
    np.testing.assert_allclose(seconds_from_first(stamps.split("|")), seconds)


def test_any_header_is_found_below_a_list_of_settings(read):
    settings = "Channel,Gain,Offset,Low,High\n1,1,0,0,100\n2,1,0,0,10\n"
    rows = "0,35.125,8\n0.5,35.25,8.125\n1,35.375,8.25\n1.5,35.5,8.375\n"
    matched = assert_the_four_samples(read(f"{settings}time [s],TC1 [C],p [bar]\n{rows}"))
    assert "Passed over, above the table: lines 1-3" in matched.account()


@pytest.mark.parametrize("code", ["+9.9E+37", "-9.90000000E+37", "9.91e37", '"9,9E+37"'])
def test_a_loggers_code_for_an_open_sensor_is_no_reading(read, code):
    table = read(f"TC1 [C],p [bar]\n35,8\n{code},9\n")
    matched = match_columns(table, [WALL, PRESSURE])
    np.testing.assert_allclose(matched.values["TC1"], [308.15, np.nan])
    assert matched.overloads == {"TC1": [3]}
    assert 'No reading in column A "TC1 [C]", line 3' in matched.account()
    (skipped,) = match_columns(table, [WALL._replace(gaps=False)]).skipped
    assert "open sensor" in skipped.reason


def test_an_overload_in_a_frame_is_no_reading():
    matched = match_columns(read_table({"TC1": np.array([300, 9.9e37], np.float32)}), [WALL])
    np.testing.assert_allclose(matched.values["TC1"], [300, np.nan])


@pytest.mark.parametrize(
    ("header", "again"),
    [
        ("TC1 [C],p [bar]", "p [bar],TC1 [C]"),
        ("TC1 [C],p [bar]", "TC1 [C],p [kPa]"),
        ("TC1,p\nC,bar", "TC1,p\nC,kPa"),
    ],
)
def test_an_appended_log_must_have_the_same_columns(read, header, again):
    matched = match_columns(read(f"{header}\n35,8\n{header}\n36,9\n"), [WALL, PRESSURE])
    assert matched.values["pressure"].tolist() == [8e5, 9e5]
    assert matched.skipped[0].reason == "it repeats the header"
    with pytest.raises(InputError, match="starts another table"):
        read(f"{header}\n35,8\n{again}\n36,9\n")


TOA5 = """"TOA5","Loop1","CR1000X","10001","CR1000X.Std.06","CPU:loop.CR1X","2222","Fast"
"TIMESTAMP","RECORD","{name}","TC1_Max","p"
"TS","RN","Deg C","Deg C","bar"
"","","Avg","Max","Smp"
"2026-03-04 23:59:59",0,35.125,40,8
"2026-03-04 23:59:59.5",1,35.25,40,8.125
"2026-03-05 00:00:00",2,35.375,"NAN",8.25
"2026-03-05 00:00:00.5",3,35.5,40,8.375
"""


@pytest.mark.parametrize("name", ["TC1_Avg", "TC_Avg(1)"])
def test_a_campbell_loggers_mean_goes_by_the_name_of_what_was_measured(read, name):
    assert "TOA5" in assert_the_four_samples(read(TOA5.format(name=name))).account()


def test_a_campbell_loggers_maximum_is_not_taken_for_the_reading(read):
    with pytest.raises(InputError, match="no column gives TC1"):
        match_columns(read(TOA5.format(name="TC2_Avg")), [WALL])


def tdms(path, **groups):
    """Each group is its start in s, and its channels' units and samples by name."""
    from nptdms import ChannelObject, TdmsWriter

    with TdmsWriter(path) as writer:
        for group, (start, channels) in groups.items():
            began = np.datetime64("2025-01-15T10:00:00") + np.timedelta64(start, "s")
            for name, (unit, samples) in channels.items():
                waveform = {"wf_start_time": began, "wf_increment": 0.5}
                channel = ChannelObject(
                    group, name, np.array(samples), {"unit_string": unit, **waveform}
                )
                writer.write_segment([channel])
    return path


EARLY = {"TC1": ("Deg C", [35.125, 35.25]), "p": ("bar", [8, 8.125])}
LATE = {"TC1": ("Deg C", [35.375, 35.5]), "p": ("bar", [8.25, 8.375])}


def test_tdms_groups_with_the_same_channels_are_joined(tmp_path):
    table = read_table(tdms(tmp_path / "a.tdms", A=(0, EARLY), B=(1, LATE)))
    assert_the_four_samples(table)
    assert table.to_frame()["group"].tolist() == ["A", "A", "B", "B"]


def test_of_tdms_groups_with_other_channels_one_is_chosen(tmp_path):
    path = tdms(tmp_path / "a.tdms", Setup=(0, {"gain": ("", [1.0])}), Data=(0, EARLY))
    with pytest.raises(InputError, match=r'"Setup", "Data".*sheet="Setup"'):
        read_table(path)
    values = match_columns(read_table(path, sheet="data"), [PRESSURE]).values
    assert values["pressure"].tolist() == [8e5, 8.125e5]


def test_a_tdms_file_that_cannot_be_read_says_why(tmp_path, monkeypatch):
    path = tdms(tmp_path / "a.tdms", A=(0, EARLY))
    whole = path.read_bytes()
    path.write_bytes(whole[:-4])
    assert "cut off" in read_table(path).notes[-1]
    path.write_bytes(whole[:28] + b"\xff" * 8 + whole[36:])
    with pytest.raises(InputError, match="damaged TDMS"):
        read_table(path)
    monkeypatch.setitem(sys.modules, "nptdms", None)
    with pytest.raises(InputError, match="pip install npTDMS"):
        read_table(path)


@pytest.mark.parametrize("name", ["daq.lvm", "keysight.csv"])
def test_the_loggers_files_hold_the_same_table_as_the_plain_one(shared, name):
    quantities = {"m": "mass_flow", "p_out": "pressure", "dp": "pressure_drop", "time": "time"}
    quantities |= {"U": "voltage", "I": "current"}
    quantities |= dict.fromkeys(["T_in", "T_out", "T_amb", "TC1", "TC6"], "temperature")
    tags = {"m": "Coriolis", "p_out": "PT-102", "dp": "DPT-101", "U": "V_ts", "I": "I_ts"}
    wanted = [Wanted(n, [tags.get(n, n)], kind, required=True) for n, kind in quantities.items()]
    plain, logged = (
        match_columns(read_table(shared / "cases" / "logs" / file), wanted).values
        for file in ("timeseries.csv", name)
    )
    for key in quantities:
        np.testing.assert_allclose(logged[key], plain[key], rtol=1e-4, err_msg=key)
