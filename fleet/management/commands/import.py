# ruff: noqa: N999 (Django names the command after this file)
import json
from collections.abc import Iterator
from typing import Any

from django.core.management import CommandError, CommandParser

from fleet.importing import ImportRefusedError, ImportSummary, import_files, load_profile
from fleet.importing.errors import MOST_SHOWN, quoted
from fleet.importing.summary import TOTALS
from fleet.management.base import DatabaseCommand
from fleet.management.progress import ProgressLine

MOST_NAMES = 50


class Command(DatabaseCommand):
    help = "Load work orders, events, inspections, readings, vehicles and equipment from files."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "files", nargs="+", metavar="FILE", help="CSV, TSV, xlsx, xls, ods or zip"
        )
        parser.add_argument("--profile", metavar="P.toml", help="how to read another layout")
        parser.add_argument("--dry-run", action="store_true", help="check, but store nothing")
        parser.add_argument(
            "--skip-bad-rows", action="store_true", help="store the good rows and list the bad"
        )
        parser.add_argument("--json", action="store_true", help="print the summary as JSON")

    def handle(self, *args: Any, **options: Any) -> None:
        meter = ProgressLine(self.stderr)
        try:
            summary = import_files(
                options["files"],
                load_profile(options["profile"]) if options["profile"] else None,
                dry_run=options["dry_run"],
                skip_bad_rows=options["skip_bad_rows"],
                on_step=self._tell if options["verbosity"] > 1 else None,
                on_share=meter.show if options["verbosity"] == 1 else None,
            )
        except ImportRefusedError as error:
            raise CommandError(f"{error}\n{error.hint}".strip()) from error
        finally:
            meter.clear()
        for line in summary.warnings:
            self._tell(f"Warning: {line}")
        for line in summary.hints:
            self._tell(line)
        for line in summary.problem_lines:
            self._tell(f"Skipped: {line}")
        if options["json"]:
            self.stdout.write(json.dumps(summary.as_json()))
        else:
            self.stdout.write("\n".join(_lines(summary, options["dry_run"])))

    def _tell(self, line: str) -> None:
        self.stderr.write(line, style_func=str)


def _lines(summary: ImportSummary, dry_run: bool) -> Iterator[str]:
    yield f"Rows: {', '.join(f'{getattr(summary, total):,} {total}' for total in TOTALS)}."
    for title, names in (
        ("New depots", summary.new_depots),
        ("New vehicle models", summary.new_vehicle_models),
        ("New vehicles", summary.new_vehicles),
        ("New equipment types", summary.new_equipment_types),
    ):
        if names:
            rest = " … (--json lists them all)" if len(names) > MOST_NAMES else ""
            yield f"{title} ({len(names):,}): {', '.join(sorted(names)[:MOST_NAMES])}{rest}"
    yield from summary.notes
    if summary.without_kind:
        yield "Left out, since no rule gives them a kind:"
    for group in summary.without_kind[:MOST_SHOWN]:
        values = ", ".join(f"{header} {quoted(text)}" for header, text in group["values"].items())
        yield f"  {group['rows']:>9,}  {values}".rstrip()
    if len(summary.without_kind) > MOST_SHOWN:
        yield "  … (--json lists more)"
    if dry_run:
        yield "This was a dry run: nothing was stored."
    elif summary.added or summary.updated:
        yield "To undo this import, open it in the list of imports in the browser."
