from functools import cached_property

import django_filters
from django import forms
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from instruments.register.forms.customers import ContactForm, CustomerForm
from instruments.register.models import Contact, Customer
from instruments.register.pages import columns
from instruments.register.services.customers import invite_contact, save_contact, save_customer
from labcal.lab.access import visible
from labcal.lab.service import writing
from labcal.lab.ui.lists import ListPage, retired_filter
from labcal.lab.ui.templating import Context
from labcal.lab.ui.views import DetailPage, EditPage, FormPage, Link

SHOWN = 10


class CustomerFilter(django_filters.FilterSet):
    retired = retired_filter()


class CustomerList(ListPage):
    model = Customer
    title = _("Customers")
    ordering = ("name", "pk")
    columns = columns.CUSTOMERS
    filterset_class = CustomerFilter
    empty = _("No customer yet. Add one, or import them from a spreadsheet.")

    def actions(self) -> list[Link]:
        return [Link(_("Add a customer"), reverse("register:customer-new"), primary=True)]


class CustomerPage(DetailPage):
    model = Customer
    template_name = "register/customer.html"

    def actions(self) -> list[Link]:
        of_it = f"?customer={self.object.pk}"
        return [
            Link(_("Edit"), reverse("register:customer-edit", args=[self.object.pk])),
            Link(_("Add an instrument"), reverse("register:instrument-new") + of_it),
            Link(_("Receive a job"), reverse("register:job-new") + of_it, primary=True),
        ]

    def context(self) -> Context:
        return {
            "contacts": self.object.contacts.select_related("user").order_by("retired", "name"),
            "instruments": self.object.instruments.order_by("-pk")[:SHOWN],
            "instrument_columns": columns.INSTRUMENTS,
            "jobs": self.object.jobs.order_by("-pk")[:SHOWN],
            "job_columns": [column for column in columns.JOBS if column is not columns.CUSTOMER],
        }


class CustomerEdit(EditPage):
    model = Customer
    title = _("Add a customer")
    form_class = CustomerForm

    def perform(self, form: CustomerForm) -> Customer:
        return save_customer(actor=self.user, customer=self.object, **form.cleaned_data)


class ContactEdit(EditPage):
    model = Contact
    title = _("Add a contact")
    form_class = ContactForm
    section = "register:customers"

    @cached_property
    def customer(self) -> Customer:
        if self.object:
            return self.object.customer
        return get_object_or_404(visible(self.user, Customer), pk=self.kwargs["customer_id"])

    def cancel_url(self) -> str:
        return self.customer.get_absolute_url()

    def perform(self, form: ContactForm) -> Customer:
        invite = form.cleaned_data.pop("invite", False)
        with writing():
            contact = save_contact(
                actor=self.user, contact=self.object, customer=self.customer, **form.cleaned_data
            )
            if invite:
                invite_contact(actor=self.user, contact=contact)
        return self.customer


class ContactInvite(FormPage):
    model = Contact
    section = "register:customers"
    intro = _("They get an e-mail, and can then see all of this customer's instruments and certificates.")
    submit_label = _("Invite to the customer portal")
    done = _("The invitation is on its way.")

    def cancel_url(self) -> str:
        return self.object.customer.get_absolute_url()

    def perform(self, form: forms.Form) -> Customer:
        invite_contact(actor=self.user, contact=self.object)
        return self.object.customer
