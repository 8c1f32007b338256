"""Reads the DEPOTCAST_SSO_ variables.

A fault in them turns off single sign-on and never the site, so that a local admin still gets in.
"""

import re
from dataclasses import dataclass, field
from importlib.util import find_spec
from urllib.parse import urlsplit

from django.conf import settings
from django.utils.translation import gettext as _

from depotcast.accounts.roles import Role

_NEEDED = ("ISSUER", "CLIENT_ID", "CLIENT_SECRET", "GROUPS")
_ROLE = "|".join(Role.values)
# A directory's group names hold commas and equals signs.
_GRANT = re.compile(rf"(.+?)\s*=\s*({_ROLE})(?:\s*:\s*(.+))?")
# Entries joined by commas would read as one group, or one depot, with a long name.
_RUNS_ON = re.compile(rf"=\s*({_ROLE})\b[^=]*,[^=,]*=\s*({_ROLE})\s*(:|$)")
_THIS_MACHINE = ("localhost", "127.0.0.1", "::1")


class SetupError(Exception):
    """Its message holds no secret."""


@dataclass(frozen=True)
class Grant:
    """What one of the provider's groups gives. With no depot, it gives them all."""

    group: str
    role: Role
    depot: str | None


@dataclass(frozen=True)
class Setup:
    issuer: str
    client_id: str
    client_secret: str = field(repr=False)
    groups_claim: str
    grants: list[Grant]


def is_wanted() -> bool:
    return any(settings.SSO.values())


def read_setup() -> Setup:
    given = {name: text.strip() for name, text in settings.SSO.items()}
    if missing := [f"DEPOTCAST_SSO_{name}" for name in _NEEDED if not given.get(name)]:
        raise SetupError(_("Set %s.") % ", ".join(missing))
    if not is_secure_address(given["ISSUER"]):
        raise SetupError(_("DEPOTCAST_SSO_ISSUER must be an address that starts with https://."))
    grants = _read_grants(given["GROUPS"])
    if not (find_spec("authlib") and find_spec("requests")):
        raise SetupError(_("Install Depotcast with its extra, as depotcast[sso]."))
    claim = given.get("GROUPS_CLAIM") or "groups"
    return Setup(given["ISSUER"], given["CLIENT_ID"], given["CLIENT_SECRET"], claim, grants)


def setup_fault() -> str | None:
    """Why single sign-on is off, although somebody has begun to set it up."""
    try:
        if is_wanted():
            read_setup()
    except SetupError as error:
        return _("Single sign-on is off, and passwords still work. %s") % error
    return None


def is_secure_address(address: str) -> bool:
    try:
        parts = urlsplit(address)
    except ValueError:
        return False
    if parts.scheme == "http":
        return parts.hostname in _THIS_MACHINE
    return parts.scheme == "https" and bool(parts.hostname)


def _read_grants(text: str) -> list[Grant]:
    entries = [entry.strip() for entry in re.split(r"[;\n]", text) if entry.strip()]
    return [_read_grant(entry, number) for number, entry in enumerate(entries or [text], 1)]


def _read_grant(entry: str, number: int) -> Grant:
    """The login page shows a fault to anybody, so an entry is named by its place alone."""
    found = _GRANT.fullmatch(entry)
    if not found or _RUNS_ON.search(entry):
        message = _(
            "Entry %d of DEPOTCAST_SSO_GROUPS must read GROUP=ROLE or GROUP=ROLE:DEPOT. "
            "The roles are staff, planner and admin, and semicolons separate the entries."
        )
        raise SetupError(message % number)
    if found[2] == Role.ADMIN and found[3]:
        message = _("Entry %d of DEPOTCAST_SSO_GROUPS limits an admin, who sees every depot.")
        raise SetupError(message % number)
    return Grant(found[1], Role(found[2]), found[3])
