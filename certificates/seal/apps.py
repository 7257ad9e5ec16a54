from django.apps import AppConfig


class SealConfig(AppConfig):
    name = "certificates.seal"
    label = "seal"
