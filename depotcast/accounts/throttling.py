"""Slows the guessing of passwords, for one name at one address at a time."""

import re
from contextlib import suppress
from datetime import timedelta
from ipaddress import IPv4Address, ip_address, ip_network

from django.conf import settings
from django.db import transaction
from django.http import HttpRequest
from django.utils import timezone
from django.utils.crypto import salted_hmac

from depotcast.accounts.models import LoginTries

# Some proxies add the client's port, which changes with each connection.
_WITH_PORT = re.compile(r"\[(.+)\](?::\d+)?|([\d.]+):\d+")
# An IPv6 machine picks the rest of its address itself.
_NETWORK_BITS = 64
MOST_TRIES = 10
PAUSE = timedelta(minutes=10)
MOST_ROWS = 10_000


def client_address(request: HttpRequest) -> str:
    peer = request.META.get("REMOTE_ADDR", "")
    # The proxy adds the last entry. The client can forge any before it.
    forwarded = request.headers.get("X-Forwarded-For", "").rpartition(",")[2].strip()
    for text in (forwarded, peer) if settings.HTTPS else (peer,):
        with suppress(ValueError):
            return _fixed_part(text)
    return ""


def _fixed_part(text: str) -> str:
    found = _WITH_PORT.fullmatch(text)
    address = ip_address(found[1] or found[2] if found else text)
    if isinstance(address, IPv4Address):
        return str(address)
    return str(address.ipv4_mapped or ip_network((address.packed, _NETWORK_BITS), strict=False))


def count_try(name: str, address: str) -> timedelta | None:
    """How long to wait, or None if the password may be checked.

    A try is counted before its password is checked, so that tries sent at once all count.
    """
    now = timezone.now()
    LoginTries.objects.filter(lapses_at__lte=now).delete()
    with transaction.atomic():
        tries, is_new = LoginTries.objects.select_for_update().get_or_create(
            digest=_digest(name, address), defaults={"lapses_at": now + PAUSE}
        )
        if tries.count >= MOST_TRIES:
            return tries.lapses_at - now
        tries.count += 1
        tries.lapses_at = now + PAUSE
        tries.save()
    if is_new:
        _make_room(tries)
    return None


def forget_tries(name: str, address: str) -> None:
    LoginTries.objects.filter(digest=_digest(name, address)).delete()


def _digest(name: str, address: str) -> str:
    """People type passwords as names by mistake, so no name is stored."""
    return salted_hmac(__name__, ascii((name, address)), algorithm="sha256").hexdigest()


def _make_room(newest: LoginTries) -> None:
    """The lowest counts go first, so that a flood of names does not end a pause."""
    others = LoginTries.objects.exclude(pk=newest.pk).order_by("-count", "-lapses_at")
    LoginTries.objects.filter(pk__in=others.values("pk")[MOST_ROWS - 1 :]).delete()
