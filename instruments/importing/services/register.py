"""The import itself. A dry run makes the same calls to the register's services, and undoes them."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from instruments.importing.register.plan import PlannedInstrument, plan
from instruments.importing.register.report import Report
from instruments.importing.register.rows import Choices, read_rows
from instruments.importing.selectors import earlier_calibrations
from instruments.importing.services.history import attach_pdf, record_earlier
from instruments.register.models import Customer, Equipment
from instruments.register.services.customers import save_contact, save_customer
from instruments.register.services.equipment import save_equipment
from labcal.lab import files
from labcal.lab.access import STAFF, require_role
from labcal.lab.models import StoredFile, User
from labcal.lab.parsing.characters import folded
from labcal.lab.parsing.errors import FileError
from labcal.lab.service import refuse, writing
from labcal.lab.uploads import Upload


def import_register(
    *,
    actor: User,
    spreadsheet: Upload,
    pdfs: Sequence[Upload] = (),
    choices: Choices | None = None,
    dry_run: bool,
) -> tuple[Report, list[PlannedInstrument]]:
    """Add what the register lacks: all of it or, with any problem or on a dry run, none."""
    require_role(actor, STAFF)
    report = Report()
    try:
        rows = read_rows(spreadsheet.content, choices or Choices(), report)
        if dry_run:
            customers = plan(rows, report)
            matched = _match_pdfs(customers, pdfs, report)
            for customer in customers:  # a transaction each, so that nobody waits for long
                with writing():
                    _Writer(actor, spreadsheet, matched, report, dry_run=True).customer(customer)
                    transaction.set_rollback(True)
            return report, customers
        with writing():  # planned inside, so that two imports at once can't both add a record
            customers = plan(rows, report)
            writer = _Writer(actor, spreadsheet, _match_pdfs(customers, pdfs, report), report, dry_run=False)
            for customer in customers:
                writer.customer(customer)
            transaction.set_rollback(bool(report.problems))
    except FileError as error:
        refuse(str(error), "spreadsheet")
    return report, customers


def _bare(name: str) -> str:
    """A file can't be named C/25/001, so all punctuation counts alike."""
    return re.sub(r"[\W_]+", "-", folded(name).removesuffix(".pdf")).strip("-")


def _match_pdfs(
    customers: list[PlannedInstrument], pdfs: Sequence[Upload], report: Report
) -> dict[PlannedInstrument, Upload]:
    by_name: dict[str, list[Upload]] = defaultdict(list)
    for pdf in pdfs:
        by_name[_bare(pdf.name)].append(pdf)
    matched, owners = {}, dict[str, PlannedInstrument]()
    for customer in customers:
        for entry in (entry for instrument in customer.parts for entry in instrument.parts):
            given = re.split(r"[\\/]", entry.values.get("pdf", ""))[-1]
            name = _bare(given or entry.values.get("certificate_number", ""))
            if not name or name not in by_name:
                continue
            if owners.setdefault(name, customer) is not customer:
                report.refuse(entry.location, "pdf", _("Another customer's row has the same PDF."))
            elif len(by_name[name]) > 1:
                report.refuse(entry.location, "pdf", _("Several PDFs fit this row. Rename them."))
            else:
                matched[entry] = by_name[name][0]
    if spare := [pdf.name for pdf in pdfs if _bare(pdf.name) not in owners]:
        report.notices.append(_("No row names these PDFs: %(names)s.") % {"names": ", ".join(spare)})
    return matched


class _Writer:
    def __init__(
        self,
        actor: User,
        spreadsheet: Upload,
        pdfs: dict[PlannedInstrument, Upload],
        report: Report,
        *,
        dry_run: bool,
    ) -> None:
        self.actor, self.upload, self.pdfs, self.report, self.dry_run = (
            actor,
            spreadsheet,
            pdfs,
            report,
            dry_run,
        )

    @cached_property
    def spreadsheet(self) -> StoredFile:
        return self._store(self.upload)

    def customer(self, entry: PlannedInstrument) -> None:
        values = {"name" if key == "customer" else key: value for key, value in entry.values.items()}
        customer = self._save("customers", entry, entry.stored, save_customer, values, name="customer")
        if customer is None:
            return
        known = {
            folded(text): each for each in customer.contacts.all() for text in (each.name, each.email) if text
        }
        for name, contact in entry.contacts.items():
            values = {"name" if key == "contact" else key: value for key, value in contact.values.items()}
            self._save("contacts", contact, known.get(name), save_contact, values | {"customer": customer})
        for instrument in entry.parts:
            self._instrument(customer, instrument)

    def _instrument(self, customer: Customer, entry: PlannedInstrument) -> None:
        values = entry.values | {"customer": customer}
        if values.get("tolerance"):
            values["tolerance"] = {"offset": values["tolerance"]}
        instrument = self._save("instruments", entry, entry.stored, save_equipment, values)
        for calibration in entry.parts if instrument else ():
            self._calibration(instrument, calibration)

    def _calibration(self, instrument: Equipment, entry: PlannedInstrument) -> None:
        values = {key: value for key, value in entry.values.items() if key != "pdf"}
        number = folded(values.get("certificate_number", ""))
        same_day = (e for e in earlier_calibrations(instrument) if e.calibrated_on == values["calibrated_on"])
        stored = next((e for e in same_day if len({folded(e.certificate_number), number} - {""}) < 2), None)
        if stored and entry.results and _figures(stored.results) != _figures(entry.results):
            cause = _(
                "This calibration was imported with other results. Void it on the instrument's page first."
            )
            self.report.refuse(entry.location, "calibrated_on", cause)
            return
        if not stored:
            values |= {"instrument": instrument, "results": entry.results, "spreadsheet": self.spreadsheet}
        earlier = self._save("calibrations", entry, stored, record_earlier, values)
        if earlier and earlier.pdf_id:
            self.report.known["pdfs"] += 1
        elif earlier and entry in self.pdfs:
            attach_pdf(actor=self.actor, earlier=earlier, pdf=self._store(self.pdfs[entry]))
            self.report.added["pdfs"] += 1
        elif earlier and "pdf" in entry.values:
            self.report.notices.append(
                _("%(place)s: “%(name)s” is not among the PDFs. Import the file again to add it.")
                % {"place": entry.location, "name": entry.values["pdf"]}
            )

    def _save(
        self,
        kind: str,
        entry: PlannedInstrument,
        stored: Any,
        save: Callable[..., Any],
        values: dict[str, Any],
        name: str = "contact",
    ) -> Any:
        """The record, or None if the service refused it. `name` is the column of its field `name`."""
        if stored:
            self.report.known[kind] += 1
            return stored
        try:
            saved = save(actor=self.actor, **values)
        except ValidationError as error:
            causes = error.message_dict if hasattr(error, "error_dict") else {"": error.messages}
            for key, texts in causes.items():
                self.report.refuse(entry.location, name if key == "name" else key, " ".join(texts))
            return None
        self.report.added[kind] += 1
        return saved

    def _store(self, upload: Upload) -> StoredFile:
        content = b"" if self.dry_run else upload.content
        return files.store(self.actor, name=upload.name, content=content, media_type=upload.media_type)


def _figures(results: list[dict[str, str]]) -> list[tuple[Any, ...]]:
    """Results as they are compared: a spreadsheet drops trailing zeros, and rows get sorted."""
    return sorted(
        (
            each["channel"],
            each["phase"],
            *(Decimal(each[key] or 0) for key in ("nominal", "correction", "expanded")),
        )
        for each in results
    )
