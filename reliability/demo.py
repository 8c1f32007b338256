"""Stores the simulated demo depot, through the same importer as any real log."""

from datetime import date, datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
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
from reliability.simulation.files import Tables, known_at, write_tables
from reliability.simulation.trolleybus import DEMO_NAME, DEMO_SEED, demo_tables

# Assumed. The simulation counts its costs in hours out of service.
_EUROS_AN_HOUR = 60
# Assumed too. A vehicle that has lost its power blocks the line for longer.
_DELAY_MINUTES, _DEAD_VEHICLE_MINUTES = 8, 20
_TARGETS = {"km_between_failures_target": 3000, "availability_target": 0.99}


@transaction.atomic
def load_demo_depot(today: date) -> None:
    """Store the two years up to and including `today`, with nothing later than this moment."""
    depot = Depot(name=DEMO_NAME, is_simulated=True, currency="EUR", **_TARGETS)
    depot.enter("visit_cost", depot.visit_cost * _EUROS_AN_HOUR)
    depot = create_record(depot)
    now = clock_time(timezone.now(), depot.zone)
    tables = known_at(demo_tables(today, depot.time_zone), now)
    costs = ["inspection_cost", "fault_cost", "failure_cost"]
    tables["equipment"][costs] = (tables["equipment"][costs] * _EUROS_AN_HOUR).round(2)
    tables["events"] = _with_losses(tables["events"], tables["equipment"])
    _keep_one_waiting(tables, now)
    with TemporaryDirectory() as folder:
        import_files(write_tables(tables, Path(folder)))


def _with_losses(events: pd.DataFrame, equipment: pd.DataFrame) -> pd.DataFrame:
    """Each event's bill, around its type's cost, and the delay of each line failure."""
    random, types = np.random.default_rng(DEMO_SEED), equipment.set_index("code")
    own = types.reindex(events["equipment"].astype(str))
    failed = (events["kind"] == "failure").to_numpy()
    cost = np.where(failed, own["failure_cost"], own["fault_cost"])
    delay = np.where(own["group"] == "Power supply", _DEAD_VEHICLE_MINUTES, _DELAY_MINUTES)
    cost_spread, delay_spread = random.gamma(4, 1 / 4, (len(events), 2)).T
    return events.assign(
        cost=(cost * cost_spread).round(2),
        delay_minutes=np.where(failed, np.ceil(delay * delay_spread), np.nan),
    )


def _keep_one_waiting(tables: Tables, now: datetime) -> None:
    """Leaves one vehicle waiting for a part: one that failed lately and has no record since."""
    events, inspections = tables["events"], tables["inspections"]
    last = events.drop_duplicates("vehicle", keep="last")
    inspected = last["vehicle"].map(inspections.groupby("vehicle")["performed_at"].max())
    is_old_enough = last["occurred_at"] < now - timedelta(hours=12)
    idle = last[(last["kind"] == "failure") & (last["occurred_at"] > inspected) & is_old_enough]
    events.loc[idle.index[-1:], "returned_at"] = pd.NaT


def publish_demo_plan() -> None:
    """From today, unless the demo has a plan of its own."""
    for depot in Depot.objects.filter(is_simulated=True):
        if not (published_plan(depot) or draft_of(depot)):
            plan = request_plan(depot, depot.today(), DEFAULT_DAYS)
            run_plan(plan.pk)
            plan.refresh_from_db()
            if not obstacle(plan):
                publish(depot, plan.revision, who="")
