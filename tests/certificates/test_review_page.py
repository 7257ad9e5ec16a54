import subprocess
from decimal import Decimal

from certificates.models import Certificate
from instruments.sessions.services.workflow import return_session
from labcal.lab import audit
from tests.certificates.brief import make_certificate, make_submitted
from tests.fixtures.laboratory import PASSWORD, make_instrument, make_item
from tests.fixtures.standards import days_ago, make_standard, points_of


def filled_in(client, session):
    """The review page's form as a reviewer sends it, with every warning ticked."""
    page = client.get(f"/review/{session.pk}/").context
    return page["form"].initial | {"acknowledged": [caution.code for caution in page["review"].cautions]}


def test_previous_results_stand_beside_the_new_ones(lab, client_of):
    instrument = make_instrument(lab)

    def with_correction(correction, **options):
        return {
            "reference": make_standard(lab, points=points_of({-40: correction, 420: correction})),
            **options,
        }

    item = make_item(lab, instrument, received_on=days_ago(30))
    before = make_certificate(lab, item, **with_correction("0", date=days_ago(20)))
    session = make_submitted(
        lab, make_item(lab, instrument), **with_correction("0.2", nominals=["50.0", "80"])
    )
    page = client_of(lab.reviewer).get(f"/review/{session.pk}/")
    (row,) = page.context["earlier"].rows
    assert (row.change, row.moved) == (Decimal("0.2"), True)
    assert before.number in page.text and "More than the uncertainties" in page.text


def test_the_preview_is_a_draft_without_a_number(lab, client_of):
    url = f"/review/{make_submitted(lab).pk}/preview/"
    pdf = client_of(lab.reviewer).get(url).content
    text = subprocess.run(["pdftotext", "-", "-"], input=pdf, capture_output=True, check=True).stdout.decode()
    assert "Draft: not approved" in text and "C-20" not in text
    assert client_of(lab.reviewer).get(url, {"kind": "verification-certificate"}).status_code == 302
    assert client_of(lab.customer).get(url).status_code == 403


def test_a_wrong_password_keeps_the_ticks_and_a_change_clears_them(lab, client_of):
    session, client = make_submitted(lab), client_of(lab.reviewer)
    url, form = f"/review/{session.pk}/", filled_in(client, session)
    page = client.post(url, form | {"password": "a guess"}).text
    assert "password is wrong" in page and "a guess" not in page
    assert page.count('" checked') == len(form["acknowledged"]) > 0

    audit.save(lab.manager, lab.laboratory, digits=1)
    page = client.post(url, form | {"password": PASSWORD}, follow=True).text
    assert "Look at it again" in page and '" checked' not in page
    assert client.post(url, {"version": "x", "password": PASSWORD}).status_code == 400
    assert client_of(lab.tech).post(url, form | {"password": PASSWORD}).status_code == 403
    assert not Certificate.objects.exists()


def test_a_batch_signs_only_what_is_still_as_it_was_seen(lab, client_of):
    client, (kept, renamed, returned) = client_of(lab.reviewer), [make_submitted(lab) for _ in range(3)]
    for session in (kept, renamed, returned):
        client.post(f"/review/{session.pk}/", filled_in(client, session) | {"batch": ""})
    audit.save(lab.tech, renamed.instrument, model="DT-2")
    return_session(actor=lab.reviewer, session=returned, comment="On second thoughts")

    listed = {"session": [kept.pk, renamed.pk, returned.pk]}
    assert client.post("/review/batch/", listed | {"password": "a guess"}).status_code == 400
    page = client.post("/review/batch/", listed | {"password": PASSWORD}, follow=True).text
    assert f"{renamed.number} was not approved" in page and "Sign your batch" not in page
    assert Certificate.objects.get().approval.session == kept


def test_a_session_is_returned_with_its_comment(lab, client_of):
    session, client = make_submitted(lab), client_of(lab.reviewer)
    assert client.post(f"/review/{session.pk}/return/", {"comment": " "}).status_code == 400
    queue = client.post(f"/review/{session.pk}/return/", {"comment": "Check the depth"}, follow=True)
    assert "Nothing is waiting" in queue.text
    assert "Check the depth" in client_of(lab.tech).get(session.get_absolute_url()).text
