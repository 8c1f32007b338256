from typing import Any

from django.contrib.auth.models import User
from django.core.management import CommandError, CommandParser
from django.db.models import Q

from depotcast.accounts.forms import NewTokenForm
from depotcast.accounts.management.base import AccountCommand
from depotcast.accounts.service import find_account
from fleet.values.digests import digest_of


class Command(AccountCommand):
    help = "Print a new API token for an account. It cannot be shown again."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name", metavar="NAME")
        parser.add_argument("--read-only", action="store_true", help="It can change nothing.")
        parser.add_argument("--expires", metavar="D", help="Its last day in UTC, as YYYY-MM-DD.")
        parser.add_argument(
            "--revoke",
            metavar="TOKEN",
            help="Stop this token instead. Its first nine characters are enough.",
        )

    def handle(self, *args: Any, name: str, **options: Any) -> str:
        user = find_account(name)
        read_only, expires = options["read_only"], options["expires"]
        if options["revoke"] is not None:
            if read_only or expires is not None:
                raise CommandError("--revoke makes no token, so it takes no other option.")
            return _revoke(user, options["revoke"])
        if not user.is_active:
            raise CommandError(f"The account “{user}” is not active, so no token would work.")
        form = NewTokenForm({"label": "Command line", "read_only": read_only, "expires": expires})
        # An unset variable in a script must not give a token that never expires.
        form.fields["expires"].required = expires is not None
        if not form.is_valid():
            raise CommandError(f"--expires: {form.errors['expires'][0]}")
        return form.issue(user)


def _revoke(user: User, given: str) -> str:
    prefix = given if given.isascii() else ""
    found = user.tokens.filter(Q(prefix=prefix) | Q(digest=digest_of(given)))
    if len(found) != 1:
        known = ", ".join(token.prefix for token in user.tokens.all()) or "none"
        raise CommandError(f"This names no single token of “{user}”. Its tokens: {known}.")
    found[0].delete()
    return f"The token {found[0]} no longer works."
