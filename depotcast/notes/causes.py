"""What calls for a prompt note, found from the state of the site as it is now."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from django.apps import apps
from django.contrib.auth.models import User
from django.db.models import F
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from depotcast.notes.letters import page_for
from depotcast.notes.models import MailState, Note, Topic
from depotcast.notes.readers import ADMIN, IMPORTER, PLANNER, STAFF
from fleet.models import Depot, EquipmentType, Export, Import, InboxFile
from fleet.models.imports import ImportState
from fleet.models.jobs import Job
from reliability.models import Adoption, Analysis, Plan, Trial
from reliability.scheduling.overdue import overdue_records


class Heading(NamedTuple):
    """Causes under one heading make one part of a note. With `only_for`, one account gets it."""

    title: str
    path: str
    permission: str
    depot_id: int | None = None
    only_for: int | None = None


class Cause(NamedTuple):
    """`key` stays the same for as long as the cause lasts."""

    key: str
    heading: Heading
    line: str


def _passed_limits() -> Iterator[Cause]:
    if not EquipmentType.with_mandatory_limit().exists():
        return
    # Here, so that only a site with limits loads pandas for this.
    from reliability.scheduling.visits.passed_limits import passed_limits_by_depot

    depots = Depot.objects.in_bulk()
    for pk, vehicles in passed_limits_by_depot([*depots.values()]).items():
        title = _("Past a mandatory limit at %s") % depots[pk]
        heading = Heading(title, f"{reverse('today')}?depot={pk}", STAFF, pk)
        for vehicle in vehicles:
            for passed in vehicle.limits:
                line = (
                    _("Vehicle %(number)s: %(name)s, since about %(day)s, by estimated distance.")
                    if passed.is_estimate
                    else _("Vehicle %(number)s: %(name)s, since %(day)s.")
                ) % {
                    "number": vehicle.number,
                    "name": passed.equipment.name,
                    "day": date_format(passed.since, "j M Y"),
                }
                yield Cause(f"{vehicle.id} {passed.equipment.pk}", heading, line)


def _stopped_feeds() -> Iterator[Cause]:
    for overdue in overdue_records(Depot.objects.order_by("pk")):
        if not overdue.is_old:
            depot = overdue.depot
            title = _("Records have stopped coming from %s") % depot
            heading = Heading(title, reverse("data-quality"), STAFF, depot.pk)
            yield Cause(overdue.key, heading, overdue.text)


def _refused_files() -> Iterator[Cause]:
    """A person's upload is told to that person, and a program's to all who can import."""
    waiting = Heading(
        _("In the inbox, waiting for a planner"), reverse("imports") + "#inbox", IMPORTER
    )
    for file in InboxFile.held().defer("traits"):
        yield Cause(f"inbox {file.pk} {file.cause}", waiting, f"{file.name}: {file.error}")
    people = dict(User.objects.exclude(last_login=None).values_list("username", "pk"))
    for record in Import.listed().filter(state=ImportState.FAILED):
        title, path = _("Not imported: %s") % record, reverse("import", args=[record.pk])
        asker = people.get(record.asked_by or record.made_by)
        heading = Heading(title, path, IMPORTER, only_for=asker)
        yield Cause(f"import {record.pk}", heading, record.error)


def _failed_jobs() -> Iterator[Cause]:
    """Of every kind: a job that has failed for good keeps the reason in its `error`."""
    for model in apps.get_models():
        if issubclass(model, Job) and hasattr(model, "error") and model is not Note:
            for row in model._base_manager.exclude(**{"error": ""}).order_by("pk"):
                if heading := _heading_of(row):
                    yield Cause(f"{model._meta.label} {row.pk}", heading, _reason_of(row))
    refused = Note.objects.filter(state=MailState.REFUSED, address=F("reader__email"))
    heading = Heading(_("The mail server refused a note"), reverse("mail"), ADMIN)
    # By address, or the note about a refusal could be refused and told in turn, for ever.
    for address, error in dict(refused.values_list("address", "error")).items():
        yield Cause(f"mail {address}", heading, f"{address}: {error}")


def _heading_of(row: Job) -> Heading | None:
    """None for what is told as a refused file."""
    match row:
        case Analysis(depot_id=depot):
            path = page_for("overview", row.depot)
            return Heading(_("An analysis failed"), path, PLANNER, depot)
        case Plan(depot_id=depot):
            path = f"{reverse('schedule')}?depot={depot}&show=draft"
            return Heading(
                _("The schedule for %s could not be planned") % row.depot, path, PLANNER, depot
            )
        case Trial(depot_id=depot):
            title = _("Trial %s could not be counted") % row.pk
            return Heading(title, reverse("trial", args=[row.pk]), PLANNER, depot)
        case Adoption():
            title = _("An approved programme could not start")
            return Heading(title, reverse("programme-history"), PLANNER)
        case Export():
            title, path = _("Your export failed"), reverse("export", args=[row.pk])
            return Heading(title, path, STAFF, only_for=row.asker_id)
        case InboxFile() | Import(state=ImportState.FAILED):
            return None
        case Import():
            title = _("The import of %s could not be undone") % row
            return Heading(title, reverse("import", args=[row.pk]), IMPORTER)
    return Heading(_("Background work failed: %s") % row, reverse("overview"), ADMIN)


def _reason_of(row: Any) -> str:
    """An export's may speak of depots that its asker has lost since."""
    return str(_("Its page says why.") if isinstance(row, Export) else row.error)


FINDERS: dict[str, Callable[[], Iterator[Cause]]] = {
    Topic.LIMIT: _passed_limits,
    Topic.FILE: _refused_files,
    Topic.FEED: _stopped_feeds,
    Topic.JOB: _failed_jobs,
}
