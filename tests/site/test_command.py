import os
import socket
import sys

import pytest

from depotcast import __version__
from tests.fixtures.command import CHECKOUT, Command


def refusal(result):
    assert (result.returncode, result.stdout) == (1, "")
    assert "Traceback" not in result.stderr
    return result.stderr


@pytest.fixture
def closed_port():
    """Ours for the whole test, with nothing listening on it."""
    with socket.socket() as holder:
        holder.bind(("127.0.0.1", 0))
        yield holder.getsockname()[1]


def test_help_lists_our_commands_and_not_djangos(command):
    result = command()
    listed = {line.split()[0] for line in result.stdout.splitlines() if line.startswith("  ")}
    assert result.returncode == 0
    assert listed >= {"import", "report", "serve", "token", "user"}
    assert "migrate" not in listed


def test_the_package_runs_as_a_module(tmp_path):
    command = Command(tmp_path, (sys.executable, "-m", "depotcast"))
    result = command("--version", env={"PYTHONPATH": str(CHECKOUT)})
    assert result.stdout == f"depotcast {__version__}\n"
    assert not command.data.exists()


def test_djangos_commands_run_and_no_migration_is_missing(command):
    result = command("makemigrations", "--check", "--dry-run")
    assert (result.returncode, result.stdout) == (0, "No changes detected\n")


def test_token_ignores_another_projects_settings_and_loads_no_statistics(ready_command):
    env = {"DJANGO_SETTINGS_MODULE": "another.settings", "PYTHONPROFILEIMPORTTIME": "1"}
    result = ready_command("token", "planner", env=env)
    imported = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert result.returncode == 0
    assert "django.db" in imported
    assert not imported & {"celery", "pandas", "plotly", "scipy"}


def test_report_loads_only_what_it_uses(ready_command):
    def imported():
        result = ready_command("report", env={"PYTHONPROFILEIMPORTTIME": "1"})
        assert result.returncode == 0
        names = (line.rpartition("|")[2].strip() for line in result.stderr.splitlines())
        return {".".join(name.split(".")[:depth]) for name in names for depth in (1, 2)}

    analysing, reading = imported(), imported()
    assert "scipy.special" in analysing
    assert not analysing & {"scipy.stats", "scipy.optimize", "plotly", "drf_spectacular.plumbing"}
    assert not reading & {"numpy", "pandas", "scipy"}


@pytest.mark.parametrize(
    ("subcommand", "name", "value"),
    [
        ("serve", "DATABASE_URL", "mysql:///depot"),
        ("serve", "DATABASE_URL", "postgresql://"),
        ("serve", "REDIS_URL", "amqp://"),
        ("migrate", "DEPOTCAST_TIME_ZONE", "Europe/Atlantis"),
        ("--help", "DEPOTCAST_DATA", str(CHECKOUT / "manage.py" / "data")),
    ],
)
def test_a_bad_variable_is_named_in_one_line(command, subcommand, name, value):
    [message] = refusal(command(subcommand, env={name: value})).splitlines()
    assert name in message


@pytest.mark.parametrize("subcommand", ["serve", "migrate"])
def test_an_unreachable_database_is_refused(command, closed_port, subcommand):
    env = {"DATABASE_URL": f"postgresql://depot:hidden@127.0.0.1:{closed_port}/depot"}
    message = refusal(command(subcommand, env=env))
    assert "the database" in message
    assert "hidden" not in message


def test_an_unreachable_redis_is_refused(ready_command, closed_port):
    env = {"REDIS_URL": f"redis://127.0.0.1:{closed_port}"}
    assert "REDIS_URL" in refusal(ready_command("serve", "--port", 0, env=env))


def test_a_busy_port_is_refused(ready_command):
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        [message] = refusal(ready_command("serve", "--port", port)).splitlines()
    assert f"port {port}" in message


def test_a_port_out_of_range_is_refused(command):
    result = command("serve", "--port", 65536)
    assert result.returncode == 2
    assert "0 to 65535" in result.stderr


def test_the_demo_is_refused_on_real_settings(command):
    # An abbreviation gets past the command's own look for the flag.
    assert "real data" in refusal(command("serve", "--dem"))
    assert not (command.data / "depotcast.sqlite3").exists()


def test_a_closed_pipe_is_one_message(command):
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "wb") as pipe, command.start("--version", stdout=pipe) as process:
        message = process.stderr.read()
    assert process.returncode == 1
    assert message == "The output was closed before all of it was written.\n"
