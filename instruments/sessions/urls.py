from django.urls import path

from labcal.lab.ui.views import DetailPage

app_name = "bench"
urlpatterns = [
    path("sessions/<int:pk>/", DetailPage.as_view(), name="session"),
    path("sessions/<int:pk>/set-up/", DetailPage.as_view(), name="set-up"),
    path("sessions/<int:pk>/conditions/", DetailPage.as_view(), name="conditions"),
    path("sessions/<int:pk>/points/add/", DetailPage.as_view(), name="add-points"),
]
