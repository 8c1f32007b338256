"""What each trial's arms ask of a type, and which vehicles a trial has had on other intervals."""

from collections import defaultdict
from typing import Any

from reliability.history.days import day_number
from reliability.history.variants import yearly_days
from reliability.models import Trial, TrialState


def tried_days(trial: Trial, model_id: int | None) -> dict[int, tuple[int, int]]:
    """By type, where the arms differ on this model: the trial arm's days, and the control's."""
    new, old = (yearly_days(x, model_id) for x in (trial.trial_variants, trial.control_variants))
    ids = (change["id"] for change in trial.changes)
    return {pk: (new[pk], old[pk]) for pk in ids if pk in new and new[pk] != old.get(pk, new[pk])}


def read_trial_spells() -> dict[int, list[list[Any]]]:
    """By type, the values of each `tables.TrialSpell`."""
    found = defaultdict(list)
    started = Trial._base_manager.exclude(state=TrialState.OFFERED).defer("pool", "result")
    for trial in started.order_by("pk"):
        last = min(trial.until, trial.ended_at.date()) if trial.ended_at else trial.until
        days = day_number(trial.since or last), day_number(last) + 1
        by_model = defaultdict(list)
        members = trial.members.filter(is_control=False, vehicle__isnull=False)
        for model, vehicle in members.values_list("drawn_model", "vehicle"):
            by_model[model].append(vehicle)
        for model, vehicles in by_model.items():
            for pk, intervals in tried_days(trial, model).items():
                found[pk].append([*intervals, *days, vehicles])
    return found
