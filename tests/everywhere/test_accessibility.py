import pytest

from tests.everywhere.world import known_routes, make_world
from tests.fixtures.browser import serious_violations, sign_in

TABLET = {"width": 768, "height": 1024}
VARIANTS = {
    "bench:session": ["?tab=results", "?tab=history"],
    "search": ["?q=acme"],
    "converter": ["?sensor=K&given=t&values=100"],
}


@pytest.mark.browser
def test_every_page_passes_axe_and_fits_a_tablet(lab, live_server, page, client_of):
    world, found = make_world(lab), {}
    variants = VARIANTS | {
        "register:job-new": [f"?customer={lab.acme.pk}"],
        "bench:start": [f"?item={world['JobItem'].pk}"],
    }
    waiting = [
        route for route in known_routes() if not route.name.startswith("api:") and route.name != "healthz"
    ]
    page.set_viewport_size(TABLET)
    users = {"nobody": None, "customer": lab.customer, "technician": lab.tech}
    for role, user in (users | {"reviewer": lab.reviewer, "manager": lab.manager}).items():
        client = client_of(user or lab.tech)
        if user:
            sign_in(page, live_server.url, user.username)
        for route in [route for route in waiting if role in route.readers]:
            # Staff see more of a page than a customer does, and the home page differs by role.
            if route.name != "home" and (role != "customer" or "technician" not in route.readers):
                waiting.remove(route)
            for url in [route.url(world) + query for query in ["", *variants.get(route.name, ())]]:
                answer = client.get(url)
                if not answer.streaming and answer.content.lstrip().startswith(b"<!doctype html>"):
                    page.goto(live_server.url + url)
                    found[role, url] = serious_violations(page)
                    if page.evaluate("document.documentElement.scrollWidth") > TABLET["width"]:
                        found[role, url].append("wider than a tablet")
    assert len(found) > 100
    assert {where: faults for where, faults in found.items() if faults} == {}
