from django.urls import path

from instruments.register.pages import customers, instruments, jobs, receiving

app_name = "register"
urlpatterns = [
    path("customers/", customers.CustomerList.as_view(), name="customers"),
    path("customers/new/", customers.CustomerEdit.as_view(), name="customer-new"),
    path("customers/<int:pk>/", customers.CustomerPage.as_view(), name="customer"),
    path("customers/<int:pk>/edit/", customers.CustomerEdit.as_view(), name="customer-edit"),
    path("customers/<int:customer_id>/contacts/new/", customers.ContactEdit.as_view(), name="contact-new"),
    path("contacts/<int:pk>/edit/", customers.ContactEdit.as_view(), name="contact-edit"),
    path("contacts/<int:pk>/invite/", customers.ContactInvite.as_view(), name="contact-invite"),
    path("instruments/", instruments.InstrumentList.as_view(), name="instruments"),
    path("instruments/new/", instruments.InstrumentEdit.as_view(), name="instrument-new"),
    path("instruments/<int:pk>/", instruments.InstrumentPage.as_view(), name="instrument"),
    path("instruments/<int:pk>/edit/", instruments.InstrumentEdit.as_view(), name="instrument-edit"),
    path("jobs/", jobs.JobList.as_view(), name="jobs"),
    path("jobs/new/", receiving.ReceivePage.as_view(), name="job-new"),
    path("jobs/<int:pk>/", jobs.JobPage.as_view(), name="job"),
    path("jobs/<int:pk>/edit/", jobs.JobEdit.as_view(), name="job-edit"),
    path("jobs/<int:pk>/slip/", jobs.SlipPage.as_view(), name="job-slip"),
    path("jobs/<int:pk>/dispatch/", jobs.DispatchPage.as_view(), name="job-dispatch"),
    path("jobs/<int:pk>/items/new/", jobs.NewItemPage.as_view(), name="item-new"),
    path("jobs/items/<int:pk>/edit/", jobs.ItemEdit.as_view(), name="item-edit"),
]
