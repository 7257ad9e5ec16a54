from django.apps import AppConfig, apps
from django.db.models.signals import post_migrate, pre_migrate


class SiteConfig(AppConfig):
    name = "labcal.site"
    label = "site"

    def ready(self) -> None:
        from labcal.lab.services.timekeeping import clock_corrected
        from labcal.site import services
        from labcal.site.backup.holding import after_migrating
        from labcal.site.backup.writing import before_migrating

        pre_migrate.connect(before_migrating, sender=apps.get_app_config("lab"))
        post_migrate.connect(after_migrating, sender=apps.get_app_config("lab"))
        clock_corrected.connect(services.repair)
