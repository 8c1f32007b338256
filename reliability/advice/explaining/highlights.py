"""What a log shows even without inspections, in words for the pages and the text report."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from reliability import wording
from reliability.results import LifeCurves, Overview, Recommendation, Worsening, WorseType

_MOST_LISTED = 5


@dataclass(frozen=True)
class Item:
    """About the type with the code `equipment`, or the vehicle with the id `vehicle`."""

    name: str
    text: str
    equipment: str = ""
    vehicle: int | None = None


@dataclass(frozen=True)
class Section:
    topic: str
    title: str
    note: str
    items: list[Item] = field(default_factory=list)


@dataclass(frozen=True)
class Highlights:
    """`first` is whether they lead, for want of any advice on intervals."""

    headline: str
    outlook: str
    sections: list[Section]
    first: bool

    @property
    def what_to_record(self) -> str:
        return _(
            "These records cannot show which interval is best. For that, record each inspection "
            "and the faults that it finds."
        )


def of_fleet(overview: Overview, rows: Sequence[Recommendation]) -> Highlights | None:
    """None where inspections give the advice, or where no type has enough events."""
    priced = any(row["costs"] for row in rows)
    if (priced and overview["inspections"]) or not overview["failures"]:
        return None
    if all(row["basis"] == "too_few_events" for row in rows):
        return None
    first = not (priced or any(row["clear_change"] for row in rows))
    headline = _headline(_failing(rows), overview)
    return Highlights(headline, _outlook(overview), sections(overview, rows), first)


def sections(overview: Overview, rows: Sequence[Recommendation]) -> list[Section]:
    names, failing = {row["equipment"]: row["name"] for row in rows}, _failing(rows)
    return [
        *([_most(failing, overview["failures"])] if len(failing) > 1 else []),
        _worse(overview["worsening"], names),
        returning(failing),
        _vehicles(overview, names),
    ]


def of_type(overview: Overview, row: Recommendation, watched: int) -> list[tuple[str, str]]:
    """Sentences, each with the route of the tab that says more."""
    found = [(_type_trend(overview["worsening"], row["equipment"]), "equipment-repairs")]
    if row["running_in_after_repair"]:
        found.append(
            (_("It comes back after repair: %s.") % _after_repair(row), "equipment-running-in")
        )
    if watched:
        text = ngettext(
            "%d vehicle has this failure more often than its peers, by more than chance.",
            "%d vehicles have this failure more often than their peers, by more than chance.",
            watched,
        )
        found.append((text % watched, "equipment-season"))
    return found


def beside_horizon(row: Recommendation, curves: LifeCurves | None) -> str:
    """Why P(t) at the horizon is not the reliability target. Empty if the curve ends before it."""
    horizon = row["target_interval_days"]
    if not (curves and horizon) or horizon > curves["survival"]["days"][-1]:
        return ""
    days, survival = math.floor(horizon) or horizon, curves["survival"]
    values = {
        "days": wording.days(days),
        "share": f"{survival['value'][bisect_right(survival['days'], days) - 1]:.0%}",
    }
    said = _(
        "P(t) is %(share)s at %(days)s, and answers another question. It counts from a repair, so "
        "from the vehicles that do fail, and to the last day. The target counts all vehicles, on "
        "an average day."
    )
    bunched = _("Failures also bunch after a repair, which lowers P(t) further.")
    return f"{said % values} {bunched}" if row["running_in_after_repair"] else said % values


def _failing(rows: Sequence[Recommendation]) -> list[Recommendation]:
    return sorted((row for row in rows if row["failures"]), key=lambda row: -row["failures"])


def _headline(failing: list[Recommendation], overview: Overview) -> str:
    values = {
        "name": failing[0]["name"],
        "count": f"{failing[0]['failures']:,}",
        "all": f"{overview['failures']:,}",
        "period": wording.period(overview["since"] or "", overview["until"] or ""),
    }
    if len(failing) == 1:
        return _("%(name)s: %(count)s line failures in %(period)s.") % values
    if failing[0]["failures"] == failing[1]["failures"]:
        return _("No single equipment type leads the %(all)s line failures of %(period)s.") % values
    return _("%(name)s leads the line failures, with %(count)s of %(all)s in %(period)s.") % values


def _outlook(overview: Overview) -> str:
    if not (year := overview["line_failures_next_year"]):
        return ""
    said = _("In the next year, expect about %(count)s in all (%(level)s range: %(range)s).") % {
        "count": f"{year['value']:,.0f}",
        "level": wording.percent(overview["confidence"]),
        "range": wording.whole_range(year),
    }
    return f"{said} {wording.forecast_doubt(overview['falls'])}".strip()


def _most(failing: list[Recommendation], total: int) -> Section:
    text = _("%(count)s failures, %(share)s of all")
    items = [
        _item(
            row, text % {"count": f"{row['failures']:,}", "share": f"{row['failures'] / total:.0%}"}
        )
        for row in failing[:_MOST_LISTED]
    ]
    note = _("If one of these is not equipment, leave it out under Data quality.")
    return Section("most", _("What fails most"), note, items)


def _worse(worsening: Worsening | None, names: dict[str, str]) -> Section:
    title = _("What is getting worse")
    if not worsening or not worsening["tested"]:
        return Section(
            "worse", title, _("Not enough data: that takes six months, and 10 failures of a type.")
        )
    items = [
        Item(names[each["equipment"]], _rise(each), each["equipment"])
        for each in worsening["types"]
    ]
    note = [_compared(worsening), _more(items)]
    if not items:
        note.insert(0, _("No type has risen by more than chance."))
    if items and not worsening["same_months"]:
        title = _("What has risen lately")
        note.append(_("The records are too short to tell that from the season."))
    return Section("worse", title, " ".join(filter(None, note)), items[:_MOST_LISTED])


def _compared(worsening: Worsening) -> str:
    if worsening["same_months"]:
        return (
            _("This compares the last %d months with the same months of up to two years before.")
            % worsening["months"]
        )
    return _("This compares the last %d months with those before.") % worsening["months"]


def _rise(worse: WorseType) -> str:
    values = {"count": f"{worse['failures']:,}", "expected": f"{worse['expected_failures']:,.0f}"}
    if not worse["ratio"]:
        return _("%(count)s failures, and none before, so it may be a new code") % values
    return _("%(count)s failures, where the earlier rate would give %(expected)s") % values


def _type_trend(worsening: Worsening | None, code: str) -> str:
    if not worsening or code not in worsening["tested"]:
        return _("There are too few recent records to tell whether it has got worse lately.")
    worse = next((each for each in worsening["types"] if each["equipment"] == code), None)
    if worse is None:
        verdict = _("Lately its failures have not risen by more than chance.")
    elif worsening["same_months"]:
        verdict = _("Lately it has got worse: %s.") % _rise(worse)
    else:
        verdict = _("Lately it has risen, perhaps with the season: %s.") % _rise(worse)
    return f"{verdict} {_compared(worsening)}"


def returning(rows: Sequence[Recommendation]) -> Section:
    def repeats(row: Recommendation) -> float:
        found = row["running_in_after_repair"]
        return found["share_of_failures"]["value"] * row["failures"] if found else 0

    rows = sorted(filter(repeats, rows), key=repeats, reverse=True)
    items = [_item(row, _after_repair(row)) for row in rows]
    note = (
        _("Check the repair, and that one incident on a vehicle is not logged twice.")
        if items
        else _("Nothing clearly fails again soon after a repair.")
    )
    title = _("What comes back after repair")
    return Section("returning", title, f"{note} {_more(items)}".strip(), items[:_MOST_LISTED])


def _after_repair(row: Recommendation) -> str:
    found = row["running_in_after_repair"]
    return (
        _("it fails about %(ratio)s times as often at first, and settles in about %(days)s")
        % {
            "ratio": wording.value_of(found["starting_ratio"]),
            "days": wording.value_in_days(found["days"]),
        }
        if found
        else ""
    )


def _vehicles(overview: Overview, names: dict[str, str]) -> Section:
    text = _("%(count)s failures, where its peers have %(usual)s")
    items = []
    for each in overview["watch_list"]:
        said = text % {
            "count": f"{each['failures']:,}",
            "usual": wording.rounded(each["expected_failures"]),
        }
        if len(names) > 1:
            said += _("; most often %s") % names.get(each["mostly"], each["mostly"])
        items.append(Item(each["vehicle"], said, vehicle=each["id"]))
    note = _("Each is still in service, and only the last 3 years count.")
    if len(items) > _MOST_LISTED:
        note += " " + _("The forecast page lists more.")
    if not items:
        note = _("No vehicle stands out by more than chance.")
    return Section("vehicles", _("Which vehicles to look at"), note, items[:_MOST_LISTED])


def _item(row: Recommendation, text: str) -> Item:
    return Item(row["name"], text, row["equipment"])


def _more(items: list[Item]) -> str:
    if len(items) <= _MOST_LISTED:
        return ""
    return _("These are the first %(shown)d of %(all)d.") % {
        "shown": _MOST_LISTED,
        "all": len(items),
    }
