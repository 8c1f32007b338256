import sys
from getpass import getpass
from typing import Any

from django.core.management import CommandError, CommandParser

from depotcast.accounts import service
from depotcast.accounts.forms import PASSWORDS_DIFFER
from depotcast.accounts.management.base import AccountCommand
from depotcast.accounts.models import identity_of
from depotcast.accounts.roles import Role


class Command(AccountCommand):
    help = (
        "Add an account, or set its password. "
        "The password is asked for on a terminal, and otherwise read from standard input."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        actions = parser.add_subparsers(dest="action", required=True)
        add = actions.add_parser("add", help="Create an account.")
        add.add_argument("name", metavar="NAME")
        add.add_argument("--role", required=True, choices=Role.values)
        add.add_argument(
            "--no-password", action="store_true", help="For a program: it can only use tokens."
        )
        add.add_argument(
            "--depot",
            action="append",
            default=[],
            metavar="NAME",
            help="Limit it to this depot. Repeat for several. By default it sees every depot.",
        )
        password = actions.add_parser("password", help="Set a new password for an account.")
        password.add_argument("name", metavar="NAME")

    def handle(self, *args: Any, action: str, name: str, **options: Any) -> str:
        if action == "add":
            service.free_name(name)  # Before anybody types a password twice.
            depots = [service.find_depot(each) for each in options["depot"]]
            password = None if options["no_password"] else _read_password()
            user = service.create_account(name, options["role"], password, depots or None)
            limit = f", limited to {', '.join(map(str, depots))}" if depots else ""
            return f"Added the account “{user}” with the role {options['role']}{limit}."
        user = service.find_account(name)
        signed_on = identity_of(user)
        service.set_password(user, _read_password())
        if signed_on:
            self.stderr.write("This account no longer uses single sign-on. Check its role.")
        if not user.is_active:
            self.stderr.write("This account cannot log in until an admin makes it active.")
        return f"Set the password of “{user}”."


def _read_password() -> str:
    try:
        password = _ask_twice() if sys.stdin.isatty() else sys.stdin.readline().rstrip("\r\n")
        # Python lets through bytes that it cannot decode, but no browser could send them.
        password.encode()
    except UnicodeError:
        raise CommandError("The password is not valid text in the terminal's encoding.") from None
    except EOFError:
        password = ""
    if not password:
        raise CommandError(
            "No password was given. Type it on a terminal, or send one line to standard input. "
            "An account for a program needs none: add it with --no-password."
        )
    return password


def _ask_twice() -> str:
    password = getpass("Password: ")
    if getpass("Password again: ") != password:
        raise CommandError(str(PASSWORDS_DIFFER))
    return password
