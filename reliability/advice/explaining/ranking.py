"""The equipment types in order of what they cause, and why some orders cannot be given."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from reliability import money, wording
from reliability.results import Recommendation, RecordedTotal

ORDERS = {
    "failures": gettext_lazy("Line failures"),
    "returns": gettext_lazy("Not caught in time"),
    "delay": gettext_lazy("Delay"),
    "cost": gettext_lazy("Cost"),
    "advice": gettext_lazy("Need of change"),
}
# With fewer failures and faults, a return share is mostly chance.
FEWEST_EVENTS = 10
_MOST_OF_IT = 0.8
_MINUTES_AS_HOURS = 600


@dataclass(frozen=True)
class Place:
    """`bar` runs from 0 to 1. A type that has no figure, or too few events for one, has none."""

    row: Recommendation
    figure: str
    detail: str = ""
    bar: float | None = None


@dataclass(frozen=True)
class Ranking:
    measure: str
    note: str
    places: list[Place]
    refusal: str = ""


def rank(rows: Sequence[Recommendation], order: str, cost_unit: str) -> Ranking:
    """`rows` come most in need of change first. An order that has nothing to go on says so."""
    if order == "returns":
        return _by_return_share(rows)
    if order == "delay":
        return _by_delay(rows)
    if order == "cost":
        return _by_cost(rows, cost_unit)
    if order == "advice":
        note = _("Clear changes come first: shorter intervals, and then the largest savings.")
        return Ranking(str(ORDERS["failures"]), note, _failure_places(rows))
    return _by_failures(rows)


def _by_failures(rows: Sequence[Recommendation], refusal: str = "") -> Ranking:
    ordered = sorted(rows, key=lambda row: (-row["failures"], -row["faults"]))
    note = _leaders([row["failures"] for row in ordered], _("the line failures"))
    refusal = refusal and f"{refusal} {_('The types are ranked by line failures instead.')}"
    return Ranking(str(ORDERS["failures"]), note, _failure_places(ordered), refusal)


def _failure_places(rows: Sequence[Recommendation]) -> list[Place]:
    counts = [row["failures"] for row in rows]
    total, most = sum(counts) or 1, max(counts) or 1
    return [
        Place(row, f"{count:,}", _of_all(count / total), count / most)
        for row, count in zip(rows, counts, strict=True)
    ]


def _by_return_share(rows: Sequence[Recommendation]) -> Ranking:
    if not any(row["faults"] for row in rows):
        return _by_failures(
            rows, _("No faults are recorded, so nothing shows what is caught in time.")
        )

    def place(row: Recommendation) -> Place:
        events, share = row["failures"] + row["faults"], row["return_share"] or 0
        counts = _("%(failures)s of %(events)s") % {
            "failures": f"{row['failures']:,}",
            "events": f"{events:,}",
        }
        if events < FEWEST_EVENTS:
            return Place(row, _("too few to rank"), counts if events else "")
        return Place(row, _percent(share), counts, share)

    places = sorted(map(place, rows), key=lambda one: (one.bar is None, -(one.bar or 0)))
    note = _(
        "This is the return share: the part of a type's failures and faults that happened on the "
        "line. The higher it is, the less your checks catch in time."
    )
    return Ranking(str(ORDERS["returns"]), note, places)


def _by_delay(rows: Sequence[Recommendation]) -> Ranking:
    def shown(minutes: float) -> str:
        if minutes < _MINUTES_AS_HOURS:
            return _("%s min") % wording.about(minutes)
        return _("%s hours") % f"{minutes / 60:,.0f}"

    amounts = [row["recorded_delay_minutes"] for row in rows]
    if not any(amounts):
        return _by_failures(rows, _("No delay is recorded. Import it as delay_minutes."))
    return _by_total(rows, amounts, shown, str(ORDERS["delay"]), _("the recorded delay"))


def _by_cost(rows: Sequence[Recommendation], unit: str) -> Ranking:
    def shown(cost: float) -> str:
        return money.money(cost, unit) if cost >= 0 else _("%s credit") % money.money(-cost, unit)

    amounts = [row["recorded_cost"] for row in rows]
    if not any(amounts):
        return _by_failures(
            rows, _("No cost of a failure or fault is recorded. Import it as cost.")
        )
    if unit == money.MIXED_CURRENCIES:
        return _by_failures(rows, _("These depots use different currencies. Choose one depot."))
    measure = f"{ORDERS['cost']} {money.unit_name(unit)}"
    return _by_total(rows, amounts, shown, measure, _("the recorded cost"))


def _by_total(
    rows: Sequence[Recommendation],
    amounts: list[RecordedTotal | None],
    shown: Callable[[float], str],
    measure: str,
    whole: str,
) -> Ranking:
    pairs = list(zip(rows, amounts, strict=True))
    known = sorted(((row, own) for row, own in pairs if own), key=lambda pair: -pair[1]["total"])
    totals = [max(own["total"], 0) for _row, own in known]
    records = sum(own["records"] for _row, own in known)
    places = [
        Place(row, shown(own["total"]), _records(own["records"]), total / (totals[0] or 1))
        for (row, own), total in zip(known, totals, strict=True)
    ]
    places += [Place(row, _("not recorded")) for row, own in pairs if not own]
    note = f"{_('Totals for the whole period.')} {_leaders(totals, whole)}".strip()
    if records < (events := sum(row["failures"] + row["faults"] for row in rows)):
        text = _("It is recorded for %(some)s of the %(all)s failures and faults.")
        note += " " + text % {"some": f"{records:,}", "all": f"{events:,}"}
    return Ranking(measure, note, places)


def _leaders(falling: Sequence[float], whole: str) -> str:
    """How few types make up most of it."""
    running = list(accumulate(falling))
    if len(running) < 2 or not running[-1]:
        return ""
    count = bisect_left(running, _MOST_OF_IT * running[-1]) + 1
    return ngettext(
        "%(count)d of %(all)d types causes %(share)s of %(whole)s.",
        "%(count)d of %(all)d types cause %(share)s of %(whole)s.",
        count,
    ) % {
        "count": count,
        "all": len(running),
        "share": _percent(running[count - 1] / running[-1]),
        "whole": whole,
    }


def _records(count: int) -> str:
    return ngettext("%s record", "%s records", count) % f"{count:,}"


def _of_all(share: float) -> str:
    return _("%s of all") % _percent(share) if share else ""


def _percent(share: float) -> str:
    return _("under 1%") if 0 < share < 0.005 else f"{share:.0%}"
