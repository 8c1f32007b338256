"""What the analysis of all the records found. An account that is limited to depots gets none."""

from typing import Any

from fleet.access import is_limited
from reliability.models import Analysis
from reliability.results import Outcome, Practice
from reliability.scope import Scope


def stored_practice() -> Practice:
    found: Practice | None = _findings("practice")
    return found or Practice(types=[], km_per_day={})


def usual_days() -> dict[int, int]:
    """By type: how often the inspections show it to be done, whatever interval is set."""
    gaps = stored_practice()["types"]
    return {each["id"]: round(each["days"]["value"]) for each in gaps if each["days"]}


def stored_outcomes() -> dict[int, Outcome]:
    """By the adoption's id."""
    return {outcome["adoption"]: outcome for outcome in _findings("outcomes") or ()}


def _findings(topic: str) -> Any:
    run = None if is_limited() else Analysis.find_run(Scope())
    return run.findings(topic) if run else None
