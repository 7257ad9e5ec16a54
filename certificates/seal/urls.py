from django.urls import path

from certificates.seal import views

app_name = "seal"
urlpatterns = [
    path("seal/", views.Keys.as_view(), name="keys"),
    path("seal/load/", views.LoadKey.as_view(), name="load"),
    path("seal/make/", views.MakeKey.as_view(), name="make"),
    path("seal/<int:pk>/certificate/", views.PublicCertificate.as_view(), name="certificate"),
]
