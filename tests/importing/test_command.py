import json

import pytest
from django.core.management import CommandError, call_command

from fleet.models import Event
from tests.importing.samples import events

pytestmark = pytest.mark.django_db

LOG = events("1,TED,2024-01-31,x", "2,CB,soon,x", "0,CB,2024-01-31,x", extra="route")


def test_json_is_one_object_and_warnings_go_to_standard_error(write, capsys):
    profile = write('[drop]\nvehicle = ["0"]', "p.toml")
    call_command("import", write(LOG), "--json", "--skip-bad-rows", "--profile", profile)
    out, err = capsys.readouterr()
    totals = {"read": 3, "added": 1, "updated": 0, "unchanged": 0, "filtered": 1, "rejected": 1}
    assert json.loads(out).items() >= totals.items()
    assert json.loads(out)["new_vehicles"] == ["1"]
    assert "“route”" in err
    assert "row 3, column “occurred_at”" in err


def test_a_dry_run_prints_the_summary_and_stores_nothing(write, capsys):
    call_command("import", write(events("1042,TED,2024-01-31")), "--dry-run")
    out = capsys.readouterr().out
    for words in ("1 added", "New vehicles (1): 1042", "is a failure", "nothing was stored"):
        assert words in out
    assert not Event.objects.exists()


def test_a_refusal_lists_the_first_rows_and_counts_the_rest(write, capsys):
    with pytest.raises(CommandError) as caught:
        call_command("import", write(events(*["1,TED,soon"] * 25)))
    assert caught.value.returncode == 1
    assert str(caught.value).count("is not a date") == 20
    assert "5 more" in str(caught.value)
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize(
    ("content", "hint"),
    [
        (events("1,TED,soon"), "--skip-bad-rows"),
        (events("1,TED,03/04/2024"), 'date_order = "dmy"'),
        ("Nr,Was\n1,TED", "[columns]"),
        ("vehicle,date\n1,2024-01-31", "`table`"),
        ("code,name\nA,Tür Tür".encode() + b"\xff", "encoding = "),
    ],
)
def test_only_the_command_speaks_of_options_and_profiles(write, refusal, content, hint):
    with pytest.raises(CommandError) as caught:
        call_command("import", write(content))
    assert hint in str(caught.value)
    cause = refusal(content).rpartition(".csv")[2]
    assert "profile" not in cause and "--" not in cause


def test_a_guessed_encoding_comes_with_the_way_to_change_it(write, capsys):
    call_command("import", write("code,name\nA,Тяговый двигатель".encode("cp1251")))
    assert "A profile file says encoding = " in capsys.readouterr().err
