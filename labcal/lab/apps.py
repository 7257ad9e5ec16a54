from django.apps import AppConfig
from django.db.models.signals import post_migrate
from django.utils.module_loading import autodiscover_modules
from django.utils.translation import gettext

from labcal.metrology import translation


class LabConfig(AppConfig):
    name = "labcal.lab"
    label = "lab"

    def ready(self) -> None:
        import labcal.celery  # noqa: F401  Tasks queued by the web process must use this app's broker.
        from labcal.lab import formats
        from labcal.lab.database import immutability, lookups
        from labcal.lab.services.timekeeping import start_heartbeat

        lookups.register()
        translation.use(gettext, formats.in_a_sentence)
        post_migrate.connect(start_heartbeat, sender=self)
        post_migrate.connect(immutability.after_migrate, sender=self)
        # Each app adds its menu entries and panels in its `hooks` module.
        autodiscover_modules("hooks")
