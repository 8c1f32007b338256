"""Line failures against workshop hours."""

from typing import TYPE_CHECKING, NamedTuple

from django.utils.translation import gettext as _

from reliability.charts.style import GREEN, GREY, RED, Chart, axis, figure, line, marker

if TYPE_CHECKING:
    from reliability.advice.programme.menu import Totals


class Point(NamedTuple):
    """A year under one programme."""

    hours: float
    failures: float
    visits: float

    @classmethod
    def of(cls, totals: "Totals") -> "Point":
        return cls(*(float(each.sum()) for each in (totals.hours, totals.failures, totals.visits)))


def trade_off(curve: list[Point], today: Point, best: Point, edited: Point | None) -> Chart | None:
    """None if the records leave nothing to trade. The page's script wants the curve first."""
    if len(curve) < 2:
        return None
    hours, failures, visits = zip(*curve, strict=True)
    traces = [
        line(_("Fewest failures"), hours, failures) | {"mode": "lines+markers", "text": visits},
        *(
            marker(name, point.hours, point.failures, colour, symbol, size)
            | {"text": [point.visits]}
            for name, point, colour, symbol, size in (
                (_("Today"), today, GREY, "square", 11),
                (_("Proposed"), best, RED, "diamond", 12),
                (_("Yours"), edited, GREEN, "circle-open", 20),
            )
            if point
        ),
    ]
    hover = _("{failures} line failures<br>{hours} hours<br>{visits} visits").format(
        failures="%{y:,.0f}", hours="%{x:,.0f}", visits="%{text:,.0f}"
    )
    return Chart(
        "trade-off",
        _("Line failures against workshop hours"),
        _(
            "Each dot is a programme with the fewest failures for its hours. The curve puts no "
            "price on a visit, so the cheapest programme can lie above it."
        ),
        figure(
            [trace | {"hovertemplate": f"{hover}<extra></extra>"} for trace in traces],
            axis(_("Inspection hours a year")),
            axis(_("Line failures a year"), rangemode="normal"),
            hovermode="closest",
        ),
    )
