from typing import get_args

import pytest
from django.core.management import call_command

from reliability import wording
from reliability.models import Result
from reliability.results import Limit
from reliability.wording import limit_label
from tests.dashboards.reading import words


@pytest.mark.parametrize("clear", [True, False])
def test_only_a_clear_change_reads_as_an_instruction(analysed, staff_client, capsys, clear):
    result = Result.objects.get(equipment=analysed)
    result.recommendation |= {
        "action": "shorten",
        "recommended_interval_days": 9,
        "clear_change": clear,
        "doubts": [],
        "headline": "The headline.",
    }
    result.save()

    said = words(staff_client.get("/"))
    call_command("report")
    printed = capsys.readouterr().out

    assert ("The headline." in said) == ("more often 9 days" in said) == clear
    assert ("unclear maybe 9 days" in said) == ("No change of interval is" in said) != clear
    assert (" 9? " in printed) == ("? This may be best" in printed) != clear


@pytest.mark.parametrize(("upper", "said"), [(-3, "8 fewer line"), (3, "about as many line")])
def test_the_table_promises_fewer_failures_only_if_the_limits_agree(
    analysed, staff_client, upper, said
):
    result = Result.objects.get(equipment=analysed)
    change = {"value": -8, "lower": -12, "upper": upper}
    result.recommendation |= {"clear_change": True, "headline": "The headline."}
    result.recommendation["expected_change_per_year"]["line_failures"] = change
    result.save()

    assert said in words(staff_client.get("/"))


def test_every_limit_has_its_own_label():
    assert len({limit_label(limit) for limit in get_args(Limit)} - {""}) == len(get_args(Limit))


@pytest.mark.parametrize(
    ("lower", "value", "upper", "text"),
    [
        (-152, -131, -88.6, "130 fewer (89 to 150 fewer)"),
        (-21, 9.6, 42, "10 more (21 fewer to 42 more)"),
        (0.04, 0.52, 3.2, "0.5 more (0.04 to 3 more)"),
        (0, 0, 0, "no change ()"),
    ],
)
def test_a_change_is_worded_with_its_direction(lower, value, upper, text):
    change = {"lower": lower, "value": value, "upper": upper}

    assert f"{wording.change_of(change)} ({wording.change_range(change)})" == text
