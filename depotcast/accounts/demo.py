"""The demo's accounts: one for each role, with a known password."""

from django.conf import settings
from django.contrib.auth.models import Group, User
from django.core.exceptions import ImproperlyConfigured

from depotcast.accounts.models import DepotLimit
from depotcast.accounts.roles import Role
from depotcast.accounts.service import changing_accounts

DEMO_ACCOUNTS = [(name, "demo") for name in Role.values]


def ensure_demo_accounts() -> list[tuple[str, str]]:
    """Returns names and passwords. Accounts that a visitor changed are put back."""
    if not settings.DEMO:
        raise ImproperlyConfigured("The demo's accounts belong in the demo's database only.")
    with changing_accounts():
        for name, password in DEMO_ACCOUNTS:
            user, _ = User.objects.update_or_create(username=name, defaults={"is_active": True})
            user.groups.set([Group.objects.get(name=name)])
            DepotLimit.objects.filter(user=user).delete()
            # Setting the same password again would end its sessions.
            if not (user.password and user.check_password(password)):
                user.set_password(password)
                user.save()
    return list(DEMO_ACCOUNTS)
