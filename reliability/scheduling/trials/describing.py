"""A trial in the planner's words, and as the API gives it."""

import math
from collections.abc import Callable
from datetime import date
from itertools import groupby
from typing import TYPE_CHECKING, Any, cast

from django.utils.text import get_text_list
from django.utils.translation import gettext as _

from fleet.models import Depot, IntervalChange
from reliability import wording
from reliability.models import Adoption, Plan, Trial, TrialState
from reliability.models.plan import PlanState
from reliability.scheduling.programmes.days import todays
from reliability.scheduling.trials.shapes import TrialInspections, TrialLook, TrialReport, TriedType

if TYPE_CHECKING:
    from reliability.scheduling.trials.sizing import Sizing

_MOST_NAMED, _OLD_RECORDS_DAYS = 3, 90


def title(trial: Trial) -> str:
    if len(trial.changes) > _MOST_NAMED:
        return _("Other intervals for %s equipment types") % len(trial.changes)
    parts = [
        f"{each['name']} {get_text_list([*map(wording.every, each['trial_days'])], _('or'))}"
        for each in trial.changes
    ]
    return get_text_list(parts, _("and"))


def changes_alike(trial: Trial) -> list[tuple[list[str], TriedType]]:
    """The names of the types that share their intervals, with one of them."""
    return _alike(trial.changes, "name", lambda row: (row["trial_days"], row["control_days"]))


def inspections_alike(trial: Trial) -> list[tuple[list[str], TrialInspections]]:
    def key(row: TrialInspections) -> tuple[object, ...]:
        shown = round(row["assigned_days"]), round(row["days"] or 0)
        return row["arm"] != "trial", *shown, row["as_assigned"]

    return _alike(trial.result["inspections"] if trial.result else [], "equipment", key)


def _alike(rows: list[Any], name: str, key: Callable[[Any], Any]) -> list[tuple[list[str], Any]]:
    groups = (list(group) for _key, group in groupby(sorted(rows, key=key), key))
    return [([row[name] for row in group], group[0]) for group in groups]


def claim(trial: Trial) -> str:
    if not trial.has_margin:
        return _("fewer line failures of these types than in the control group")
    return _("at most %s more line failures of these types than in the control group") % _share(
        trial.bar - 1
    )


def grounds(trial: Trial) -> str:
    """Where the ratios come from."""
    change = difference(trial.expected_ratio)
    if trial.is_assumed:
        text = _("It is sized for %s failures. That is an assumption, not a finding.") % change
    else:
        text = _("It is sized for %s failures, as the analysis expects.") % change
    if not trial.has_margin:
        return text
    if trial.break_even:
        saving = _("At your costs, the saving is used up at %s failures.")
        return f"{text} {saving % difference(trial.break_even)}"
    return f"{text} {_('The costs give no break-even, so the margin is a matter of choice.')}"


def offer_sentences(trial: Trial, sizing: "Sizing") -> list[str]:
    """The first is the headline."""
    from reliability.scheduling.trials.sizing import LONGEST_MONTHS, POWER

    values: dict[str, Any] = {
        "free": f"{2 * sizing.available:,}",
        "fewest": 2 * sizing.fewest,
        "power": _share(POWER),
        "cycle": wording.days(trial.first_cycle_days),
        "yearly": wording.rounded(sizing.failures_a_year),
        "longest": LONGEST_MONTHS,
        "vehicles": f"{sizing.suggested.vehicles:,}",
        "months": sizing.suggested.months,
    }
    small = _("This fleet is too small for this trial.")
    if sizing.available < sizing.fewest:
        text = _(
            "Any trial takes %(fewest)s vehicles, in pairs of one depot and model. Only %(free)s "
            "are in service, paired and in no other trial."
        )
        return [small, text % values]
    if not sizing.can_start:
        none = _("No such line failure is recorded in the last year, so there is none to count.")
        return [_("A trial could show nothing here."), none]
    if trial.expected_ratio >= trial.bar:
        wider = _("The expected rise in failures is beyond the margin. Try a smaller change.")
        return [_("This trial would hardly end in “adopt”."), wider]
    facts = _(
        "The %(free)s vehicles that could take part have about %(yearly)s such failures a year."
    )
    if sizing.enough:
        needs = _("It needs %(vehicles)s vehicles for %(months)s months, after a first %(cycle)s.")
        power = _("That gives a chance of %(power)s to show it, if it is true.")
        return [text % values for text in (needs, power, facts)]
    found = [small, facts % values]
    if pairs := sizing.pairs_needed(sizing.suggested.months):
        text = _("For a chance of %(power)s in %(months)s months, it would need about %(needed)s.")
        found.append(text % (values | {"needed": _("%s vehicles") % wording.rounded(2 * pairs)}))
    if (step := sizing.could_show(sizing.suggested)) is None:
        text = _("In %(months)s months, all of them could not be relied on to show any difference.")
    elif trial.has_margin:
        text = _("In %(months)s months, all of them could only rule out a rise of over %(step)s.")
    else:
        text = _("In %(months)s months, all of them could only show a fall of %(step)s or more.")
    return [*found, text % (values | {"step": _share(step or 0)})]


def offer_notices(trial: Trial) -> list[str]:
    last = trial.pool["records_until"]
    if last and (todays()[0] - date.fromisoformat(last)).days > _OLD_RECORDS_DAYS:
        text = _("The records end on %s, so this is the fleet as it was. Import the later ones.")
        return [text % last]
    return []


def headline(trial: Trial) -> str:
    looks = trial.result["looks"] if trial.result else []
    seen = _seen(looks[-1]) if looks else ""
    if trial.state == TrialState.RUNNING:
        if not looks:
            text = _("The trial is running. After a first cycle, failures count from %s.")
            return text % trial.counted_from.isoformat()
        text = _("No verdict yet, after week %(week)s of %(weeks)s.")
        return f"{text % {'week': len(looks), 'weeks': trial.weeks}} {seen}"
    verdicts: dict[str, str] = {
        TrialState.ADOPT: _("Adopt: the trial shows %s.") % claim(trial),
        TrialState.GO_BACK: _("Go back: the trial group has more line failures."),
        TrialState.NO_DIFFERENCE: _("No difference shown, which is no proof that there is none."),
        TrialState.STOPPED: _("Stopped early, with no verdict."),
    }
    return f"{verdicts[trial.state]} {seen}".strip()


def notices(trial: Trial) -> list[str]:
    result, found = trial.result, []
    if result and (lost := result["lost_equipment"]):
        text = _(
            "Merged, deleted or left out since the start: %s. The outcome is no longer the one "
            "that was fixed, so there can be no verdict. Undo that, or stop the trial."
        )
        found.append(text % get_text_list(lost, _("and")))
    if result and (gone := trial.members.count() // 2 - result["pairs"]):
        found.append(_("Pairs left out, since a vehicle was merged or deleted: %s.") % gone)
    if result and result["looks"] and not result["arms_differ"]:
        text = _("The records do not show that the two groups are inspected differently.")
        if trial.has_margin:
            text += " " + _("Without that, the trial cannot end in “adopt”.")
        found.append(text)
    if trial.state == TrialState.RUNNING:
        later = Adoption.objects.filter(started_at__gt=trial.started_at)
        tried = IntervalChange.objects.filter(equipment__in=[each["id"] for each in trial.changes])
        if later.exists() or tried.filter(made_at__gt=trial.started_at).exists():
            found.append(
                _("The programme has changed since. Both groups keep the intervals below.")
            )
    return found


def depots_to_plan(trial: Trial) -> list[Depot]:
    """Those whose published schedule has the arms wrong: it predates the start, or the end."""
    depots = Depot.objects.filter(pk__in=trial.members.values("vehicle__depot"))
    plans = Plan.objects.filter(state=PlanState.PUBLISHED, depot__in=depots)
    latest = {plan.depot_id: plan for plan in plans.defer("limits", "summary").order_by("pk")}
    today = todays()[0]

    def follows(plan: Plan | None) -> bool:
        drafted = plan.drafted_at if plan and plan.until >= today else None
        return bool(drafted and trial.started_at and drafted > trial.started_at)

    if trial.state == TrialState.RUNNING:
        return [depot for depot in depots if not follows(latest.get(depot.pk))]
    return [
        depot
        for depot in depots
        if follows(plan := latest.get(depot.pk)) and plan and plan.drafted_at and trial.ended_at
        if plan.drafted_at < trial.ended_at
    ]


def difference(ratio: float) -> str:
    """Such as "20% fewer"."""
    if round(100 * ratio) == 100:
        return _("as many")
    return (_("%s fewer") if ratio < 1 else _("%s more")) % _share(abs(ratio - 1))


def pair_numbers(trial: Trial) -> list[list[str]]:
    numbers = [(one.vehicle or one).number for one in trial.members.select_related("vehicle")]
    return [list(pair) for pair in zip(numbers[::2], numbers[1::2], strict=True)]


def report(trial: Trial) -> TrialReport:
    """Of one that has started."""
    return {
        "id": trial.pk,
        "state": cast(Any, trial.state),
        "headline": headline(trial),
        "depot": trial.depot.name if trial.depot else None,
        "changes": trial.changes,
        "expected_ratio": trial.expected_ratio,
        "bar": trial.bar,
        "confidence": trial.confidence,
        "power": trial.power,
        "since": str(trial.since),
        "counted_from": trial.counted_from.isoformat(),
        "until": trial.until.isoformat(),
        "ended_at": trial.ended_at.isoformat() if trial.ended_at else None,
        "stop_reason": trial.stop_reason,
        "approver": trial.approver,
        "reason": trial.reason,
        "seed": trial.seed,
        "pairs": pair_numbers(trial),
        "result": trial.result,
        "error": trial.error,
    }


def _seen(look: TrialLook) -> str:
    counts = (
        _("Line failures: %(trial_failures)s on trial, %(control_failures)s in control.") % look
    )
    if look["upper"] is None or not look["lower"]:
        return counts
    # Rounded outwards, so that no limit looks closer than it is.
    lower, upper = math.floor(100 * look["lower"]) / 100, math.ceil(100 * look["upper"]) / 100
    text = _("The limits run from %(lower)s to %(upper)s.")
    return f"{counts} {text % {'lower': difference(lower), 'upper': difference(upper)}}"


def _share(share: float) -> str:
    return f"{share:.0%}"
