from django.apps import AppConfig


class ImportingConfig(AppConfig):
    name = "instruments.importing"
    label = "importing"
