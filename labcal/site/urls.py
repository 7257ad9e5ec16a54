from django.urls import path

from labcal.site import converter, home

urlpatterns = [
    path("", home.HomePage.as_view(), name="home"),
    path("search/", home.SearchPage.as_view(), name="search"),
    path("converter/", converter.ConverterPage.as_view(), name="converter"),
]
