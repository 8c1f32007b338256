"""The secret addresses of calendar feeds."""

from django.contrib.auth.models import User

from fleet.models import Depot
from fleet.values.digests import digest_of, new_secret
from reliability.models import Feed


def issue_feed(depot: Depot, made_by: str) -> str:
    """Returns the secret, which cannot be had again."""
    secret = new_secret()
    Feed.objects.create(depot=depot, digest=digest_of(secret), made_by=made_by)
    return secret


def find_feed(secret: str) -> Feed | None:
    """It works only while the account that made it is active."""
    inactive = User.objects.filter(is_active=False).values("username")
    feeds = Feed.objects.select_related("depot").exclude(made_by__in=inactive)
    return feeds.filter(digest=digest_of(secret)).first()


def revoke_feeds_outside(depots: list[Depot], made_by: str) -> None:
    Feed.objects.filter(made_by=made_by).exclude(depot__in=depots).delete()
