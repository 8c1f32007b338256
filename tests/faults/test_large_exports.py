import sys
from concurrent.futures import ThreadPoolExecutor

from tests.fixtures.command import CHECKOUT, wait_until
from tests.fixtures.remote import Remote, query

# Every export counts as large, and the worker holds it until the file `go` exists.
HELD = """
import os, time, django, depotcast.cli
os.environ["DJANGO_SETTINGS_MODULE"] = "depotcast.settings"
django.setup()
from fleet.exporting import jobs
from fleet.views import downloads
downloads.MOST_ROWS_AT_ONCE, pieces = -1, jobs._pieces

def held(*arguments):
    while not os.path.exists("go"):
        time.sleep(0.05)
    return pieces(*arguments)

jobs._pieces = held
depotcast.cli.main()
"""


def test_more_scripts_than_threads_wait_for_their_files_while_the_site_answers(ready_command):
    command = ready_command
    command.program = sys.executable, "-c", HELD
    command.env["PYTHONPATH"] = str(CHECKOUT)
    with command.serve() as site, ThreadPoolExecutor(6) as scripts:
        page = Remote(command, site.url).log_in()
        addresses = [f"/exports/records/events.csv?search={number}" for number in range(6)]
        files = scripts.map(page, addresses)
        try:
            wait_until(lambda: query(command, "SELECT count(*) FROM fleet_export") == [(6,)])
            assert site.get("/health/").status == 200
        finally:
            (command.cwd / "go").touch()
        assert ["occurred_at" in text for text in files] == [True] * 6
    assert site.complaints == ""
