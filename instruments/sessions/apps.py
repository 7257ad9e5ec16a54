from django.apps import AppConfig


class BenchConfig(AppConfig):
    name = "instruments.sessions"
    label = "bench"
