"""The rates of docs/limits.md that have no test beside their page."""

import time

import pytest
from django.core.cache import cache
from django.core.exceptions import ValidationError
from rest_framework.throttling import SimpleRateThrottle

from instruments.register.services.customers import invite_colleague


@pytest.mark.parametrize(
    ("scope", "limit", "path"),
    [("user", 6000, "/api/v1/customers/"), ("evaluate", 1200, "/api/v1/evaluate/")],
)
def test_the_api_serves_its_rate_and_no_more(lab, api_of, scope, limit, path):
    key = SimpleRateThrottle.cache_format % {"scope": scope, "ident": lab.tech.pk}
    cache.set(key, [time.time()] * (limit - 1))
    try:
        answers = [api_of(user).post(path, {}) for user in (lab.tech, lab.tech, lab.manager)]
    finally:
        cache.clear()
    assert [answer.status_code for answer in answers] == [400, 429, 400]
    assert 0 < int(answers[1]["Retry-After"]) <= 60


def test_a_customer_invites_twenty_colleagues_a_day(lab):
    for number in range(20):
        invite_colleague(actor=lab.customer, name="Col Sample", email=f"col{number}@acme.example")
    with pytest.raises(ValidationError, match="too many attempts"):
        invite_colleague(actor=lab.customer, name="Col Sample", email="last@acme.example")
