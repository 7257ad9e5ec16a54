"""What a pasted table's words say is honoured or refused by name, and no row is shifted."""

import random
from decimal import Decimal
from pathlib import Path

import pytest
from django.urls import reverse

from instruments.standards.parsing.certificates import read_drift_ranges
from instruments.standards.parsing.curves import read_lamp, read_uncertainty
from instruments.standards.parsing.surveys import read_figures, read_readings
from labcal.lab import formats
from labcal.lab.parsing.errors import FileError
from tests.fixtures.standards import days_ago, make_source
from tests.instruments.standards.test_pasting import CLEAN, EXPECTED, numbers, read

SAMPLE = (Path(__file__).with_name("samples") / "standard-u-a.txt").read_text()
MILLI = "-40\t12\t20\n0\t-4\t10\n100\t0\t25\n"
HEAD = "t\tCorrection\tU\n"


@pytest.fixture(autouse=True)
def _style():
    with formats.using(formats.Style()):
        yield


@pytest.mark.parametrize(
    "text",
    [
        SAMPLE,
        SAMPLE.replace("\t", " "),
        *(
            SAMPLE.replace("Standard uncertainty", words)
            for words in (
                *("Std. unc.", "u", "uc", "u_c", "Combined uncertainty", "Uncertainty (1σ)", "U, k=1"),
                *("Standardmessunsicherheit", "Incertitude-type", "표준불확도", "ความไม่แน่นอนมาตรฐาน"),
                "Độ không đảm bảo đo chuẩn",
            )
        ),
        "\t\tStandard\n" + SAMPLE.replace("Standard u", "u"),
        SAMPLE.replace("Standard u", "U") + "These are standard uncertainties.",
        "For k = 1\nTemperature\t0\t100\nCorrection\t0.012\t-0.034\nU\t0.008\t0.011",
    ],
)
def test_a_standard_uncertainty_is_never_halved(text):
    assert [(point["expanded"], point["k"]) for point in read(text, k="")] == [("0.008", "1"), ("0.011", "1")]
    with pytest.raises(FileError, match=r"(standard uncertainty|k ?= ?1|1σ).* but k is given as 2"):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        HEAD + CLEAN + "U is the standard uncertainty multiplied by k = 2, for 95 %. The current was 1 mA.",
        "t\tCorrection\tU (95 %)\n" + CLEAN,
        "t\tCorrection\tu\tU\n-40\t0.012\t0.01\t0.020\n0\t-0.004\t0.005\t0.010\n100\t0\t0.012\t0.025",
        "t\tCorrection (m°C)\tU in millikelvin\n" + MILLI,
        "t\tCorrection_mK\tU（mK）\n" + MILLI,
        "Reading (°C), type K\tCorrection (Ref − UUC)\tU\n" + CLEAN,
        "t\tCorrection\tU\n\t\tmK\n-40\t0.012\t20\n0\t-0.004\t10\n100\t0\t25",
        "t\t\tCorrection\tU\n-40\t+\t0.012\t0.020\n0\t−\t0.004\t0.010\n100\t\t0\t0.025",
        "t\tCorrection\t\tU\n-40\t+\t0.012\t0.020\n0\t-\t0.004\t0.010\n100\t\t0\t0.025",
        "-\t40\t0.012\t0.020\n\t0\t-0.004\t0.010\n\t100\t0\t0.025",
        "— 40 + 0.012 +/- 0.020\n0 ‐ 0.004 0.010\n100 0 0.025",
        "t\tRemark\tCorrection\tU\n-40\t-\t0.012\t0.020\n0\t-\t-0.004\t0.010\n100\t-\t0\t0.025",
        "t\tCorrection\tU\tRemarks\n" + CLEAN,
    ],
)
def test_what_is_said_is_honoured(text):
    assert numbers(read(text)) == numbers(EXPECTED)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEAD + CLEAN + "The coverage factor is 3.", "coverage factor is 3"),
        ("t\tCorrection\tU (99 %)\n" + CLEAN, "99 %"),
        ("t\tCorrection\tU68\n" + CLEAN, "68"),
        ("t\tCorrection\tStandard uncertainty (k=2)\n" + CLEAN, "both k=2 and"),
        ("t\tCorrection\tUncertainty of the reference\n" + CLEAN, "no column of uncertainties"),
        ("t\tCorrection (µK)\tU\n" + CLEAN, "μK can't be converted"),
        ("t\tCorrection (×10⁻³ °C)\tU\n" + CLEAN, "×10-3 can't"),
        ("t\tCorrection (0.01 K)\tU\n" + CLEAN, "0.01 can't"),
        ("t\tCorrection (M K)\tU\n" + CLEAN, "MK can't"),
        ("t\tCorrection (digits)\tU\n" + CLEAN, "digits can't"),
        ("t\tCorrection\tRelative uncertainty\n" + CLEAN, "Relative can't"),
        ("Reading (°F)\tCorrection\tU\n" + CLEAN, "names °F"),
        ("All values in °F\n" + HEAD + CLEAN, "names °F"),
        (HEAD + MILLI + "Corrections are in mK.", "names mK"),
        ("t\tCorrection\tUnit\tU\n0\t4\tmK\t0.01", "names mK"),
        ("t\tDeviation (UUC − Ref)\tU\n" + CLEAN, "these are errors"),
        ("t\tDeviation\tU\n" + CLEAN + "Deviation = indicated - true value", "these are errors"),
        ("t\tTolerance\tOther\n" + CLEAN, "not understood"),
        ("Reference value Indicated value Correction\n0.00 0.01 0.01", "not understood"),
        ("Temperature Correction Uncertainty\n0 - 0.02\n100 - 0.03", "not understood"),
        ("Reference\tIndication\tCorrection\tU\n0.000\t0.012\t-12\t0.02", "Line 2: .* differ by 0.012 °C"),
        ("t\tCorrection\t\tU\n\tas found\tas left\t\n0\t0.1\t0.01\t0.02", "seem to hold the same"),
        ("Channel\tt\tCorrection\tU\n1\t0\t0.1\t0.2\n2\t100\t0.1\t0.2", "differ in “Channel”"),
        ("0\t±0.02\t0.01", "no one sign"),
        (HEAD + CLEAN + "200\t0\t0.01\t0.02", "Line 5: The row has 4 cells"),
        ("t;Correction;U;Tolerance\n0;0.01;0.02;0.1\n100;0.02;0.1", "Line 3: The row has 3 cells"),
        ("t,Correction,U\n0,0,01,0,02", "Line 2: The row has 5 cells"),
        ("0 0.01 0.02 2\n100 0.03 2\n200 0.01 0.02 2", "Line 2: The row has 3 cells"),
        ("O.0\t0.O1\t0.02\n" + CLEAN, "Line 1"),
        ("0 0.01 0.02\n100 O.01 O.02", "Line 2"),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(text, cause):
    with pytest.raises(FileError, match=cause):
        read(text)


def ranges(text):
    return read_drift_ranges(text, unit="Ω")


@pytest.mark.parametrize(
    ("reader", "text", "cause"),
    [
        (
            lambda text: read(text, unit="%RH"),
            "Reading\tCorrection\tU (% of reading)\n50\t1\t2",
            "% of reading",
        ),
        (lambda text: read_uncertainty(text, k="2"), "t\tStandard uncertainty\n0\t0.01", "standard uncert"),
        (read_lamp, "Currents in mA\nt\tCurrent\n800\t4312", "names mA"),
        (ranges, "± (% of reading + % of range)\nRange\tof reading\tof range\n200\t0.01\t0.001", "names %"),
        (ranges, "Range\tppm of reading (90 days)\tppm of range\n200\t7\t1", "90 days"),
        (ranges, "Range\tppb of reading\tppm of range\n200\t7\t1", "ppb can't"),
        (read_figures, "t\tUniformity\tStability (peak-to-peak)\n25\t0.01\t0.02", "peak-to-peak"),
        (read_figures, "Values in mK\nt\tUniformity\tStability\n25\t10\t5", "names mK"),
        (read_readings, "Survey in °F\nNominal\ta\tb\n77\t77.1\t77.2", "names °F"),
        (read_readings, "centre\ttop\n25\t25.01\t25.02", "Line 2: The row has 3 cells"),
    ],
)
def test_the_other_tables_follow_the_same_rules(reader, text, cause):
    with pytest.raises(FileError, match=cause):
        reader(text)


def test_a_specification_from_a_pdf_keeps_its_order_and_its_unit():
    assert ranges("Range % of range ppm of reading\n200 0.0001 7") == [
        {"range": "200", "ppm_of_reading": "7", "ppm_of_range": "1"}
    ]


@pytest.mark.parametrize(
    "text",
    [
        "Set point;-5\nAmbient;3\nC;F\n-5.01;-5.02",
        "Set point;-;5\nC;F;Room\n- 5.01;- 5.02;23",
        "Nominal [K];C [K];F [K]\n268.15;268.14;268.13",
    ],
)
def test_a_surveys_nominal_is_not_mistaken(text):
    (point,) = read_readings(text)
    assert Decimal(point["nominal"]) == -5
    assert list(point["placements"][0].values()) == [["-5.01"], ["-5.02"]]


@pytest.mark.parametrize(("nominal", "remarked"), [("25", True), ("30", False)])
def test_a_survey_far_from_its_nominal_is_remarked_on(lab, client_of, nominal, remarked):
    url, client = reverse("standards:survey-add", args=[make_source(lab).pk]), client_of(lab.tech)
    table = f"Nominal\ta\tb\n{nominal}\t30.01\t30.02\n{nominal}\t30.02\t30.03"
    values = {"date": days_ago(1), "basis": "readings", "points": table}
    for page in (
        client.post(url, values, headers={"HX-Request": "1"}),
        client.post(url, values, follow=True),
    ):
        assert "Uniformity" in page.text
        assert ("at 30.02 °C, are far from their nominal" in page.text) == remarked


def test_any_table_is_read_back_exactly_or_refused_with_its_cause():
    chance = random.Random(17025)
    for _trial in range(400):
        scale, unit = chance.choice([(0, ""), (0, " (°C)"), (0, " / K"), (3, " (mK)"), (3, " in mK")])
        name, k = chance.choice(
            [("U", 2), ("Expanded uncertainty", 2), ("Standard uncertainty", 1), ("u", 1)]
        )
        meaning, sign = chance.choice([("correction", 1), ("error", -1)])
        points = [
            [Decimal(at), Decimal(chance.randint(-999, 999)) / 1000, Decimal(chance.randint(1, 99)) / 1000, k]
            for at in chance.sample(range(-80, 400), chance.randint(3, 5))
        ]
        mark, minus = chance.choice(".,"), chance.choice(["-", "−", "- ", "– "])
        rows = [["Indication", meaning.title() + unit, name + unit, "Tolerance"]]
        for at, correction, expanded, _k in points:
            values = (at, (sign * correction).scaleb(scale), expanded.scaleb(scale), Decimal("0.5"))
            rows.append([f"{value:f}".replace(".", mark).replace("-", minus) for value in values])
        order = chance.sample(range(4), 4)
        rows = [[row[index] for index in order] for row in rows]
        fault, line = chance.choice(["", "", "lost", "added"]), chance.randint(2, len(rows))
        if fault:
            place = chance.randrange(4)
            rows[line - 1][place : place + (fault == "lost")] = ["7"] * (fault == "added")
        separator = chance.choice(["\t", ";", "   "])
        text = "\n".join(separator.join(row) for row in rows)
        if fault:
            with pytest.raises(FileError, match=f"Line {line}: The row has"):
                read(text, meaning=meaning, k=str(k))
        else:
            assert numbers(read(text, meaning=meaning, k=str(k))) == points, text


def test_a_position_is_not_passed_over_as_the_room():
    table = "Nominal;Centre;Shelf;{}\n5;5.01;5.02;5.9\n5;5.02;5.03;5.8"
    assert "5.9" not in str(read_readings(table.format("Ambient temp. (°C)")))
    with pytest.raises(FileError, match="could be a position or the room"):
        read_readings(table.format("Cold room door"))
