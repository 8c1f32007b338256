"""Giving a vehicle a number: what that does to its former numbers, and when it is refused."""

from collections.abc import Container, Iterator
from datetime import date

from django.utils.translation import gettext as _

from fleet.access import is_limited
from fleet.models import Alias, FormerNumber, Vehicle
from fleet.records.numbering import Succession, Tenure, own_tenures, tenures_of
from fleet.values import rules
from fleet.values.names import name_key
from fleet.values.rules import Problem

_DATE = "renumbered_on"


def keep_former_number(stored: Vehicle, vehicle: Vehicle) -> str:
    """Returns a sentence for the history, if the day of the renumbering is news."""
    formers = _formers_after(vehicle, stored)
    vehicle.dates_renumbering = False
    if not formers:
        return ""
    latest = formers[-1]
    was = stored.renumbered_on if latest.pk else None
    latest.save()
    if latest.replaced_on == was:
        return ""
    if latest.replaced_on:
        return _("Renumbered on %s.") % latest.replaced_on
    return _("The day of its renumbering is not known.")


def numbering_problems(vehicle: Vehicle) -> Iterator[Problem]:
    stored = Vehicle._base_manager.filter(pk=vehicle.pk).first() if vehicle.pk else None
    formers = _formers_after(vehicle, stored)
    if problem := _date_problem(vehicle, formers):
        yield problem
        return
    is_new_number = stored is None or stored.key != name_key(vehicle.number)
    if is_new_number and _was_merged_elsewhere(vehicle.number):
        yield Problem("number", _("“%s” exists already.") % vehicle.number)
        return
    # What was so before is no reason to refuse a correction of something else.
    before = own_tenures(stored, list(stored.former_numbers.all())) if stored else ()
    yield from _clashes(vehicle, formers, [(key, tenure.span) for key, tenure in before])


def clash_problems(vehicle: Vehicle) -> Iterator[Problem]:
    """For a stored vehicle: whether another has one of its numbers on the same days."""
    return _clashes(vehicle, list(vehicle.former_numbers.all()), ())


def _formers_after(vehicle: Vehicle, stored: Vehicle | None) -> list[FormerNumber]:
    """Its former numbers as they will be once it is saved. Only the last may differ."""
    if stored is None:
        return []
    formers = list(stored.former_numbers.all())
    if name_key(vehicle.number) != stored.key:
        today = stored.depot.today()
        formers.append(
            FormerNumber(vehicle=stored, key=stored.key, number=stored.number, noted_on=today)
        )
    if formers and vehicle.dates_renumbering:
        formers[-1].replaced_on = vehicle.renumbered_on
    return formers


def _clashes(
    vehicle: Vehicle, formers: list[FormerNumber], settled: Container[object]
) -> Iterator[Problem]:
    for key, tenure in own_tenures(vehicle, formers):
        if not tenure.span or (key, tenure.span) in settled:
            continue
        # The latest first, so that the message names a day that clears them all.
        for other in reversed(Succession(tenures_of(key)).tenures):
            if other.span and other.vehicle.pk != vehicle.pk:
                for clash in rules.number_problems(*tenure.span, [other.span]):
                    yield _in_terms_of(tenure, clash, other)
                    return


def _was_merged_elsewhere(number: str) -> bool:
    """Taking it would change what another depot's files mean, so that needs access to it."""
    aliases = Alias.objects.filter(key=name_key(number)).exclude(vehicle=None)
    return is_limited() and aliases.exclude(vehicle__in=Vehicle.objects.all()).exists()


def _date_problem(vehicle: Vehicle, formers: list[FormerNumber]) -> Problem | None:
    if not formers:
        message = _("Give this only with a change of number.")
        return Problem(_DATE, message) if vehicle.renumbered_on else None
    if not (vehicle.dates_renumbering and (day := formers[-1].replaced_on)):
        return None
    if day > formers[-1].vehicle.depot.today():
        return Problem(_DATE, _("This is in the future. Renumber it when the day has come."))
    if day < (last := max(each.replaced_on or date.min for each in formers)):
        return Problem(_DATE, _("This is before its previous renumbering, on %s.") % last)
    return next(rules.service_problems(_DATE, day, vehicle.in_service, vehicle.retired), None)


def _in_terms_of(tenure: Tenure, clash: Problem, other: Tenure) -> Problem:
    """The rule speaks of joining and retiring, but this tenure began or ended by a renumbering."""
    first, last = other.span or (None, None)
    if tenure.is_former and clash.field != "in_service":
        message = _("Another vehicle has its former number by then. Give a day up to %s.")
        unknown = _("Another vehicle has its former number. Give that one its first day, first.")
        return Problem(_DATE, message % first if first else unknown)
    if clash.field == "in_service" and (tenure.since or tenure.given_by):
        message = _(
            "Another vehicle had this number until %s. Renumber this one on that day or later."
        )
        return Problem(_DATE, message % last)
    if clash.field == "number":
        taken = _("“%s” exists already.") % other.vehicle.number
        is_ours = Vehicle.objects.filter(pk=other.vehicle.pk).exists()
        return clash._replace(message=f"{taken} {clash.message}" if is_ours else taken)
    return clash
