"""Keeps the published replacements in step with the parts that are really fitted."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import date
from functools import partial
from typing import Any

from django.db import transaction
from django.db.models import Q
from django.db.models.signals import pre_save
from django.dispatch import receiver
from django.utils import timezone

from fleet.access import everywhere
from fleet.models import Depot, Event, Vehicle
from fleet.models.event import Kind
from reliability.models import Plan, ReplacementAge, Visit
from reliability.models.plan import PlanState, Replacement, VisitState
from reliability.scheduling.plans.calendar import load_by_day
from reliability.scheduling.plans.entries import Entry, published_visits, read_entries
from reliability.scheduling.plans.replacements.renewals import (
    Place,
    ages_in_force,
    has_work,
    keeping,
    last_renewals,
)
from reliability.scheduling.plans.requests import lock_schedule


@receiver(pre_save, sender=Event)
def note_old_part(instance: Event, raw: bool, **signal: Any) -> None:
    if instance.pk and not raw:
        stored = Event.objects.filter(pk=instance.pk)
        vars(instance)["old_parts"] = list(stored.values_list("vehicle", "equipment"))


def follow_event(instance: Event, created: bool, raw: bool, **signal: Any) -> None:
    if raw or (created and instance.kind == Kind.FAULT):
        return
    places = {(instance.vehicle_id, instance.equipment_id), *vars(instance).pop("old_parts", [])}
    aged = ages_in_force()
    for vehicle_id in {vehicle for vehicle, equipment in places if equipment in aged}:
        refit_vehicle(Vehicle.objects.get(pk=vehicle_id))


def follow_bulk_change(depot_ids: frozenset[int] | None = None, **signal: Any) -> None:
    """An import or a merge announces no single event."""
    if depot_ids is None and ReplacementAge.objects.exists():
        with everywhere():
            for depot in Depot.objects.order_by("pk"):
                refit(depot.pk)


def refit_vehicle(vehicle: Vehicle) -> None:
    refit(vehicle.depot_id, [vehicle.pk], only=vehicle.pk)


@transaction.atomic
def refit(depot_id: int, check: Collection[int] = (), only: int | None = None) -> None:
    """Places anew the replacements that were planned for a part which has gone since.

    The vehicles in `check` also get those that they lack.
    """
    lock_schedule(depot_id)
    plans = Plan.objects.filter(depot=depot_id, state=PlanState.PUBLISHED).defer("limits")
    if not (plan := plans.first()):
        return
    ages, visits = ages_in_force(), published_visits(depot_id).exclude(state=VisitState.DONE)
    visits = visits.filter(vehicle=only) if only else visits
    fitted = last_renewals(depot_id, ages, only)
    # An age that was approved after the draft waits for the next plan.
    planned = [pk for pk, age in ages.items() if age.made_at <= (plan.drafted_at or age.made_at)]
    holding = read_entries(visits.filter(~Q(replacements=[])))
    stale = _stale(holding, ages, fitted, {(each, pk) for each in check for pk in planned})
    if not stale:
        return
    vehicles = {vehicle for vehicle, _equipment in stale}
    old = [
        e for e in read_entries(visits.filter(state=VisitState.PLANNED)) if e.vehicle_id in vehicles
    ]

    holders: dict[Place, Entry] = {}
    for entry in old:
        for job in entry.replacements:
            place = entry.vehicle_id, job["equipment"]
            if job["equipment"] in ages and job["fitted"] == fitted.get(place, 0):
                holders.setdefault(place, entry)

    def stays(entry: Entry, job: Replacement) -> bool:
        place = entry.vehicle_id, job["equipment"]
        is_holder = holders.get(place) is entry and job["fitted"] == fitted.get(place, 0)
        return is_holder or place not in stale

    new, today = [keeping(entry, partial(stays, entry)) for entry in old], plan.depot.today()
    booked = {place: plan.day_of(max(entry.date, today)) for place, entry in holders.items()}
    if plan.until >= today and any(pk in ages for _vehicle, pk in stale):
        freed = [(was.date, was.minutes - now.minutes) for was, now in zip(old, new, strict=True)]
        new = _placed(plan, new, freed, stale, ages, fitted, booked)
    _store(old, new)


def _stale(
    holding: list[Entry], ages: Collection[int], fitted: Mapping[Place, int], also: set[Place]
) -> set[Place]:
    """A part is in order if one open visit replaces it, or else a planner has waived that."""
    marks: dict[bool, defaultdict[Place, list[int | None]]]
    marks = {True: defaultdict(list), False: defaultdict(list)}
    for entry in holding:
        for job in entry.replacements:
            marks[entry.is_open][entry.vehicle_id, job["equipment"]].append(job["fitted"])

    def is_in_order(place: Place) -> bool:
        own, wanted = (
            [mark for mark in marks[True][place] if mark is not None],
            fitted.get(place, 0),
        )
        return place[1] in ages and (own == [wanted] if own else wanted in marks[False][place])

    return {place for place in {*marks[True], *also} if not is_in_order(place)}


def _placed(
    plan: Plan,
    entries: list[Entry],
    freed: list[tuple[date, float]],
    stale: set[Place],
    ages: Mapping[int, ReplacementAge],
    fitted: Mapping[Place, int],
    booked: Mapping[Place, int],
) -> list[Entry]:
    # Here, so that a web process starts without pandas.
    from reliability.history.arrays import read_history, read_vehicle
    from reliability.scheduling.plans.replacements.parts import PartsInUse
    from reliability.scheduling.plans.replacements.placing import Placing

    (vehicle, *others), today = {vehicle for vehicle, _equipment in stale}, plan.depot.today()
    history = read_history(plan.depot_id) if others else read_vehicle(vehicle)
    parts = PartsInUse(history, plan, ages.values()).parts
    loads: defaultdict[date, float] = defaultdict(float)
    if plan.minutes_per_day:
        ahead = load_by_day(published_visits(plan.depot_id).filter(date__gte=today))
        loads.update({day: load.minutes for day, load in ahead.items()})
        for day, minutes in freed:
            loads[day] -= minutes
    placing = Placing(plan, entries, loads, max(plan.day_of(today), 0))
    placing.place(
        [part for part in parts if (part.vehicle, part.equipment) in stale], fitted, booked
    )
    return placing.entries


def _store(old: list[Entry], new: list[Entry]) -> None:
    """`new` begins with the old ones, in their order."""
    for was, now in zip(old, new, strict=False):
        row = Visit.objects.filter(pk=was.id, state=VisitState.PLANNED)
        if was.replacements and not has_work(now):
            row.delete()
        elif now != was:
            row.update(
                replacements=now.replacements, minutes=now.minutes, changed_at=timezone.now()
            )
    Visit.objects.bulk_create(Visit(**each._asdict() | {"id": None}) for each in new[len(old) :])
