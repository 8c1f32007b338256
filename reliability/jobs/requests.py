"""Asking for an analysis, by a change to the records or by a person's choice of scope."""

from typing import Any

from django.db import transaction
from django.db.models import F, Q, TextField, Value
from django.db.models.functions import Coalesce, Concat, Right
from django.utils import timezone

from fleet.jobs.news import Queue, announce
from reliability.models import Analysis, Part
from reliability.scope import Scope

# For each account. Every stored scope runs again after each change.
MOST_CHOSEN_SCOPES = 12
# Room for some 200 changes in `Analysis.changed_vehicles`.
_MOST_CHARACTERS = 1200


@transaction.atomic
def mark_stale(
    depot_ids: frozenset[int] | None = None,
    vehicle_ids: frozenset[int] = frozenset(),
    **signal: Any,
) -> None:
    """In the change's own transaction, so that no work is lost with a broker or a process."""
    _lock_analyses()
    affected, now = Analysis.objects.all(), timezone.now()
    if depot_ids is not None:
        affected = affected.filter(Q(depot=None) | Q(depot__in=depot_ids))
    latest = Value("," + " ".join(map(str, vehicle_ids)))
    noted = Right(Concat("changed_vehicles", latest, output_field=TextField()), _MOST_CHARACTERS)
    affected.update(
        revision=F("revision") + 1,
        changed_vehicles=noted if vehicle_ids else "",
        last_change_at=now,
        first_change_at=Coalesce("first_change_at", Value(now)),
    )
    announce(*Queue)


@transaction.atomic
def request_analysis(scope: Scope, by: str = "") -> Analysis:
    """Keeps this scope up to date from now on, and tries again if its last run failed."""
    _lock_analyses()
    now, parts = timezone.now(), [Analysis.of(scope, part) for part in Part]
    for analysis in parts:
        if analysis.error:
            analysis.error, analysis.attempts = "", 0
        analysis.asked_at = now
        analysis.askers[by] = now.timestamp()
        analysis.save(update_fields=["error", "attempts", "asked_at", "askers"])
    Analysis.of(Scope(), Part.STUDIES)
    _forget_oldest_scopes(by)
    announce(*Queue)
    return parts[0]


def _forget_oldest_scopes(by: str) -> None:
    """A scope goes only once everyone who asked for it has moved on."""
    # The whole fleet and each whole depot stay: they are what accounts see without choosing.
    chosen = Analysis.objects.exclude(vehicle_model=None, since=None, until=None, confidence=None)
    own = [analysis for analysis in chosen.order_by("-pk") if by in analysis.askers]
    own.sort(key=lambda analysis: -analysis.askers[by])
    for analysis in own[len(Part) * MOST_CHOSEN_SCOPES :]:
        del analysis.askers[by]
        if analysis.askers:
            analysis.save(update_fields=["askers"])
        else:
            analysis.delete()


def _lock_analyses() -> None:
    """Every change affects the default scope, so its row orders changes and new scopes."""
    Analysis.objects.select_for_update().get_or_create(key=Scope().key)
