from django.urls import path

from labcal.site import home

urlpatterns = [
    path("", home.HomePage.as_view(), name="home"),
    path("search/", home.HomePage.as_view(), name="search"),
]
