"""Two analysed depots with published schedules. All that is South's holds the word "zebra"."""

from datetime import timedelta
from types import SimpleNamespace

from django.contrib.auth.models import User

from depotcast.accounts.service import create_account
from fleet.models import Depot, Exclusion, Import, VehicleModel
from fleet.models.imports import SavedProfile
from fleet.records.merging import merge
from fleet.records.writing import correct_record, create_record
from reliability.jobs.analyses import refresh_scope
from reliability.models import Analysis, Feed, Part, Trial, Visit
from reliability.scheduling.plans.making import run_plan
from reliability.scheduling.plans.publishing import publish
from reliability.scheduling.plans.requests import request_plan
from reliability.scheduling.visits.feeds import issue_feed
from reliability.scope import Scope
from tests import factories

MARKER = "zebra"


def two_depots():
    model = create_record(VehicleModel(name="Tram"))
    doors = factories.equipment("DOOR", interval_days=7)
    # The older one, which is what pages fall back on.
    south = _depot("Zebra yard", ["ZEBRA-1", "ZEBRA-2", "ZEBRA-3"], model)
    north = _depot("North", ["N-1", "N-2"], model)
    _give_a_past(north, south)
    for scope in (Scope(), Scope(north.depot.pk)):
        for part in Part:
            refresh_scope(scope, part)
    north.analysis = Analysis.find(Scope(north.depot.pk))
    south.analysis = refresh_scope(Scope(south.depot.pk))
    return SimpleNamespace(
        north=north,
        south=south,
        model=model,
        equipment=doors,
        pooled=Analysis.find(Scope()),
        upload=Import.objects.create(state="failed", file_names=["zebra.csv"]),
        profile=SavedProfile.objects.create(name="zebra", text=""),
    )


def _depot(name, numbers, model):
    depot = create_record(Depot(name=name))
    today = depot.today()

    def ago(days):
        return today - timedelta(days=days)

    vehicles = [factories.vehicle(number, depot=depot, model=model) for number in numbers]
    for number in numbers:
        for days in (200, 150, 90, 40, 40):
            factories.event(f"{ago(days)} 08:00", number, "DOOR", description=f"Seen at {name}")
        inspection = factories.inspection(ago(8), number)
        reading = factories.reading(ago(5), 1000, number)
    event = factories.event(ago(20), numbers[0], "DOOR", tracks_return=True, reference=name)
    mistyped = factories.vehicle(f"{numbers[0]}x", depot=depot)
    merged = merge(mistyped, vehicles[0], User(username="planner")).merge
    vehicles[0].refresh_from_db()
    exclusion = create_record(Exclusion(depot=depot, since=ago(70), until=ago(69), reason=name))
    plan = request_plan(depot, today, 7)
    run_plan(plan.pk)
    publish(depot, plan.revision, "planner")
    return SimpleNamespace(
        depot=depot,
        vehicle=vehicles[0],
        event=event,
        photo=event.photos.create(content=name.encode(), width=1, height=1, added_by=name),
        inspection=inspection,
        reading=reading,
        exclusion=exclusion,
        merge=merged,
        visit=Visit.objects.filter(vehicle__depot=depot).first(),
        secret=issue_feed(depot, create_account(f"feeder{depot.pk}", "planner")),
        trial=_trial(depot, vehicles),
        feed=Feed.objects.get(depot=depot),
    )


def _trial(depot, vehicles):
    terms = {"expected_ratio": 0.8, "bar": 1, "confidence": 0.9, "power": 0.5, "seed": 1}
    arms = {"changes": [], "trial_variants": [], "control_variants": [], "first_cycle_days": 7}
    trial = Trial.objects.create(depot=depot, state="stopped", since=depot.today(), **terms, **arms)
    for is_control, vehicle in enumerate(vehicles[:2]):
        trial.members.create(pair=1, is_control=is_control, vehicle=vehicle, number=vehicle.number)
    return trial


def _give_a_past(north, south):
    """So that North's histories of changes name South and one of its vehicles."""
    for record, name in ((north.vehicle, "depot"), (north.event, "vehicle")):
        for side in (south, north):
            setattr(record, name, getattr(side, name))
            correct_record(record)
