"""Every kind and language of document is PDF/A, and shows its glyphs in two unrelated readers."""

import io
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

from certificates import document
from certificates.document.typesetting import typeset
from instruments.register.models import certificate_languages
from labcal.lab import audit, files
from tests.fixtures.documents import ISSUE
from tests.fixtures.standards import make_scope
from tests.mistakes.jobs import PROCEDURES, Job

pytestmark = pytest.mark.process
DPI = 96
LANGUAGES = [code for code in dict(certificate_languages()) if code]


def picture(mode, kind):
    Image.new("RGBA", (300, 200), (200, 30, 30, 128)).convert(mode).save(content := io.BytesIO(), kind)
    return files.store(None, name=f"a.{kind}", content=content.getvalue(), media_type=f"image/{kind}")


def breaches_of_pdf_a(paths):
    """One run of veraPDF for all, since Java takes long to start."""
    done = subprocess.run(["verapdf", "--flavour", "3b", *paths], capture_output=True)
    jobs = ElementTree.fromstring(done.stdout).findall("jobs/job")
    assert len(jobs) == len(paths), done.stderr
    return {
        job.findtext("item/name"): [rule.findtext("description") for rule in job.iter("rule")]
        for job in jobs
        if job.find("validationReport[@isCompliant='true']") is None
    }


def ink(command, folder):
    """Each page as an array of darkness, in which shading and watermarks count as paper."""
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    paths = sorted(folder.glob("page*.pgm"), key=lambda path: (len(path.name), path.name))
    pages = [np.clip(225.0 - np.asarray(Image.open(path)), 0, None) for path in paths]
    for path in paths:
        path.unlink()
    return pages


def words_not_shown(path):
    """Those that have no ink in poppler, or a very different amount of it in MuPDF."""
    poppler = ink(["pdftoppm", "-gray", "-r", str(DPI), path, "page"], path.parent)
    mupdf = ink(["mutool", "draw", "-r", str(DPI), "-o", "page%d.pgm", path], path.parent)
    boxes = subprocess.run(["pdftotext", "-bbox", path, "-"], capture_output=True, check=True).stdout
    pages = ElementTree.fromstring(boxes).findall(".//{*}page")
    lost, compared = [], 0
    for page, *drawn in zip(pages, poppler, mupdf, strict=True):
        for word in page:
            if any(map(str.isalnum, word.text)):
                left, top, right, bottom = (
                    round(float(word.get(edge)) * DPI / 72) for edge in ("xMin", "yMin", "xMax", "yMax")
                )
                least, most = sorted(each[top:bottom, left - 1 : right + 1].sum() for each in drawn)
                compared += 1
                if least <= most / 2:
                    lost.append(word.text)
    assert compared
    return lost


def test_every_kind_in_every_language(lab, tmp_path, full):
    """Each procedure takes the languages in turn; with --full it takes them all. The layouts alternate."""
    marks = {"logo": picture("RGBA", "png"), "accreditation_mark": picture("CMYK", "jpeg")}
    chosen = {"accent_colour": "#7a1f2b", "prints_signatures": True}
    audit.save(lab.manager, lab.laboratory, accreditation_number="EX-0001", **marks, **chosen)
    audit.save(lab.tech, lab.tech, signature=picture("LA", "png"))
    make_scope(lab, range_from="-200", range_to="700", expanded="0.0001")
    issued = [each for procedure in PROCEDURES for each in Job(lab, procedure).approve().certificates]
    first_of_kind = {each.kind: each for each in reversed(issued)}
    assert set(first_of_kind) == set(document.KINDS)

    paths = []
    for turn, certificate in enumerate(issued):
        every = full or first_of_kind[certificate.kind] == certificate
        for language in LANGUAGES if every else [LANGUAGES[turn % len(LANGUAGES)]]:
            facts = certificate.frozen.content["facts"] | {"language": language}
            facts["appearance"]["layout"] = ("full", "compact")[len(paths) % 2]
            content = document.compose(facts, kind=certificate.kind, issue=ISSUE)
            assert {"logo", "technician-0"} <= set(content["pictures"])
            paths.append(tmp_path / f"{certificate.procedure}-{certificate.kind}-{language}.pdf")
            paths[-1].write_bytes(document.render_pdf(content))

    assert breaches_of_pdf_a(paths) == {}
    assert {path.name: lost for path in paths if (lost := words_not_shown(path))} == {}


def test_both_checks_fail_for_a_font_as_weasyprint_embeds_it(tmp_path, monkeypatch):
    from weasyprint.pdf.fonts import Font

    monkeypatch.setattr(Font, "clean", Font.clean.__wrapped__)
    path = tmp_path / "korean.pdf"
    path.write_bytes(typeset("<p>교정성적서 Certificate</p>", sheet="certificate", pdf_variant="pdf/a-3b"))
    assert words_not_shown(path) == ["교정성적서"]
    assert breaches_of_pdf_a([path])
