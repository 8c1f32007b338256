from typing import Any

from depotcast.accounts.first_run import first_account_path
from depotcast.accounts.sso.setup import setup_fault
from fleet.management.base import DatabaseCommand


class Command(DatabaseCommand):
    help = (
        "Create or upgrade the database, for a site under gunicorn. "
        "Until an admin can log in, it prints a one-time link for making one."
    )

    def handle(self, *args: Any, **options: Any) -> None:
        self.stdout.write("The database is ready.")
        if fault := setup_fault():
            self.stdout.write(fault)
        if path := first_account_path():
            self.stdout.write(f"Make the first account at your site's address, followed by {path}")
