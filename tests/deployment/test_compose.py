import re
import subprocess
import sys

import requests

from tests.fixtures.accounts import PASSWORD
from tests.fixtures.command import CHECKOUT, SECONDS_TO_WAIT, wait_until
from tests.fixtures.remote import Remote, query
from tests.fixtures.services import COMPOSE_FILE, SERVICES, Services


def test_the_file_follows_the_compose_specification():
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    result = subprocess.run([*check, COMPOSE_FILE], capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


def test_there_is_no_default_secret_no_root_and_one_open_port():
    for name, service in SERVICES.items():
        for variable, value in service.get("environment", {}).items():
            if re.search("PASSWORD|SECRET", variable):
                assert re.fullmatch(r"\$\{\w+:(\?.*|-)\}", value)
        assert ("healthcheck" in service) == (name != "prepare")
        assert ("ports" in service) == (name == "web" or "profiles" in service)
    assert re.findall(r"(?m)^USER (.*)", (CHECKOUT / "Dockerfile").read_text()) == ["10001"]


def test_its_commands_take_an_empty_database_to_a_fresh_recommendation(command):
    with Services(command) as services:
        services.start_redis()
        # Compose starts one. Two show that migrations run once, whoever comes first.
        preparing = [services.start("prepare") for _ in range(2)]
        assert [process.wait(SECONDS_TO_WAIT) for process in preparing] == [0, 0]
        twice = "SELECT 1 FROM django_migrations GROUP BY app, name HAVING count(*) > 1"
        assert query(command, twice) == []
        assert not any(map(services.is_healthy, ["worker", "beat"]))

        running = [services.start("worker"), services.start("beat"), services.start_web()]
        with requests.Session() as browser:
            browser.trust_env = False
            links = re.findall(r"followed by (\S+)", services.log("prepare"))
            pages = [browser.get(services.url + link) for link in links]
            [page] = (each for each in pages if 'type="password"' in each.text)
            form = dict.fromkeys(["password", "password_again"], PASSWORD)
            form |= {"name": "first", "depot": "North", "time_zone": "UTC"}
            form["csrfmiddlewaretoken"] = browser.cookies["csrftoken"]
            assert browser.post(page.url, form).history

        site = Remote(command, services.url, "first")
        site.add_fleet()
        for logged in (1, 2):
            site.log_failure()
            assert site.fresh_failures() == logged
        states = dict.fromkeys(["database", "redis", "storage", "workers"], "ok")
        assert site.call("GET", "/ready/") == {"ready": True, **states, "causes": []}
        # Beat's first task comes some seconds after its start.
        wait_until(lambda: all(map(services.is_healthy, ["web", "worker", "beat"])))
        wait_until(lambda: re.search(r"Analysis \d+ ended after", services.log("worker")))

        for process in running:
            process.terminate()
        assert [process.wait(SECONDS_TO_WAIT) for process in running] == [0, 0, 0]
        assert not re.search("run_next|WARNING|ERROR", services.log("web", "worker", "beat"))
