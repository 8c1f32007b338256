"""The one-time link that makes the first admin of a new site."""

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.urls import reverse

from depotcast.accounts.models import FirstAccountLink
from depotcast.accounts.roles import Role
from depotcast.accounts.service import changing_accounts, create_account, has_admin
from fleet.models import Depot
from fleet.records.writing import correct_record, create_record
from fleet.values.digests import digest_of, new_secret


class DeadLinkError(Exception):
    """The link is wrong, replaced or used."""


def first_account_path() -> str | None:
    """A new link, which replaces any older one. None once an admin can log in."""
    with changing_accounts():
        FirstAccountLink.objects.all().delete()
        if has_admin():
            return None
        secret = new_secret()
        FirstAccountLink.objects.create(digest=digest_of(secret))
    return reverse("first-account", args=[secret])


def check_link(secret: str) -> None:
    if has_admin() or not FirstAccountLink.objects.filter(digest=digest_of(secret)).exists():
        raise DeadLinkError


def use_link(secret: str, name: str, password: str, depot: Depot) -> User:
    """Makes the admin and stores the depot, or does neither and leaves the link alive."""
    with changing_accounts():
        check_link(secret)
        FirstAccountLink.objects.all().delete()
        admin = create_account(name, Role.ADMIN, password)
        try:
            (correct_record if depot.pk else create_record)(depot, admin)
        except ValidationError as error:
            raise ValidationError({"depot": error.messages}) from None
    return admin
