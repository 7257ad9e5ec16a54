"""Files that can be read in a plausible but wrong way are read rightly, or get a notice of the cause."""

from datetime import UTC

import pytest

from instruments.importing.logs.packing import pack, unpack
from instruments.importing.logs.reader import read_log
from instruments.importing.readings.timeline import Timeline


def read(heading, row):
    """Twelve rows. `t` is the time, `late` is half an hour on, and `a` and `b` are readings."""
    rows = [
        row.format(
            t=f"2026-03-17 09:{n:02}:00",
            late=f"2026-03-17 09:{n + 30}:00",
            n=n,
            a=f"20.1{n % 3}",
            b=f"68.5{n % 2}",
            split=f"20,1{n % 3}",
            loose=f"20.1{n % 4}" if n % 3 else "-127.00",
        )
        for n in range(12)
    ]
    return read_log("".join(f"{line}\n" for line in (heading, *rows) if line).encode())


@pytest.mark.parametrize(
    ("heading", "row", "units"),
    [
        ("Time,Unit1,Value1,Unit2,Value2", "{t},°C,{a},°F,{b}", ["°C", "°F"]),
        ("No;Einheit;Wert;Einheit;Wert", "{n};C;{a};F;{b}", ["°C", "°F"]),
        ("", "{t}\tmV\t{a}\tOhm\t{b}", ["mV", "Ω"]),
        ("Time,Value1,Unit1,Value2,Unit2", "{t},{a},°C,{b},°F", ["°C", "°F"]),
        ("Time,Drift (°C/min),Bridge mV/V", "{t},{a},{b}", ["°C/min", "mV/V"]),
        ("Time,A/°C,Box 10 (°C),Bath (100 °C)", "{t},{a},{a},{b}", ["°C"] * 3),
        ("Time,Ref (°C),Alarm sensor (°C),High limit (°C)", "{t},{a},{b},80.0", ["°C"] * 2),
        ("Time,A (°C),Time,B (°C)", "{t},{a},{t}.250,{b}", ["°C"] * 2),
    ],
)
def test_each_channel_has_its_own_unit(heading, row, units):
    log = read(heading, row)
    assert ([column.unit for column in log.columns], log.notices) == (units, ())


@pytest.mark.parametrize(
    ("heading", "row"),
    [
        *((f"Time,T {unit}", "{t},{a}") for unit in ("(0.1 °C)", "[°C*100]", "(x10 mV)", "(1/10 °C)")),
        ("Time,Value,Prefix,Unit", "{t},{a},m,V"),
    ],
)
def test_scaled_numbers_get_no_unit(heading, row):
    log = read(heading, row)
    assert log.columns[0].unit is None and "may be scaled" in log.notices[0]


@pytest.mark.parametrize(
    ("heading", "row", "cause"),
    [
        ("Time A,A (°C),Time B,B (°C)", "{t},{a},{late},{b}", "times in column 3 differ"),
        ("Time (s);A (°C);Time (s);B (°C)", "{n};{a};{n}00;{b}", "times in column 3 differ"),
        ("Time,Prim,Sec", "{t},{a},{b}", "“Sec” is headed like a time"),
        ("Time,T (°C)", "{t},{loose}", "far from the rest (4)"),
        ("", "{t},{split}", "not decimal marks"),
        ("Crew;Night;Lab B", "{t};{a};{b}", "may be a setting"),
        ("Model;TX-4;Rev B\n", "{t};{a};{b}", "may be a setting"),
        ("Alarm,High (°F),Low (°F)\nInterval,60", "{t},{a},{b}", "may be a setting"),
    ],
)
def test_the_cause_of_a_doubt_is_named(heading, row, cause):
    assert cause in " ".join(read(heading, row).notices)


@pytest.mark.parametrize(
    ("heading", "zone", "in_utc"),
    [
        ("Time", "Z", "09:00"),
        ("Time", "+00:00", "09:00"),
        ("Time (UTC)", "", "09:00"),
        ("Time", "+07:00", "02:00"),
        ("Time", ".250-0330", "12:30"),
        ("Time GMT+07:00", "", "02:00"),
        ("Time (UTC−5)", "", "14:00"),
    ],
)
def test_a_stated_zone_is_not_taken_for_the_laboratorys(db, heading, zone, in_utc):
    log = unpack(pack(read(f"{heading},T (°C)", "{t}" + zone + ",{a}")))
    assert f"{Timeline.of(log).moment(0).astimezone(UTC):%F %H:%M}" == f"2026-03-17 {in_utc}"


def test_a_stamp_with_no_zone_is_given_none():
    assert read("Time,T (°C)", "{t},{a}").zone is None


@pytest.mark.parametrize(
    ("row", "names"),
    [
        ("ST,GS,{a} C", ["Column 3"]),
        ("{t},OK,{a},OK,{b}", ["Column 3", "Column 5"]),
        ("{t},Ref,{a},DUT,{b}", ["Ref", "DUT"]),
    ],
)
def test_a_status_word_is_no_name(row, names):
    assert [column.name for column in read("", row).columns] == names
