"""Every document of the demonstration, as it is downloaded from a real server."""

import re
from decimal import Decimal

import pytest
import requests
from lxml import etree

from labcal.lab.models.laboratory import PROCEDURES
from tests.fixtures.documents import DCC_NAMES, assert_valid_dcc, pdf_pages, pdf_report, qr_codes
from tests.fixtures.server import wait_until

pytestmark = pytest.mark.process
# A hybrid's last form is the printed one. Limits and the error of a correction are printed without a sign.
# Acceptance limits are printed as their rule: test_rows.py holds them to the verdicts.
PRINTED = (
    "//dcc:quantity[not(starts-with(@refType, 'basic_acceptanceLimit'))]/*[self::si:*]"
    "/descendant-or-self::si:realListXMLList[not(following-sibling::si:*)]"
    "//*[self::si:valueXMLList or self::si:valueExpandedMUXMLList]"
)


@pytest.fixture(scope="module")
def documents(demo_server):
    http = requests.Session()
    http.headers["Authorization"] = f"Token {demo_server.token('manager')}"
    address = f"{demo_server.url}/api/v1/certificates/"
    listed = http.get(address).json()
    assert listed["next"] is None
    assert {each["procedure"] for each in listed["results"]} == set(PROCEDURES)
    for each in listed["results"]:
        wait_until(lambda each=each: http.get(f"{address}{each['id']}/pdf/").ok, 300)
    return [
        (each["number"], *(http.get(f"{address}{each['id']}/{part}/").content for part in ("pdf", "dcc")))
        for each in listed["results"]
    ]


def test_each_is_sealed_whole_and_says_that_it_is_a_demonstration(documents, tmp_path):
    for number, pdf, _xml in documents:
        said = pdf_report("pdfsig", pdf, tmp_path)
        assert "Signature is Valid." in said, number
        assert "Total document signed" in said, number
        assert all(number in page for page in pdf_pages(pdf, "-raw"))
        assert re.search("Demonstration|ตัวอย่างสาธิต|시연용|Bản minh họa", pdf_pages(pdf, "-raw")[0])


def test_each_dcc_has_the_numbers_of_its_pdf(documents):
    compared = 0
    for number, pdf, xml in documents:
        printed = {Decimal(each) for each in re.findall(r"\d+(?:\.\d+)?", " ".join(pdf_pages(pdf, "-raw")))}
        for listed in etree.fromstring(xml).xpath(PRINTED, namespaces=DCC_NAMES):
            values = {abs(Decimal(each)) for each in listed.text.split() if each != "NaN"}
            assert values <= printed, number
            compared += len(values)
    assert compared > 10 * len(documents)


def test_each_dcc_passes_ptbs_schema(documents):
    for _number, _pdf, xml in documents:
        assert_valid_dcc(xml)


def test_the_qr_code_leads_to_the_public_page(documents, demo_server):
    number, pdf, _xml = documents[0]
    (address,) = qr_codes(pdf)
    assert address.startswith(f"{demo_server.url}/")
    assert number in requests.get(address, timeout=30).text
