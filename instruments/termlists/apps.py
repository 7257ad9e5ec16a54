from django.apps import AppConfig


class TermListsConfig(AppConfig):
    name = "instruments.termlists"
    label = "termlists"
