import pytest
from pytest import approx

from labcal.metrology import evaluate
from tests.labcal.metrology.sheets import (
    calibration,
    case,
    certified,
    codes,
    first,
    half_width,
    malformed,
    source,
    standard,
    thermometer,
    visit,
    wide,
)

ROOM = {"temperature_half_width": 2}
JUDGED = {"tolerance": {"offset": 1}}
STABILITY = "instrument.short_term_stability"


def verdicts(sheet):
    return {point.nominal: point.verdict for point in evaluate(sheet).points}


def test_a_sound_calibration_has_no_finding():
    assert codes(thermometer()) == set()


def test_the_certificates_columns_and_the_budgets_estimates_add_up():
    point = first(case("guide-300.json"))
    assert (point.shown, point.quantity) == ({"reference": "300.9", "indication": "300.0"}, "correction")
    assert sum(term.sensitivity * term.estimate for term in point.terms) == approx(0.87)


def test_a_nominal_gets_its_first_visit_and_the_largest_spread_goes_to_every_point():
    run = visit(100, 0.1), visit(0, 0.2), visit(100, 0.13), visit(0, 0.21), visit(100, 0.08)
    points = evaluate(thermometer(*run)).points
    assert [(p.nominal, p.value, p.points) for p in points] == [
        (0, approx(-0.2), (1, 3)),
        (100, approx(-0.1), (0, 2, 4)),
    ]
    assert [half_width(point, STABILITY) for point in points] == approx([0.05, 0.05])
    stated = thermometer(*run, instrument={"short_term_stability": 0.07})
    assert half_width(first(stated), STABILITY) == approx(0.07)


def test_no_short_term_stability_is_warned_of():
    unknown = {"short_term_stability": None}
    assert codes(thermometer(instrument=unknown)) == {"no-short-term-stability"}
    assert codes(thermometer(visit(0), visit(0), instrument=unknown)) == set()


def test_an_adjustment_or_another_channel_is_not_hysteresis():
    run = [visit(0, 0.5, phase="as-found"), visit(0, phase="as-left"), visit(0, 0.2, channel="B")]
    points = evaluate(thermometer(visit(100, phase="as-left"), *run)).points
    assert [(p.channel, p.phase, p.nominal) for p in points] == [
        (None, "as-left", 0),
        (None, "as-left", 100),
        (None, "as-found", 0),
        ("B", None, 0),
    ]
    assert {half_width(point, STABILITY) for point in points} == {0}


def test_kelvin_and_fahrenheit_convert_only_what_is_the_instruments():
    def result(unit, nominal, degree):
        point = visit(nominal, 0.1 * degree, reference=[100] * 3)
        instrument = {"unit": unit, "resolution": 0.01 * degree, "stem_conduction": 0.05}
        extra = [{"name": "Self-heating", "estimate": 0.01 * degree, "u": 0.02 * degree}]
        found = first(thermometer(point, instrument=instrument, extra_terms=extra))
        return found.unit, found.value / degree, found.u / degree

    _unit, value, u = result("°C", 100, 1)
    assert value == approx(-0.09)
    assert result("K", 373.15, 1) == ("K", approx(value), approx(u))
    assert result("°F", 212, 1.8) == ("°F", approx(value), approx(u))


@pytest.mark.parametrize(
    ("nominal", "widths"),
    [(0, (0.01, 0.04)), (50, (0.03, 0.04)), (100, (0.03, 0.02)), (102, (0.03, 0.02)), (-2, (0.01, 0.04))],
)
def test_the_sources_terms(nominal, widths):
    survey = [
        {"at": 100, "uniformity": 0.03, "stability": 0.02},
        {"at": 0, "uniformity": 0.01, "stability": 0.04},
    ]
    point = first(wide(visit(nominal), source=source(survey=survey)))
    assert (half_width(point, "source.uniformity"), half_width(point, "source.stability")) == approx(widths)


@pytest.mark.parametrize(
    ("override", "code", "computed"),
    [
        ({"date": "2026-09-02"}, "standard-overdue", True),
        ({"date": "2025-08-31"}, "standard-not-calibrated", False),
        ({"source": source(due="2026-03-01")}, "source-not-surveyed", True),
        ({"source": source(0, 97.9)}, "source-not-surveyed", False),
        ({"source": source(survey=[])}, "source-not-surveyed", False),
        ({"standards": {"reference": standard(calibration(certified(0)))}}, "outside-certified-range", False),
        ({"standards": {"reference": standard(drift_specification=None)}}, "no-drift-basis", False),
        ({"instrument": [100, 100]}, "too-few-readings", True),
        ({"instrument": [100]}, "too-few-readings", False),
        ({"reference": []}, "too-few-readings", False),
    ],
)
def test_a_blocker_takes_the_verdict_of_its_own_point_only(override, code, computed):
    sheet = thermometer(visit(0), visit(100, **override), instrument=JUDGED)
    (finding,) = evaluate(sheet).findings
    assert (finding.severity, finding.code, finding.point, finding.where) == ("blocker", code, 1, "100 °C")
    assert str(finding.remedy)
    assert verdicts(sheet) == {0: "pass"} | ({100: None} if computed else {})


def test_a_blocked_repeat_takes_its_nominals_verdict():
    sheet = thermometer(visit(0), visit(100), visit(0, instrument=[]), instrument=JUDGED)
    assert verdicts(sheet) == {0: None, 100: "pass"}
    assert [finding.points for finding in evaluate(sheet).findings] == [(2,)]


def test_a_half_filled_session_is_blocked_not_malformed():
    sheet = thermometer({"nominal": 0, "reference": [0.5]}, instrument={"resolution": None}, source=None)
    assert codes(sheet) == {"too-few-readings", "source-not-surveyed", "missing-term"}
    (seen,) = evaluate(sheet).visits
    assert (seen.reference, seen.value, seen.series["reference"].n) == (0.5, None, 1)
    assert codes(thermometer() | {"points": []}) == {"too-few-readings"}


def test_a_role_may_be_given_by_every_point_instead():
    own = {"reference": standard()}
    assert codes(thermometer(visit(0, standards=own), standards={})) == set()
    assert (
        malformed(thermometer(visit(0, standards=own), visit(100), standards={})).path
        == "standards.reference"
    )


@pytest.mark.parametrize(
    ("sensor", "percent", "nominal", "room", "expected"),
    [
        ("K", None, 300, 23, 0.9),
        ("T", None, -40, None, 0.189),
        ("J", None, 5, 20, 0.045),
        ("S", 0.02, 900, 23, 0.18),
    ],
)
def test_a_thermocouples_terms(sensor, percent, nominal, room, expected):
    instrument = {"sensor": sensor, "junction_coefficient": 0.05, "inhomogeneity_percent": percent}
    point = first(wide(visit(nominal), instrument=instrument, environment=ROOM | {"temperature": room}))
    assert half_width(point, "instrument.inhomogeneity") == approx(expected)
    assert half_width(point, "instrument.junction") == approx(0.1)


@pytest.mark.parametrize(
    ("instrument", "room"),
    [
        ({"sensor": "K"}, ROOM),
        ({"sensor": "K", "junction_coefficient": 0}, {}),
        *[({"sensor": letter, "junction_coefficient": 0}, ROOM) for letter in "BRS"],
    ],
)
def test_a_thermocouples_required_terms(instrument, room):
    assert codes(thermometer(instrument=instrument, environment=room)) == {"missing-term"}


@pytest.mark.parametrize(
    ("nominal", "probe", "bore", "expected"),
    [
        (100, {"diameter": 4.4, "immersion": 66}, 4.9, set()),
        (100, {"diameter": 6, "immersion": 89}, 6, {"shallow-immersion"}),
        (100, {"diameter": 6.1, "immersion": 89}, 6.2, {"shallow-immersion", "missing-term"}),
        (100, {"diameter": 6.1, "immersion": 89, "stem_conduction": 0.1}, 6.2, {"shallow-immersion"}),
        (660, {"diameter": 3}, 3.6, {"loose-bore"}),
        (661, {"diameter": 3}, 4, set()),
        (661, {"diameter": 8}, 9.1, {"loose-bore", "missing-term"}),
        (100, {"diameter": 8, "immersion": None}, 9, {"set-up-not-given", "loose-bore", "missing-term"}),
        (100, {"diameter": None}, 9, {"set-up-not-given"}),
        (100, {}, None, {"set-up-not-given"}),
        (100, {"acclimatising_hours": 2, "warm_up_minutes": 30}, 3, set()),
        (
            100,
            {"acclimatising_hours": 1.9, "warm_up_minutes": 29},
            3,
            {"short-acclimatising", "short-warm-up"},
        ),
        (-80, {}, 3, set()),
        (-81, {}, 3, {"departure-from-method"}),
        (961, {}, 3, {"departure-from-method"}),
    ],
)
def test_the_set_up_rules_in_a_dry_block(nominal, probe, bore, expected):
    block = source(-200, 1700, kind="dry-block", bore=bore)
    assert codes(wide(visit(nominal), instrument=probe, source=block)) == expected


@pytest.mark.parametrize(
    ("run", "warned"),
    [([0, 10, 20, 0], True), ([0, 10, 20, 10, 0], False), ([20, 10, 0], True), ([0], True), ([0, 0], False)],
)
def test_a_small_u_calls_for_a_downward_run(run, warned):
    fine = standard(calibration(certified(0, 0, 0.002), certified(20, 0, 0.002)), drift_specification=0.001)
    assert codes(thermometer(*map(visit, run), standards={"reference": fine})) == (
        {"no-downward-run"} if warned else set()
    )


def test_a_reference_far_from_its_nominal_is_warned_of():
    assert codes(thermometer(visit(0, reference=[10] * 3))) == {"far-from-nominal"}


@pytest.mark.parametrize(
    ("readings", "suspect"),
    [
        ([100.02, 100.03, 10.003], 2),
        ([100.02, 100.2, 100.02, 100.03], 1),
        ([100.02, -100.02, 100.03, 100.02], 1),
        ([100.0, 100.0, 101.0], 2),
        ([100.0, 100.0, 100.1], None),
        ([99.9, 100.1, 100.3, 100.2], None),
    ],
)
def test_a_reading_that_looks_mistyped(readings, suspect):
    result = evaluate(thermometer(visit(100, instrument=readings)))
    assert result.visits[0].series["instrument"].suspect == suspect
    assert ("suspect-reading" in {finding.code for finding in result.findings}) == (suspect is not None)


def test_a_repeats_own_terms_are_not_dropped_in_silence():
    own = [{"name": "Loading", "u": 0.1}]
    assert codes(thermometer(visit(0), visit(0, extra_terms=own))) == {"terms-not-used"}
    assert codes(thermometer(visit(0, extra_terms=own), visit(0, extra_terms=own))) == set()
