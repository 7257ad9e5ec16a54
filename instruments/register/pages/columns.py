"""The columns that the register's lists, panels and search results share."""

from django.utils.translation import gettext_lazy as _

from instruments.register.models import Equipment, Job, JobItem
from labcal.lab import clock
from labcal.lab.ui.lists import Badge, Column, in_use

State = JobItem.State
TONES = {State.IN_PROGRESS: "info", State.IN_REVIEW: "info", State.DONE: "good", State.UNCALIBRATED: "warn"}


def item_state(item: JobItem) -> Badge:
    return Badge(item.get_state_display(), TONES.get(State(item.state), "plain"))


def job_state(job: Job) -> Badge:
    if job.closed_on:
        return Badge(_("Closed"))
    return (
        Badge(_("Late"), "bad")
        if job.promised_on and job.promised_on < clock.today()
        else Badge(_("Open"), "info")
    )


def instrument_state(instrument: Equipment) -> Badge:
    overdue = instrument.due_on and instrument.due_on < clock.today()
    return Badge(_("Overdue"), "warn") if overdue else in_use(instrument)


CUSTOMER = Column(_("Customer"), "customer")
CUSTOMERS = [
    Column(_("Name"), "name"),
    Column(_("Customer code"), "code"),
    Column(_("Address"), lambda customer: ", ".join(customer.address.splitlines())),
    Column(_("State"), in_use),
]
INSTRUMENTS = [
    Column(_("Description"), "description"),
    Column(_("Maker"), "maker"),
    Column(_("Model"), "model"),
    Column(_("Serial number"), "serial_number"),
    Column(_("Asset number"), "asset_number"),
    Column(_("Sensor"), "sensor"),
    Column(_("Last calibrated"), "last_calibrated_on"),
    Column(_("Due"), "due_on"),
    Column(_("State"), instrument_state),
]
JOBS = [
    Column(_("Job"), "number"),
    CUSTOMER,
    Column(_("Order number"), "order_number"),
    Column(_("Received"), "received_on"),
    Column(_("Promised for"), "promised_on"),
    Column(_("State"), job_state),
]
ITEMS = [
    Column(_("Job"), "job.number"),
    Column(_("Instrument"), "instrument"),
    Column(_("Customer"), "job.customer"),
    Column(_("Promised for"), "job.promised_on"),
]
