"""The one way in which pages and commands write an account.

Each function raises `ValidationError`, keyed by field where one is at fault, and stores nothing.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from django.contrib.auth.models import Group, User
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.core.validators import ProhibitNullCharactersValidator
from django.db import transaction
from django.utils.translation import gettext as _

from depotcast.accounts.depot_access import depots_allowed_to
from depotcast.accounts.models import DepotLimit, Identity
from depotcast.accounts.roles import LIMITED_GROUPS, Role
from fleet.models import Depot
from reliability.jobs.requests import request_analysis
from reliability.scheduling.visits.feeds import revoke_feeds_outside
from reliability.scope import Scope


def create_account(
    name: str, role: str, password: str | None = None, depots: Iterable[Depot] | None = None
) -> User:
    """Without a password it cannot log in, but its tokens work. With `depots` it sees no others."""
    with changing_accounts():
        user = User(username=free_name(name))
        set_password(user, password)
        _set_depots(user, depots)
        _set_role(user, role)
    return user


def change_account(user: User, role: str, active: bool, password: str | None = None) -> None:
    """Without a password the old one stays."""
    with changing_accounts():
        user.is_active = active
        # A superuser would keep every permission, whatever its role.
        user.is_superuser = user.is_superuser and role == Role.ADMIN
        user.save(update_fields=["is_active", "is_superuser"])
        _set_role(user, role)
        if password is not None:
            set_password(user, password)
        if not has_admin():
            raise ValidationError(
                _("This would leave no active admin who can log in. Make another admin first.")
            )


def change_account_and_depots(
    user: User, role: str, active: bool, password: str | None, depots: Iterable[Depot] | None
) -> None:
    """With `depots` as None, the account sees every depot."""
    with changing_accounts():
        _set_depots(user, depots)
        change_account(user, role, active, password)


def grant_access(user: User, role: str, depots: list[Depot] | None) -> None:
    """For a single sign-on account, which is never the admin that `has_admin` looks for."""
    wanted = None if depots is None else {depot.pk for depot in depots}
    with changing_accounts():
        if wanted != depots_allowed_to(user.pk):
            _set_depots(user, depots)
        _set_role(user, role)


def set_active(user: User, active: bool) -> None:
    """For a single sign-on account. The provider cannot overrule it."""
    user.is_active = active
    user.save(update_fields=["is_active"])


def withdraw_access(user: User) -> None:
    """Ends a single sign-on account's logins, and stops its tokens until it is granted access."""
    with changing_accounts():
        user.groups.clear()
        Identity.objects.filter(user=user).update(confirmed_at=None)
        # Each unusable password is a new one, and a login ends when the password changes.
        set_password(user, None)


@transaction.atomic
def set_password(user: User, password: str | None) -> None:
    """An account that gets a password leaves single sign-on."""
    if password is not None:
        with _blaming("password"):
            check_new_password(user, password)
        Identity.objects.filter(user=user.pk).delete()
    user.set_password(password)
    user.save(update_fields=["password"] if user.pk else None)


def check_new_password(user: User, password: str) -> None:
    ProhibitNullCharactersValidator()(password)
    validate_password(password, user)


def find_account(name: str) -> User:
    if user := User.objects.filter(username=_valid_name(name)).first():
        return user
    raise ValidationError({"name": _("There is no account named “%s”.") % name})


def find_depot(name: str) -> Depot:
    if depot := Depot.named(name):
        return depot
    raise ValidationError({"depots": _("There is no depot named “%s”.") % name})


def free_name(name: str) -> str:
    name = _valid_name(name)
    # SQLite ignores the case of ASCII letters only.
    for taken in User.objects.values_list("username", flat=True):
        if taken.casefold() == name.casefold():
            raise ValidationError({"name": _("An account named “%s” exists already.") % taken})
    return name


def has_admin() -> bool:
    """Whether anybody can log in with a password and manage the accounts."""
    return any(user.has_usable_password() for user in User.objects.with_perm("auth.change_user"))


@contextmanager
def changing_accounts() -> Iterator[None]:
    """One change at a time, so that two admins cannot each remove the other."""
    with transaction.atomic():
        Group.objects.select_for_update().get(name=Role.ADMIN.value)
        yield


def _valid_name(name: str) -> str:
    with _blaming("name"):
        return str(User._meta.get_field("username").clean(User.normalize_username(name), None))


def _set_role(user: User, role: str) -> None:
    if role not in Role.values:
        raise ValidationError({"role": _("Choose one of: %s.") % ", ".join(Role.values)})
    limited = DepotLimit.objects.filter(user=user).exists()
    if limited and role not in LIMITED_GROUPS:
        message = _("An admin manages every account, so it cannot be limited to some depots.")
        raise ValidationError({"depots": message})
    group = LIMITED_GROUPS[role] if limited else role
    user.groups.remove(*Group.objects.filter(name__in=[*Role.values, *LIMITED_GROUPS.values()]))
    user.groups.add(Group.objects.get(name=group))


def _set_depots(user: User, depots: Iterable[Depot] | None) -> None:
    if depots is None:
        DepotLimit.objects.filter(user=user).delete()
        return
    own = list(depots)
    DepotLimit.objects.get_or_create(user=user)[0].depots.set(own)
    revoke_feeds_outside(own, user)
    # The account's pages show each depot's own analysis, and a GET cannot ask for one.
    for depot in own:
        request_analysis(Scope(depot.pk))


@contextmanager
def _blaming(field: str) -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        raise ValidationError({field: error}) from None
