from importlib import import_module

from django.apps import AppConfig

from authorities import procedures


class AuthoritiesConfig(AppConfig):
    name = "authorities"

    def import_models(self) -> None:
        """Each procedure is a proxy model, kept beside its rules and not under `models`."""
        super().import_models()
        procedures.load()

    def ready(self) -> None:
        import_module("audit.signals")
