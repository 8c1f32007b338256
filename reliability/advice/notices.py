"""What the figures assume or leave out, in words."""

from collections.abc import Iterator, Sequence

import numpy as np
from django.utils.text import get_text_list
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from reliability import wording
from reliability.advice.exposure.complete_part import inspected_part
from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.exposure.period import subtract_stretches
from reliability.advice.exposure.watched_fleet import WatchedFleet
from reliability.advice.inspections.evidence import Evidence
from reliability.advice.inspections.regimes import regimes, share_on_trial
from reliability.advice.intervals.case import Case
from reliability.history.days import DAYS_PER_YEAR, day_of
from reliability.history.tables import FAILURE, EquipmentFacts
from reliability.results import PartOfLog
from reliability.stats.arrays import Bools, Floats, Ints
from reliability.stats.estimate import Estimate
from reliability.stats.pace import Stretch
from reliability.stats.rates import poisson_rate

# The best interval goes roughly with the root of the rate, so smaller gaps hardly move it.
_UNLIKE_RATIO = 1.5
_MOST_SILENCES_NAMED = 3


def fleet_notices(fleet: WatchedFleet) -> Iterator[str]:
    """The gravest first."""
    yield from _unlike_depots(fleet)
    yield from _period_notices(fleet)
    yield from _choice_notices(fleet)
    yield from _trial_notices(fleet)
    watched = fleet.days > 0
    inferred = list(service_notices(fleet))
    yield from inferred
    undated = int(np.isnan(fleet.history.vehicles.joined[watched]).sum())
    if undated and not inferred:
        yield (
            ngettext(
                "%d vehicle has no joining date, so it counts from the start of the records.",
                "%d vehicles have no joining date, so they count from the start of the records.",
                undated,
            )
            % undated
            + " "
            + _(
                "The records do not suggest otherwise. If some joined later, or have left, the "
                "true rates are higher."
            )
        )
    yield from whole_vehicle_notices(fleet.history.analysed_equipment)
    unmeasured = int(np.isnan(fleet.km[watched]).sum())
    if unmeasured and unmeasured == watched.sum():
        yield str(wording.HINTS["no_distance"])
    elif unmeasured:
        yield (
            ngettext(
                "Rates by distance leave out %d vehicle whose distance is not known.",
                "Rates by distance leave out %d vehicles whose distance is not known.",
                unmeasured,
            )
            % unmeasured
        )
    equipment = fleet.history.equipment
    coded = not all(item.is_whole_vehicle for item in equipment)
    if coded and not any(item.name or item.interval_days for item in equipment):
        yield str(wording.HINTS["only_codes"])
    if len(set(fleet.records_faults[watched])) > 1:
        yield _("Only some depots record faults, so the return shares are too high.")


def _unlike_depots(fleet: WatchedFleet) -> Iterator[str]:
    """Advice for two very different fleets together may suit neither."""
    failed = fleet.events.vehicle[fleet.in_period & (fleet.events.kind == FAILURE)]
    counts, rates = np.bincount(failed, minlength=len(fleet.days)), {}
    for depot in fleet.periods:
        own = (fleet.history.vehicles.depot == depot.id) & (fleet.days > 0)
        if own.any():
            years = fleet.days[own] / DAYS_PER_YEAR
            rates[depot.name] = _rate_across_vehicles(counts[own], years, len(fleet.periods))
    if len(rates) < 2:
        return
    most = max(rates, key=lambda name: rates[name].lower)
    least = min(rates, key=lambda name: rates[name].upper)
    if rates[most].lower > _UNLIKE_RATIO * rates[least].upper:
        yield _(
            "These figures mix unlike depots: a vehicle has %(high)s line failures a year at "
            "%(most)s, and %(low)s at %(least)s. One interval may suit neither, so choose a depot "
            "before you act."
        ) % {
            "high": wording.rounded(rates[most].value),
            "low": wording.rounded(rates[least].value),
            "most": most,
            "least": least,
        }


def _rate_across_vehicles(counts: Ints, years: Floats, depots: int) -> Estimate:
    """Quasi-Poisson limits, wide enough that all the depots' hold together."""
    expected = years * counts.sum() / years.sum()
    spread = max(1.0, float(((counts - expected) ** 2).sum() / max(counts.sum(), 1)))
    wide = poisson_rate(round(counts.sum() / spread), years.sum() / spread, 1 - 0.1 / depots)
    return Estimate(float(counts.sum() / years.sum()), wide.lower, wide.upper)


def inferred_vehicles(fleet: WatchedFleet) -> int:
    return int(np.any(_inferred(fleet), axis=0).sum())


def service_notices(fleet: WatchedFleet) -> Iterator[str]:
    late, gone, parked, unrecorded = (int(each.sum()) for each in _inferred(fleet))
    kinds = (
        (late, ngettext("%s vehicle joined late", "%s vehicles joined late", late)),
        (gone, ngettext("%s vehicle has gone", "%s vehicles have gone", gone)),
        (parked, ngettext("%s vehicle was parked", "%s vehicles were parked", parked)),
    )
    if found := [text % f"{count:,}" for count, text in kinds if count]:
        yield _(
            "Where no dates are given, time in service is taken from the records: it seems that "
            "%(found)s. Only time in service counts, %(years)s vehicle-years in all."
        ) % {
            "found": get_text_list(list(found), _("and")),
            "years": wording.rounded(fleet.days.sum() / DAYS_PER_YEAR, 3),
        }
    if unrecorded:
        yield (
            ngettext(
                "%s vehicle has no record and no joining date, so it counts for little or none of "
                "the period.",
                "%s vehicles have no record and no joining date, so they count for little or none "
                "of the period.",
                unrecorded,
            )
            % f"{unrecorded:,}"
        )


def _inferred(fleet: WatchedFleet) -> list[Bools]:
    """By vehicle, where it bears on the period: joined late, gone, parked, and never recorded."""
    service, vehicles = fleet.service, fleet.history.vehicles
    end = np.zeros(len(vehicles))
    for depot, period in fleet.periods.items():
        end[vehicles.depot == depot.id] = period.end
    silences = service.seems_parked
    parked = silences.clipped(fleet.period_start[silences.vehicle], end[silences.vehicle])
    kinds = (
        service.joined_late & (service.start > fleet.period_start),
        service.gone & (service.end < end),
        np.isin(np.arange(len(vehicles)), parked.vehicle),
        service.unrecorded,
    )
    return [kind & fleet.chosen for kind in kinds]


def whole_vehicle_notices(equipment: Sequence[EquipmentFacts]) -> Iterator[str]:
    whole = [item.title for item in equipment if item.is_whole_vehicle]
    if whole and len(equipment) == 1:
        yield _("The records name no equipment, so the figures are for the whole vehicle.")
    elif whole:
        yield _("“%s” holds the records that name no equipment, and none of the others.") % whole[0]


def equipment_notices(
    log: EquipmentLog, complete: EquipmentLog, evidence: Evidence | None, case: Case | None
) -> Iterator[str]:
    if log.equipment.is_whole_vehicle:
        yield from whole_vehicle_notices(log.fleet.history.analysed_equipment)
    if log.events_on_other_vehicles:
        yield (
            ngettext(
                "%d event is left out: its vehicle's model is not listed as carrying this type.",
                "%d events are left out: their vehicles' models are not listed as carrying it.",
                log.events_on_other_vehicles,
            )
            % log.events_on_other_vehicles
        )
    if log.equipment.max_interval_km and not log.km_per_day:
        yield _("The mandatory maximum in km is not applied, because no distances are known.")
    if case and 0 < len(case.default_costs) < 3:
        yield _("Some costs are defaults, in hours. If yours are in another unit, set all three.")
    if complete.exposure < min(log.exposure, inspected_part(log).exposure):
        yield _partly_recorded(complete)
    if case and evidence:
        yield from _inspection_notices(complete, evidence)


def _partly_recorded(complete: EquipmentLog) -> str:
    first, last = complete.fleet.dates
    cause = _("Failures or faults seem unrecorded for part of the period, so rates may be too low.")
    if first is None:
        return cause
    used = _("The advice uses only the complete records, from %(first)s to %(last)s.")
    return cause + " " + used % {"first": first, "last": last}


def _inspection_notices(log: EquipmentLog, evidence: Evidence) -> Iterator[str]:
    counts, stated, usual = evidence.counts, log.equipment.interval_days, evidence.cycles.usual_days
    if not stated:
        yield _("No interval is set, so today's is taken from the records: %s.") % wording.days(
            evidence.cycles.recent_days
        )
    elif not any(0.75 <= usual / one.interval <= 1.33 for one in regimes(log) if one.interval):
        yield _(
            "The interval is set to %(stated)s, but inspections are usually %(usual)s apart."
        ) % {
            "stated": wording.days(stated),
            "usual": wording.days(usual),
        }
    if counts.events < 0.8 * len(log.events):
        yield _("The advice uses the %(used)d of %(all)d events that fall between inspections.") % {
            "used": counts.events,
            "all": len(log.events),
        }
    if evidence.unrecorded:
        yield (
            ngettext(
                "The advice leaves out %d fault, found at an inspection that is not recorded.",
                "The advice leaves out %d faults, found at inspections that are not recorded.",
                evidence.unrecorded,
            )
            % evidence.unrecorded
        )


def _period_notices(fleet: WatchedFleet) -> Iterator[str]:
    doubtful = _(
        "%(depot)s has no records from %(first)s to %(last)s, but the chosen dates include that "
        "time. If the log was not kept then, the rates may be far too low."
    )
    for depot, period in fleet.periods.items():
        for stretch in period.doubtful:
            yield doubtful % _described(depot.name, stretch)
    yield from silence_notices(fleet)
    for depot in fleet.history.depots:
        if fleet.periods and depot not in fleet.needing().periods:
            yield _("%s has no records in this period, so its vehicles are left out.") % depot.name


def silence_notices(fleet: WatchedFleet) -> Iterator[str]:
    left_out = _("%(depot)s has no records %(when)s, so that time is left out.")
    of_parts: dict[PartOfLog, str] = {
        "failures": _(
            "%(depot)s has no line failures %(when)s, though its other records go on. They seem "
            "unrecorded, so that time is left out of the rates and the advice."
        ),
        "inspections": _(
            "%(depot)s has no inspections %(when)s, though its other records go on. They seem "
            "unrecorded, so no service counts as late then, and the advice leaves that time out."
        ),
    }
    for depot, period in fleet.needing().periods.items():
        if period.left_out:
            yield left_out % {"depot": depot.name, "when": _when(period.left_out)}
        for name, gaps in fleet.silences[depot].of_parts.items():
            if own := subtract_stretches(gaps, [(-np.inf, period.start), (period.end, np.inf)]):
                yield of_parts[name] % {"depot": depot.name, "when": _when(own)}


def _when(stretches: list[Stretch]) -> str:
    named = [_("from %(first)s to %(last)s") % _described("", each) for each in stretches]
    if (earlier := len(named) - _MOST_SILENCES_NAMED) > 1:
        named = [*named[earlier:], _("in %d earlier stretches") % earlier]
    return get_text_list(list(named), _("and"))


def _trial_notices(fleet: WatchedFleet) -> Iterator[str]:
    tried = [
        each.title
        for each in fleet.history.analysed_equipment
        if any(share_on_trial(EquipmentLog(fleet, each), spell) for spell in each.trial_spells)
    ]
    if tried:
        yield _(
            "A trial has had some vehicles on other intervals for: %s. The advice and the forecast "
            "allow for that where inspections are recorded. The recorded rates, the trends and "
            "the watch list do not, so a change in them may be the trial's doing."
        ) % ", ".join(tried)


def _choice_notices(fleet: WatchedFleet) -> Iterator[str]:
    history, repeats = fleet.history, fleet.repeats
    period = _("A planner left out %(first)s to %(last)s at %(depot)s: its time and its events.")
    for depot in history.depots:
        for stretch in depot.excluded:
            yield period % _described(depot.name, stretch)
    if codes := [item.code for item in history.equipment if item.excluded]:
        yield _("A planner left out this equipment and its events: %s.") % ", ".join(codes)
    depot_ids = history.vehicles.depot[repeats.vehicle]
    depot_ids = depot_ids[fleet.present.contains(repeats.vehicle, repeats.time)]
    for depot in fleet.periods:
        if depot.repeat_hours:
            count = int(np.count_nonzero(depot_ids == depot.id))
            yield ngettext(
                "%(depot)s counts reports within %(hours)g h as one incident: "
                "%(count)s repeat is merged.",
                "%(depot)s counts reports within %(hours)g h as one incident: "
                "%(count)s repeats are merged.",
                count,
            ) % {"depot": depot.name, "hours": depot.repeat_hours, "count": f"{count:,}"}


def _described(depot: str, stretch: Stretch) -> dict[str, object]:
    return {"depot": depot, "first": day_of(stretch[0]), "last": day_of(stretch[1] - 1)}
