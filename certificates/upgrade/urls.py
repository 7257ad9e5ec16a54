from django.urls import path

from certificates.upgrade import pages

app_name = "upgrade"
urlpatterns = [
    path("upgrade/", pages.ListPage.as_view(), name="list"),
    path("upgrade/no-action/", pages.NoActionPage.as_view(), name="no-action"),
    path("upgrade/references/<int:pk>/", pages.ReferencePage.as_view(), name="reference"),
]
