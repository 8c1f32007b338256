"""The secret addresses of calendar feeds."""

from django.contrib.auth.models import User

from fleet.access import depots_of
from fleet.models import Depot
from fleet.values.digests import digest_of, new_secret
from reliability.models import Feed


def issue_feed(depot: Depot, maker: User) -> str:
    """Returns the secret, which cannot be had again."""
    secret = new_secret()
    Feed.objects.create(depot=depot, digest=digest_of(secret), maker=maker, made_by=maker.username)
    return secret


def find_feed(secret: str) -> Feed | None:
    feed = Feed.objects.select_related("depot", "maker").filter(digest=digest_of(secret)).first()
    return feed if feed and is_working(feed) else None


def is_working(feed: Feed) -> bool:
    """Asked at each use, so it does not matter how the account was changed."""
    if not (feed.maker and feed.maker.has_perm("reliability.add_feed")):
        return False
    depots = depots_of(feed.maker.pk)
    return depots is None or feed.depot_id in depots


def revoke_feeds_outside(depots: list[Depot], maker: User) -> None:
    Feed.objects.filter(maker=maker).exclude(depot__in=depots).delete()
