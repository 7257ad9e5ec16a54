"""Content that release 1.0.0 froze, from the sample data folder."""

import json
import sqlite3
import tarfile
from contextlib import closing
from pathlib import Path

import pytest

from certificates import document
from certificates.document.markup import document_html
from labcal.metrology import evaluate
from tests.certificates.document.test_composing import rows, tables
from tests.fixtures.documents import assert_valid_dcc, issued

SAMPLE = Path(__file__).parents[2] / "formats" / "folder-1.0.0.tar.xz"


STORED_DCC = """
    SELECT frozen.text, chunk.content FROM certificates_frozencontent frozen
    JOIN certificates_rendition rendition USING (certificate_id)
    JOIN lab_storedfile file ON file.id = rendition.dcc_id
    JOIN lab_filechunk chunk USING (sha256) ORDER BY frozen.id
"""


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    database = tmp_path_factory.mktemp("first-release") / "labcal.sqlite3"
    with tarfile.open(SAMPLE) as archive:
        database.write_bytes(archive.extractfile(database.name).read())
    with closing(sqlite3.connect(database)) as connection:
        found = connection.execute(STORED_DCC).fetchall()
    assert found
    return [(json.loads(text), xml) for text, xml in found]


@pytest.fixture(scope="module")
def contents(stored):
    return [content for content, _xml in stored]


def test_its_dcc_is_the_one_that_that_release_stored(stored):
    for content, xml in stored:
        assert document.dcc_xml(content) == xml


def test_it_is_printed_in_its_own_words(contents):
    for content in contents:
        html, xml = document_html(content), document.dcc_xml(content)
        for words in (content["facts"]["technician"]["name"], "None was made"):
            assert words in html and words.encode() in xml
        assert_valid_dcc(xml)


def test_its_amendment_lists_what_is_no_longer_stated_and_nothing_else(contents):
    for content in contents:
        changes = document.differences(content, document.compose(content["facts"]))
        assert document.Difference("Adjustment or repair", "None was made", "–") in changes
        for change in changes:
            assert change.before.split(": ")[-1].split("\xa0")[0] in document_html(content), change
        assert len(changes) <= 8, changes


@pytest.mark.parametrize("language", ["en", "th+en"])
def test_an_amendment_under_the_new_rules_says_so(contents, language):
    worksheet = contents[0]["facts"]["worksheet"] | {"method_version": 2}
    facts = contents[0]["facts"] | {"worksheet": worksheet, "result": evaluate(worksheet).to_dict()}
    amended = issued(facts | {"language": language}, amendment=document.Amendment(contents[0], "New rules"))
    assert rows(tables(amended, "amendment")[0])[0] == ["Version of the calculation rules", "1", "2"]
    assert "New rules" in document_html(amended)
