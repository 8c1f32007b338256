from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser
from django.db import transaction

from fleet.importing import ImportRefusedError, load_profile
from fleet.importing.profile import profile_text
from fleet.importing.wizard.profiles import save_profile
from fleet.management.base import DatabaseCommand

_LONGEST_NAME = 100


class Command(DatabaseCommand):
    help = "Save an import profile, for the inbox and the browser. It replaces one of its name."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="P.toml", type=Path)
        parser.add_argument("--name", help="the default is the file's name")

    def handle(self, *args: Any, file: Path, name: str | None, **options: Any) -> str:
        name = (file.stem if name is None else name).strip()
        if not (0 < len(name) <= _LONGEST_NAME and name.isprintable()):
            raise CommandError(f"Give it a --name of 1 to {_LONGEST_NAME} plain characters.")
        try:
            profile = load_profile(file)
        except ImportRefusedError as error:
            raise CommandError(str(error)) from error
        if not (profile.columns or profile.ruled_headers):
            raise CommandError("It names no header, so no file would fit it. Add its [columns].")
        with transaction.atomic():
            save_profile(name, profile_text(profile), [])
        return f"Saved the profile “{name}”. It is used for files with the headers that it names."
