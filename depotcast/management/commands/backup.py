from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import DatabaseError

from depotcast.backups.file import BackupError
from depotcast.backups.saving import back_up


class Command(BaseCommand):
    help = "Write the whole database to one file. The site may keep running."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path)

    def handle(self, *args: Any, file: Path, **options: Any) -> str:
        try:
            return f"Wrote {back_up(file):,} rows to {file}."
        except BackupError as error:
            raise CommandError(error) from error
        except DatabaseError as error:
            raise CommandError(f"Cannot read the database: {error}") from error
