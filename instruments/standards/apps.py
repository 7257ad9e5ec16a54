from django.apps import AppConfig


class StandardsConfig(AppConfig):
    name = "instruments.standards"
    label = "standards"
