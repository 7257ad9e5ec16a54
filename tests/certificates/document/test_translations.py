"""The catalogues hold every word that a document prints."""

import re

import pytest
from babel.messages.pofile import read_po
from django.conf import settings

from certificates import document
from certificates.document.markup import document_html
from scripts import translations
from tests.fixtures.documents import ISSUE, facts_of, issued, thermometer_worksheet
from tests.labcal.metrology.sheets import case

# These speak to staff, and print nothing.
UNPRINTED = ("completeness.py", "labels/pages.py", "labels/forms.py", "labels/stocks.py")
PLACEHOLDER = re.compile(r"%\(\w+\)[sd]")


@pytest.fixture(scope="module")
def printed_messages():
    generic = (settings.PACKAGE.parent / "certificates" / "document").rglob("*.py")
    paths = [*generic, *settings.PACKAGE.glob("procedures/*/certificate.py")]
    found = translations.extracted(path for path in paths if not path.as_posix().endswith(UNPRINTED))
    return [message.id for message in found if message.id]


@pytest.mark.parametrize("language", translations.LANGUAGES)
def test_each_printed_word_is_translated_with_its_placeholders(language, printed_messages):
    with translations.catalogue_of(language).open("rb") as file:
        translated = {message.id: message.string for message in read_po(file)}
    assert len(printed_messages) > 100
    assert [each for each in printed_messages if not translated.get(each)] == []
    for each in printed_messages:
        assert set(PLACEHOLDER.findall(translated[each])) == set(PLACEHOLDER.findall(each))


def texts_in(part):
    if isinstance(part, dict | list):
        return [
            text for each in (part.values() if isinstance(part, dict) else part) for text in texts_in(each)
        ]
    return [part] if isinstance(part, str) else []


@pytest.mark.parametrize(
    "name",
    [
        *("thermometer/as-found-as-left", "sensor/type-n", "sensor/sprt-argon-to-water", "blackbody/pass"),
        *("calibrator/multifunction", "rules-cvd-just-below-zero.json", "rules-radiation-transfer.json"),
    ],
)
def test_the_words_that_a_document_borrows_from_pages_are_translated_too(name):
    facts = facts_of(case(name), language="th+en")
    printed = issued(facts, kind=document.kinds(facts["procedure"], facts["result"])[0].key)["printed"]
    thai = "\n".join(texts_in(printed["th"]))
    typed = (
        text for text in texts_in([facts | {"worksheet": 0, "result": 0}, ISSUE.approver]) if " " in text
    )
    for text in sorted(typed, key=len, reverse=True):
        thai = thai.replace(text, "")
    assert re.findall(r"[A-Za-z]{2,} [a-z]{2,}.*", thai) == []


def test_a_document_keeps_the_words_that_it_was_issued_with():
    content = issued(facts_of(thermometer_worksheet(), language="vi"))
    content["printed"]["vi"]["title"] = "An earlier wording"
    html = document_html(content)
    assert "An earlier wording" in html
    assert "Giấy chứng nhận hiệu chuẩn" not in html
