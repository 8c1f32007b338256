"""Stores the simulated demo depot, through the same importer as any real log."""

from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

from django.db import transaction
from django.utils import timezone

from fleet.importing import import_files
from fleet.models import Depot
from fleet.records.writing import create_record
from fleet.values.localtime import clock_time
from reliability.forms.plan import DEFAULT_DAYS
from reliability.scheduling.plans.making import run_plan
from reliability.scheduling.plans.publishing import obstacle, publish
from reliability.scheduling.plans.requests import draft_of, published_plan, request_plan
from reliability.simulation.files import known_at, write_tables
from reliability.simulation.trolleybus import DEMO_NAME, demo_tables

# Assumed. The simulation counts its costs in hours out of service.
_EUROS_AN_HOUR = 60


@transaction.atomic
def load_demo_depot(today: date) -> None:
    """Store the two years up to and including `today`, with nothing later than this moment."""
    depot = Depot(name=DEMO_NAME, is_simulated=True, currency="EUR")
    depot.enter("visit_cost", depot.visit_cost * _EUROS_AN_HOUR)
    depot = create_record(depot)
    now = clock_time(timezone.now(), depot.zone)
    tables = known_at(demo_tables(today, depot.time_zone), now)
    costs = ["inspection_cost", "fault_cost", "failure_cost"]
    tables["equipment"][costs] = (tables["equipment"][costs] * _EUROS_AN_HOUR).round(2)
    with TemporaryDirectory() as folder:
        import_files(write_tables(tables, Path(folder)))


def publish_demo_plan() -> None:
    """From today, unless the demo has a plan of its own."""
    for depot in Depot.objects.filter(is_simulated=True):
        if not (published_plan(depot) or draft_of(depot)):
            plan = request_plan(depot, depot.today(), DEFAULT_DAYS)
            run_plan(plan.pk)
            plan.refresh_from_db()
            if not obstacle(plan):
                publish(depot, plan.revision, who="")
