"""The catalogues hold every word that a document prints."""

import re

import pytest
from babel.messages.pofile import read_po
from django.conf import settings

from certificates.document.markup import document_html
from scripts import translations
from tests.fixtures.documents import facts_of, issued, thermometer_worksheet

# These speak to staff, and print nothing.
UNPRINTED = ("completeness.py", "labels/views.py", "labels/stocks.py")
PLACEHOLDER = re.compile(r"%\(\w+\)[sd]")


@pytest.fixture(scope="module")
def printed_messages():
    paths = (settings.PACKAGE.parent / "certificates" / "document").rglob("*.py")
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


def test_a_document_keeps_the_words_that_it_was_issued_with():
    content = issued(facts_of(thermometer_worksheet(), language="vi"))
    content["printed"]["vi"]["title"] = "An earlier wording"
    html = document_html(content)
    assert "An earlier wording" in html
    assert "Giấy chứng nhận hiệu chuẩn" not in html
