from dataclasses import asdict

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from reliability.calculators.definition import Answer, Calculator, RefusalError
from reliability.calculators.inputs import NOT_NEGATIVE, Value
from reliability.calculators.showing import chance, sentence
from reliability.stats.availability import availability


def _answer(failure_rate: float | None, mission: float | None, **times: float) -> Answer:
    if (failure_rate is None) != (mission is None):
        missing = "mission" if mission is None else "failure_rate"
        raise RefusalError({missing: _("Readiness needs both the failure rate and the mission.")})
    shares = availability(failure_rate=failure_rate or 0, mission=mission or 0, **times)
    conclusion = sentence(
        _(
            "The vehicle is fit for work %(all)s of the time, or %(planned)s "
            "counting only planned downtime."
        ),
        all=chance(shares.operational),
        planned=chance(shares.availability),
    )
    if mission is None:
        return Answer(asdict(shares) | {"readiness": None}, conclusion)
    note = _(
        "Counting only planned downtime, the chance that it is available and "
        "then finishes the mission is %s."
    )
    return Answer(asdict(shares), conclusion, [note % chance(shares.readiness)])


_SAME = gettext_lazy("In the same unit.")
CALCULATOR = Calculator(
    title=gettext_lazy("Availability and readiness"),
    question=gettext_lazy("For what share of the time is a vehicle fit for work?"),
    inputs=[
        Value("uptime", gettext_lazy("Uptime"), gettext_lazy("In any unit, such as hours.")),
        Value("planned_downtime", gettext_lazy("Planned downtime"), _SAME, kind=NOT_NEGATIVE),
        Value(
            "unplanned_downtime",
            gettext_lazy("Unplanned downtime"),
            _SAME,
            kind=NOT_NEGATIVE,
            default=0,
        ),
        Value(
            "failure_rate",
            gettext_lazy("Failure rate"),
            gettext_lazy("Per unit of time, for readiness."),
            kind=NOT_NEGATIVE,
            optional=True,
        ),
        Value(
            "mission",
            gettext_lazy("Length of a mission"),
            gettext_lazy("Such as one shift."),
            kind=NOT_NEGATIVE,
            optional=True,
        ),
    ],
    outputs={
        "availability": gettext_lazy("Availability, with planned downtime only"),
        "readiness": gettext_lazy("Readiness"),
        "operational": gettext_lazy("Availability, with all downtime"),
    },
    example={
        "uptime": 6000,
        "planned_downtime": 240,
        "unplanned_downtime": 90,
        "failure_rate": 0.0004,
        "mission": 18,
    },
    story=gettext_lazy("A tram's year in hours, with 18 hours on the line each day."),
    method=gettext_lazy(
        "Availability is uptime over uptime and planned downtime. Operational availability adds "
        "unplanned downtime. Readiness is the first times the chance of no failure in a mission."
    ),
    function=_answer,
)
