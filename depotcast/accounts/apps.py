from django.apps import AppConfig
from django.db.models.signals import post_migrate


class AccountsConfig(AppConfig):
    name = "depotcast.accounts"

    def ready(self) -> None:
        from depotcast.accounts.roles import update_roles

        post_migrate.connect(update_roles, sender=self)
