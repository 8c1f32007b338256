"""The `depotcast` command: Django's, with a short help and plain refusals."""

import atexit
import gc
import io
import os
import sys

import django
from django.core.exceptions import ImproperlyConfigured
from django.core.management import BaseCommand, ManagementUtility, get_commands, load_command_class
from django.db import Error, OperationalError

from depotcast import __version__
from fleet.db.outages import outage_of

_OUR_PACKAGES = {"depotcast", "fleet", "reliability"}
_INTERRUPTED = 130


def main() -> None:
    # A last search for garbage would only delay the exit.
    atexit.register(gc.freeze)
    try:
        _run(sys.argv[1:])
        sys.stdout.flush()
    except ImproperlyConfigured as error:
        sys.exit(str(error))
    except Error as error:
        if not (isinstance(error, OperationalError) or outage_of(error)):
            raise
        sys.exit(f"Cannot use the database: {error}")
    except BrokenPipeError:
        # Python flushes once more as it exits, and would fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit("The output was closed before all of it was written.")
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        sys.exit(_INTERRUPTED)


def _run(arguments: list[str]) -> None:
    _choose_settings(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name that the terminal's encoding lacks must not end the command.
        sys.stdout.reconfigure(errors="backslashreplace")
    if arguments in (["--version"], ["version"]):
        print(f"depotcast {__version__}")
    elif arguments in ([], ["--help"], ["-h"]):
        print(_usage())
    else:
        _Utility(["depotcast", *arguments]).execute()


def _choose_settings(arguments: list[str]) -> None:
    # Another project's variables would point Django and Celery at that project.
    os.environ["DJANGO_SETTINGS_MODULE"] = "depotcast.settings"
    for name in [name for name in os.environ if name.startswith("CELERY_")]:
        del os.environ[name]
    # The settings pick the database before any command reads its options.
    if arguments[:1] == ["serve"] and "--demo" in arguments:
        os.environ["DEPOTCAST_DEMO"] = "1"


def _usage() -> str:
    django.setup()
    commands = [
        f"  {name:10}{load_command_class(app, name).help.partition('. ')[0].rstrip('.')}"
        for name, app in sorted(get_commands().items())
        if app.partition(".")[0] in _OUR_PACKAGES
    ]
    return "\n".join(
        [
            "usage: depotcast COMMAND [OPTIONS]\n",
            *commands,
            "\n`depotcast COMMAND --help` gives the options.",
            "`depotcast help` lists Django's commands too.",
        ]
    )


class _Utility(ManagementUtility):
    def fetch_command(self, subcommand: str) -> BaseCommand:
        # Django would carry on without settings, and fail later with another error.
        if self.settings_exception:
            raise self.settings_exception
        return super().fetch_command(subcommand)
