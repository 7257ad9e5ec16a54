from django.urls import path

from certificates.traceability import pages

app_name = "traceability"
urlpatterns = [
    path("certificates/<int:pk>/traceability/", pages.ChainPage.as_view(), name="chain"),
    path("certificates/recalculated/", pages.RecalculatedPage.as_view(), name="recalculated"),
    path("standards/<int:pk>/impact/", pages.ImpactPage.as_view(), name="impact"),
    path("standards/calibrations/<int:pk>/reinstate/", pages.ReinstatePage.as_view(), name="reinstate"),
]
