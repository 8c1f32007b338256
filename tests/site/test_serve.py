import signal
import socket
import stat
import sys

import pytest

from depotcast import hosts
from depotcast.environment import database, queue_name
from tests.fixtures.command import CHECKOUT, wait_until
from tests.fixtures.remote import query

MARK_STALE = "from reliability.jobs.requests import mark_stale; mark_stale()"
BREAK = """
import celery.beat, celery.worker, depotcast.cli
{} = lambda self: None
depotcast.cli.main()
"""


def test_a_restart_keeps_the_key_and_both_signals_stop_cleanly(command):
    key_file, keys = command.data / "secret_key", set()
    for how in (signal.SIGINT, signal.SIGTERM):
        with command.serve() as site:
            keys.add(key_file.read_text())
            assert site.stop(how) == 0
        assert site.complaints == ""
    [key] = keys
    assert len(key) >= 50
    assert stat.S_IMODE(key_file.stat().st_mode) == 0o600
    assert list(command.cwd.iterdir()) == []


def test_the_worker_finds_work_left_by_another_process(ready_command):
    # A worker that obeyed this variable would find no such transport.
    with ready_command.serve(env={"CELERY_BROKER_URL": "another-project://"}) as site:
        assert ready_command("shell", "--no-imports", "--command", MARK_STALE).returncode == 0
        wait_until(lambda: query(ready_command, "SELECT 1 FROM reliability_run"))
    assert site.complaints == ""


@pytest.mark.parametrize(
    ("method", "name"),
    [
        ("celery.beat.Service.start", "Celery beat"),
        ("celery.worker.WorkController.start", "worker for quick jobs"),
    ],
)
def test_the_site_stops_with_its_background_work(ready_command, method, name):
    ready_command.program = sys.executable, "-c", BREAK.format(method)
    result = ready_command("serve", "--port", 0, env={"PYTHONPATH": str(CHECKOUT)})
    assert result.returncode == 1
    assert f"The {name} has stopped" in result.stderr


def test_the_demo_loads_once_and_leaves_real_data_alone(command):
    def real_files():
        return {path: path.read_bytes() for path in command.data.iterdir() if path.is_file()}

    assert command("user", "add", "real", "--role", "admin", "--no-password").returncode == 0
    before = real_files()
    # A site that read either of these would refuse to start.
    env = {"DATABASE_URL": "real-database", "REDIS_URL": "real-redis"}
    with command.serve("--demo", env=env) as first:
        assert "Simulated data" in first.get("/").text
    with command.serve("--demo", env=env) as second:
        assert set(second.demo_accounts) == {"staff", "planner", "admin"}
        assert second.first_account_link is None
    assert first.complaints == "Loading the demo depot. This happens once.\n"
    assert second.complaints == ""
    assert f"Data folder: {command.data.resolve() / 'demo'}\n" in second.stdout
    assert real_files() == before
    assert command("token", "planner", env={"DEPOTCAST_DEMO": "1"}).returncode == 0
    assert command("token", "planner").returncode == 1


def test_listening_everywhere_allows_the_machines_own_names():
    assert {socket.gethostname(), "127.0.0.1"} <= set(hosts.names_for("0.0.0.0"))


@pytest.mark.parametrize(("host", "name"), [("depot.test", "depot.test"), ("::1", "[::1]")])
def test_listening_on_one_host_allows_only_that(host, name):
    assert hosts.names_for(host) == [name]


def test_each_database_has_its_own_queue(tmp_path):
    def queue(folder, url=""):
        return queue_name(database(tmp_path / folder, url))

    urls = ["one.test/a", "one.test/b", "two.test/a", "one.test:5433/a"]
    queues = {queue("a"), queue("b"), *(queue("a", f"postgresql://{url}") for url in urls)}
    assert len(queues) == 6
    assert queue("a", "postgresql://one.test/a") == queue("b", "postgresql://me@one.test:5432/a")
