"""Who wants which notes, and what each may see of them."""

from django.contrib.auth.models import User
from django.core import signing
from django.db import transaction
from django.db.models import Q, QuerySet

from depotcast.notes.models import Part, Subscription, Topic
from fleet.access import AllowedDepots

STAFF, PLANNER = "reliability.view_analysis", "reliability.change_plan"
IMPORTER, ADMIN = "fleet.import_records", "auth.change_user"
# The topics that a person chooses, and the permission that each needs.
_NEEDS: dict[str, str] = {
    Topic.DIGEST: STAFF,
    Topic.LIMIT: STAFF,
    Topic.FILE: IMPORTER,
    Topic.FEED: STAFF,
    Topic.JOB: STAFF,
}
_stop_links = signing.Signer(salt="depotcast.notes.stop", sep=".")


def accounts() -> QuerySet[User]:
    return User.objects.filter(is_active=True).select_related("subscription").order_by("pk")


def topics_open_to(user: User) -> list[Topic]:
    return [Topic(topic) for topic, permission in _NEEDS.items() if user.has_perm(permission)]


def can_be_stopped(topic: str) -> bool:
    return topic in _NEEDS


def wants(user: User, topic: str) -> bool:
    """Until they choose, planners and admins get every topic, and staff get none."""
    if not can_be_stopped(topic):
        return user.is_active
    chosen = user.subscription.choices if hasattr(user, "subscription") else {}
    return bool(chosen.get(topic, user.has_perm(PLANNER))) and user.has_perm(_NEEDS[topic])


@transaction.atomic
def choose(user: User, choices: dict[str, bool]) -> None:
    subscription = Subscription.objects.select_for_update().get_or_create(user=user)[0]
    subscription.choices |= choices
    subscription.save(update_fields=["choices"])
    user.subscription = subscription


def stop_all(user: User) -> None:
    choose(user, dict.fromkeys(_NEEDS, False))


def stop_secret(user: User, topic: str) -> str:
    return _stop_links.sign(f"{user.pk}-{topic}")


def read_stop_secret(secret: str) -> tuple[User, Topic] | None:
    try:
        pk, _dash, topic = _stop_links.unsign(secret).partition("-")
    except signing.BadSignature:
        return None
    user = User.objects.filter(pk=pk).first()
    return (user, Topic(topic)) if user else None


def visible_parts(user: User, depots: AllowedDepots) -> QuerySet[Part]:
    """By the account's role and depots as they are now."""
    held = [each for each in (STAFF, PLANNER, IMPORTER, ADMIN) if user.has_perm(each)]
    parts = Part.objects.filter(note__reader=user, permission__in=held)
    return parts if depots is None else parts.filter(Q(depot_id__in=depots) | Q(is_personal=True))
