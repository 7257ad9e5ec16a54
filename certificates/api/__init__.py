from rest_framework.routers import SimpleRouter

from certificates.api.amendments import AmendmentApi
from certificates.api.certificates import CertificateApi
from certificates.api.review import ReviewApi
from certificates.api.sending import SendingApi

router = SimpleRouter()
router.register("certificates", CertificateApi, "certificate")
router.register("amendments", AmendmentApi, "amendment")
router.register("sessions", ReviewApi, "session")
router.register("jobs", SendingApi, "job")
urlpatterns = router.urls
