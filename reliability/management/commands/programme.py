import json
from typing import Any

from django.core.management import CommandError, CommandParser

from fleet.management.base import DatabaseCommand, check_options
from fleet.models.depot import Aim
from reliability.forms.programme import AimForm
from reliability.forms.scope import ScopeForm
from reliability.scheduling.programmes.starting import start_due
from reliability.scope import Scope


class Command(DatabaseCommand):
    help = "Analyse if needed, then print the recommended programme."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--depot", metavar="NAME", help="only this depot")
        parser.add_argument(
            "--own-records", action="store_true", help="with --depot: leave the others' records out"
        )
        parser.add_argument("--aim", choices=Aim.values, help="by default, the depot's own")
        parser.add_argument("--hours-per-week", metavar="H", help="the most that it may take")
        parser.add_argument("--json", action="store_true", help="print the API's objects as a list")

    def handle(self, *args: Any, **options: Any) -> None:
        # Here, so that listing the commands does not load SciPy.
        from reliability.advice.explaining.text_programme import format_programmes
        from reliability.advice.programme.stored import programmes_for
        from reliability.jobs.analyses import refresh_scope

        place, asked = ScopeForm({"depot": options["depot"]}), AimForm(options)
        check_options(place)
        check_options(asked)
        depot = place.cleaned_data["depot"]
        if options["own_records"] and not depot:
            raise CommandError("--own-records needs --depot.", returncode=2)
        start_due()
        analysis = refresh_scope(place.scope if options["own_records"] else Scope())
        if analysis.error or (run := analysis.last_good_run) is None:
            raise CommandError(f"The analysis failed. {analysis.error}")

        for notice in run.overview["notices"]:
            self.stderr.write(notice, str)
        aim, hours = asked.cleaned_data["aim"], asked.cleaned_data["hours_per_week"]
        if hours and depot:
            # Pooled depots share one programme, so the others get hours in proportion.
            usual = programmes_for(run)
            own = sum(one["vehicles"] for one in usual if one["depot"] == depot.name)
            hours *= sum(one["vehicles"] for one in usual) / own if own else 1
        programmes = [
            one
            for one in programmes_for(run, aim, hours)
            if not depot or one["depot"] == depot.name
        ]
        if options["json"]:
            self.stdout.write(json.dumps(programmes, indent=2))
        elif programmes:
            self.stdout.write(format_programmes(programmes))
        elif depot:
            self.stdout.write(f"{depot.name} has no records to analyse.")
        else:
            self.stdout.write("There is nothing to analyse yet. Run: depotcast import FILE")
