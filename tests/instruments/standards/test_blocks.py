"""What a worksheet is given for a day."""

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from instruments.standards import selectors
from instruments.standards.blocks import cmc_block, source_block, standard_block
from instruments.standards.services.calibrations import enter_calibration, void_calibration
from instruments.standards.services.scope import end_scope_range
from instruments.standards.services.sources import confirm_survey, enter_survey
from instruments.standards.services.standards import record_check, save_function, void_check
from tests.fixtures.standards import calibrate, days_ago, make_scope, make_source, make_standard, points_of


def test_later_entries_change_no_earlier_block(lab):
    function, source, scope = make_standard(lab, check_limit="0.01"), make_source(lab), make_scope(lab)
    record_check(actor=lab.tech, function=function, date=days_ago(60), deviation="0.002")

    def blocks(day):
        return standard_block(function, day), source_block(source, day), cmc_block(day)

    earlier, today = blocks(days_ago(50)), blocks(days_ago(0))
    save_function(actor=lab.tech, function=function, check_limit="0.001")
    record_check(actor=lab.tech, function=function, date=days_ago(49), deviation="0.5")
    calibrate(lab, function, date=days_ago(40))
    points = [{"at": "0", "uniformity": "1", "stability": "1"}]
    survey = enter_survey(actor=lab.tech, source=source, date=days_ago(49), basis="maker", points=points)
    confirm_survey(actor=lab.reviewer, survey=survey)
    end_scope_range(actor=lab.manager, scope_range=scope, valid_to=days_ago(50))
    make_scope(lab, expanded="0.5", valid_from=days_ago(49))

    assert blocks(days_ago(50)) == earlier
    assert all(now != before for now, before in zip(blocks(days_ago(0)), today, strict=True))


def test_only_confirmed_calibrations_that_are_not_voided_count(lab):
    function = make_standard(lab)
    first = function.calibrations.get()
    voided = calibrate(lab, function, date=days_ago(20))
    void_calibration(actor=lab.manager, calibration=voided, reason="Wrong sign")
    enter_calibration(
        actor=lab.tech,
        function=function,
        date=days_ago(10),
        due=days_ago(-300),
        certificate_number="X",
        issuer="Y",
        points=points_of({0: 1}),
    )
    assert selectors.calibration_in_force(function, days_ago(0)) == first
    assert len(standard_block(function, days_ago(0))["calibrations"]) == 1


@pytest.mark.parametrize("remedy", ["recalibration", "voiding"])
def test_a_failed_check_holds_the_standard_out_of_service(lab, remedy):
    function = make_standard(lab, check_limit="0.010")
    record_check(actor=lab.tech, function=function, date=days_ago(9), deviation="-0.010")
    selectors.require_in_service([function.standard])

    check = record_check(actor=lab.tech, function=function, date=days_ago(8), deviation="-0.011")
    # None of these brings it back: a good check, a wider limit, a technician's voiding.
    record_check(actor=lab.tech, function=function, date=days_ago(7), deviation="0")
    save_function(actor=lab.tech, function=function, check_limit="1")
    with pytest.raises(PermissionDenied):
        void_check(actor=lab.tech, check=check, reason="Slip")
    with pytest.raises(ValidationError, match="out of service"):
        selectors.require_in_service([function.standard])
    assert standard_block(function, days_ago(0))["check_limit"] == "0.010"

    if remedy == "voiding":
        void_check(actor=lab.manager, check=check, reason="The ice had melted")
    else:
        calibrate(lab, function, date=days_ago(2))
    assert selectors.failed_checks(function.standard) == []


def test_no_scope_differs_from_a_scope_that_does_not_cover_the_work(lab):
    assert cmc_block(days_ago(0)) is None
    make_scope(lab, procedure="calibrator", valid_from=days_ago(10), valid_to=days_ago(5))
    assert cmc_block(days_ago(11)) is None
    assert cmc_block(days_ago(5), "calibrator") == [
        {"from": "-40", "to": "420", "expanded": "0.030", "unit": "°C"}
    ]
    assert cmc_block(days_ago(5), "thermometer-comparison") == []
    assert cmc_block(days_ago(4), "calibrator") == []
