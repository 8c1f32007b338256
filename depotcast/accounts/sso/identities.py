"""From the person whom the provider vouches for to an account, its role and its depots.

An account is found by issuer and subject alone. A name or an address never leads to one.
"""

import logging
import re
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from typing import Self

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from depotcast.accounts import service
from depotcast.accounts.models import Identity
from depotcast.accounts.roles import Role, role_of
from depotcast.accounts.sso.setup import Grant
from fleet.access import everywhere
from fleet.models import Depot

logger = logging.getLogger(__name__)
_LONGEST_NAME = 60


class SignInError(Exception):
    """`message` is for the person, and `cause` for the log."""

    def __init__(self, message: str, cause: str = "") -> None:
        super().__init__(message)
        self.cause = cause

    @classmethod
    def stale(cls) -> Self:
        return cls(_("This sign-on is too old, or began in another browser. Start it again."))


@dataclass(frozen=True)
class Person:
    issuer: str
    subject: str
    name: str
    verified_address: str
    groups: list[str]


@dataclass(frozen=True)
class Access:
    role: Role
    depots: list[Depot] | None


def access_of(groups: list[str], grants: list[Grant]) -> Access | None:
    """The highest role, in the depots for which that role is given. None is every depot."""
    for role in reversed(Role):
        names = [each.depot for each in grants if each.role == role and each.group in groups]
        if None in names:
            return Access(role, None)
        found = {name: Depot.named(name) for name in filter(None, names)}
        for name in (name for name, depot in found.items() if depot is None):
            logger.warning("DEPOTCAST_SSO_GROUPS names the depot %r, which does not exist.", name)
        if depots := [depot for depot in found.values() if depot]:
            return Access(role, depots)
    return None


def admit(person: Person, grants: list[Grant], connecting: User | None = None) -> User:
    """Their account, brought in line with their groups. It is made at their first sign-on.

    `connecting` is a local account, whose password they have just typed, to use from now on.
    """
    with everywhere(), service.changing_accounts():
        known = Identity.objects.filter(issuer=person.issuer, subject=person.subject).first()
        if known and not known.user.is_active:
            raise SignInError(_("An admin has made your account inactive."))
        if access := access_of(person.groups, grants):
            if connecting:
                known = _connect(connecting, person, known)
            return _update(known or _new_identity(person), person, access)
        if known:
            service.withdraw_access(known.user)
    # Outside the transaction, so that the withdrawal stays.
    raise SignInError(
        _("None of your groups gives access to this site. Ask an admin."),
        f"No role for {person.name or person.subject!r}, whose groups are {person.groups!r}",
    )


def may_connect(user: User) -> bool:
    """A local admin stays local, as the way in when the provider fails."""
    return user.has_usable_password() and role_of(user) != Role.ADMIN


def _connect(account: User, person: Person, known: Identity | None) -> Identity:
    account = User.objects.get(pk=account.pk)
    if not may_connect(account):
        raise SignInError(_("This account cannot move to single sign-on."))
    if known:
        # They signed on before connecting, which made a second account.
        service.set_active(known.user, False)
        known.delete()
    service.set_password(account, None)
    return Identity(user=account, issuer=person.issuer, subject=person.subject)


def _new_identity(person: Person) -> Identity:
    user = service.create_account(_free_name(person.name), Role.STAFF, depots=[])
    return Identity(user=user, issuer=person.issuer, subject=person.subject)


def _free_name(wish: str) -> str:
    words = re.findall(r"[\w.+-]+", User.normalize_username(wish).partition("@")[0])
    stem = "-".join(words)[:_LONGEST_NAME] or "user"
    taken = {name.casefold() for name in User.objects.values_list("username", flat=True)}
    names = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
    return next(name for name in names if name.casefold() not in taken)


def _update(identity: Identity, person: Person, access: Access) -> User:
    user = identity.user
    service.grant_access(user, access.role, access.depots)
    # Only when it changes there, so that an address which they chose here stays.
    if person.verified_address not in ("", identity.address):
        with suppress(ValidationError):
            address = User._meta.get_field("email").clean(person.verified_address, user)
            user.email = identity.address = address
            user.save(update_fields=["email"])
    identity.confirmed_at = timezone.now()
    identity.save()
    return user
