import io
import json

import pytest
from django.core.management import CommandError, call_command

from tests.calculators.test_reference import assert_matches
from tests.fixtures.command import Command
from tests.stats.reference import CASES


@pytest.mark.slow
def test_the_real_command_answers_and_refuses_without_a_database(tmp_path):
    command = Command(tmp_path)
    given = {"structure": {"parallel": [0.9, 0.8]}}
    done = command("calc", "system", stdin=json.dumps(given))
    assert (json.loads(done.stdout)["reliability"], done.stderr) == (pytest.approx(0.98), "")
    refused = command("calc", "rate", "events=3", "exposure=0")
    assert (refused.returncode, refused.stdout) == (2, "")
    assert "exposure: Enter a number above 0" in refused.stderr
    assert not list(command.data.glob("*.sqlite3"))


@pytest.mark.parametrize(
    "case",
    {case["calculator"]: case for case in CASES}.values(),
    ids=lambda case: case["calculator"],
)
def test_a_reference_case_of_each_calculator_as_pairs(case):
    def typed(value):
        shown = value if isinstance(value, str) else json.dumps(value)
        return shown.strip("[]") if shown.count("[") == 1 else shown

    out = io.StringIO()
    pairs = [f"{key}={typed(value)}" for key, value in case["input"].items()]
    call_command("calc", case["calculator"], *pairs, stdout=out)
    assert_matches(case, json.loads(out.getvalue()))


@pytest.mark.parametrize(
    ("pairs", "stdin", "cause"),
    [
        (["events"], b"", "not key=value"),
        (["events=1", "events=2"], b"", "events: Give this field once"),
        ([], b"", "one JSON object"),
        ([], b"[1]", "one JSON object"),
        ([], b"{events", "not valid JSON"),
        ([], b"\xff\x80", "not valid JSON"),
        pytest.param([], b"[" * 100_000, "nested too deeply", id="deep"),
        ([], b'{"events": NaN, "exposure": 1}', "events: Enter"),
    ],
)
def test_refusals(pairs, stdin, cause, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(stdin)))
    with pytest.raises(CommandError, match=cause):
        call_command("calc", "rate", *pairs)
