from django.urls import path

from instruments.importing.pages import register

app_name = "importing"
urlpatterns = [
    path("import/", register.ImportRegister.as_view(), name="register"),
    path("import/template/", register.Template.as_view(), name="template"),
    path("earlier-calibrations/<int:pk>/pdf/", register.EarlierPdf.as_view(), name="earlier-pdf"),
    path("earlier-calibrations/<int:pk>/void/", register.VoidEarlier.as_view(), name="void-earlier"),
]
