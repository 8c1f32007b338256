"""What the equipment type that stays takes from the one that goes."""

from django.contrib.auth.models import User
from django.db.models import Q
from django.utils.translation import gettext as _

from fleet.intervals import move_history
from fleet.merging.journal import Journal
from fleet.models import Alias, Change, EquipmentType, Exclusion, IntervalChange, VehicleModel
from fleet.names import name_key
from fleet.records import correct_record

_MANDATORY = ("max_interval_days", "max_interval_km")
# They share a unit, which the other type's costs may not.
_COSTS = [field.name for field in EquipmentType._meta.fields if field.name.endswith("_cost")]


def absorb_equipment(
    source: EquipmentType, target: EquipmentType, user: User, journal: Journal
) -> list[str]:
    """Empty values are filled in, and of two mandatory limits the stricter holds."""
    has_costs = any(getattr(target, name) is not None for name in _COSTS)
    for field in target._meta.concrete_fields:
        is_empty = field.editable and getattr(target, field.name) in (None, "")
        if is_empty and not (has_costs and field.name in _COSTS):
            setattr(target, field.name, getattr(source, field.name))
    for name in _MANDATORY:
        if limit := getattr(source, name):
            setattr(target, name, min(limit, getattr(target, name)))
    related = {"vehicle_models": _carriers(source, target)}
    correct_record(target, user, related, _("Merged with “%s”.") % source)
    journal.watch(IntervalChange.objects.filter(equipment=source))
    with journal.adding(Change.of(target)):
        remarks = move_history(source, target)
    _leave_aliases(source, target, journal)
    excluded = Exclusion.objects.filter(equipment__in=[source, target])
    journal.watch(excluded)
    if (ids := set(excluded.values_list("equipment", flat=True))) == {source.pk}:
        remarks.append(_("“%s” is left out of the analysis. Its events will count.") % source)
    elif ids:
        remarks.append(_("“%s” is left out of the analysis, so these events are too.") % target)
    return remarks


def _leave_aliases(source: EquipmentType, target: EquipmentType, journal: Journal) -> None:
    """Files know a renamed type by its first code too."""
    aliases = Alias.objects.exclude(equipment=None)
    journal.watch(aliases)
    with journal.adding(aliases):
        source.aliases.update(equipment=target)
        for code in ((source.before_correction or {}).get("code", source.code), source.code):
            values = {"name": code, "equipment": target}
            aliases.update_or_create(key=name_key(code), defaults=values)


def _carriers(source: EquipmentType, target: EquipmentType) -> list[VehicleModel]:
    """A mistyped code names no carriers, which must not put the type on every vehicle."""
    if not (own := target.carrier_ids()):
        return []
    logged_on = source.events.live().values("vehicle__model")
    return list(
        VehicleModel.objects.filter(Q(pk__in=own | source.carrier_ids()) | Q(pk__in=logged_on))
    )
