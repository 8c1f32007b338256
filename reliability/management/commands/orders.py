from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser

from fleet.exporting.spreadsheets import csv_chunks, write_workbook
from fleet.management.base import DatabaseCommand, check_options
from reliability.forms.work_orders import WorkOrderChoice
from reliability.scheduling.visits.work_orders import work_order_contents


class Command(DatabaseCommand):
    help = "Write the published schedule's open visits as work orders for another system."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("path", nargs="?", metavar="FILE", help=".csv or .xlsx; else printed")
        parser.add_argument("--since", metavar="DATE", help="first planned day")
        parser.add_argument("--until", metavar="DATE", help="last planned day")
        parser.add_argument("--depot", metavar="NAME", help="only this depot")

    def handle(self, *args: Any, **options: Any) -> None:
        check_options(choice := WorkOrderChoice(options))
        path = Path(options["path"]) if options["path"] else None
        if path and path.suffix.lower() not in (".csv", ".xlsx"):
            raise CommandError("The file's name must end in .csv or .xlsx.", returncode=2)
        contents = work_order_contents(**choice.arguments)
        [(name, table)] = contents.sheets()
        if path is None:
            self.stdout.write(b"".join(csv_chunks(table)).decode("utf-8-sig"), ending="")
            return
        # The other system may be watching the folder, and must not read half a file.
        partial = path.with_name(f".{path.name}.part")
        try:
            with partial.open("wb") as file:
                if path.suffix.lower() == ".csv":
                    file.writelines(csv_chunks(table))
                else:
                    write_workbook(file, [(name, table)], "constant_memory")
            partial.replace(path)
        except OSError as error:
            raise CommandError(f"Cannot write {path}: {error.strerror}.") from error
        finally:
            if partial.is_file():
                partial.unlink()
        self.stdout.write(f"Visits written to {path}: {contents.rows[0].count():,}.")
