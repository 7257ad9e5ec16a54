"""Real PDFs, read back with poppler."""

import io
import re
import subprocess
import unicodedata
from xml.etree import ElementTree

import pytest
from PIL import Image
from weasyprint.urls import FatalURLFetchingError

from certificates import document
from certificates.document import fonts
from certificates.document.markup import document_html
from certificates.document.typesetting import typeset
from instruments.register.services.customers import save_customer
from instruments.register.services.equipment import save_equipment
from labcal.lab import audit, files
from tests.fixtures.certificates import make_certificate, rendered
from tests.fixtures.documents import (
    facts_of,
    issued,
    pdf_pages,
    pdf_report,
    pdf_text,
    qr_codes,
    thermometer_worksheet,
    visit,
)

HOSTILE = '<b>x</b> &amp; <img src="file:///no/such/file"> {{ 7|add:1 }} %(name)s ]]>'


def draft(worksheet=None, **changes):
    return document.render_pdf(document.compose(facts_of(worksheet or thermometer_worksheet(), **changes)))


def picture(colour, mode="RGB", kind="PNG"):
    Image.new("RGB", (300, 200), colour).convert(mode).save(content := io.BytesIO(), kind)
    return content.getvalue()


def test_from_a_session_to_an_archival_pdf_whose_qr_code_leads_to_its_page(lab, client, settings, tmp_path):
    settings.LABCAL_URL = "https://cal.lab.example"
    logo = files.store(None, name="logo.jpg", content=picture("red", "CMYK", "JPEG"), media_type="image/jpeg")
    audit.save(lab.manager, lab.laboratory, logo=logo)
    certificate = make_certificate(lab)
    # None of this may reach a document that is already issued.
    other = files.store(None, name="new.png", content=picture("blue"), media_type="image/png")
    audit.save(lab.manager, lab.laboratory, name="Renamed", logo=other, decimal_mark=",", language="th")
    save_customer(actor=lab.manager, customer=lab.acme, name="Renamed")

    pdf = files.read(rendered(certificate).rendition.pdf)

    text = pdf_text(pdf)
    assert "Renamed" not in text
    for words in (
        "Acme Example Foods",
        "Cus Sample, customer@lab.example",
        "Example Metrology Institute",
        "95.45",
    ):
        assert words in text
    subprocess.run(["pdfimages", "-png", "-", tmp_path / "logo"], input=pdf, check=True)
    assert Image.open(tmp_path / "logo-000.png").getpixel((9, 9)) == pytest.approx((255, 0, 0), abs=5)
    metadata = pdf_report("pdfinfo", pdf, tmp_path, "-meta")
    assert 'pdfaid:part="3"' in metadata or "<pdfaid:part>3<" in metadata
    pdf_report("pdfdetach", pdf, tmp_path, "-saveall")
    assert (tmp_path / "dcc.xml").read_bytes() == document.dcc_xml(certificate.frozen.content)
    (address,) = qr_codes(pdf, dpi=150)
    assert address.startswith("https://cal.lab.example/")
    assert certificate.number in client.get(address.removeprefix(settings.LABCAL_URL)).text


def test_the_laboratorys_own_equipment_has_no_customer(lab):
    own = save_equipment(
        actor=lab.tech, description="Room thermometer", asset_number="L-4", sensor="pt100", resolution="0.01"
    )
    content = make_certificate(lab, instrument=own).frozen.content
    text = pdf_text(document.render_pdf(content))
    assert "the item is the laboratory's own equipment" in text
    assert "Date of receipt" not in text


def test_every_page_of_a_draft_and_a_demonstration_says_so(tmp_path):
    pdf = draft(thermometer_worksheet([visit(0)]), demo=True)
    for page in pdf_pages(pdf, "-raw"):
        assert "Draft: not approved, and not valid. Demonstration: all data are fictional." in page
    assert "does not contain any signatures" in pdf_report("pdfsig", pdf, tmp_path)
    assert "0 embedded files" in pdf_report("pdfdetach", pdf, tmp_path, "-list")


def test_200_rows_break_cleanly():
    pages = pdf_pages(draft(thermometer_worksheet([visit(nominal) for nominal in range(200)])), "-raw")
    row = re.compile(r"\b(\d+) \1\.012 \1\.060 −0\.048 0\.027 2\.00 95\.45")
    assert [int(nominal) for page in pages for nominal in row.findall(page)] == list(range(200))
    for number, page in enumerate(pages, 1):
        assert f"Page {number} of {len(pages)}" in page
        assert bool(row.search(page)) == ("Reference temperature" in page)
        assert len(row.findall(page)) != 1


@pytest.mark.parametrize(
    ("language", "style", "name", "expected"),
    [
        (
            "th+en",
            {"date_style": "buddhist"},
            "บริษัท น้ำดื่มที่ปู่ผู้ใหญ่ทำ จำกัด",
            ["ใบรับรองการสอบเทียบ", "Certificate of Calibration", "ค่าแก้", "2 มีนาคม พ.ศ. 2569", "หน้า 1 จาก 3"],
        ),
        (
            "ko",
            {"date_style": "long"},
            "예시 제약 주식회사",
            ["교정성적서", "확장불확도", "2026년 3월 2일", "총 3쪽 중 1쪽"],
        ),
        (
            "vi",
            {"date_style": "dmy", "decimal_mark": ","},
            unicodedata.normalize("NFD", "Công ty Dược phẩm Nguyễn Đặng"),
            ["Giấy chứng nhận hiệu chuẩn", "Số hiệu chính", "02/03/2026", "−0,048 0,027 2,00 95,45"],
        ),
    ],
)
def test_text_is_copied_right_and_set_in_the_bundled_fonts(tmp_path, language, style, name, expected):
    pdf = draft(language=language, style=style, customer={"name": name}, paper_size="letter")
    text = pdf_text(pdf, "-raw")
    for words in (unicodedata.normalize("NFC", name), *expected):
        assert words in text
    used = pdf_report("pdffonts", pdf, tmp_path).splitlines()[2:]
    assert used and all(re.match(r"\w+\+(Sarabun|Noto-Sans).* yes +yes +yes", line) for line in used)
    assert "(letter)" in pdf_report("pdfinfo", pdf, tmp_path)


def test_thai_keeps_its_marks_in_a_reader_that_ignores_actual_text():
    words = "น้ำ ผู้ใหญ่ ที่ ปู่ กตัญญู ฝึก ป้ำ จำกัด กุฏุมพี"
    pdf = typeset(f"<p>{words}</p><p><b>{words}</b></p>", sheet="certificate", uncompressed_pdf=True)
    text = pdf_text(pdf.replace(b"/ActualText", b"/IgnoredKey"), "-raw").replace(" ", "")
    assert text == 2 * unicodedata.normalize("NFKD", words).replace(" ", "")


def test_a_full_front_page_still_holds_the_signatures():
    address = "Building 4, Example Industrial Estate\n2 Sample Street\nFictionville 10120\nExampleland"
    changes = {"customer": {"address": address}, "job": {"due_date_months": 12}, "paper_size": "letter"}
    facts = facts_of(thermometer_worksheet([visit(0)]), language="vi+en", **changes)
    content = issued(facts, amendment=document.Amendment(issued(facts), "A slip"))
    assert "Revi Sample" in pdf_pages(typeset(document_html(content), sheet="certificate"))[0]


def test_the_machines_own_fonts_are_not_offered(tmp_path):
    (tmp_path / "fonts.conf").write_text(fonts.configuration())
    listed = subprocess.run(
        ["fc-list", "--format", "%{file}\n"],
        env={"FONTCONFIG_FILE": str(tmp_path / "fonts.conf")},
        capture_output=True,
        text=True,
    ).stdout.splitlines()
    folders = tuple(str(path.parent) for path in fonts.bundled())
    assert listed and all(path.startswith(folders) for path in listed)


def test_markup_and_line_breaks_stay_text_and_long_text_stays_on_the_paper():
    pdf = draft(
        thermometer_worksheet([visit(0, channel="<i>1</i>")]),
        laboratory={"name": "</title><h1>Lab " + "long " * 30},
        customer={"name": HOSTILE, "address": "W" * 500},
        item={"serial_number": "12\u202e34\x07"},
        session={"remarks": f"First\r\nSecond\n{HOSTILE}"},
    )
    text = pdf_text(pdf, "-raw")
    assert text.replace(" ", "").count(HOSTILE.replace(" ", "")) == 2
    assert "Channel <i>1</i>" in text
    assert "Serial number 1234" in text
    assert text.count("W") >= 500
    boxes = subprocess.run(["pdftotext", "-bbox", "-", "-"], input=pdf, capture_output=True).stdout
    words = {w.text: w for w in ElementTree.fromstring(boxes).iter("{http://www.w3.org/1999/xhtml}word")}
    assert max(float(word.get("xMax")) for word in words.values()) < 545
    assert float(words["Second"].get("yMin")) > float(words["First"].get("yMin"))


@pytest.mark.parametrize("markup", ['<img src="{}">', '<link rel="attachment" href="{}">'])
def test_weasyprint_loads_nothing_but_the_documents_own_pictures(tmp_path, markup):
    (tmp_path / "other.png").write_bytes(picture("red"))
    with pytest.raises(FatalURLFetchingError):
        typeset(markup.format((tmp_path / "other.png").as_uri()), sheet="certificate")
