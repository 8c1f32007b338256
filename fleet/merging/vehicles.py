"""What the vehicle that stays takes from the one that goes."""

from uuid import uuid4

from django.contrib.auth.models import User
from django.utils.translation import gettext as _

from fleet.merging.journal import Journal
from fleet.models import LOGS, EquipmentType, Vehicle
from fleet.numbering import Succession, claims_on
from fleet.records import correct_record
from fleet.rezoning import keep_clock_times


def absorb_vehicle(source: Vehicle, target: Vehicle, user: User, journal: Journal) -> list[str]:
    remarks = []
    _leave_aliases(source, target, journal)
    target.model = target.model or source.model
    target.km_per_day = target.km_per_day or source.km_per_day
    target.factors = target.factors or source.factors
    _cover_service(source, target)
    correct_record(target, user, reason=_("Merged with “%s”.") % source.number)
    if source.depot != target.depot:
        text = _("They move from %(old)s to %(new)s, and keep their dates and clock times.")
        remarks.append(text % {"old": source.depot, "new": target.depot})
        moving = Vehicle.objects.filter(pk=source.pk)
        for log in LOGS if source.zone != target.zone else ():
            journal.watch(log.objects.filter(vehicle=source))
        keep_clock_times(moving, source.zone, target.zone)
        moving.update(depot=target.depot)
    if target.model:
        carried = EquipmentType.objects.filter(EquipmentType.carried_by(target.model))
        if strays := source.events.live().exclude(equipment__in=carried).count():
            text = _("Events that will not count, as %(model)s lacks their equipment: %(count)s.")
            remarks.append(text % {"model": target.model, "count": strays})
    return remarks


def _leave_aliases(source: Vehicle, target: Vehicle, journal: Journal) -> None:
    """Each of the source's numbers means the target, on the days when it meant the source."""
    formers, today = source.former_numbers.all(), source.depot.today()
    journal.watch([*formers, *source.aliases.all()])
    numbers = {former.key: former.number for former in formers} | {source.key: source.number}
    source.aliases.update(vehicle=target)
    with journal.adding(target.aliases.all()):
        for key, number in numbers.items():
            turns = Succession(claims_on(key))
            for claim, handover in zip(turns.claims, [None, *turns.handovers], strict=True):
                if claim.vehicle == source:
                    since, free_from = handover or claim.start, claim.end or today
                    target.aliases.create(key=key, name=number, since=since, free_from=free_from)
    # The two may share a number, which the target's wider dates must not clash with.
    formers.delete()
    Vehicle.objects.filter(pk=source.pk).update(key=uuid4().hex)


def _cover_service(source: Vehicle, target: Vehicle) -> None:
    """The dates widen to hold both. An empty one holds everything already."""
    first, last = source.record_span()
    if target.in_service:
        joined = min(day for day in (target.in_service, source.in_service, first) if day)
        if joined != target.in_service:
            target.joined_new = source.joined_new and joined == source.in_service
            target.in_service = joined
    if target.retired and source.in_service and not source.retired:
        target.retired = None
    elif target.retired:
        target.retired = max(day for day in (target.retired, source.retired, last) if day)
