import gettext

import pytest

from labcal import catalogues
from labcal.environment import CommandError

OURS = """
msgid ""
msgstr "Content-Type: text/plain; charset=UTF-8\\n"

msgid "Home"
msgstr "Trang chủ"

#, python-format
msgid "Due %(day)s"
msgstr "Hạn %(day)s"
"""


@pytest.fixture
def translate(tmp_path, monkeypatch):
    source = tmp_path / "locale/vi/LC_MESSAGES/django.po"
    source.parent.mkdir(parents=True)
    source.write_text(OURS)
    (tmp_path / "translations").mkdir()
    monkeypatch.setattr(catalogues, "SOURCES", tmp_path / "locale")
    return lambda text: gettext.translation("django", catalogues.compiled(tmp_path), ["vi"]).gettext(text)


def test_a_laboratory_corrects_one_message(translate, tmp_path):
    assert translate("Home") == "Trang chủ"
    # As Notepad saves it.
    (tmp_path / "translations/vi.po").write_text('msgid "Home"\r\nmsgstr "Trang đầu"\r\n', "utf-8-sig")
    assert (translate("Home"), translate("Due %(day)s")) == ("Trang đầu", "Hạn %(day)s")


@pytest.mark.parametrize("text", ['msgid "Due %(day)s"\nmsgstr "Hạn %(ngay)s"\n', "Home = Trang đầu\n"])
def test_a_correction_that_would_break_a_page_is_refused(translate, tmp_path, text):
    (tmp_path / "translations/vi.po").write_text(text)
    with pytest.raises(CommandError, match=r"vi\.po"):
        translate("Home")
