import resource
import signal
import sys

import pytest

from tests.faults.holding import holding
from tests.fixtures.command import CHECKOUT
from tests.fixtures.remote import Remote, new_failure

ROWS = 50


def test_a_server_killed_in_an_import_finishes_its_work_after_a_restart(ready_command):
    command, usual = ready_command, ready_command.program
    command.env |= {"DEPOTCAST_CLAIM_SECONDS": "2", "PYTHONPATH": str(CHECKOUT)}
    site = Remote(command, url="")
    command.program = (sys.executable, "-m", "tests.faults.holding")
    with command.serve() as first, holding(command, "importing") as held:
        site.url = first.url
        site.add_fleet()
        address = site.checked_import(ROWS)
        site.log_failure()
        site.call("POST", f"{address}start/", json={})
        held()
        assert first.stop(signal.SIGKILL) == -signal.SIGKILL
    assert site.events() == 1

    command.program = usual
    with command.serve() as second:
        site.url = second.url
        assert site.finished(address)["summary"]["added"] == ROWS
        assert site.events() == site.fresh_failures() == ROWS + 1
    assert second.complaints == ""


@pytest.mark.skipif(sys.platform != "linux", reason="It limits another process.")
def test_a_full_disk_is_named_and_loses_nothing(ready_command):
    with ready_command.serve(env={"DEPOTCAST_CLAIM_SECONDS": "2"}) as running:
        site = Remote(ready_command, running.url)
        assert site.is_ready()
        site.add_fleet()
        site.log_failure()
        # As with a full disk, the kernel refuses the server's writes. A mount would need root.
        usual = resource.prlimit(running.process.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(running.process.pid, resource.RLIMIT_FSIZE, (2**15, usual[1]))
        ready = site.ask("GET", "/ready/")
        assert (ready.status_code, ready.json()["storage"]) == (503, "full")
        if "DATABASE_URL" not in ready_command.env:
            refused = site.ask("POST", "events/", json=new_failure())
            assert (refused.status_code, "Retry-After" in refused.headers) == (503, True)
            assert "disk is full" in refused.json()["detail"]

        resource.prlimit(running.process.pid, resource.RLIMIT_FSIZE, usual)
        assert site.is_ready()
        site.log_failure()
        assert site.events() == site.fresh_failures() == 2
