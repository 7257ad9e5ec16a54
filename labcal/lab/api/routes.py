from django.urls import path
from rest_framework.routers import SimpleRouter

from labcal.lab.api import views

router = SimpleRouter()
router.register("number-series", views.SeriesApi, "series")
router.register("methods", views.MethodApi, "method")
router.register("users", views.UserApi, "user")
router.register("events", views.EventApi, "event")

urlpatterns = [path("laboratory/", views.LaboratoryApi.as_view(), name="laboratory"), *router.urls]
