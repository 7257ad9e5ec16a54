from django.urls import path

from certificates.recalls.pages import reminders, requests

app_name = "recalls"
urlpatterns = [
    path("requests/", requests.RequestList.as_view(), name="requests"),
    path("requests/new/", requests.NewRequestPage.as_view(), name="request-new"),
    # On packing slips that may be in the post.
    path("requests/<int:pk>/", requests.RequestPage.as_view(), name="request"),
    path("requests/<int:pk>/slip/", requests.SlipPage.as_view(), name="slip"),
    path("requests/<int:pk>/receive/", requests.ReceivePage.as_view(), name="receive"),
    path("requests/<int:pk>/cancel/", requests.CancelPage.as_view(), name="cancel"),
    path("recalls/", reminders.PolicyPage.as_view(), name="policy"),
    # In e-mails that have gone out.
    path("reminders/<str:token>/", reminders.ChoicePage.as_view(), name="choice"),
]
