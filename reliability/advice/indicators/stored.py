"""Keeps a run's indicators. Each group's months lie apart, since few pages need them."""

from reliability.advice.indicators.shapes import (
    TOPIC,
    By,
    Group,
    IndicatorMonth,
    Indicators,
    topic_of,
)
from reliability.models import Run, Study


def store_indicators(run: Run, found: Indicators) -> None:
    topics = {
        TOPIC: {**found, "groups": [{**group, "months": []} for group in found["groups"]]},
        **{topic_of(group["key"]): group["months"] for group in found["groups"]},
    }
    Study.objects.bulk_create(
        Study(run=run, topic=topic, findings=findings) for topic, findings in topics.items()
    )


def indicators_of(run: Run | None) -> Indicators | None:
    """None if there is no month to show."""
    found: Indicators | None = run.findings(TOPIC) if run else None
    return found if found and found["months"] else None


def with_months(run: Run, found: Indicators, group: Group) -> Group:
    """A group of all the vehicles has no months of its own."""
    return {**group, "months": run.findings(topic_of(group["key"])) or found["months"]}


def months_of(run: Run | None, by: By | None = None) -> list[IndicatorMonth]:
    """Oldest first: for the whole scope, or for one depot or model after another."""
    found = indicators_of(run)
    if not (run and found and by):
        return found["months"] if found else []
    own = dict(run.studies.filter(topic__startswith=topic_of(by)).values_list("topic", "findings"))
    return [
        {"depot": group["name"] or "", **month}
        if by == "depot"
        else {"model": group["name"], **month}
        for group in found["groups"]
        if group["by"] == by
        for month in own.get(topic_of(group["key"])) or found["months"]
    ]
