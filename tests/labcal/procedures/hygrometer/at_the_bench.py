"""Run by `test_plug_in.py`, in a process that has this package installed."""

import pytest
from django.core.exceptions import ValidationError

from certificates.models import Certificate
from certificates.services.amending import open_amendment
from instruments.sessions.evaluation import evaluate_session
from instruments.sessions.selectors.points import load_points
from instruments.sessions.services.points import change_visit
from tests.labcal.procedures.test_contract import passwords, staff  # noqa: F401

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("passwords")]


def renamed(nominal):
    """The codes of the findings, once the point at 60 %RH has that nominal."""
    certificate, tech = Certificate.objects.get(procedure="hygrometer"), staff("technician")
    session = open_amendment(actor=tech, certificate=certificate, reason="The nominal").session
    change_visit(actor=tech, session=session, visit=load_points(session)[1].visit, nominal=nominal)
    return {finding.code for finding in evaluate_session(session).result.findings}


def test_the_scope_floors_u():
    points = Certificate.objects.get(procedure="hygrometer").frozen.result["points"]
    assert [(point["reported"]["expanded"], point["verdict"]) for point in points] == [("1.2", "pass")] * 2


@pytest.mark.parametrize(
    ("nominal", "codes"), [("64", set()), ("75", {"off-nominal", "outside-instrument-range"})]
)
def test_the_nominal_is_checked(nominal, codes):
    assert renamed(nominal) == codes


def test_no_nominal_lies_above_saturation():
    with pytest.raises(ValidationError, match="0 to 100 %RH"):
        renamed("150")
