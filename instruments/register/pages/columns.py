"""The columns that the register's lists, panels and search results share."""

from django.utils.translation import gettext_lazy as _

from instruments.register.models import Equipment, Job, JobItem
from labcal.lab import clock
from labcal.lab.ui.lists import Badge, ListColumn, in_use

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


CUSTOMER = ListColumn(_("Customer"), "customer")
CUSTOMERS = [
    ListColumn(_("Name"), "name"),
    ListColumn(_("Customer code"), "code"),
    ListColumn(_("Address"), lambda customer: ", ".join(customer.address.splitlines())),
    ListColumn(_("State"), in_use),
]
INSTRUMENTS = [
    ListColumn(_("Description"), "description"),
    ListColumn(_("Maker"), "maker"),
    ListColumn(_("Model"), "model"),
    ListColumn(_("Serial number"), "serial_number", main=True),
    ListColumn(_("Asset number"), "asset_number"),
    ListColumn(_("Sensor"), "sensor"),
    ListColumn(_("Last calibrated"), "last_calibrated_on"),
    ListColumn(_("Due"), "due_on"),
    ListColumn(_("State"), instrument_state),
]
JOBS = [
    ListColumn(_("Job"), "number"),
    CUSTOMER,
    ListColumn(_("Order number"), "order_number"),
    ListColumn(_("Received"), "received_on"),
    ListColumn(_("Promised for"), "promised_on"),
    ListColumn(_("State"), job_state),
]
ITEMS = [
    ListColumn(_("Job"), "job.number"),
    ListColumn(_("Instrument"), "instrument"),
    ListColumn(_("Customer"), "job.customer"),
    ListColumn(_("Promised for"), "job.promised_on"),
]
