"""Files that can be read in a plausible but wrong way are read rightly, or get a notice of the cause."""

import pytest

from instruments.importing.logs.reader import read_log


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
        ("Model;TX-4;Rev B\n", "{t};{a};{b}", "may be a setting"),
        ("Alarm,High (°F),Low (°F)\nInterval,60", "{t},{a},{b}", "may be a setting"),
    ],
)
def test_the_cause_of_a_doubt_is_named(heading, row, cause):
    assert cause in " ".join(read(heading, row).notices)


@pytest.mark.parametrize(
    ("heading", "zone", "utc"),
    [("Time", "Z", True), ("Time", "+00:00", True), ("Time (UTC)", "", True), ("Time GMT+07:00", "", False)],
)
def test_utc_is_not_taken_for_the_laboratorys_time(heading, zone, utc):
    log = read(f"{heading},T (°C)", "{t}" + zone + ",{a}")
    assert (log.utc, log.seconds[0]) == (utc, 9 * 3600)
