"""Figures that stand on one page agree, or the page says why they differ."""

import pytest

from reliability import wording
from reliability.advice.inspections import habits
from reliability.charts import intervals
from reliability.models import Result, Run
from reliability.views.doubts import RecentLevel, recent_level
from tests.dashboards.reading import figures, words
from tests.dashboards.test_doubts_and_costs import NOTE


def rewrite(equipment, **changes):
    result = Result.objects.get(equipment=equipment)
    result.recommendation |= changes
    result.save()
    return result


def months(counts):
    """From January 2021."""
    return [
        {
            "month": f"{2021 + at // 12}-{at % 12 + 1:02}",
            "failures": count,
            "faults": 0,
            "exposure_days": 30,
            "failure_rate": {"value": count, "lower": 0, "upper": 2 * count},
        }
        for at, count in enumerate(counts)
    ]


def test_part_months_do_not_pull_the_recent_counts_down():
    steady = months([2, *[10] * 23, 3])

    assert recent_level(steady, "2021-01-25", "2023-01-09") == RecentLevel(120, 120)
    assert recent_level(steady, "2021-01-25", "2023-01-31").last == 113


@pytest.mark.parametrize(
    ("until", "said"),
    [("2022-01-20", "20 days"), ("2022-12-31", "12 months"), ("2024-12-30", "3 years")],
)
def test_a_period_is_named_by_its_length(until, said):
    assert wording.period("2022-01-01", until) == said


@pytest.mark.parametrize(("upper", "explained"), [(20, True), (30, False)])
def test_unclear_beside_limits_that_leave_out_today_is_explained(
    analysed, staff_client, upper, explained
):
    best = {"value": 15, "lower": 10, "upper": upper}
    rewrite(analysed, action="shorten", doubts=[], limited_by=None, optimal_interval_days=best)
    said = words(staff_client.get("/"))

    assert (f"best: 10 to {upper} days†" in said) == explained
    assert ("† The limits leave out today's interval" in said) == explained


def test_a_saving_stands_beside_the_failures_expected(analysed, staff_client):
    year = {"value": 14, "lower": 7, "upper": 22}
    rewrite(analysed, clear_change=True, line_failures_next_year=year)

    for address in ("/", "/exports/report/"):
        assert "14 expected with no change" in words(staff_client.get(address))
    assert "with no change 14 (7 to 22)" in words(staff_client.get(f"/equipment/{analysed.pk}/"))


def test_an_interval_in_doubt_is_not_put_up_for_approval(analysed, planner_client):
    analysed.interval_days = None
    analysed.save()
    rewrite(analysed, current_interval_days=None)

    assert "Approve" not in words(planner_client.get(f"/equipment/{analysed.pk}/"))
    for address, expected in [
        ("/", "in doubt keep 30 days service A now: 30 days, from the records"),
        ("/exports/report/", "30 days from the records in doubt keep 30 days"),
    ]:
        said = words(planner_client.get(address))
        assert expected in said
        assert " days / " not in said


def test_a_fall_in_failures_is_shown_beside_its_doubt(analysed, staff_client):
    period = {"since": "2021-01-01", "until": "2023-12-31"}
    result = rewrite(analysed, doubts=[{"code": "failures_fell", "message": "Fewer."}], **period)
    result.details["months"] = months([10] * 24 + [1] * 12)
    result.save()
    Run.objects.update(overview=Run.objects.get().overview | period)

    for address in ("/", "/exports/report/", f"/equipment/{analysed.pk}/"):
        assert "had 12 line failures, and the average year 84" in words(staff_client.get(address))
    assert "fall" in figures(staff_client.get("/"))


def test_a_habits_chart_says_what_to_look_for():
    assert "day 0" in intervals.habit(NOTE, 0).caption
    assert "late findings" in intervals.habit(NOTE | {"code": habits.DATED_LATE}, 0).caption


@pytest.mark.parametrize(("failure", "warned"), [(186, True), (1500, False)])
def test_a_failure_priced_like_a_fault_is_queried(analysed, staff_client, failure, warned):
    costs = Result.objects.get(equipment=analysed).recommendation["costs"]
    rewrite(analysed, costs=costs | {"fault": 155, "failure": failure})

    assert ("includes the tow" in words(staff_client.get(f"/equipment/{analysed.pk}/"))) == warned
