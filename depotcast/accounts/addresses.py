"""Where a request comes from, as far as its sender cannot choose."""

import re
from contextlib import suppress
from ipaddress import IPv4Address, ip_address, ip_network

from django.conf import settings
from django.http import HttpRequest

# Some proxies add the client's port, which changes with each connection.
_WITH_PORT = re.compile(r"\[(.+)\](?::\d+)?|([\d.]+):\d+")
# An IPv6 machine picks the rest of its address itself.
_NETWORK_BITS = 64


def client_address(request: HttpRequest) -> str:
    peer = request.META.get("REMOTE_ADDR", "")
    # The proxy adds the last entry. Any before it are the client's own words.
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
