from django.apps import AppConfig
from django.db.models.signals import post_migrate

from fleet.db import text_index


class FleetConfig(AppConfig):
    name = "fleet"

    def ready(self) -> None:
        post_migrate.connect(text_index.set_up, sender=self)
