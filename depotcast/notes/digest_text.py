"""The week of one depot, or of all, in words. It leads with what needs a decision."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any, NamedTuple

from django.contrib.auth.models import User
from django.template import Context
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from depotcast.notes.letters import one_line, page_for
from depotcast.notes.readers import PLANNER
from fleet.models import Depot
from reliability import wording
from reliability.advice.indicators.reading import month_title
from reliability.advice.indicators.stored import indicators_of
from reliability.models import Analysis, Inflow, Run, Trial
from reliability.results import Recommendation
from reliability.scheduling.needs import needs_today
from reliability.scheduling.overdue import overdue_records
from reliability.scheduling.trials import describing
from reliability.templatetags.indicators import tiles

_MOST_CHANGES = 8

# The interval in days that is advised in place of today's, by equipment code.
Advised = dict[str, int | None]


class Summary(NamedTuple):
    title: str
    text: str
    path: str
    decisions: int
    advised: Advised | None
    has_news: bool


def summarise(
    user: User,
    depot: Depot | None,
    analysis: Analysis | None,
    before: Advised | None,
    since: datetime,
) -> Summary:
    """`before` is what the reader's last digest advised, and `since` is when it was made."""
    run = analysis.last_good_run if analysis else None
    rows = run.recommendations() if run else []
    advised = _advised(run, rows) if run else before
    proposal = _proposal(run, rows) if run and advised else ""
    needs = needs_today(user, depot)
    decisions = [need.text for need in needs if not (need.is_routine or need.is_calm)]
    standing: list[str] = []
    if proposal:
        (decisions if user.has_perm(PLANNER) else standing).append(proposal)
    changes = [*_changes(rows, before, advised or {})] if before is not None else []
    trials = [*_ended_trials(depot, since)]
    advice = [*standing, *_first(changes)] or [_no_change(rows, before, bool(proposal))]
    sections = [
        (_("To decide"), decisions),
        (_("The records"), [need.text for need in needs if need.is_calm]),
        (_("Advice"), [*filter(None, advice), *_staleness(analysis)]),
        (_("Trials"), trials),
        *(_indicators(run) if run else ()),
        (_("In the depot"), [need.text for need in needs if need.is_routine]),
    ]
    text = "\n\n".join(
        "\n".join([f"{heading}:", *(f"- {one_line(line)}" for line in lines)])
        for heading, lines in sections
        if lines
    )
    title = _title(depot, len(decisions))
    has_news = before is None or bool(changes or trials) or not _has_ended(depot)
    return Summary(title, text, page_for("overview", depot), len(decisions), advised, has_news)


def _has_ended(depot: Depot | None) -> bool:
    """Whether the log is an old one, of which each week's digest would say the same."""
    depots = [depot] if depot else list(Depot.objects.filter(pk__in=Inflow.objects.values("depot")))
    ended = [each for each in overdue_records(depots) if each.is_old and each.log == "records"]
    return 0 < len(depots) == len(ended)


def _title(depot: Depot | None, decisions: int) -> str:
    lead = ngettext("%d thing needs a decision", "%d things need a decision", decisions) % decisions
    title = _("%s this week") % (lead if decisions else _("Nothing needs a decision"))
    return one_line(f"{depot}: {title}") if depot else title


def _advised(run: Run, rows: list[Recommendation]) -> Advised:
    """Only clear changes. One that merely may be better is no reason to write."""
    programme = run.overview["programme"]
    is_clear = programme["is_change"] and programme["clear_change"]
    return {
        row["equipment"]: row["recommended_interval_days"]
        for row in rows
        if row["clear_change"] or (is_clear and row["action"] in ("shorten", "lengthen"))
    }


def _proposal(run: Run, rows: list[Recommendation]) -> str:
    programme = run.overview["programme"]
    if programme["is_change"] and programme["clear_change"]:
        return _("A programme is proposed. %s") % str(programme["headline"])
    first, *others = [row for row in rows if row["clear_change"]]
    more = _("A change is also advised for %s.") % wording.first_few([r["name"] for r in others])
    return f"{first['headline']} {more}" if others else first["headline"]


def _changes(rows: list[Recommendation], before: Advised, now: Advised) -> Iterator[str]:
    for row in rows:
        was, days, today = (
            before.get(row["equipment"]),
            now.get(row["equipment"]),
            row["current_interval_days"],
        )
        if was == days:
            continue
        if days and was:
            text = _("%(name)s: the advice is now %(now)s. It was %(was)s.")
        elif days:
            text = (
                _("%(name)s: newly advised %(now)s, in place of %(today)s.")
                if today
                else _("%(name)s: newly advised %(now)s.")
            )
        elif was == today:
            text = _("%(name)s: the advised interval, %(was)s, is now in force.")
        else:
            text = _("%(name)s: a change to %(was)s is no longer clearly better.")
        intervals = {"was": was, "now": days, "today": today}
        words = {key: wording.every(value) for key, value in intervals.items() if value}
        yield text % {"name": row["name"], **words}


def _first(changes: list[str]) -> list[str]:
    if (more := len(changes) - _MOST_CHANGES) > 1:
        return [*changes[:_MOST_CHANGES], _("The advice has changed for %d more types.") % more]
    return changes


def _no_change(rows: list[Recommendation], before: Advised | None, is_proposed: bool) -> str:
    if not rows:
        return _("There is none yet.")
    if is_proposed:
        return "" if before is None else _("It is the same as in your last digest.")
    if not any(row["expected_change_per_year"] for row in rows):
        return _("These records cannot show which interval is best.")
    return _("The records show no change of interval that is clearly better than today's.")


def _staleness(analysis: Analysis | None) -> Iterator[str]:
    if analysis and analysis.status == "failed":
        yield _("The latest analysis failed, so the newest records are not counted here.")
    elif analysis and analysis.is_stale:
        yield _("The newest records are still being analysed, and are not counted here.")


def _ended_trials(depot: Depot | None, since: datetime) -> Iterator[str]:
    ended = Trial.objects.filter(ended_at__gt=since)
    for trial in ended.filter(depot=depot) if depot else ended:
        yield _("Trial %(number)s has ended. %(result)s") % {
            "number": trial.pk,
            "result": describing.headline(trial),
        }


def _indicators(run: Run) -> Iterator[tuple[str, list[str]]]:
    """As the dashboard's tiles give them."""
    if (found := indicators_of(run)) and (latest := found["latest"]):
        shown = tiles(Context({"overview": run.overview}), found, found)["tiles"]
        heading = _("%s, the latest whole month in the records") % month_title(latest)
        yield heading, [" ".join(filter(None, _sentences(tile))) for tile in shown]


def _sentences(tile: dict[str, Any]) -> Iterator[str]:
    indicator, now, before = tile["indicator"], tile["now"], tile["before"]

    def figure(reading: Any) -> str:
        unit = indicator.unit if reading.estimate["value"] is not None else ""
        return f"{reading.value} {unit}".strip()

    if now is None:
        yield _("%s: not known.") % indicator.title
        return
    limits = (
        f"{now.limits} {indicator.unit}".strip() if now.estimate["value"] is None else now.limits
    )
    yield f"{indicator.title}: {figure(now)}" + (f" ({limits})." if now.limits else ".")
    yield from (f"{words}." for words in (now.mark_words, tile["verdict"]) if words)
    if before:
        yield _("A year before: %s.") % figure(before)
        yield tile["swing"]
    yield tile["note"]
