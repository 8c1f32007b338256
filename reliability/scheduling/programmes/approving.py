"""The ways in which a programme comes into force or leaves it.

Each raises `ValidationError` and stores nothing if it is refused. The errors are keyed by
`starts_on`, `reason` and `approver`, or belong to no field.
"""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from hashlib import sha256

from django.contrib.auth.models import User
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.jobs.news import Queue, announce
from fleet.models import EquipmentType
from fleet.values.rules import Problem, refuse
from fleet.values.safety import approval_problems
from reliability.history.in_force import variants_in_force
from reliability.history.variants import naming
from reliability.models import Adoption, AdoptionKind, AdoptionState
from reliability.results import IntervalMove, Promise, Variant
from reliability.scheduling.programmes import checks
from reliability.scheduling.programmes.days import todays
from reliability.scheduling.programmes.moves import moves_for
from reliability.scheduling.programmes.starting import lock_intervals, start

_FURTHEST_START = timedelta(days=2 * 365)


def intervals_seal() -> str:
    """Changes with any interval and with the programme. A page sends it back as `seen`."""
    intervals = list(EquipmentType.objects.order_by("pk").values_list("pk", "interval_days"))
    latest = Adoption.objects.values_list("pk", "state").first()
    return sha256(repr((intervals, latest)).encode()).hexdigest()[:20]


def obstacles(variants: Sequence[Variant], is_recommended: bool = False) -> list[str]:
    """Why `approve` would refuse these variants, whatever date, reason and approver it got."""
    found = (
        *_one_at_a_time(),
        *checks.shape_problems(variants),
        *checks.limit_problems(variants, is_recommended),
    )
    return list(dict.fromkeys(found))


@transaction.atomic
def approve(
    variants: Sequence[Variant],
    starts_on: date,
    user: User,
    reason: str = "",
    promised: Promise | None = None,
    *,
    approver: str = "",
    is_recommended: bool = False,
    seen: str | None = None,
) -> Adoption:
    """It replaces the whole programme. A type that it does not name follows its own interval."""
    types = lock_intervals()
    _refuse([*_changed_since(seen), *obstacles(variants, is_recommended)])
    adoption = Adoption(
        kind=AdoptionKind.APPROVED,
        starts_on=starts_on,
        variants=list(variants),
        moves=moves_for(variants),
        promised=promised,
        is_recommended=is_recommended,
    )
    problems = list(_date_problems(starts_on))
    if not (is_recommended or reason.strip() or lengthened(adoption.moves)):
        text = _("Give a reason, since this is not the recommended programme.")
        problems.append(Problem("reason", text))
    _store(adoption, user, reason, approver, problems)
    if starts_on <= todays()[-1]:
        start(adoption, types)
    else:
        announce(Queue.QUICK)
    return adoption


@transaction.atomic
def enter_today(
    variant: Variant, user: User, reason: str = "", approver: str = "", seen: str | None = None
) -> Adoption:
    """How things have been, so no limit refuses it. It replaces the variant for the same models."""
    types = lock_intervals()
    _refuse([*_changed_since(seen), *_one_at_a_time(), *checks.shape_problems([variant])])
    variants = with_entered(variant)
    adoption = Adoption(
        kind=AdoptionKind.ENTERED,
        starts_on=todays()[-1],
        variants=variants,
        moves=moves_for(variants),
    )
    _store(adoption, user, reason, approver)
    start(adoption, types)
    return adoption


def with_entered(variant: Variant) -> list[Variant]:
    """One for every model comes first, so that those for single models still win."""
    models, others = variant["model_ids"], []
    for other in variants_in_force(keeps_empty=True):
        if models is None or other["model_ids"] is None:
            if models is not None or other["model_ids"] is not None:
                others.append(other)
        elif rest := [model for model in other["model_ids"] if model not in models]:
            others.append({**other, "model_ids": rest})
    return [variant, *others] if models is None else [*others, variant]


def way_back(adoption: Adoption) -> Adoption:
    """Not yet stored: what stood before the programme in force."""
    known = set(EquipmentType.objects.values_list("pk", flat=True))
    variants = naming(adoption.replaced, known, keeps_empty=True)
    before = {move["id"]: move["before"] for move in adoption.moves if not move["overridden"]}
    return Adoption(
        kind=AdoptionKind.RESTORED,
        starts_on=todays()[-1],
        variants=variants,
        moves=moves_for(variants, before),
    )


@transaction.atomic
def go_back(
    adoption: Adoption, user: User, reason: str, approver: str = "", seen: str | None = None
) -> Adoption:
    types = lock_intervals()
    if Adoption.in_force() != adoption:
        raise ValidationError(_("This is not the programme in force, so there is no going back."))
    back = way_back(adoption)
    asked = [(move["id"], move["after"]) for move in back.changes] + [
        (pk, service["every_days"])
        for variant in back.variants
        for service in variant["services"]
        for pk in service["equipment_ids"]
    ]
    limits = (text for pk, days in asked for text in checks.mandatory_problems(types[pk], days))
    _refuse([*_changed_since(seen), *_one_at_a_time(), *dict.fromkeys(limits)])
    is_silent = not (reason.strip() or lengthened(back.moves))
    problems = [Problem("reason", _("Say why you go back."))] if is_silent else []
    _store(back, user, reason, approver, problems)
    start(back, types)
    return back


@transaction.atomic
def withdraw(adoption: Adoption, user: User) -> None:
    lock_intervals()
    if not Adoption.objects.filter(pk=adoption.pk, state=AdoptionState.WAITING).update(
        state=AdoptionState.WITHDRAWN, withdrawn_at=timezone.now(), withdrawn_by=user.get_username()
    ):
        raise ValidationError(_("Only a programme that has not started can be withdrawn."))


def lengthened(moves: Iterable[IntervalMove]) -> list[str]:
    return [move["name"] for move in moves if move["needs_approver"]]


def _store(
    adoption: Adoption, user: User, reason: str, approver: str, problems: Iterable[Problem] = ()
) -> None:
    critical = lengthened(adoption.moves)
    refuse([*problems, *approval_problems(critical, approver, reason)])
    adoption.made_by, adoption.reason = user.get_username(), reason.strip()
    adoption.approver = approver.strip() if critical else ""
    adoption.save()


def _refuse(messages: Iterable[str]) -> None:
    refuse(Problem(NON_FIELD_ERRORS, message) for message in messages)


def _changed_since(seen: str | None) -> Iterator[str]:
    if seen is not None and seen != intervals_seal():
        yield _("Someone has changed the intervals meanwhile. Look again first.")


def _one_at_a_time() -> Iterator[str]:
    if waiting := Adoption.waiting():
        text = _("Another programme is approved to start on %s. Withdraw it first.")
        yield text % waiting.starts_on.isoformat()


def _date_problems(starts_on: date) -> Iterator[Problem]:
    today = todays()[0]
    if starts_on < today:
        yield Problem("starts_on", _("This day has passed. Choose today or a later one."))
    elif starts_on > today + _FURTHEST_START:
        yield Problem("starts_on", _("This is more than two years ahead. Check the year."))
