import json
from typing import Any, get_args

from django.core.management import CommandParser

from reliability.advice.explaining.text_indicators import format_indicators
from reliability.advice.indicators.shapes import By
from reliability.advice.indicators.stored import indicators_of, months_of, with_months
from reliability.management.scoped import ScopedCommand


class Command(ScopedCommand):
    help = "Analyse if needed, then print the monthly indicators."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--by", choices=get_args(By), help="each one's own months")

    def handle(self, *args: Any, **options: Any) -> None:
        run = self.current_run(options)
        if options["json"]:
            self.stdout.write(json.dumps(months_of(run, options["by"]), indent=2))
        elif found := indicators_of(run):
            groups = [
                with_months(run, found, g) for g in found["groups"] if g["by"] == options["by"]
            ]
            self.stdout.write(format_indicators(found, groups, run.overview["confidence"]))
        else:
            self.say_why_empty(run)
