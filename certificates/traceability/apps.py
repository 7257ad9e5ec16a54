from django.apps import AppConfig


class TraceabilityConfig(AppConfig):
    name = "certificates.traceability"
    label = "traceability"
