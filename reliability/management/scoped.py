"""What the commands that print one scope's results share."""

from typing import Any

from django.core.management import CommandError, CommandParser

from fleet.management.base import DatabaseCommand, check_options
from fleet.models import Depot
from reliability.forms.scope import ScopeForm
from reliability.jobs.requests import request_analysis
from reliability.models import Run
from reliability.scheduling.overdue import overdue_records
from reliability.scheduling.programmes.starting import start_due


class ScopedCommand(DatabaseCommand):
    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--since", metavar="DATE", help="first day, such as 2024-01-01")
        parser.add_argument("--until", metavar="DATE", help="last day, included")
        parser.add_argument("--depot", metavar="NAME", help="only this depot")
        parser.add_argument("--model", metavar="NAME", help="only vehicles of this model")
        parser.add_argument("--confidence", metavar="LEVEL", help="such as 0.95")
        parser.add_argument("--json", action="store_true", help="print the API's objects as a list")

    def current_run(self, options: dict[str, Any]) -> Run:
        """Analyses if needed, and prints the run's notices."""
        form = ScopeForm(options)
        check_options(form)
        start_due()
        analysis = request_analysis(form.scope)
        if analysis.is_stale:
            # Here, since SciPy and pandas take longer to load than all the rest takes to run.
            from reliability.jobs.analyses import refresh_scope

            analysis = refresh_scope(form.scope)
        run = analysis.last_good_run
        if analysis.error or run is None:
            raise CommandError(f"The analysis failed. {analysis.error}")
        depots = [each for each in Depot.objects.all() if analysis.depot_id in (None, each.pk)]
        for notice in (*(each.text for each in overdue_records(depots)), *run.overview["notices"]):
            self.stderr.write(notice, str)
        return run

    def say_why_empty(self, run: Run) -> None:
        if run.analysis.scope.is_default:
            self.stdout.write("There is nothing to analyse yet. Run: depotcast import FILE")
        else:
            self.stdout.write("No vehicle was in service in the chosen records.")
