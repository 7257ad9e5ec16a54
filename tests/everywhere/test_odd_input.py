"""No query string and no value in a form makes a page fail. A seeded sample, or all of them with `--full`."""

import copy
import random
import re
from urllib.parse import urljoin

import lxml.html
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.http import QueryDict
from django.test import Client

from labcal.lab import clock
from tests.everywhere import odd
from tests.everywhere.world import LOG, known_routes, make_world
from tests.fixtures.laboratory import PASSWORD
from tests.fixtures.standards import days_ago

SAMPLE = 400
FILES = [b"", b"\x00" * 99, b"PK\x03\x04", b"\x89PNG\r\n\x1a\n", b"%PDF-", b"<a>", b"a,b\n1", LOG.encode()]
# What a form needs before it gets as far as its service, where any word or number won't do.
TYPED = {
    "email": "someone@lab.example",
    "k": "2",
    "terms-0-name": "Repeatability",
    "terms-0-form": "u",
    "terms-0-size": "1",
}


def kind_of(field):
    if field.tag != "input":
        return field.tag
    return "number" if field.get("inputmode") in ("decimal", "numeric") else field.type


def plausible(field):
    kind, today = kind_of(field), clock.today().isoformat()
    if field.name in TYPED:
        return TYPED[field.name]
    if kind == "select":
        return next(filter(None, field.value_options), "")
    if kind in ("checkbox", "radio"):
        return field.get("value", "on")
    if kind == "textarea" and field.get("placeholder"):
        return field.get("placeholder")
    if field.name == "due":
        return days_ago(-300).isoformat()
    by_kind = {"date": today, "datetime-local": f"{today}T00:00", "password": PASSWORD, "file": b"%PDF-1.7"}
    return by_kind.get(kind, "1")


def is_needed(field):
    return "required" in field.attrib or field.name in TYPED


def odd_values(field):
    kind = kind_of(field)
    if kind == "textarea" and (table := field.get("placeholder")):
        cells = [*odd.NUMBERS, "", odd.MARKUP]
        # In the last cell, and in the first of the last row.
        spoilt = [
            re.sub(loaded, cell, table)
            for cell in cells
            for loaded in (r"[^\t]*\Z", r"(?<=\n)[^\t\n]*(?=\t.*\Z)")
        ]
        return [*odd.TEXTS, *spoilt]
    if kind in ("select", "radio"):
        choices = field.value_options[:12] if kind == "select" else [field.get("value")]
        return ["", "\x00", str(2**63), *choices]
    return {
        "file": FILES,
        "checkbox": ["", field.get("value", "on"), str(2**63)],
        "hidden": ["", "a\x00b", *odd.IDS],
        "number": ["", str(2**31), *odd.NUMBERS],
        "date": ["", *odd.DATES],
        "datetime-local": ["", *odd.MOMENTS],
    }.get(kind, [*odd.TEXTS, "0", "1e99", "-1e29"])


class Visitor:
    def __init__(self, user):
        self.client = Client(raise_request_exception=False)
        if user:
            self.client.force_login(user)

    def send(self, method, url, values):
        """The response, with its body as `shown`."""
        data = {k: SimpleUploadedFile("f.csv", v) if isinstance(v, bytes) else v for k, v in values.items()}
        cookies = copy.deepcopy(self.client.cookies)
        with odd.undone():
            response = getattr(self.client, method)(url, data)
            response.shown = b"".join(response.streaming_content) if response.streaming else response.content
        self.client.cookies = cookies
        return response

    def filled(self, form, url):
        """The form as it is shown, with something plausible in each field that it would be refused for."""
        fields = {each.name: each for each in reversed(list(form.inputs)) if each.name}
        values = {name: [] for name in fields}
        for name, value in form.form_values():
            values[name].append(value.removeprefix("\n"))  # as a browser reads a textarea
        values |= {n: plausible(f) for n, f in fields.items() if is_needed(f) and not any(values[n])}
        for refused in page_of(self.send("post", url, values)).xpath("//*[@aria-invalid]/@name"):
            if refused in fields and not any(values[refused]):
                values[refused] = plausible(fields[refused])
        return fields, values


def page_of(response):
    is_page = response.get("Content-Type", "").startswith("text/html") and response.shown.strip()
    return lxml.html.fromstring(response.shown.decode() if is_page else "<p></p>")


def note_parameters(monkeypatch):
    """A set that gains every name which a page looks for in its query string."""
    names = set()

    def noting(method):
        def look(self, name, *args, **kwargs):
            names.add(name)
            return method(self, name, *args, **kwargs)

        return look

    for method in ("__getitem__", "__contains__", "getlist"):
        monkeypatch.setattr(QueryDict, method, noting(getattr(QueryDict, method)))
    return names


def requests_to(url, visitor, names, forms_seen):
    names.clear()
    page = page_of(visitor.send("get", url, {}))
    shown = {k: v for form in page.xpath("//main//form[not(@method='post')]") for k, v in form.form_values()}
    for name in sorted(names | set(shown)):
        for value in ["a\x00b", odd.MARKUP, "1", "-1", "²", "1e99", "9" * 5000, str(2**63), *odd.DATES[:2]]:
            yield "get", url, shown, name, value
    for form in page.xpath("//form[@method='post']"):
        action = urljoin(url, form.get("action", ""))
        if (key := (action, tuple(form.inputs.keys()))) in forms_seen:
            continue
        forms_seen.add(key)
        fields, values = visitor.filled(form, action)
        for name, field in fields.items():
            # Further rows of a table of fields are like its first.
            if name != "csrfmiddlewaretoken" and not any(p.isdigit() and int(p) > 0 for p in name.split("-")):
                yield from (("post", action, values, name, value) for value in odd_values(field))
        for button in form.xpath(".//button[@name]"):
            for value in (button.get("value", ""), *odd.IDS):
                yield "post", action, values, button.get("name"), value


@pytest.mark.sweep
def test_no_page_fails_on_odd_input(lab, full, monkeypatch):
    world, names, forms_seen = make_world(lab), note_parameters(monkeypatch), set()
    staff, customer, nobody = Visitor(odd.make_factotum(lab)), Visitor(lab.customer), Visitor(None)
    requests = []
    for route in known_routes():
        # The health check needs a broker, and the validation takes seconds; neither takes any input.
        if not route.name.startswith(("api:", "healthz", "validation")):
            visitor = (
                nobody if "nobody" in route.readers else customer if route.readers == {"customer"} else staff
            )
            requests += [
                (visitor, *each) for each in requests_to(route.url(world), visitor, names, forms_seen)
            ]
    found, saved = {}, set()
    for visitor, method, url, values, name, value in (
        requests if full else random.Random(1).sample(requests, SAMPLE)
    ):
        response = visitor.send(method, url, values | {name: value})
        request = f"{method} {url} {name}={value!r:.50}"
        if response.status_code >= 500:
            found.setdefault(odd.crash(response.exc_info[1]), request)
        elif page_of(response).xpath("//*[@data-hole]"):
            found.setdefault(f"{url} shows a user's markup", request)
        if method == "post" and response.status_code == 302:
            saved.add(url)
    assert not found, "\n".join(f"{request}: {fault}" for fault, request in found.items())
    # Forms that refused everything would have tried no service.
    assert len(saved) > (40 if full else 15)
