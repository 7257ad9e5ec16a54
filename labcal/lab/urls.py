from django.contrib.auth.views import LoginView, LogoutView
from django.urls import path

app_name = "lab"
urlpatterns = [
    path(
        "sign-in/",
        LoginView.as_view(template_name="ui/plain_form.html", extra_context={"title": "Sign in"}),
        name="sign-in",
    ),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("account/", LogoutView.as_view(), name="account"),
]
