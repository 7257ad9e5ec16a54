"""Tables as people really paste them give the same points, or a message that names the cause."""

from contextlib import suppress
from decimal import Decimal
from functools import partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from instruments.standards.parsing.certificates import as_text, read_drift_ranges, read_points
from instruments.standards.parsing.surveys import read_figures, read_readings
from labcal.lab import formats
from labcal.lab.parsing.errors import FileError

EXPECTED = [("-40", "0.012", "0.020", "2"), ("0", "-0.004", "0.010", "2"), ("100", "0", "0.025", "2")]
CLEAN = "-40\t0.012\t0.020\n0\t-0.004\t0.010\n100\t0.000\t0.025\n"
SAME = {
    "clean": CLEAN,
    "windows, with empty rows": "\r\n" + CLEAN.replace("\n", "\r\n\t\t\r\n"),
    "an empty first column": "".join(f"\t{line}\n" for line in CLEAN.splitlines()),
    "decimal commas": CLEAN.replace(".", ","),
    "semicolons": CLEAN.replace(".", ",").replace("\t", ";"),
    "commas": CLEAN.replace("\t", ","),
    "commas and spaces": CLEAN.replace("\t", ", "),
    "from a PDF": "Temperature Correction Uncertainty\n− 40 °C +0.012 °C ± 0.020 °C\n"
    "0 −0.004 0.010\n100 0.000 0.025",
    "from a PDF, with decimal commas": CLEAN.replace(".", ",").replace("\t", " "),
    "from a PDF, in another order": "Results of calibration\nU (k = 2) Temperature Correction (mK)\n"
    "0.020 -40 12\n0.010 0 -4\n0.025 100 0",
    "title, headings, units and a note": "Results\t\t\nCertificate:\t1234\t\n"
    "Temp.\tCorrection\tU (k=2)\n°C\tK\tK\n" + CLEAN + "The uncertainty is for 95 %.\t\t",
    "columns in another order": "No.\tUncertainty (±°C)\tSet point\tCORRECTION\tTolerance\n"
    "1\t0.020\t-40\t0.012\t0.1\n2\t0.010\t0\t-0.004\t0.1\n3\t0.025\t100\t0\t0.1",
    "millikelvin": "t / °C\tCorrection / mK\tU (mK)\n-40\t12\t20\n0\t-4\t10\n100\t0\t25",
    "kelvin": "T (K);Correction (K);U (K)\n233.15;0.012;0.020\n273.15;-0.004;0.010\n373.15;0;0.025",
    "fahrenheit": "Reading (°F);Correction (°F);U (°F)\n-40;0.0216;0.036\n32;-0.0072;0.018\n212;0;0.045",
    "readings only": "Standard reading\tUUC reading\tU\n-39.988\t-40\t0.020\n-0.004\t0\t0.010\n"
    "100\t100\t0.025",
    "lying on its side": "Temperature\t-40\t0\t100\nCorrection\t0.012\t-0.004\t0\nU\t0.020\t0.010\t0.025",
    "thai": "อุณหภูมิ (°C)\tค่าแก้\tความไม่แน่นอน\n" + CLEAN.replace("40", "๔๐"),
    "korean": "측정불확도\t보정값\t지시값\n0.020\t0.012\t-40\n0.010\t-0.004\t0\n0.025\t0\t100",
    "vietnamese": "Số hiệu chính\tNhiệt độ\tĐộ không đảm bảo đo\n0,012\t-40\t0,020\n"
    "-0,004\t0\t0,010\n0\t100\t0,025",
    "the heading again on a second page": "t\tCorr.\tU\n-40\t0.012\t0.020\nt\tCorr.\tU\n"
    "0\t-0.004\t0.010\n100\t0\t0.025",
}


@pytest.fixture(autouse=True)
def _style():
    with formats.using(formats.Style()):
        yield


def numbers(rows):
    return [[Decimal(v) for v in (row.values() if isinstance(row, dict) else row)] for row in rows]


def read(text, **options):
    return read_points(text, **{"unit": "°C", "meaning": "correction", "k": "2"} | options)


@pytest.mark.parametrize("name", SAME)
def test_every_spelling_gives_the_same_points(name):
    assert numbers(read(SAME[name])) == numbers(EXPECTED)


def test_errors_change_sign_and_typed_digits_stay():
    points = read("100.0\t0.050\n200.0\t0.000", meaning="error", expanded="0.10")
    assert [tuple(point.values()) for point in points] == [
        ("100.0", "-0.050", "0.10", "2"),
        ("200.0", "0.000", "0.10", "2"),
    ]


def test_ranges_and_sensors_carry_down_and_read_back():
    meter = read(
        "Range\tReading\tError\tU\tk\n200 Ω\t10\t0.4 mΩ\t0.001\t2\n\t190\t0\t0.001\t2.1\n"
        "2 kΩ\t1.9 kΩ\t0\t0.002\t2",
        unit="Ω",
        meaning="error",
        k="",
    )
    assert [(p["range"], p["at"], p["correction"], p["k"]) for p in meter] == [
        ("200", "10", "-0.0004", "2"),
        ("200", "190", "0", "2.1"),
        ("2000", "1900", "0", "2"),
    ]
    simulator = read(
        "Sensor\tSetting\tCorrection\tU\nType K\t0\t0.02\t0.1\n\t1000\t0\t0.2\nPt-100\t0\t0.1\t0.03"
    )
    assert [point["sensor"] for point in simulator] == ["K", "K", "pt100"]
    assert read(as_text(meter), unit="Ω", k="") == meter
    assert read(as_text(simulator), k="") == simulator


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (CLEAN, {"k": ""}, "coverage factor k"),
        ("t\tError\tU\n" + CLEAN, {}, "these are errors"),
        ("Temperature Error Uncertainty\n" + CLEAN.replace("\t", " "), {}, "these are errors"),
        ("t\tCorrection\tU\n" + CLEAN, {"meaning": "error"}, "these are corrections"),
        ("t\tCorrection\tU (k = 3)\n" + CLEAN, {}, "says k = 3"),
        ("Set point Correction U/mK\n0 0.004 10\n100 0.006 20", {}, "names mK"),
        ("Reference\tIndication\tDeviation\tU\n100.00\t100.05\t0.05\t0.02", {}, "Line 2: .* opposite sign"),
        ("100.00\t100.05\t0.02\n200.00\t200.07\t0.02", {}, "look like readings"),
        ("0\t0.01\t0.02\t0.03", {}, "Line 1: 0.03 can't be a coverage factor"),
        ("0\t0.01\t-0.02", {}, "Line 1: An uncertainty"),
        (CLEAN + "200\t0.0l\t0.03", {}, "Line 4: “0.0l” is not a number"),
        (CLEAN + "2OO\tO.01\tO.03", {}, "Line 4"),
        (CLEAN + "200\t\t0.03", {}, "Line 4: A number is missing"),
        (CLEAN + "200", {}, "Line 4"),
        (CLEAN + "As left\n" + CLEAN, {}, "Line 4: “As left”"),
        ("1,200\t1\t2", {}, "could be 1.200 or 1200"),
        ("0\t0.01 mV\t0.02", {}, "mV can't be converted to °C"),
        ("t\tCorrection\tU (%)\n" + CLEAN, {}, "% can't be converted"),
        ("t\tCorrection as found\tCorrection as left\n" + CLEAN, {}, "seem to hold the same"),
        ("Set point Expanded uncertainty Correction\n0 0.02 0.01", {}, "headings are not understood"),
        ("0\t0.01", {}, "no column of uncertainties"),
        ("1\t2\t3\t4\t5", {}, "5 columns"),
        ("See the annex", {}, "No row of numbers"),
        ("0\t1\t1\n" * 501, {}, "more than 500 rows"),
    ],
)
def test_a_doubtful_table_is_refused_with_its_cause(text, options, cause):
    with pytest.raises(FileError, match=cause):
        read(text, **options)


@pytest.mark.parametrize(
    "text",
    [
        "200\t7\t0.25\n2000\t14\t0.25",
        "Range\tppm of range\tppm of reading\n200 Ω\t0.25\t7\n2 kΩ\t0.25 ppm\t14 ppm",
        "Range;% of reading;% of range\n200;0,0007;0,000025\n2000;0,0014;0,000025",
    ],
)
def test_a_specification_by_ranges(text):
    assert read_drift_ranges(text, unit="Ω") == [
        {"range": "200", "ppm_of_reading": "7", "ppm_of_range": "0.25"},
        {"range": "2000", "ppm_of_reading": "14", "ppm_of_range": "0.25"},
    ]


def test_a_makers_figures_follow_their_headings():
    assert read_figures("Temperature\tStability (mK)\tUniformity (°C)\n25\t±5\t±0.010") == [
        {"at": "25", "uniformity": "0.010", "stability": "0.005"}
    ]


SURVEY = [
    {
        "nominal": "25",
        "placements": [
            {"centre": ["25.01", "25.02"], "top": ["25.03", "25.04"]},
            {"centre": ["25.00", "25.01"], "edge": ["24.98", "24.99"]},
        ],
    },
    {"nominal": "100", "placements": [{"centre": ["100.1", "100.2"], "top": ["99.9", "99.8"]}]},
]


@pytest.mark.parametrize(
    "text",
    [
        "Nominal\tcentre\ttop\tedge\n25\t25.01\t25.03\n\t25.02\t25.04\n\n25\t25.00\t\t24.98\n"
        "25\t25.01\t\t24.99\n"
        "100\t100.1\t99.9\n100\t100.2\t99.8",
        "Bath survey\n25 °C\ncentre;top\n25,01;25,03\n25,02;25,04\ncentre;edge\n25,00;24,98\n25,01;24,99\n\n"
        "Set point;100\ncentre;top\n100,1;99,9\n100,2;99,8",
        "Time,Placement,Set,centre,top,edge\n9:00,1,25,25.01,25.03,\n9:01,1,25,25.02,25.04,\n"
        "9:10,2,25,25.00,,24.98\n9:11,2,25,25.01,,24.99\n11:00,1,100,100.1,99.9,\n11:01,1,100,100.2,99.8,",
    ],
)
def test_survey_readings_in_each_layout(text):
    assert read_readings(text) == SURVEY


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("25\t25.01\t25.03\n25\t25.02\t", "Line 2: The positions differ"),
        ("25\t25.01\t2.503", "Line 1: 2.503 °C is far from the nominal"),
        ("Nominal\ta\ta\n25\t25\t25", "Line 1: Two columns"),
        ("25 °C\n25.01\t25.03\n25.02\t\n25.01\t25.03", "Line 3"),
        ("centre\ttop", "No readings"),
    ],
)
def test_doubtful_survey_readings_are_refused(text, cause):
    with pytest.raises(FileError, match=cause):
        read_readings(text)


def test_a_stray_empty_row_a_row_of_units_and_a_depth_lose_nothing():
    text = "Nominal\tDepth 50\tDepth 100\n°C\tK\tK\n25\t298.16\t298.18\n\t\t\n25\t298.17\t298.19"
    placement = {"Depth 50": ["25.01", "25.02"], "Depth 100": ["25.03", "25.04"]}
    assert read_readings(text) == [{"nominal": "25", "placements": [placement]}]


def decimals(low, high, places):
    return st.decimals(low, high, places=places, allow_nan=False)


@settings(derandomize=True, max_examples=80, deadline=None)
@given(
    rows=st.lists(
        st.tuples(decimals(-200, 1500, 2), decimals(-4, 4, 4), decimals("0.0001", 3, 4)),
        min_size=1,
        max_size=8,
    ),
    separator=st.sampled_from(["\t", ";", " ", "   "]),
    mark=st.sampled_from(".,"),
    minus=st.sampled_from("-−–"),
    order=st.permutations(range(3)),
    ending=st.sampled_from(["\n", "\r\n", "\n\n"]),
)
def test_any_table_in_any_spelling_keeps_its_digits(rows, separator, mark, minus, order, ending):
    names = ("Indication", "Correction", "Uncertainty")
    lines = [names, *([f"{value:f}".replace(".", mark).replace("-", minus) for value in row] for row in rows)]
    with formats.using(formats.Style()):
        points = read(ending.join(separator.join(line[i] for i in order) for line in lines))
    assert numbers(points) == numbers([(*row, 2) for row in rows])


@settings(derandomize=True, max_examples=150, deadline=None)
@given(
    st.lists(st.sampled_from([*'\t\t\n\n;, .-±"0159', "U", "k", "Range", "Error", "°C", "mK", "1e99", "Set"]))
)
def test_no_paste_raises_anything_but_a_refusal(pieces):
    for reader in (read, read_readings, read_figures, partial(read_drift_ranges, unit="Ω")):
        with suppress(FileError), formats.using(formats.Style()):
            assert reader("".join(pieces))
