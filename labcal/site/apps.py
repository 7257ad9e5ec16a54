from django.apps import AppConfig


class SiteConfig(AppConfig):
    name = "labcal.site"
    label = "site"
