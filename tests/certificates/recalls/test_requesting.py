from certificates.recalls.models import CalibrationRequest
from certificates.recalls.services.requesting import request_calibration
from instruments.register.models import Job
from instruments.register.services.equipment import note_calibration
from instruments.register.services.jobs import add_item, dispatch, receive_job
from tests.fixtures.laboratory import make_instrument, make_item
from tests.fixtures.standards import days_ago


def test_a_request_becomes_a_job_on_last_times_terms(lab, client_of):
    known, dented, missing = (make_instrument(lab, interval_months=12) for _ in range(3))
    last = make_item(lab, known, decision_rule="none", due_date_months=12, points=["0", "37.5"])
    dispatch(actor=lab.tech, items=[last], note="Wanted back")
    note_calibration(actor=lab.tech, equipment=known, on=days_ago(350))
    customer, tech = client_of(lab.customer), client_of(lab.tech)
    assert customer.get("/requests/new/?due=1").context["form"]["instruments"].value() == [str(known.pk)]

    asked = {"instruments": [known.pk, dented.pk, missing.pk], "order_number": "PO-9", "wishes": "By May"}
    slip = customer.post("/requests/new/", asked, follow=True).text
    assert all(words in slip for words in ("Packing slip RQ", "1 Kelvin Road", "PO-9", missing.serial_number))
    request = CalibrationRequest.objects.get()
    url = request.get_absolute_url()
    assert url in tech.get("/").text and url in tech.get("/search/", {"q": request.number}).text
    assert f'href="{url}"' in tech.get("/search/", {"q": f"https://lab.example{url}"}).text
    assert "Receive as a job" in tech.get(url).text and "Receive as a job" not in customer.get(url).text

    came = {f"came_{known.pk}": "on", f"came_{dented.pk}": "on", f"condition_{dented.pk}": "Dented"}
    refused = tech.post(f"{url}receive/", came)
    assert refused.status_code == 400 and "Dented" in refused.text
    tech.post(f"{url}receive/", came | {"condition": "Good"})
    job = CalibrationRequest.objects.get().job
    first, second = job.items.order_by("pk")
    assert (job.order_number, job.contact, first.request) == ("PO-9", lab.customer.contact, "By May")
    assert (first.condition, second.condition, second.instrument) == ("Good", "Dented", dented)
    assert (first.method, first.points) == (lab.method, ["0", "37.5"])
    assert (first.decision_rule, first.due_date_months) == ("none", 12)
    assert customer.get(url).text.count("Was not in the box") == 1
    assert "or cancelled already" in tech.post(f"{url}receive/", came | {"condition": "Good"}).text
    assert Job.objects.count() == 2


def test_a_customer_sees_and_asks_for_only_their_own(lab, api_of, client_of):
    own, theirs = make_instrument(lab), make_instrument(lab, lab.borealis)
    api, other = api_of(lab.customer), api_of(lab.customer2)

    def ask(*ids):
        return api.post("/api/v1/requests/", {"instruments": ids}, format="json")

    assert ask(own.pk, theirs.pk).json() == ask(own.pk, 999_999).json()
    assert ask(theirs.pk).status_code == ask().status_code == 400
    assert f"({theirs.serial_number})" not in client_of(lab.customer).get("/requests/new/").text
    url = f"/api/v1/requests/{ask(own.pk).json()['id']}/"
    assert "Already requested" in ask(own.pk).text
    assert other.get("/api/v1/requests/").json()["results"] == []
    assert other.post(f"{url}cancel/", {"reason": "No"}, format="json").status_code == 404
    assert api.post(f"{url}receive/", {}, format="json").status_code == 403

    assert api.post(f"{url}cancel/", {"reason": "Sold"}, format="json").json()["state"] == "cancelled"
    assert ask(own.pk).status_code == 201


def test_a_refused_arrival_leaves_the_request_open(lab, api_of):
    free, booked, stranger = (make_instrument(lab) for _ in range(3))
    request = request_calibration(actor=lab.customer, instruments=[free.pk, booked.pk])
    make_item(lab, booked)
    api = api_of(lab.tech)

    def receive(*instruments):
        items = [{"instrument": each.pk, "condition": "Good"} for each in instruments]
        body = {"items": items, "method": lab.method.pk}
        return api.post(f"/api/v1/requests/{request.pk}/receive/", body, format="json")

    assert "still in the laboratory" in receive(free, booked).text
    assert receive(free, stranger).status_code == receive(free, free).status_code == 400
    assert (Job.objects.count(), CalibrationRequest.objects.get().state) == (1, "open")
    assert Job.objects.get(pk=receive(free).json()["job"]).items.get().method == lab.method
    assert receive(free).status_code == 409


def book(lab, *instruments, **values):
    items = [{"instrument": each, "condition": "Good"} for each in instruments]
    return receive_job(actor=lab.tech, customer=lab.acme, items=items, **values)


def test_the_ordinary_receive_page_settles_a_request_and_keeps_its_words(lab, client_of):
    a, b, missing, later = (make_instrument(lab) for _ in range(4))
    words = {"order_number": "PO-9", "wishes": "Also at 37 °C"}
    request = request_calibration(actor=lab.customer, instruments=[a.pk, b.pk, missing.pk], **words)
    other = request_calibration(actor=lab.customer, instruments=[later.pk])
    tech, url = client_of(lab.tech), f"/jobs/new/?customer={lab.acme.pk}"
    assert f'href="{request.get_absolute_url()}"' in tech.get(url).text

    usual = {"received_on": days_ago(0), "decision_rule": "simple", "condition": "Good"}
    page = tech.post(url, usual | {"scans": f"{a.serial_number}\n{b.serial_number}"}, follow=True)
    request.refresh_from_db()
    assert (request.state, request.job.order_number) == ("received", "PO-9")
    assert [each.request for each in request.job.items.all()] == ["Also at 37 °C"] * 2
    assert f'href="{request.get_absolute_url()}"' in page.text
    assert CalibrationRequest.objects.get(state="open") == other


def test_one_job_can_settle_two_requests_and_takes_neithers_order_number(lab):
    a, b, added = (make_instrument(lab) for _ in range(3))
    for each in (a, b, added):
        request_calibration(actor=lab.customer, instruments=[each.pk], order_number="PO-9", wishes="Soon")
    job = book(lab, a, b)
    item = add_item(actor=lab.tech, job=job, instrument=added, condition="Good", request="By May")
    assert list(CalibrationRequest.objects.values_list("state", "job")) == [("received", job.pk)] * 3
    assert (Job.objects.get().order_number, item.request) == ("", "By May")
