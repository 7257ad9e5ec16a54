"""Each test changes the database behind the product's back, and expects `verify` to name the change."""

import pytest
from django.db import IntegrityError, connection, transaction

from certificates.models import Certificate, FrozenContent, RenderOrder
from certificates.services.status import withdraw
from certificates.traceability.models import Recalculation
from instruments.register.models import Customer
from instruments.register.services.customers import save_customer
from instruments.sessions.models import Reading
from labcal.cli.verify import verify
from labcal.lab import audit, canonical, files
from labcal.lab.database import immutability
from labcal.lab.models import AuditEvent, FileChunk, IssuedNumber, NumberSeries, StoredFile, User
from labcal.lab.services.numbering import take_number
from labcal.metrology import Result
from labcal.site.backup.writing import write_backup
from tests.fixtures.certificates import make_certificate, rendered

pytestmark = pytest.mark.both_databases


@pytest.fixture
def unguarded():
    """Runs a change with the triggers off, and puts them back as a careful forger would."""

    def change(work):
        connection.check_constraints()  # PostgreSQL alters no table that has checks pending.
        immutability.remove()
        work()
        connection.check_constraints()
        immutability.install()

    return change


@pytest.fixture
def faults(capsys):
    def found(against=None, failure=1):
        status = verify(against)
        lines = [line.strip() for line in capsys.readouterr().out.splitlines() if line.startswith(" ")]
        assert status == (failure if lines else 0)
        return lines

    return found


def test_the_triggers_refuse_and_their_absence_is_named(submitted_session, faults):
    assert faults() == []
    for statement in ("UPDATE lab_auditevent SET reason = 'x'", "DELETE FROM bench_reading"):
        with pytest.raises(IntegrityError, match="cannot be changed"), transaction.atomic():
            connection.cursor().execute(statement)
    connection.check_constraints()
    immutability.remove()
    assert any("refuses UPDATE on bench_reading is gone" in fault for fault in faults())


def test_a_changed_reading(submitted_session, unguarded, faults):
    reading = Reading.objects.last()
    unguarded(lambda: Reading.objects.filter(pk=reading.pk).update(value="12.345"))
    [fault] = faults()
    assert f"(bench_reading, id {reading.pk})" in fault
    assert f'its value is "12.345", where the audit trail has "{reading.value}"' in fault


def test_a_role_given_and_a_row_added(lab, faults):
    User.objects.filter(pk=lab.tech.pk).update(is_reviewer=True)
    Customer.objects.create(name="Ghost Ltd")
    role, added = faults()
    assert "“Tek Sample”" in role and "its is_reviewer is true" in role
    assert "“Ghost Ltd”" in added and "added with no audit event" in added


def test_a_later_edit_does_not_hide_a_change(lab, faults):
    Customer.objects.filter(pk=lab.acme.pk).update(name="Forged")
    save_customer(actor=lab.manager, customer=lab.acme, name="Acme Renamed")
    [fault] = faults()
    assert 'between two edits: its name is "Forged"' in fault


def test_a_deleted_row(lab, unguarded, faults):
    customer = save_customer(actor=lab.manager, name="Gone Ltd", address="Nowhere")
    unguarded(Customer.objects.filter(pk=customer.pk).delete)
    [fault] = faults()
    assert "“Gone Ltd”" in fault and "has been deleted" in fault


def test_an_altered_and_a_removed_event(lab, unguarded, faults):
    unguarded(lambda: AuditEvent.objects.filter(id=3).update(actor=lab.tech))
    unguarded(AuditEvent.objects.filter(id=5).delete)
    found = faults()
    assert found[0].startswith("Audit event 3 ") and "was altered" in found[0]
    assert found[1] == "Audit event 5 has been removed."


def test_an_event_that_is_no_longer_json(lab, unguarded, faults):
    unguarded(lambda: AuditEvent.objects.filter(id=3).update(changes="{"))
    assert faults()[0].startswith("Audit event 3 ")


def test_a_changed_byte_in_a_file(lab, unguarded, faults):
    files.store(lab.tech, name="scan.pdf", content=b"%PDF 100.02", media_type="application/pdf")
    unguarded(lambda: FileChunk.objects.update(content=b"%PDF 100.01"))
    [fault] = faults()
    assert "“scan.pdf”" in fault and "do not match its hash" in fault


def test_a_gap_in_the_numbering(lab, faults):
    """Written with audit events, as a fault in the product itself would."""
    first = take_number(actor=lab.tech, key="stamp")
    series = NumberSeries.objects.get(key="stamp")
    audit.save(lab.tech, IssuedNumber(series=series, year=series.year, count=3, text="S-3"))
    found = faults()
    assert f"The numbering has a gap: S-3 follows {first}." in found
    assert any("goes on at 2, but its last was S-3" in fault for fault in found)


def test_only_a_backup_shows_a_trail_cut_short_or_made_again(lab, unguarded, faults, tmp_path):
    audit.record(lab.tech, "looked", lab.acme)
    last = write_backup(tmp_path / "backup.zip").last_event
    assert faults(tmp_path / "backup.zip") == []
    unguarded(AuditEvent.objects.filter(id=last).delete)
    assert faults() == []
    assert "that one is gone" in faults(tmp_path / "backup.zip")[0]
    audit.record(lab.manager, "looked", lab.acme)
    assert "was rewritten" in faults(tmp_path / "backup.zip")[0]


def test_a_result_changed_together_with_its_hash_is_altered_not_recalculated(
    issued_certificate, unguarded, faults
):
    content = issued_certificate.frozen.content
    content["facts"]["result"]["points"][1]["reported"]["value"] = "0.000"
    text = canonical.dumps(content)
    unguarded(lambda: FrozenContent.objects.update(text=text))
    assert f"Certificate {issued_certificate} was altered: its content does not match its hash." in faults()
    unguarded(lambda: Certificate.objects.update(content_hash=canonical.sha256(text), engine_version="0.9"))
    found = faults()
    assert len(found) == 3
    assert all(issued_certificate.number in fault and "was altered" in fault for fault in found)
    assert not Recalculation.objects.exists()


def test_a_calculation_that_a_later_version_corrects_goes_to_the_impact_list(lab, faults, monkeypatch):
    sound = make_certificate(lab)
    # The earlier version: it had the sign of a correction wrong.
    to_dict = Result.to_dict

    def with_a_wrong_sign(result):
        plain = to_dict(result)
        for point in plain["points"]:
            point["reported"]["value"] = point["reported"]["value"].lstrip("-")
        return plain

    with monkeypatch.context() as earlier:
        earlier.setattr(Result, "to_dict", with_a_wrong_sign)
        earlier.setattr("certificates.document.gathering.__version__", "0.9.0")
        wrong = make_certificate(lab)

    for _twice in range(2):
        [fault] = faults(failure=3)
        assert f"Certificate {wrong} is unaltered" in fault and "differently from 0.9.0" in fault
        assert "points.0.reported.value was 0.0" in fault and "is now -0.0" in fault
    assert [row.certificate for row in Recalculation.objects.all()] == [wrong] != [sound]
    withdraw(actor=lab.manager, certificate=wrong, reason="A wrong sign")
    assert faults() == []


def test_a_pdf_replaced_with_its_hash_fails_by_its_seal(issued_certificate, unguarded, faults):
    stored = rendered(issued_certificate).rendition.pdf
    assert faults() == []
    forged = files.store(
        None, name="x", content=files.read(stored) + b"\n% more", media_type="application/pdf"
    )
    unguarded(lambda: StoredFile.objects.filter(pk=stored.pk).update(sha256=forged.sha256, size=forged.size))
    assert f"Certificate {issued_certificate}: The PDF was changed after it was sealed." in faults()


def test_a_pdf_that_is_no_longer_on_order(issued_certificate, faults):
    RenderOrder.objects.all().delete()
    assert faults() == [f"Certificate {issued_certificate} has no PDF, and none is on order."]
