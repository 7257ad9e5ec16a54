from concurrent.futures import ThreadPoolExecutor

import pytest

from labcal.lab.services.methods import authorise
from tests.faults.clients import Typist, assert_nothing_lost
from tests.fixtures.laboratory import make_user
from tests.fixtures.sessions import prepare_session
from tests.fixtures.standards import make_source, make_standard

TECHNICIANS = 50


@pytest.mark.process
@pytest.mark.both_databases
def test_fifty_technicians_type_at_once(lab, serve_lab, full):
    """Several share each session, and two web processes share the requests."""
    readings, count = (40, 25) if full else (3, 5)
    equipment = {"reference": make_standard(lab), "source": make_source(lab)}
    sessions = [prepare_session(lab, **equipment) for _ in range(count)]
    server = serve_lab(LABCAL_WEB_WORKERS="2")
    typists = []
    for number in range(TECHNICIANS):
        user = make_user(f"tech{number}", f"Technician {number}", is_technician=True)
        authorise(actor=lab.manager, method=lab.method, user=user, may_perform=True, may_approve=False)
        typists.append(Typist(server, user, sessions[number % count]))

    with ThreadPoolExecutor(TECHNICIANS) as pool:
        answers = list(pool.map(lambda typist: [typist.type() for _ in range(readings)], typists))
    assert [answer.text for each in answers for answer in each if not answer.ok] == []
    assert_nothing_lost(typists)
