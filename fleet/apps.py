from django.apps import AppConfig
from django.db.models.signals import post_migrate

from fleet.db import text_index


class FleetConfig(AppConfig):
    name = "fleet"

    def ready(self) -> None:
        from fleet.db.changes import triggers  # which imports the models

        post_migrate.connect(text_index.set_up, sender=self)
        post_migrate.connect(triggers.set_up, sender=self)
