from django.apps import AppConfig, apps
from django.db.models.signals import pre_migrate


class SiteConfig(AppConfig):
    name = "labcal.site"
    label = "site"

    def ready(self) -> None:
        from labcal.site.backup.writing import before_migrating

        pre_migrate.connect(before_migrating, sender=apps.get_app_config("lab"))
