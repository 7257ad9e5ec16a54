from django.urls import path

from labcal.site.pages import converter, duplicates, home
from labcal.site.pages.validation import ValidationPage

urlpatterns = [
    path("", home.HomePage.as_view(), name="home"),
    path("search/", home.SearchPage.as_view(), name="search"),
    path("validation/", ValidationPage.as_view(), name="validation"),
    path("twins/", duplicates.DuplicatesPage.as_view(), name="twins"),
    path("converter/", converter.ConverterPage.as_view(), name="converter"),
]
