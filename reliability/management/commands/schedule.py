import json
from typing import Any

from django.core.management import CommandError, CommandParser

from fleet.jobs.lifecycle import JobRefusedError
from fleet.management.base import DatabaseCommand, check_options
from fleet.models import Depot
from reliability.forms.plan import DEFAULT_DAYS, CommandOptions
from reliability.models import Plan
from reliability.scheduling.plans.size import check_request
from reliability.scheduling.programmes.starting import start_due


class Command(DatabaseCommand):
    help = "Print a draft plan of inspection visits, without storing it."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--since", metavar="DATE", help="first day; today by default")
        parser.add_argument("--days", metavar="N", default=DEFAULT_DAYS, help="90 by default")
        parser.add_argument("--minutes-per-day", metavar="M", help="the capacity of each depot")
        parser.add_argument("--depot", metavar="NAME", help="only this depot")
        parser.add_argument(
            "--recommended", action="store_true", help="use the recommended intervals"
        )
        parser.add_argument("--json", action="store_true", help="print the visits as a list")

    def handle(self, *args: Any, **options: Any) -> None:
        # Here, so that listing the commands does not load SciPy.
        from reliability.jobs.analyses import refresh_default
        from reliability.scheduling.plans.sentences import Printout

        form = CommandOptions(options)
        check_options(form)
        asked = form.cleaned_data
        start_due()
        depots = Depot.objects.filter(vehicles__isnull=False).distinct()
        plans = [
            Plan(
                depot=depot,
                since=asked["since"] or depot.today(),
                days=asked["days"],
                minutes_per_day=asked["minutes_per_day"] or depot.minutes_per_day,
                recommended=asked["recommended"],
            )
            for depot in ([asked["depot"]] if asked["depot"] else depots)
        ]
        try:
            for plan in plans:  # Before the analysis, which takes long on a large fleet.
                check_request(plan.depot, plan.since, plan.days, plan.recommended)
            if (error := refresh_default().error) and asked["recommended"]:
                raise CommandError(f"The analysis failed. {error}")
            printouts = [Printout(plan) for plan in plans]
        except JobRefusedError as refusal:
            raise CommandError(refusal) from None
        for printout in printouts:
            for warning in printout.warnings():
                self.stderr.write(warning, str)
        if options["json"]:
            visits = [visit for printout in printouts for visit in printout.visits]
            self.stdout.write(json.dumps(sorted(visits, key=lambda v: v["date"]), indent=2))
        elif printouts:
            self.stdout.write("\n\n".join(printout.text() for printout in printouts))
        else:
            self.stdout.write("There is nothing to plan yet. Run: depotcast import FILE")
