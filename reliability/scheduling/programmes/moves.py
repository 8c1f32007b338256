"""What a programme would do to each type's interval."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

from django.db.models import Count, Q

from fleet.access import everywhere
from fleet.models import EquipmentType, IntervalChange, Vehicle
from fleet.values.safety import Wait
from reliability.history.in_force import variants_in_force
from reliability.history.variants import MONTHS, services_by_type, yearly_days
from reliability.models import Adoption
from reliability.results import IntervalMove, Service, Variant
from reliability.scheduling.programmes.days import todays
from reliability.scheduling.programmes.findings import usual_days


def named_types(variants: Sequence[Variant]) -> set[int]:
    return {pk for one in variants for each in one["services"] for pk in each["equipment_ids"]}


def moves_for(
    variants: Sequence[Variant], intervals: Mapping[int, int | None] | None = None
) -> list[IntervalMove]:
    """For each type that they or the programme in force name. `intervals` fixes some outright."""
    intervals, old = intervals or {}, variants_in_force()
    sizes, usual = _vehicles_by_model(), usual_days()
    yearly = {model: yearly_days(variants, model) for model in sizes}
    # By model and month: each type's service now, and under these variants.
    forms = {
        model: [
            [services_by_type(one, model, month) for one in (old, variants)] for month in MONTHS
        ]
        for model in sizes
    }
    types = EquipmentType.objects.filter(pk__in=named_types([*old, *variants]) | set(intervals))
    moves: list[IntervalMove] = []
    for each in types.prefetch_related("vehicle_models"):
        carriers = [model for model in sizes if model in (each.carrier_ids() or sizes)]
        votes: Counter[int | None] = Counter()
        for model in carriers:
            votes[yearly[model].get(each.pk)] += sizes[model]
        # Vehicles that no variant covers follow the type's own interval, so that must stay.
        most = votes.most_common(1)[0][0] if votes and None not in votes else each.interval_days
        after = intervals.get(each.pk, most)
        was = each.interval_days or usual.get(each.pk)
        is_longer = each.safety_critical and (
            bool(was and after != each.interval_days and (after or math.inf) > was)
            or any(
                _wait(each, new.get(each.pk), after or was).exceeds(
                    _wait(each, now.get(each.pk), was)
                )
                for model in carriers
                for now, new in forms[model]
            )
        )
        moves.append(
            {
                "id": each.pk,
                "code": each.code,
                "name": each.title,
                "before": each.interval_days,
                "after": after,
                "needs_approver": is_longer,
                "overridden": False,
            }
        )
    return moves


def unapproved_overrides(adoption: Adoption, following: set[int]) -> set[int]:
    """The safety-critical types that left the programme for an interval that names no approver."""
    left = {move["id"] for move in adoption.moves} - following
    steps = IntervalChange.objects.filter(equipment__in=left, equipment__safety_critical=True)
    latest = dict(steps.reverse().values_list("equipment", "approver"))
    return {pk for pk, approver in latest.items() if not approver}


def _wait(equipment: EquipmentType, service: Service | None, own_days: int | None) -> Wait:
    if service and service["due"] == "km" and service["every_km"]:
        wait = Wait(service["every_days"], service["at_most_days"] or math.inf, service["every_km"])
    else:
        wait = Wait.every(service["every_days"] if service else own_days)
    return wait.within(equipment.max_interval_days, equipment.max_interval_km)


def _vehicles_by_model() -> dict[int | None, int]:
    """Of those in service. With none, one stands for the vehicles to come."""
    with everywhere():
        active = Vehicle.objects.filter(Q(retired=None) | Q(retired__gte=todays()[0]))
        counts = active.order_by("model").values_list("model").annotate(Count("pk"))
        return dict(counts) or {None: 1}
