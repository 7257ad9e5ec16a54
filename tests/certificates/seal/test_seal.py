"""Seals are judged by poppler's `pdfsig`, whose exit status says nothing."""

from datetime import UTC, datetime, timedelta

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, ed25519, rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.urls import reverse

from certificates import document
from certificates.document.typesetting import typeset
from certificates.seal import services
from certificates.seal.models import SealKey
from certificates.seal.signing import check_seal, seal
from labcal.lab import audit
from labcal.lab.models import AuditEvent
from tests.fixtures.documents import facts_of, issued, pdf_report, thermometer_worksheet

PASSWORD = "รหัส ü 17025"


@pytest.fixture(scope="module")
def plain():
    return typeset("<p>Sealed</p>", sheet="certificate", pdf_variant="pdf/a-3b")


def own_key(key=None, *, days=365):
    """A PKCS#12 file with a key, and the certificate of the authority that issued it."""
    authority, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    key = key or ec.generate_private_key(ec.SECP384R1())

    def certificate(name, public):
        subject, issuer = (x509.Name.from_rfc4514_string(f"CN={each}") for each in (name, "Example CA"))
        ends = now - timedelta(days=9), now + timedelta(days=days)
        builder = x509.CertificateBuilder(issuer, subject, public, x509.random_serial_number(), *ends)
        return builder.sign(authority, hashes.SHA256())

    own, root = (
        certificate("Own Example Seal", key.public_key()),
        certificate("Example CA", authority.public_key()),
    )
    locked = serialization.BestAvailableEncryption(PASSWORD.encode())
    return pkcs12.serialize_key_and_certificates(b"seal", key, own, [root], locked)


def upload(client, content, password=PASSWORD):
    form = {"file": SimpleUploadedFile("seal.p12", content), "password": password}
    return client.post(reverse("seal:load"), form, follow=True)


def test_an_issued_pdf_is_sealed_whole_and_any_changed_byte_shows(lab, tmp_path):
    pdf = document.render_pdf(issued(facts_of(thermometer_worksheet())))
    said = pdf_report("pdfsig", pdf, tmp_path)
    for words in ("Signature is Valid.", "Total document signed", "ETSI.CAdES.detached", lab.laboratory.name):
        assert words in said
    assert check_seal(pdf) == ""
    assert "PDF version: 1.7" in " ".join(pdf_report("pdfinfo", pdf, tmp_path).split())
    middle = pdf.index(b"stream") + 40
    changed = pdf[:middle] + bytes([pdf[middle] ^ 1]) + pdf[middle + 1 :]
    assert "Digest Mismatch" in pdf_report("pdfsig", changed, tmp_path)
    assert "changed after it was sealed" in check_seal(changed)
    assert "changed after it was sealed" in check_seal(pdf + b"\n% more\n")


def test_what_is_not_sealed_by_this_laboratory_is_named(lab, plain):
    assert "no seal" in check_seal(plain)
    assert "damaged" in check_seal(b"%PDF-1.7 nothing")
    with transaction.atomic():
        foreign = seal(plain)
        transaction.set_rollback(True)
    assert "not this laboratory's" in check_seal(foreign)


def test_the_first_key_is_made_once_whatever_the_laboratorys_name(lab, plain):
    audit.save(lab.manager, lab.laboratory, name="ห้องปฏิบัติการสอบเทียบอุณหภูมิตัวอย่าง")
    assert check_seal(seal(plain)) == check_seal(seal(plain)) == ""
    key = SealKey.objects.get()
    assert key.subject.startswith("ห้องปฏิบัติการ")
    assert not AuditEvent.objects.filter(changes__contains=key.private_key).exists()


@pytest.mark.parametrize("key", [None, rsa.generate_private_key(65537, 2048)], ids=["curve", "rsa"])
def test_a_manager_loads_a_key_and_earlier_seals_still_verify(lab, client_of, plain, tmp_path, key):
    earlier = seal(plain)
    page = upload(client_of(lab.manager), own_key(key)).text
    assert "Own Example Seal" in page
    assert "Earlier keys" in page
    later = seal(plain)
    said = pdf_report("pdfsig", later, tmp_path)
    assert "Own Example Seal" in said
    assert "Signature is Valid." in said
    assert check_seal(earlier) == check_seal(later) == ""


@pytest.mark.parametrize(
    ("content", "password", "cause"),
    [
        (own_key, "wrong", "The password is wrong"),
        (lambda: b"-----BEGIN CERTIFICATE-----", "", "not a PKCS#12 file"),
        (lambda: own_key(days=-1), PASSWORD, "valid only from"),
        (lambda: own_key(rsa.generate_private_key(65537, 1024)), PASSWORD, "2048 bits or more"),
        (lambda: own_key(ed25519.Ed25519PrivateKey.generate()), PASSWORD, "2048 bits or more"),
    ],
)
def test_a_key_that_cannot_serve_is_refused(lab, client_of, content, password, cause):
    response = upload(client_of(lab.manager), content(), password)
    assert (response.status_code, SealKey.objects.count()) == (400, 0)
    assert cause in response.text


def test_only_a_manager_changes_the_key(lab, client_of):
    assert upload(client_of(lab.reviewer), own_key()).status_code == 403


def test_a_key_near_its_end_is_announced_and_an_expired_one_seals_nothing(lab, client_of, plain, monkeypatch):
    client = client_of(lab.manager)
    upload(client, own_key(days=10))
    assert "Replace the key" in client.get("/").text
    monkeypatch.setattr("django.utils.timezone.now", lambda: datetime.now(UTC) + timedelta(days=11))
    with pytest.raises(services.SealError, match="expired"):
        seal(plain)


def test_the_database_alone_cannot_seal(lab, plain, settings):
    earlier = seal(plain)
    settings.SECRET_KEY = "another installation's"
    with pytest.raises(services.SealError, match="another secret key"):
        seal(plain)
    services.make_key(actor=lab.manager)
    assert check_seal(seal(plain)) == check_seal(earlier) == ""
