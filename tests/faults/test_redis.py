"""One pair of worker threads, so that a deaf one has no other to hide behind."""

import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.faults.holding import holding
from tests.faults.relay import Relay
from tests.fixtures.command import CHECKOUT, Command, wait_until
from tests.fixtures.remote import Remote
from tests.fixtures.services import Services


@pytest.fixture(scope="module")
def site(tmp_path_factory, site_with_accounts):
    with (
        Command(tmp_path_factory.mktemp("site"), like=site_with_accounts) as command,
        Services(command) as services,
        Relay(("127.0.0.1", services.redis_port)) as relay,
    ):
        site = Remote(command, url="")
        site.services, site.relay, site.redis = services, relay, services.start_redis()
        site.env = {
            "REDIS_URL": f"redis://127.0.0.1:{relay.port}/0",
            "DEPOTCAST_SILENCE_SECONDS": "1",
            "DEPOTCAST_CLAIM_SECONDS": "2",
            "PYTHONPATH": str(CHECKOUT),
        }
        command.program = (sys.executable, "-m", "tests.faults.holding")
        with command.serve(env=site.env) as running:
            site.url = running.url
            site.add_fleet()
            yield site


def assert_both_queues_take_work(site):
    site.log_failure()
    site.checked_import(1)
    assert site.fresh_failures() == site.events()


def test_workers_take_later_jobs_after_a_restart_that_met_one_at_work_and_one_idle(site):
    with holding(site.command, "analysing") as held:
        site.log_failure()
        held()
        site.redis.kill()
        site.redis.wait()
        site.log_failure()  # Its news cannot be sent.
        assert site.is_ready()
        time.sleep(1)
        site.redis = site.services.start_redis()
    assert_both_queues_take_work(site)


@pytest.mark.parametrize("words", [b"ZREM", b"LPUSH"], ids=["acknowledging", "sending"])
def test_workers_take_later_jobs_after_redis_went_in_the_middle_of_a_message(site, words):
    site.relay.cut_at = words
    wait_until(lambda: site.relay.cut_at is None)
    assert_both_queues_take_work(site)


def test_a_silent_redis_holds_up_nobody_and_dead_lines_are_replaced(site):
    site.relay.fall_silent()
    try:
        with ThreadPoolExecutor(1) as pool:
            start = pool.submit(site.command, "serve", "--port", 0, env=site.env)
            site.log_failure()  # Its news is lost halfway.
            ready = site.call("GET", "/ready/")
        assert (ready["ready"], ready["redis"]) == (True, "down")
        assert start.result().stderr.startswith("CommandError: Cannot use the Redis")
    finally:
        site.relay.open()
    assert_both_queues_take_work(site)
