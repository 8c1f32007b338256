"""Django's mail settings, from the environment."""

import os
import re
from email.utils import parseaddr
from typing import NamedTuple

from django.core.exceptions import ImproperlyConfigured

_PORTS = {"starttls": 587, "tls": 465, "none": 25}
_THIS_MACHINE = {"localhost", "127.0.0.1", "::1"}
_HIGHEST_PORT = 65535
_SITE = re.compile(r"https?://([\w.-]+|\[[0-9a-f:]+\])(:\d+)?", re.ASCII)


class Mail(NamedTuple):
    """With no `host`, nothing is mailed."""

    host: str = ""
    port: int = 0
    security: str = "none"
    user: str = ""
    password: str = ""
    sender: str = ""


def site_url() -> str:
    """For the links in mail. A request's Host header is the client's word, so it cannot serve."""
    url = os.environ.get("DEPOTCAST_URL", "").strip().rstrip("/").lower()
    if url and not _SITE.fullmatch(url):
        raise ImproperlyConfigured(
            "DEPOTCAST_URL must be the site's address with no path, "
            "such as https://depotcast.example.org."
        )
    return url


def site_hosts() -> list[str]:
    found = _SITE.fullmatch(site_url())
    return [found[1]] if found else []


def mail() -> Mail:
    if not (host := os.environ.get("DEPOTCAST_EMAIL_HOST", "").strip()):
        return Mail()
    if "/" in host or host.count(":") == 1:
        raise ImproperlyConfigured(
            "DEPOTCAST_EMAIL_HOST must be a name alone. The port goes in DEPOTCAST_EMAIL_PORT."
        )
    sender = os.environ.get("DEPOTCAST_EMAIL_FROM", "").strip()
    if "@" not in parseaddr(sender)[1] or not sender.isprintable():
        raise ImproperlyConfigured("Mail needs a sender's address in DEPOTCAST_EMAIL_FROM.")
    if not site_url():
        raise ImproperlyConfigured("Mail needs the site's address in DEPOTCAST_URL, for its links.")
    port = os.environ.get("DEPOTCAST_EMAIL_PORT", "").strip()
    if port and not (port.isdecimal() and 0 < int(port) <= _HIGHEST_PORT):
        raise ImproperlyConfigured(f"DEPOTCAST_EMAIL_PORT must be from 1 to {_HIGHEST_PORT}.")
    usual = "tls" if port == "465" else "none" if host in _THIS_MACHINE else "starttls"
    security = os.environ.get("DEPOTCAST_EMAIL_SECURITY", "").strip().lower() or usual
    if security not in _PORTS:
        raise ImproperlyConfigured("DEPOTCAST_EMAIL_SECURITY must be starttls, tls or none.")
    user = os.environ.get("DEPOTCAST_EMAIL_USER", "")
    password = os.environ.get("DEPOTCAST_EMAIL_PASSWORD", "")
    if bool(user) != bool(password):
        raise ImproperlyConfigured(
            "Set both DEPOTCAST_EMAIL_USER and DEPOTCAST_EMAIL_PASSWORD, or neither."
        )
    return Mail(host, int(port or _PORTS[security]), security, user, password, sender)
