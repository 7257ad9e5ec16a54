from django.apps import AppConfig


class RecallsConfig(AppConfig):
    name = "certificates.recalls"
    label = "recalls"
