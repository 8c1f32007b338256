import json
from typing import Any

from reliability.advice.explaining.text_report import format_report
from reliability.management.scoped import ScopedCommand


class Command(ScopedCommand):
    help = "Analyse if needed, then print the recommendations."

    def handle(self, *args: Any, **options: Any) -> None:
        run = self.current_run(options)
        rows = run.recommendations()
        if options["json"]:
            self.stdout.write(json.dumps(rows, indent=2))
        elif run.overview["vehicles"] and rows:
            self.stdout.write(format_report(run.overview, rows))
        else:
            self.say_why_empty(run)
