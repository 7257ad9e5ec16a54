from django.urls import path

from certificates.seal import pages

app_name = "seal"
urlpatterns = [
    path("seal/", pages.Keys.as_view(), name="keys"),
    path("seal/load/", pages.LoadKey.as_view(), name="load"),
    path("seal/make/", pages.MakeKey.as_view(), name="make"),
    path("seal/<int:pk>/certificate/", pages.PublicCertificate.as_view(), name="certificate"),
]
