from django.apps import AppConfig


class RegisterConfig(AppConfig):
    name = "instruments.register"
    label = "register"
