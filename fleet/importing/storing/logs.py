"""Loads the rows of one log: events, inspections or odometer readings."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, cast

import numpy as np
import pandas as pd
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.db import bulk
from fleet.db.sqlite import indexes_built_afterwards
from fleet.importing import stamps
from fleet.importing.cells import Array
from fleet.importing.definitions import TWIN_COLUMN, Definition
from fleet.importing.errors import quoted
from fleet.importing.storing.ledger import Ledger
from fleet.importing.storing.matching import (
    SAME_EVENT_DAYS,
    Matches,
    grouped,
    has_reference,
    places_in,
)
from fleet.importing.storing.merging import Columns, Merged, Merger, first_of, is_given, take
from fleet.importing.storing.placing import STORED_TIME, LogRows
from fleet.importing.storing.registers import Registers
from fleet.importing.storing.stored import identity_of, read_stored, time_flags
from fleet.models import Event, LogRecord, OdometerReading, Vehicle
from fleet.values import rules

Check = Callable[[int], Iterable[rules.Problem]]

_ROWS_PER_BATCH = 100_000
_IDENTIFYING_CELLS = {"vehicle", "equipment", "reference", "time"}
# How the rows of one job combine. A visit's two orders cost twice, but keep the vehicle once.
_TOTALS = {"labour_hours": "sum", "cost": "sum", "delay_minutes": "max", "downtime_hours": "max"}


class LogLoader:
    def __init__(
        self, definition: Definition, rows: LogRows, ledger: Ledger, registers: Registers
    ) -> None:
        self.log = cast(type[LogRecord], definition.model)
        self.moment, self.now = self.log.time_fields[0], timezone.now()
        self.ledger, self.registers = ledger, registers
        unreadable = ledger.with_bad_cells({self.moment, *_IDENTIFYING_CELLS})
        is_placed = (rows.values["vehicle"] > 0) & (rows.values[self.moment] != stamps.NEVER)
        rows = self.rows = rows.take(is_placed & ~np.isin(rows.lines, unreadable))
        self._numbers, twins = rows.values.pop("number"), rows.values.pop(TWIN_COLUMN, None)
        self._orders = None if self.log is Event else rows.values.pop("reference", None)
        self._files = ledger.files(rows.lines)
        # The rows to store. The others are kept only so that these keep their places.
        self.counts = rows.flags["wanted"] & ledger.is_usable(rows.lines)
        self.identity = identity_of(rows.values, self.moment, len(rows.lines))
        if (known := rows.values.pop(STORED_TIME, None)) is not None:
            self.identity["ticks"][known != stamps.NEVER] = stamps.ticks(
                known[known != stamps.NEVER]
            )
        if self.log is Event:
            self._number_twins(twins)

    def match(self, reused_references: str) -> None:
        """Finds each row's record. Afterwards `rows` holds only the rows that count."""
        rows, counts = self.rows, self.counts
        reused = dict(self.registers.vehicles.reused_among(self._numbers))
        vehicles = self.registers.vehicles.among(rows.values["vehicle"])
        ids = [one.pk for own in (vehicles, *reused.values()) for one in own if one.pk]
        self.stored, known = read_stored(self.log, rows.values, ids, self.registers)
        matches = Matches(self.identity, known, self._files, reused_references)
        for number, holders in reused.items():
            self._look_under_other_holders(matches, self._numbers == number, holders)
        self._tell_of_references(matches, counts)
        self.rows, self.stored_at = rows.take(counts), matches.stored_at[counts]
        self.groups, self._sequences = matches.groups[counts], self.identity["sequence"][counts]
        self._orders = None if self._orders is None else self._orders[counts]

    def merge(self) -> Merged:
        rows = self.rows
        self._add_up_jobs()
        for name in rows.values.keys() & set(self.log.time_fields):
            self._keep_known_times(name)
        if "returned_at" in rows.values:
            self._return_after_leaving()
        merger = Merger(self.ledger, rows.lines, rows.values, self.stored, self.stored_at)
        merged = merger.merge(self.groups, self._judge, ~rows.flags["from_events"])
        new = merged.stored_at < 0
        self.registers.store_new_vehicles(self.registers.vehicles.among(merged.values["vehicle"]))
        if "equipment" in merged.values:
            equipment = self.registers.equipment
            equipment.store_new(equipment.among(merged.values["equipment"]))
        if self.log is Event and "kind" in rows.values:
            lines = rows.lines[merged.rows[new & ~is_given(merged.values["kind"])]]
            cause = _("The cell is empty, so the event is a failure.")
            self.ledger.warn("events with no kind", self.ledger.under("kind", lines), "kind", cause)
        return merged

    def write(self, merged: Merged, on_share: Callable[[float], None]) -> None:
        journal, is_new = self.registers.journal, merged.stored_at < 0
        journal.matched(self.log, self.stored.ids[merged.stored_at[~is_new]])
        self._ids = {name: register.ids() for name, register in self.registers.by_field.items()}
        self._update(merged)
        new = np.flatnonzero(is_new)
        ids = bulk.reserve_ids(self.log, len(new))
        journal.added(self.log, ids)
        with indexes_built_afterwards(self.log, len(new)):
            for start in range(0, len(new), _ROWS_PER_BATCH):
                batch = new[start : start + _ROWS_PER_BATCH]
                columns = self._as_stored(take(merged.values, batch))
                columns |= {
                    "id": ids[start : start + len(batch)],
                    "sequence": self._sequences[merged.rows[batch]],
                }
                bulk.insert(self.log, columns)
                on_share((start + len(batch)) / len(new))

    def _number_twins(self, given: Array | None) -> None:
        """Events with no reference are told apart by their place among the equal rows of a file.

        A row that is left out still takes its place, or the next would pass for it one day.
        """
        identity, files, counts = self.identity, self._files, self.counts
        if given is not None:
            identity["sequence"] = np.nan_to_num(given).astype(np.int64)
        rows = np.flatnonzero(~has_reference(identity) & (identity["sequence"] == 0))
        groups = grouped(
            files[rows], *(identity[n][rows] for n in ("ticks", "vehicle", "equipment"))
        )
        identity["sequence"][rows] = places_in(groups)
        repeated = rows[counts[rows] & (first_of(groups, counts[rows]) != np.arange(len(rows)))]
        self._warn_of_twins(repeated, _("an earlier row"))

    def _warn_of_twins(self, rows: Array, twin: str) -> None:
        cause = _("Possible duplicate: %s has this vehicle, equipment and time. Both are kept.")
        self.ledger.warn("possible duplicates", self.rows.lines[rows], "", cause % twin)

    def _look_under_other_holders(
        self, matches: Matches, own: Array, holders: list[Vehicle]
    ) -> None:
        """A record may have been stored before it was known who held its number that day."""
        vehicles = self.rows.values["vehicle"]
        for holder in holders:
            code = self.registers.vehicles.code(holder)
            if not len(rows := np.flatnonzero(own & (matches.stored_at < 0) & (vehicles != code))):
                continue
            found = matches.under_other_vehicle(rows, np.full(len(rows), code))
            if holder.key == holders[-1].key:
                # Our exports give each record the number that its vehicle has today.
                vehicles[rows[found >= 0]] = code
            elif not (own & (vehicles == code) & (matches.stored_at >= 0)).any():
                # Unless this is an old log again, two vehicles may just share a date.
                found[~matches.referenced[rows]] = -1
            matches.stored_at[rows] = found

    def _tell_of_references(self, matches: Matches, counts: Array) -> None:
        new = counts & (matches.stored_at < 0)
        twins = new & matches.twins_without_reference()
        self._warn_of_twins(np.flatnonzero(twins), _("an event with no reference"))
        far = _("%(reference)s is also the reference of an event over %(days)d days away.")
        for rows, meaning in (
            (
                matches.reusing,
                _("Order numbers restart, so this is a new event and both are kept."),
            ),
            (matches.redated, _("This is taken as a correction of that event's date.")),
        ):
            if len(chosen := np.flatnonzero(rows & counts)):
                reference = quoted(matches.rows["reference"][chosen[0]])
                cause = f"{far % {'reference': reference, 'days': SAME_EVENT_DAYS}} {meaning}"
                self.ledger.note_on(self.rows.lines[chosen], "reference", cause)

    def _add_up_jobs(self) -> None:
        """The rows of one record in one file may be several orders, or the lines of one."""
        rows, values = self.rows, self.rows.values
        shared = np.flatnonzero(np.bincount(self.groups)[self.groups] > 1)
        if not len(shared):
            return
        jobs = grouped(self.groups[shared], self.ledger.files(rows.lines[shared]))
        orders = np.zeros(len(shared)) if self._orders is None else self._orders[shared]
        is_service = rows.flags["from_events"][shared]
        for name, total in (_TOTALS | {"odometer_km": "max"}).items():
            if name not in values:
                continue
            frame = pd.DataFrame({"job": jobs, "order": orders, "value": values[name][shared]})
            distinct = frame.dropna(subset="value").drop_duplicates().groupby("job")["value"]
            several = distinct.size().reindex(jobs).to_numpy() > 1
            several &= is_service | (name != "odometer_km")
            values[name][shared[several]] = distinct.agg(total).reindex(jobs).to_numpy()[several]
            cause = _("Rows of one record give several amounts, which are added up.")
            if total == "sum":
                self.ledger.infer("", rows.lines[shared[several]], name, cause)
        repeats = is_service & (places_in(jobs) > 0)
        cause = _("A vehicle's services of one time are one inspection.")
        self.ledger.note_on(rows.lines[shared[repeats]], "", cause)

    def _keep_known_times(self, name: str) -> None:
        """A date with no time adds nothing to a time on that day, and must not erase it."""
        given = self.rows.values[name]
        timed = stamps.is_timed(given)
        if not (bare := ~timed & (given != stamps.NEVER)).any():
            return
        first = first_of(self.groups, timed)
        stored = np.append(self.stored.values[name], stamps.NEVER)[self.stored_at]
        known = np.where(first >= 0, given[first], stored)
        rows = np.flatnonzero(bare & stamps.is_timed(known))
        rows = rows[self._on_one_day(rows, given[rows], known[rows])]
        given[rows] = known[rows]

    def _return_after_leaving(self) -> None:
        """A return that is dated on the day of leaving, with no time, is not before it."""
        returned, left = self.rows.values["returned_at"], self.rows.values[self.moment]
        if (corrected := self.stored.corrected.get(self.moment)) is not None:
            stays = np.append(corrected, False)[self.stored_at]
            left = np.where(stays, self.stored.values[self.moment][self.stored_at], left)
        rows = np.flatnonzero(
            (returned != stamps.NEVER) & ~stamps.is_timed(returned) & (returned < left)
        )
        rows = rows[self._on_one_day(rows, returned[rows], left[rows])]
        returned[rows] = stamps.pack(stamps.ticks(left[rows]), False, True)

    def _on_one_day(self, rows: Array, these: Array, those: Array) -> Array:
        same = np.zeros(len(rows), bool)
        for zone, here in self.registers.zones(self.rows.values["vehicle"][rows]):
            same[here] = stamps.local_days(these[here], zone) == stamps.local_days(
                those[here], zone
            )
        return same

    def _judge(self, values: Columns) -> Iterator[tuple[int, list[rules.Problem]]]:
        """Puts to `fleet.values.rules` the few records that speak for the rest.

        Each rule allows one unbroken range, so a record between two that pass will pass too.
        """
        codes, moments = values["vehicle"], values[self.moment]
        vehicles = self.registers.vehicles.records

        def zone(at: int) -> Any:
            return self.registers.depot_of(vehicles[codes[at]]).zone

        def dated(at: int) -> Iterable[rules.Problem]:
            vehicle, known = (
                vehicles[codes[at]],
                (self.moment, stamps.as_datetime(moments[at]), zone(at), self.now),
            )
            if self.log is OdometerReading:
                return rules.moment_problems(*known)
            return rules.dated_record_problems(*known, vehicle.in_service, vehicle.retired)

        def returned(at: int) -> Iterable[rules.Problem]:
            times = (stamps.as_datetime(values[name][at]) for name in (self.moment, "returned_at"))
            return rules.return_problems(next(times), next(times), zone(at), self.now)

        def carried(at: int) -> Iterable[rules.Problem]:
            equipment = self.registers.equipment.records[values["equipment"][at]]
            carriers = equipment.carrier_ids() if equipment and equipment.pk else ()
            return rules.carrier_problems(vehicles[codes[at]].model_id, carriers)

        def by_vehicle(trait: Callable[[Any], Any]) -> Array:
            traits = pd.Series([vehicle and trait(vehicle) for vehicle in vehicles], dtype=object)
            return np.asarray(pd.factorize(traits)[0][codes] + 1)

        services = by_vehicle(
            lambda v: (self.registers.depot_of(v).time_zone, v.in_service, v.retired)
        )
        yield from _failing_at_ends(services, moments, dated)
        if "equipment" in values:
            pairs = grouped(by_vehicle(lambda vehicle: vehicle.model_id), values["equipment"])
            for first in np.flatnonzero(
                first_of(pairs, pairs >= 0) == np.arange(len(pairs))
            ).tolist():
                if problems := list(carried(first)):
                    yield from (
                        (at, problems) for at in np.flatnonzero(pairs == pairs[first]).tolist()
                    )
        if "returned_at" in values:
            alike = np.where(values["returned_at"] == stamps.NEVER, -1, 0)
            ends, starts = stamps.ticks(values["returned_at"]), stamps.ticks(moments)
            for measure in (ends - starts, ends):
                yield from _failing_at_ends(alike, measure, returned)

    def _update(self, merged: Merged) -> None:
        names = [name for name, changed in merged.changed.items() if changed.any()]
        if not names:
            return
        patterns = sum(merged.changed[name].astype(np.int64) << at for at, name in enumerate(names))
        stored_at = merged.stored_at[patterns > 0]
        corrections = zip(
            self.stored.ids[stored_at].tolist(), self.stored.corrections[stored_at], strict=True
        )
        with self.registers.journal.updating(self.log, dict(corrections)):
            for pattern in set(np.unique(patterns).tolist()) - {0}:
                rows = np.flatnonzero(patterns == pattern)
                values = {
                    n: merged.values[n][rows] for at, n in enumerate(names) if pattern >> at & 1
                }
                bulk.update(
                    self.log, self.stored.ids[merged.stored_at[rows]], self._as_stored(values)
                )

    def _as_stored(self, values: Columns) -> Columns:
        for name, flag in time_flags(self.log).items():
            if name in values:
                values[flag] = stamps.is_timed(values[name]) | (values[name] == stamps.NEVER)
                values[name] = stamps.as_texts(values[name])
        for name in self._ids.keys() & values.keys():
            ids = self._ids[name][values[name]]
            values[name] = ids if ids.all() else np.where(ids, ids, np.array(None))
        if "tracks_return" in values:
            values["tracks_return"] = values["tracks_return"] == 1
        return values


def _failing_at_ends(
    groups: Array, measure: Array, check: Check
) -> Iterator[tuple[int, list[rules.Problem]]]:
    """Tries each group from its lowest and from its highest, until one passes. -1 is no group."""
    rows = np.flatnonzero(groups >= 0)
    by_group = pd.Series(measure[rows], rows).groupby(groups[rows])
    ends = (by_group.idxmin(), by_group.idxmax()) if len(rows) else ()
    for group in {group for end in ends for group, at in end.items() if any(check(at))}:
        own = np.flatnonzero(groups == group)
        members = own[np.argsort(measure[own])].tolist()
        for side in (members, reversed(members)):
            for at in side:
                if not (problems := list(check(at))):
                    break
                yield at, problems
