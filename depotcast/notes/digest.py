"""When each reader's weekly digest is due. `digest_text` says what is in it."""

from datetime import date, datetime, time, timedelta

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from depotcast.notes import readers
from depotcast.notes.digest_text import Summary, summarise
from depotcast.notes.models import Part, Subscription, Topic
from depotcast.notes.sending import write_note
from fleet.access import depots_seen_by, limited_to
from fleet.models import Depot, Vehicle
from reliability.models import Analysis
from reliability.scope import Scope

_MORNING = time(6)
_WEEK = timedelta(weeks=1)
# For the analysis of the night's records.
_LONGEST_WAIT = timedelta(hours=2)


def possible_readers() -> QuerySet[User]:
    """Spares each look a few queries for every account that cannot be due."""
    planners = User.objects.with_perm(readers.PLANNER).values("pk")
    chose = Q(subscription__choices__has_key=Topic.DIGEST.value)
    # In the far east, the next Monday morning is still Sunday here.
    this_week = Q(subscription__digest_week__gt=timezone.now().date() - timedelta(days=6))
    return readers.accounts().filter(Q(pk__in=planners) | chose).exclude(this_week)


def write_digest_if_due(user: User) -> None:
    """Once for each Monday, also when that day was missed, and in any number of workers."""
    if not readers.wants(user, Topic.DIGEST):
        return
    allowed = depots_seen_by(user)
    with limited_to(lambda: allowed):
        in_use = Depot.objects.filter(Exists(Vehicle.objects.filter(depot=OuterRef("pk"))))
        if not (depots := list(in_use.order_by("pk"))):
            return
        due = _last_monday_morning(depots[0])
        last = user.subscription if hasattr(user, "subscription") else Subscription()
        if user.date_joined > due or (last.digest_week and last.digest_week >= due.date()):
            return
        # An account that is limited to its depots never gets the pooled results.
        scopes: list[Depot | None] = [None] if allowed is None else [*depots]
        analyses = {depot: Analysis.find(Scope(depot.pk if depot else None)) for depot in scopes}
        if any(_is_worth_waiting_for(each, due) for each in analyses.values()):
            return
        since = last.digest_at or due - _WEEK
        summaries = {
            depot: summarise(user, depot, analysis, last.advised.get(_key(depot)), since)
            for depot, analysis in analyses.items()
        }
    _store(user, due.date(), summaries)


def _last_monday_morning(depot: Depot) -> datetime:
    today = depot.today()
    morning = datetime.combine(today - timedelta(today.weekday()), _MORNING, depot.zone)
    return morning if morning <= timezone.now() else morning - _WEEK


def _is_worth_waiting_for(analysis: Analysis | None, due: datetime) -> bool:
    if analysis is None or analysis.status in ("current", "failed"):
        return False
    return analysis.last_good_run is None or timezone.now() < due + _LONGEST_WAIT


def _key(depot: Depot | None) -> str:
    return str(depot.pk) if depot else "all"


@transaction.atomic
def _store(user: User, monday: date, summaries: dict[Depot | None, Summary]) -> None:
    subscription = Subscription.objects.select_for_update().get_or_create(user=user)[0]
    if subscription.digest_week and subscription.digest_week >= monday:
        return
    subscription.digest_week, subscription.digest_at = monday, timezone.now()
    subscription.advised = {_key(depot): each.advised for depot, each in summaries.items()}
    subscription.save()
    permission = readers.PLANNER if user.has_perm(readers.PLANNER) else readers.STAFF
    parts = [
        Part(
            title=each.title,
            text=each.text,
            path=each.path,
            permission=permission,
            depot_id=depot.pk if depot else None,
        )
        for depot, each in sorted(summaries.items(), key=lambda pair: -pair[1].decisions)
        if each.has_news
    ]
    if parts:
        write_note(user, Topic.DIGEST, parts)
