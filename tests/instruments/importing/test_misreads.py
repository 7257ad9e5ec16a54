"""Made-up files, each of a kind that was once misread, and others of the same kinds."""

from datetime import date
from pathlib import Path

import numpy as np
import pytest

from instruments.importing.logs.packing import pack, unpack
from instruments.importing.logs.reader import read_log
from labcal.lab.parsing.errors import AmbiguousFile, FileError
from tests.instruments.importing.test_layouts import LAYOUTS, columns_of

FILES = Path(__file__).parent / "misreads"
C = "°C"
STACKED = {
    "0201 Min": 60,
    "0201 Max": 60.2,
    "0202 Min": 60.4,
    "0202 Max": 60.6,
    "0203 Min": 59.7,
    "0203 Max": 59.9,
}
# Each file's rows, its channels with their units and first values, and what its one notice says.
RIGHT = {
    "sign-apart-a.txt": (40, [("Ref (°C)", C, -0.012), ("Probe (°C)", C, -0.14)], None),
    "row-width-a.csv": (
        10,
        [("Ref (°C)", C, 50.012), ("Probe 1 (°C)", C, 50.11), ("Probe 2 (°C)", C, 49.94)],
        "Line 12 has 3 cells",
    ),
    "cut-last-line-a.csv": (12, [("Ref (°C)", C, 50.012), ("Probe (°C)", C, 50.31)], "Line 14 seems cut off"),
    "block-header-a.txt": (12, [("Column 1", None, 50.012), ("Column 2", None, 50.31)], None),
    "stacked-headings-a.txt": (12, [(name, C, first) for name, first in STACKED.items()], None),
    "over-range-code-a.txt": (12, [("Ref (°C)", C, 50.012), ("Emf (mV)", "mV", 2.023)], "taken as gaps: 2"),
    "half-width-degree-a.csv": (12, [("入力1", C, 50), ("入力2", C, 50.3)], None),
    "unit-from-neighbour-a.csv": (12, [("Reference (°C)", C, 250.02), ("Instrument (°C)", C, 250.6)], None),
    "merged-channels-a.csv": (12, [("Shelf top", C, 5.1), ("Shelf bottom", C, 5.3)], None),
    "channel-blocks-a.csv": (12, [("Ref", C, 20), ("DUT", C, 20.2)], None),
    "wrong-names-a.dat": (
        12,
        [(f"Column {n}", None, v) for n, v in enumerate([22.1, 3.3, 0.8, 41, 1002], 3)],
        None,
    ),
    "dropped-column-a.csv": (12, [("Reference (S)", None, 961.2), ("Instrument (°C)", C, 962.4)], None),
    "serial-days-a.csv": (12, [("Temperature (°C)", C, 5)], None),
    "minutes-seconds-a.csv": (12, [("AI0 (°C)", C, 30.1)], None),
    "unit-missed-a.csv": (12, [("Reading", "V", 0.0041)], None),
    "labelled-lines-a.txt": (12, [("Ref", None, 23), ("DUT", None, 23.2)], None),
}


def read(name, **given):
    return read_log((FILES / name).read_bytes(), **given)


@pytest.mark.parametrize("name", RIGHT)
def test_a_file_is_read_rightly(name):
    rows, channels, notice = RIGHT[name]
    log = read(name)
    assert [(column.name, column.unit, column.values[0]) for column in log.columns] == channels
    assert len(log.lines) == rows
    assert sum(np.isnan(column.values).sum() for column in log.columns) == 2 * name.startswith("over-range")
    assert [notice in each for each in log.notices] == [True] if notice else not log.notices


def test_their_times():
    serial, short = read("serial-days-a.csv"), read("minutes-seconds-a.csv")
    assert (serial.day, serial.seconds[0], serial.seconds[-1]) == (
        date(2025, 12, 9),
        21600,
        21600 + 33 * 86400,
    )
    assert short.seconds.tolist() == list(range(0, 120, 10))
    assert read("channel-blocks-a.csv").seconds.tolist() == list(range(32400, 33120, 60))


@pytest.mark.parametrize(
    "text",
    [
        (FILES / "not-a-table-a.txt").read_text(),
        "Interval,5\nGain,1.5\nOffset,0.2\n",
        "Dear Ann,\n4.1\nwas the mean\n",
    ],
)
def test_numbers_among_prose_are_no_table(text):
    with pytest.raises(FileError, match="No readings"):
        read_log(text.encode())


OTHERS = {
    "signs apart among spaces": (
        "Ref DUT\n- 0.12 + 0.10\n- 0.13 - 0.10\n",
        [("Ref", None, [-0.12, -0.13]), ("DUT", None, [0.1, -0.1])],
    ),
    "a column of signs": ("Time,Sign,T\n10:00,-,0.14\n10:01,+,0.15\n", [("T", None, [-0.14, 0.15])]),
    "labels in any order, with units": (
        "10:00:00.100 -> Ref: 23.00 C DUT: 73.4 F\n10:00:01.100 -> DUT: 73.5 F Ref: 23.01 C\n",
        [("Ref", C, [23, 23.01]), ("DUT", "°F", [73.4, 73.5])],
    ),
    "a label on each line": (
        "A=1.5\nB=2.5\nA=1.6\nB=2.6\n",
        [("A", None, [1.5, 1.6]), ("B", None, [2.5, 2.6])],
    ),
    "numbered loggers, one of which misses a scan": (
        "Time,Node ID,T\n10:00,7,5.1\n10:00,9,6.1\n10:01,9,6.2\n10:02,7,5.3\n10:02,9,6.3\n",
        [("7", None, [5.1, None, 5.3]), ("9", None, [6.1, 6.2, 6.3])],
    ),
    "a name with an unseen difference": (
        "Time,Logger,T\n10:00,A 1,5.1\n10:00,B,6.1\n10:01,A\u00a01\u200b,5.2\n10:01,B,6.2\n",
        [("A 1", None, [5.1, 5.2]), ("B", None, [6.1, 6.2])],
    ),
    "blocks under any heading": (
        "Time,Where,T\n10:00,Top,5.1\n10:01,Top,5.2\n10:02,Top,5.3\n10:01,Door,6.2\n10:02,Door,6.3\n",
        [("Top", None, [5.1, 5.2, 5.3]), ("Door", None, [None, 6.2, 6.3])],
    ),
    "merged cells above Min and Max": (
        ",Bath,,Room,\nTime,Min,Max,Min,Max\n10:00,1.1,1.2,2.1,2.2\n",
        [
            ("Bath Min", None, [1.1]),
            ("Bath Max", None, [1.2]),
            ("Room Min", None, [2.1]),
            ("Room Max", None, [2.2]),
        ],
    ),
    "a unit for each channel in the preamble": (
        "LEVEL\nUNIT: kPa\nTEMPERATURE\nUNIT: °C\nTime,LEVEL,TEMPERATURE\n10:00,96.6,21.9\n",
        [("LEVEL", "kPa", [96.6]), ("TEMPERATURE", C, [21.9])],
    ),
    "whole degrees under a counter's name": (
        "Time,Data\n10:00,20\n10:01,21\n10:02,20\n",
        [("Data", None, [20, 21, 20])],
    ),
}


@pytest.mark.parametrize(("text", "expected"), OTHERS.values(), ids=OTHERS)
def test_another_of_a_kind(text, expected):
    assert columns_of(read_log(text.encode())) == expected


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        (
            "T\n" + "50.01\n50.02\n" * 4 + "85.00\n50.01\n50.02\n",
            "far from the rest (1). The first is 85.00, in line 10",
        ),
        ("Time,A,B\n10:00,$1.5,2.5\n10:01,$1.6,2.6\n", "“A” was left out"),
        ("Time,A,B,C\n10:00,1.5,2.5\n10:01,1.6,2.6\n", "names and units were not used"),
        ("Time,T\n10:00,1.5\n10:01,1.6\n09:02,1.5\n09:03,1.6\n", "turns back at line 4"),
        (
            "Time,A,B\n10:00,50.11,49.94\n10:01,50.12,49.95\n10:02,49.94,\n10:03,49.95,\n10:04,49.94,\n",
            "From line 4",
        ),
        ("Time,Ref (°C),Probe (K)\n10:00,250.1,250.6\n", "may not be its unit"),
    ],
)
def test_a_doubt_gets_a_notice(text, notice):
    assert notice in " ".join(read_log(text.encode()).notices)


def test_two_readings_that_are_as_good_are_asked_about():
    data = b"20,153 120,155\n20,154 120,156\n20,155 120,157\n"
    with pytest.raises(AmbiguousFile) as asked:
        read_log(data)
    assert asked.value.option == "separator"
    assert read_log(data, separator=" ", decimal_mark=",").columns[1].values[0] == 120.155


@pytest.mark.parametrize(
    "data",
    [text.encode() for text, _ in LAYOUTS.values()][:12] + [(FILES / n).read_bytes() for n in RIGHT],
    ids=len,
)
def test_the_layout_that_was_found_reads_the_same_when_it_is_given(data):
    log = unpack(pack(read_log(data)))
    keywords = ("separator", "heading_rows", "decimal_mark", "time_column", "units")
    again = read_log(data, **{keyword: getattr(log.layout, keyword) for keyword in keywords})
    assert (columns_of(again), again.layout, again.excerpt) == (columns_of(log), log.layout, log.excerpt)


def test_the_excerpt_says_what_each_line_was_taken_for():
    excerpt = read("row-width-a.csv").excerpt
    assert [line.number for line in excerpt] == [*range(1, 31), *range(32, 42)]
    assert [line.role for line in excerpt] == ["heading"] + ["data"] * 10 + ["left out"] * 29
    assert "3 cells" in excerpt[-1].why
