from importlib import import_module

from django.apps import AppConfig

from authorities import procedures


class AuthoritiesConfig(AppConfig):
    name = "authorities"

    def import_models(self) -> None:
        """Also load the procedures' proxy models, which are beside their rules and not in
        `models`."""
        super().import_models()
        procedures.load()

    def ready(self) -> None:
        import_module("audit.signals")
