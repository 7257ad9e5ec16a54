import re

from labcal.metrology import PROCEDURES
from labcal.site.manual import chapters, parts
from tests.everywhere.world import known_routes


def places():
    found = {"/help/"}
    for chapter in chapters.chapters().values():
        url = chapter.get_absolute_url()
        found |= {url, *(f"{url}#{each.anchor}" for each in chapters.text_of(chapter).headings)}
    return found


def test_every_link_in_the_manual_leads_to_a_heading_in_it():
    assert set(chapters.chapters()) >= {*PROCEDURES, "manager", "customer"}
    links = {
        (chapter.name, chapter.get_absolute_url() + link if link.startswith("#") else link)
        for chapter in chapters.chapters().values()
        for link in re.findall(r'href="([/#][^"]*)"', chapters.text_of(chapter).html)
    }
    assert ("manager", "/help/blackbody-verification/#findings") in links
    known = places()
    assert {each for each in links if each[1] not in known} == set()
    assert chapters.unlisted() == []


def test_every_page_of_the_staff_has_its_part():
    assert {parts.address_of(part) for part in parts.PARTS.values()} - places() == set()
    routes = [each.name for each in known_routes() if each.readers - {"customer"}]
    lacking = {name for name in routes if not name.startswith("api:") and not parts.part_for(name)}
    assert lacking == {"healthz", "home", "search", "help", "help-chapter"}


def test_help_leads_each_reader_to_their_part(lab, client_of):
    def help_of(user, url):
        return re.search(r'<a href="([^"]+)">Help</a>', client_of(user).get(url).text)[1]

    assert help_of(lab.tech, "/sources/") == "/help/standards/#sources"
    assert help_of(lab.tech, lab.method.get_absolute_url()) == "/help/thermometer-comparison/"
    assert help_of(lab.customer, "/certificates/") == "/help/customer/"
    client = client_of(lab.tech)
    assert '<h2 id="sources">Sources</h2>' in client.get("/help/standards/").text
    assert 'href="/help/technician/"' in client.get("/help/").text
    assert client.get("/help/nothing/").status_code == 404
