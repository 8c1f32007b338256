"""A depot whose doors are inspected weekly, and trials in it that began a while ago."""

from datetime import UTC, datetime, time, timedelta

import numpy as np

from fleet.models import Depot, EquipmentType, Event, Inspection, Vehicle, VehicleModel
from fleet.records.signals import announce_change
from reliability.advice.programme.describing import Proposal
from reliability.advice.programme.stored import stored_proposal
from reliability.jobs.analyses import refresh_default
from reliability.models import Trial
from reliability.scheduling.trials.following import TRIAL
from reliability.scheduling.trials.offering import offer_trial
from reliability.scheduling.trials.sizing import Size
from reliability.scheduling.trials.starting import start_trial
from reliability.scope import Scope
from tests import factories
from tests.fixtures.jobs import work

# The ordinary records end so many days ago, and a trial that is put back in time starts then.
AGO = 100


def at(days_ago):
    day = Depot.default().today() - timedelta(days=int(days_ago))
    return datetime.combine(day, time(12), UTC)


def log_failures(vehicle_ids, days_ago, code="DOOR"):
    kind = {"equipment": EquipmentType.objects.get(code=code), "kind": "failure"}
    times = {days: at(days) for days in set(days_ago)}
    Event.objects.bulk_create(
        Event(vehicle_id=pk, occurred_at=times[days], **kind)
        for pk in vehicle_ids
        for days in days_ago
    )


def log_inspections(vehicle_ids, days_ago):
    times = [at(days) for days in days_ago]
    Inspection.objects.bulk_create(
        Inspection(vehicle_id=pk, performed_at=when) for pk in vehicle_ids for when in times
    )


def analysed_fleet(vehicles=24, **doors):
    """Of two models. A vehicle fails 6, 8 or 10 times in the year, by its number."""
    factories.equipment("DOOR", name="Doors", **{"interval_days": 7} | doors)
    models = [VehicleModel.objects.create(name=name) for name in ("Bus", "Tram")]
    random = np.random.default_rng(1)
    for number in range(vehicles):
        pk = factories.vehicle(str(100 + number), model=models[number % 2]).pk
        count = 6 + 2 * (number % 3)
        log_failures([pk], (AGO + random.choice(365, count, replace=False)).tolist())
    log_inspections(Vehicle.objects.values_list("pk", flat=True), [AGO + 1, AGO + 365])
    return refresh_default().run


def offered(run, days=3):
    menu = stored_proposal(run).menu
    return offer_trial(Proposal(menu, menu.for_all([days]), menu.aim), Scope())


def counted(trial):
    Trial.objects.update(rests_until=None)
    announce_change()
    work(TRIAL)
    trial.refresh_from_db()
    assert trial.error == ""
    return trial


def started(run, days=3, pairs=12, months=3, days_ago=AGO):
    trial = counted(offered(run, days))
    start_trial(trial, Size(pairs, months), "planner")
    trial.since -= timedelta(days=days_ago)
    trial.save()
    return trial


def arms(trial):
    """The ids of the trial arm's vehicles, and of the control arm's."""
    ids = list(trial.members.values_list("vehicle", flat=True))
    return ids[::2], ids[1::2]
