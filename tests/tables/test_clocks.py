"""Channels with clocks of their own. Each samples a known ramp, so any pairing by row shows."""

import numpy as np
import pytest
from nptdms import ChannelObject, GroupObject, TdmsWriter

from tubesim import InputError
from tubesim.tables.matching import Wanted, match_columns
from tubesim.tables.reading import read_table

NOON = np.datetime64("2026-01-02T12:00:00")
SECOND = np.timedelta64(1, "s")
WANTED = [Wanted("time"), *(Wanted(name, quantity="length", gaps=True) for name in "abc")]
USUAL = (0, 10, 12)  # the first time, the step and the count
OTHER_CLOCKS = {
    "faster": (0, 5, 24),
    "much faster": (0, 0.25, 480),
    "slower": (0, 30, 5),
    "uneven ratio": (0, 7, 18),
    "late": (30, 10, 9),
    "early": (-40, 10, 16),
    "between": (4, 10, 12),
}


def ticks(start, step, count):
    return start + step * np.arange(count, dtype=float)


def ramp(seconds):
    return 100 + 2 * seconds


def write_tdms(path, clocks, by_offset=False):
    with TdmsWriter(path) as writer:
        for name, (start, step, count) in clocks.items():
            timing = {"wf_start_time": NOON + start * SECOND}
            if by_offset:
                timing = {"wf_start_time": NOON, "wf_start_offset": float(start)}
            timing |= {"unit_string": "m", "wf_increment": float(step)}
            writer.write_segment(
                [ChannelObject("g", name, ramp(ticks(start, step, count)), timing)]
            )


def side_by_side(columns):
    rows = range(max(map(len, columns)))
    return ["\t".join(f"{c[row]:.3f}" if row < len(c) else "" for c in columns) for row in rows]


def lvm_segment(clocks, by_stamp=False, x_columns=False):
    starts, steps, counts = zip(*clocks.values(), strict=True)
    stamps = [str(NOON + start * by_stamp * SECOND)[11:] for start in starts]
    tags = {"Channels": [len(clocks)], "Samples": counts, "Date": ["2026/01/02"] * len(clocks)}
    tags |= {"Time": stamps, "Y_Unit_Label": ["m"] * len(clocks), "Delta_X": steps}
    tags["X0"] = [0] * len(clocks) if by_stamp else starts
    gap = "\t\t" if x_columns else "\t"
    lines = [f"{tag}\t{gap.join(map(str, values))}" for tag, values in tags.items()]
    names = ("\tX_Value\t" if x_columns else "\t").join(clocks)
    columns = [] if x_columns else [[]]
    for clock in clocks.values():
        columns += [ticks(*clock)] * x_columns + [ramp(ticks(*clock))]
    return [*lines, "***End_of_Header***", f"X_Value\t{names}\tComment", *side_by_side(columns)]


def write_lines(path, lines):
    head = ["LabVIEW Measurement\t", "Separator\tTab", "***End_of_Header***\t", ""]
    path.write_text("\n".join([*head, *lines]))


def write_csv(path, clocks):
    columns = [each for clock in clocks.values() for each in (ticks(*clock), ramp(ticks(*clock)))]
    header = "\t".join(f"time [s]\t{name} [m]" for name in clocks)
    path.write_text("\n".join([header, *side_by_side(columns)]))


WRITERS = {
    "tdms": write_tdms,
    "tdms with offsets": lambda path, clocks: write_tdms(path, clocks, by_offset=True),
    "lvm": lambda path, clocks: write_lines(path, lvm_segment(clocks)),
    "lvm with stamps": lambda path, clocks: write_lines(path, lvm_segment(clocks, by_stamp=True)),
    "lvm with times": lambda path, clocks: write_lines(path, lvm_segment(clocks, x_columns=True)),
    "csv": write_csv,
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "log"


@pytest.mark.parametrize("form", WRITERS)
@pytest.mark.parametrize("other", OTHER_CLOCKS)
@pytest.mark.parametrize("order", ["abc", "cab"])
def test_a_channel_on_another_clock_is_read_at_the_times_of_the_rest(path, form, other, order):
    clocks = {"a": USUAL, "b": USUAL, "c": OTHER_CLOCKS[other]}
    WRITERS[form](path, {name: clocks[name] for name in order})
    matched = match_columns(read_table(path), WANTED)
    values, expected, own = matched.values, ticks(*USUAL), ticks(*clocks["c"])
    np.testing.assert_allclose(values["time"] - values["time"][0], expected)
    np.testing.assert_allclose(values["a"], ramp(expected))
    # A mean around the first or the last tick has samples on one side only.
    inside = (expected > own[0] + 5) & (expected < own[-1] - 5)
    np.testing.assert_allclose(values["c"][inside], ramp(expected[inside]))
    assert np.isnan(values["c"][expected < own[0] - 5]).all()
    assert "2 clocks" in matched.account() and "those times: c, sampled" in matched.account()


def test_a_fast_channel_is_averaged_so_that_its_ripple_is_not_aliased(path):
    fast = ticks(-5, 0.25, 480)
    columns = [ticks(*USUAL), ramp(ticks(*USUAL)), fast, 7 + np.cos(2 * np.pi * fast)]
    path.write_text("\n".join(["time\ta [m]\ttime\tc [m]", *side_by_side(columns)]))
    np.testing.assert_allclose(match_columns(read_table(path), WANTED).values["c"], 7, atol=0.03)


@pytest.mark.parametrize("one_header", [False, True])
def test_each_write_of_a_labview_file_has_its_channels_in_step(path, one_header):
    writes = [{"a": (t, 10, 3), "b": (t, 10, 3), "c": (t, 5, 6)} for t in (0, 30, 60)]
    first, *later = map(lvm_segment, writes)
    write_lines(path, first + [line for each in later for line in each[-6 * one_header :]])
    values = match_columns(read_table(path), WANTED).values
    np.testing.assert_allclose(values["time"], ticks(0, 10, 9))
    np.testing.assert_allclose(values["c"][1:-1], ramp(ticks(10, 10, 7)))


def test_labview_rows_of_one_scan_each_are_paired_whatever_their_steps(path):
    lines = lvm_segment({"a": (0, 0.001, 1), "c": (0, 1, 1)})[:-1]
    write_lines(path, [*lines, "0\t1\t4", "2\t2\t5", "4\t3\t6"])
    values = match_columns(read_table(path), WANTED).values
    assert (values["time"].tolist(), values["c"].tolist()) == ([0, 2, 4], [4, 5, 6])


def test_a_pause_in_a_channel_is_not_bridged(path):
    own = np.array([0, 10, 20, 90, 100, 110])
    columns = [ticks(*USUAL), ramp(ticks(*USUAL)), own, ramp(own)]
    path.write_text("\n".join(["time\ta [m]\ttime\tc [m]", *side_by_side(columns)]))
    found = match_columns(read_table(path), WANTED).values["c"]
    assert ticks(*USUAL)[~np.isnan(found)].tolist() == own.tolist()


def test_a_channel_from_another_hour_is_refused_only_when_it_is_needed(path):
    write_tdms(path, {"a": USUAL, "c": (3600, 10, 12)})
    assert len(match_columns(read_table(path), WANTED[:2]).rows) == 12
    with pytest.raises(InputError, match=r'column B "c" .* no sample while they were recorded'):
        match_columns(read_table(path), WANTED)


def test_channels_without_times_are_paired_only_if_they_are_about_as_long(path):
    with TdmsWriter(path) as writer:
        for name, count in {"a": 40, "b": 39, "c": 80, "d": 40}.items():
            writer.write_segment([ChannelObject("g", name, np.ones(count), {"unit_string": "m"})])
    assert "is 1 sample short" in match_columns(read_table(path), WANTED[1:3]).account()
    with pytest.raises(InputError, match="80 samples where others have 40"):
        match_columns(read_table(path), WANTED)


def test_a_decimated_copy_is_no_part_of_the_record(path):
    with TdmsWriter(path) as writer:
        for level, count in enumerate((12, 3)):
            group = GroupObject(f"level {level}", {"DecimationLevel": level})
            writer.write_segment([group, ChannelObject(group.group, "a", np.ones(count))])
    table = read_table(path)
    assert len(table) == 12 and 'decimated copies: "level 1"' in table.notes[-1]
    assert len(read_table(path, sheet="level 1")) == 3
