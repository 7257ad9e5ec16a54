from django.urls import path

from labcal.site import converter, home, twins
from labcal.site.validation.page import ValidationPage

urlpatterns = [
    path("", home.HomePage.as_view(), name="home"),
    path("search/", home.SearchPage.as_view(), name="search"),
    path("validation/", ValidationPage.as_view(), name="validation"),
    path("twins/", twins.TwinsPage.as_view(), name="twins"),
    path("converter/", converter.ConverterPage.as_view(), name="converter"),
]
