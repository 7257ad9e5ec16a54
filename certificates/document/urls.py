from django.urls import path

from certificates.document.labels.pages import Labels

app_name = "document"
urlpatterns = [path("labels/", Labels.as_view(), name="labels")]
