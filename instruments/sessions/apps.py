import pkgutil
from importlib import import_module

from django.apps import AppConfig


class BenchConfig(AppConfig):
    name = "instruments.sessions"
    label = "bench"

    def ready(self) -> None:
        from instruments.sessions import crosschecks

        for module in pkgutil.iter_modules(crosschecks.__path__):
            import_module(f"{crosschecks.__name__}.{module.name}")
