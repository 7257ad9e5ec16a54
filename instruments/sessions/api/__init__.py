from rest_framework.routers import SimpleRouter

from instruments.sessions.api import views

router = SimpleRouter()
router.register("sessions", views.SessionApi, "session")
router.register("plans", views.PlanApi, "plan")

urlpatterns = router.urls
