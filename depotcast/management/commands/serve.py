import signal
from argparse import ArgumentTypeError
from contextlib import suppress
from sqlite3 import sqlite_version, sqlite_version_info
from typing import Any
from zoneinfo import ZoneInfo

from django.conf import settings
from django.core.management import CommandError, CommandParser
from django.db import connections
from django.utils import timezone

from depotcast import hosts, server
from depotcast.accounts.demo import ensure_demo_accounts
from depotcast.accounts.first_run import first_account_path
from depotcast.accounts.sso.setup import setup_fault
from fleet.db.sqlite_version import may_lose_writes
from fleet.management.base import DatabaseCommand
from fleet.models import Depot

_HIGHEST_PORT = 65535


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > _HIGHEST_PORT:
        raise ArgumentTypeError(f"{text} is not a number from 0 to {_HIGHEST_PORT}")
    return int(text)


class Command(DatabaseCommand):
    help = "Run the site, with its Celery worker and scheduler."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--demo", action="store_true", help="Show a simulated depot, in its own database."
        )
        parser.add_argument(
            "--host", default="127.0.0.1", help="Default 127.0.0.1; 0.0.0.0 for other machines."
        )
        parser.add_argument(
            "--port", type=_port, default=8000, help="Default 8000; 0 takes a free port."
        )

    def execute(self, *args: Any, **options: Any) -> str | None:
        if options["demo"] and not settings.DEMO:
            raise CommandError("These settings hold real data. Run `depotcast serve --demo`.")
        # Set for Ctrl-C too, which a shell turns off in its background jobs.
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.default_int_handler)
        with suppress(KeyboardInterrupt):
            super().execute(*args, **options)
        return None

    def handle(self, *args: Any, host: str, port: int, **options: Any) -> None:
        listener = server.listen(host, port)
        server.check_broker()
        settings.ALLOWED_HOSTS = [*settings.ALLOWED_HOSTS, *hosts.names_for(host)]
        url = f"http://{hosts.url_host(host)}:{listener.getsockname()[1]}"
        lines = [f"Depotcast is running at {url}/", f"Data folder: {settings.DATA_FOLDER}"]
        if not (settings.DEMO or settings.DATABASE_URL) and may_lose_writes(sqlite_version_info):
            lines.append(
                f"Note: SQLite {sqlite_version} has a rare fault that can damage a database. "
                "Use 3.51.3 or newer, or keep backups: see docs/installing.md."
            )
        if fault := setup_fault():
            lines.append(fault)
        if settings.DEMO:
            self._load_demo()
            lines.append("Demo accounts (name, password):")
            lines += [f"  {name:10}{password}" for name, password in ensure_demo_accounts()]
        elif path := first_account_path():
            link = f"this one-time link: {url}{path}"
            if settings.HTTPS:
                link = f"your site's HTTPS address, followed by {path}"
            lines.append(f"Make the first account at {link}")
        connections.close_all()
        server.run(listener, on_ready=lambda: self._announce(lines))

    def _load_demo(self) -> None:
        # Imported here, so that the help and the refusals do not wait for pandas and SciPy.
        from reliability.demo import load_demo_depot, publish_demo_plan
        from reliability.jobs.analyses import refresh_default

        if not Depot.objects.filter(is_simulated=True).exists():
            self.stderr.write("Loading the demo depot. This happens once.", style_func=str)
            load_demo_depot(timezone.localdate(timezone=ZoneInfo(settings.DEPOT_TIME_ZONE)))
        refresh_default()
        publish_demo_plan()

    def _announce(self, lines: list[str]) -> None:
        self.stdout.write("\n".join([*lines, "Press Ctrl-C to stop."]))
        self.stdout.flush()
