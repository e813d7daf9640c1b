from django.apps import AppConfig


class DatabaseConfig(AppConfig):
    name = "core.database"

    def ready(self) -> None:
        from core.database.lookups import allow_long_lists

        allow_long_lists()
