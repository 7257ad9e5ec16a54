import pkgutil
from importlib import import_module

from django.apps import AppConfig, apps
from django.utils.module_loading import module_has_submodule


class BenchConfig(AppConfig):
    name = "instruments.sessions"
    label = "bench"

    def ready(self) -> None:
        """Importing an app's `crosschecks`, a module or a package, registers them."""
        for app in apps.get_app_configs():
            if app.module and module_has_submodule(app.module, "crosschecks"):
                found = import_module(f"{app.name}.crosschecks")
                for module in pkgutil.iter_modules(getattr(found, "__path__", ())):
                    import_module(f"{found.__name__}.{module.name}")
