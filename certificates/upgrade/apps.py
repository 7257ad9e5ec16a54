from django.apps import AppConfig
from django.db.models.signals import post_migrate


class UpgradeConfig(AppConfig):
    name = "certificates.upgrade"
    label = "upgrade"

    def ready(self) -> None:
        from certificates.upgrade.services.upkeep import after_migrate

        post_migrate.connect(after_migrate, sender=self)
