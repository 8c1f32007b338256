"""Gunicorn, beat and two workers, shared by the tests. Each test leaves them all running."""

import re
import signal
from concurrent.futures import ThreadPoolExecutor, wait
from threading import Barrier

import pytest
from celery import Celery
from django.utils.html import strip_tags

from depotcast import environment
from tests.faults.holding import holding, sharing_analyses
from tests.fixtures.command import SECONDS_TO_WAIT, Command, wait_until
from tests.fixtures.remote import Remote, query
from tests.fixtures.services import Services

ROWS = 50
CLIENTS, WRITES = 20, 4
OUT_OF_DATE = "These figures are out of date"


@pytest.fixture(scope="module")
def site(tmp_path_factory, site_with_accounts):
    with (
        Command(tmp_path_factory.mktemp("site"), like=site_with_accounts) as command,
        Services(command, ("-m", "tests.faults.holding"), {"DEPOTCAST_CLAIM_SECONDS": "2"}) as run,
    ):
        redis = run.start_redis()
        workers = [run.start("worker") for _ in range(2)]
        beat = run.start("beat")
        run.start_web()
        site = Remote(command, run.url)
        site.services, site.redis, site.workers, site.beat = run, redis, workers, beat
        site.add_fleet()
        site.log_failure()
        site.fresh_failures()
        yield site


def kill_worker(site, pid):
    [worker] = (each for each in site.workers if each.pid == pid)
    worker.kill()
    assert worker.wait() == -signal.SIGKILL
    site.workers.append(site.services.start("worker"))


def advice_table(html):
    """Its words, without the markup."""
    [table] = (each for each in re.findall(r"(?s)<table.*?</table>", html) if "DOOR" in each)
    return strip_tags(table).split()


def deliver(site, queue):
    database = environment.database(
        site.command.data.resolve(), site.command.env.get("DATABASE_URL", "")
    )
    name = environment.queue_name(database) + ("-long" if queue == "long" else "")
    with Celery(broker=site.services.env["REDIS_URL"], set_as_current=False, fixups=[]) as app:
        app.send_task("fleet.tasks.run_next_job", [queue], queue=name)


def test_a_worker_killed_as_it_stores_an_analysis_leaves_the_last_one_whole(site):
    before = site.fresh_failures()
    shown = "SELECT run_id FROM reliability_analysis WHERE part = 'advice'"
    last_run = query(site.command, shown)
    with holding(site.command, "storing") as held:
        site.log_failure()
        pid = held()
        assert query(site.command, shown) == last_run
        kill_worker(site, pid)
    assert site.fresh_failures() == before + 1
    new_runs = (
        "SELECT r.id FROM reliability_run r JOIN reliability_analysis a ON a.id = analysis_id "
        f"WHERE part = 'advice' AND r.id > {last_run[0][0]}"
    )
    assert query(site.command, new_runs) == query(site.command, shown)


def test_a_worker_killed_in_a_shared_analysis_changes_nothing_in_its_one_run(site):
    def ask(sql):
        return query(site.command, sql)

    def contents(run):
        results = 'SELECT equipment_id, recommendation, details, "case" FROM reliability_result'
        return (
            ask(f"SELECT overview FROM reliability_run WHERE id = {run}"),
            ask(f"{results} WHERE run_id = {run} ORDER BY rank"),
        )

    site.call("POST", "equipment/", json={"code": "BRAKE", "interval_days": 14})
    for code in ("BRAKE", "DOOR") * 6:
        site.log_failure(equipment=code)
    before = site.fresh_failures()
    shown = "SELECT id, run_id FROM reliability_analysis WHERE part = 'advice'"
    [(analysis, alone)] = ask(shown)
    new_runs = f"SELECT id FROM reliability_run WHERE analysis_id = {analysis} AND id > {alone}"
    split = f"SELECT id FROM reliability_draft WHERE analysis_id = {analysis}"
    steps_left = f"SELECT id FROM reliability_step WHERE draft_id IN ({split}) AND NOT done"

    with sharing_analyses(site.command):
        with holding(site.command, "sharing") as held:
            # The same records once more.
            ask(f"UPDATE reliability_analysis SET revision = revision + 1 WHERE id = {analysis}")
            pid = held()
            # The other worker does all but the held step and the storing.
            wait_until(lambda: len(ask(steps_left)) == 2)
            assert ask(new_runs) == []
            kill_worker(site, pid)
        assert site.fresh_failures() == before

    [(shared,)] = ask(new_runs)
    assert (ask(shown), ask(split)) == ([(analysis, shared)], [])
    assert contents(shared) == contents(alone)
    assert len(contents(shared)[1]) == 2


def test_a_worker_killed_in_an_import_leaves_none_of_it_and_another_stores_it_once(site):
    before, address = site.events(), site.checked_import(ROWS)
    with holding(site.command, "importing") as held:
        site.call("POST", f"{address}start/", json={})
        pid = held()
        assert site.events() == before
        kill_worker(site, pid)
    # Rows that the dead worker had left would count as unchanged.
    assert site.finished(address)["summary"]["added"] == ROWS
    assert site.events() == site.fresh_failures() == before + ROWS


def test_tasks_that_come_again_during_and_after_their_job_change_nothing(site):
    before, address = site.events(), site.checked_import(ROWS)
    with holding(site.command, "importing") as held:
        site.call("POST", f"{address}start/", json={})
        held()
        for _ in range(4):  # More than the attempts after which a job is given up.
            deliver(site, "long")
    site.finished(address)
    deliver(site, "long")
    assert site.finished(address)["summary"]["added"] == ROWS

    with holding(site.command, "analysing") as held:
        site.log_failure()
        held()
        # As if the first worker had outlived its lease. The second overtakes it.
        query(site.command, "UPDATE reliability_analysis SET claimed_until = NULL, lease_key = ''")
        deliver(site, "quick")
        assert site.events() == site.fresh_failures() == before + ROWS + 1
    twice = "SELECT 1 FROM reliability_run GROUP BY analysis_id, revision HAVING count(*) > 1"
    assert query(site.command, twice) == []


def test_twenty_clients_write_during_an_import_and_an_analysis(site):
    before, address = site.events(), site.checked_import(ROWS)
    together = Barrier(CLIENTS + 1, timeout=SECONDS_TO_WAIT)

    def write(client):
        together.wait()
        return [site.log_failure(description=f"{client}/{at}") for at in range(WRITES)]

    with ThreadPoolExecutor(CLIENTS) as pool:
        with (
            holding(site.command, "analysing") as analysing,
            holding(site.command, "importing") as importing,
        ):
            site.log_failure()
            analysing()
            site.call("POST", f"{address}start/", json={})
            importing()
            clients = [pool.submit(write, client) for client in range(CLIENTS)]
            together.wait()
            wait(clients, timeout=0.5)  # On SQLite they queue behind the import.
        answers = [event for client in clients for event in client.result()]
    site.finished(address)
    stored = query(site.command, "SELECT id, description FROM fleet_event WHERE description <> ''")
    assert sorted(stored) == sorted((event["id"], event["description"]) for event in answers)
    assert site.events() == site.fresh_failures() == before + 1 + ROWS + CLIENTS * WRITES


def test_without_redis_staff_log_and_planners_see_stale_results_until_it_is_back(site):
    before, staff = site.fresh_failures(), Remote(site.command, site.url, "staff")
    results = site.advice()["results"]
    site.redis.kill()
    site.redis.wait()
    try:
        wait_until(lambda: "Cannot reach Redis" in site.services.log("beat"))
        wait_until(lambda: "Cannot reach Redis" in site.services.log("worker"))
        page = site.log_in()
        assert OUT_OF_DATE not in (last := page("/"))
        staff.log_failure()
        advice, overview = site.advice(), page("/")
        assert (advice["analysis"]["stale"], advice["results"]) == (True, results)
        assert OUT_OF_DATE in overview
        assert advice_table(overview) == advice_table(last)
        ready = site.call("GET", "/ready/")
        assert (ready["ready"], ready["database"], ready["redis"]) == (True, "ok", "down")
    finally:
        site.redis = site.services.start_redis()
    assert site.fresh_failures() == before + 1
    assert OUT_OF_DATE not in page("/")
    assert "Traceback" not in site.services.log("web", "worker", "beat")


def test_a_site_stops_being_ready_without_beat_but_not_in_a_long_import(site):
    address = site.checked_import(1)
    with holding(site.command, "importing") as held:
        site.call("POST", f"{address}start/", json={})
        held()
        site.beat.send_signal(signal.SIGSTOP)
        try:
            # Nothing brings the quick queue a task, and the import goes on giving signs.
            wait_until(lambda: site.ask("GET", "/ready/").json()["workers"] == "stopped")
            answer = site.ask("GET", "/ready/")
            assert (answer.status_code, "beat" in answer.json()["causes"][0]) == (503, True)
            deliver(site, "quick")
            wait_until(lambda: site.is_ready())
        finally:
            site.beat.send_signal(signal.SIGCONT)
    site.finished(address)
