"""Points an import's returned work orders at their visits' records, before rows are matched."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date

import numpy as np
from django.utils.translation import gettext as _

from fleet.importing import stamps
from fleet.importing.cells import Array
from fleet.importing.definitions import EVENTS, INSPECTIONS, Definition
from fleet.importing.storing.ledger import Ledger, Outcome
from fleet.importing.storing.placing import STORED_TIME, LogRows
from fleet.importing.storing.registers import Registers
from fleet.models import Inspection
from fleet.models.work import AMOUNTS
from fleet.values.localtime import local_day
from fleet.values.references import reference_in
from reliability.models.plan import Visit, VisitState
from reliability.scheduling.visits import returned, settling
from reliability.scheduling.visits.completing import gap_warnings
from reliability.scheduling.visits.published import published

Order = tuple[int, str]


@dataclass
class _Record:
    """An inspection that some rows stand for. Its equipment is a code of the register."""

    equipment: int
    stamp: int
    stored: Inspection | None = None
    # For each row, the share of its amounts that belongs here.
    shares: dict[int, float] = field(default_factory=lambda: defaultdict(float))


class ReturnedRows:
    def __init__(
        self, logs: dict[Definition, LogRows], ledger: Ledger, registers: Registers
    ) -> None:
        self.logs, self.ledger, self.registers = logs, ledger, registers
        self._orders = {log: self._orders_in(log) for log in (EVENTS, INSPECTIONS)}
        self.returns = returned.Returns({o for own in self._orders.values() for o in own})
        self._lines: dict[Order, list[int]] = defaultdict(list)
        self._said: dict[str, dict[int, str]] = defaultdict(dict)

    def prepare(self) -> Callable[[], None]:
        """Returns what to do once the rows are written."""
        for log, orders in self._orders.items():
            for order, rows in list(orders.items()):
                lines = self.logs[log].lines[rows].tolist()
                if problem := self.returns.mismatch(*order):
                    self._said["orders with no visit"].setdefault(lines[0], problem)
                    del orders[order]
                else:
                    self._lines[order] += lines
        if self._lines:
            note = _("Work orders that belong to a published visit: %s.") % f"{len(self._lines):,}"
            self.ledger.summary.notes.append(note)
        self._leave_out_entered()
        if self._orders[INSPECTIONS]:
            self._point_at_records(self.logs[INSPECTIONS])
        for topic, causes in self._said.items():
            self._warn(topic, causes)
        return self._settle

    def _orders_in(self, log: Definition) -> dict[Order, list[int]]:
        orders: dict[Order, list[int]] = defaultdict(list)
        if (rows := self.logs.get(log)) and "reference" in rows.values:
            vehicles, ids = rows.values["vehicle"], self.registers.vehicles.ids()
            counts = rows.flags["wanted"] & self.ledger.is_usable(rows.lines)
            counts &= rows.values[str(log.moment)] != stamps.NEVER
            for row in np.flatnonzero(counts).tolist():
                if reference := reference_in(rows.values["reference"][row]):
                    orders[int(ids[vehicles[row]]), reference].append(row)
        return orders

    def _leave_out_entered(self) -> None:
        ids = self.registers.equipment.ids()
        for order, own in self._orders[EVENTS].items():
            rows, visit = self.logs[EVENTS], self.returns.visits[order]
            for row in own if "kind" in rows.values else ():
                kind, equipment = rows.values["kind"][row], ids[rows.values["equipment"][row]]
                if self.returns.was_entered(visit, kind, equipment):
                    rows.flags["wanted"][row] = False
                    self._said["entered already"][rows.lines[row]] = returned.entered_already()

    def _point_at_records(self, rows: LogRows) -> None:
        orders, times = self._orders[INSPECTIONS], rows.values["performed_at"]
        theirs = np.concatenate(list(orders.values()))
        self.returns.read_inspections(stamps.as_datetime(int(times[theirs].min())).date())
        records = [
            (order, record)
            for order, own in orders.items()
            for record in self._records(self.returns.visits[order], rows, own)
        ]
        # Two orders that were done at one time are one inspection, with both references.
        references: dict[tuple[int, int, int], list[str]] = defaultdict(list)
        for (vehicle, reference), record in records:
            earlier = record.stored.references if record.stored else []
            references[vehicle, record.equipment, record.stamp] += [reference, *earlier]
        parts = [(order[0], one, row) for order, one in records for row in one.shares]
        own = rows.take(np.array([row for _vehicle, _one, row in parts], int))
        for name in own.values.keys() & set(AMOUNTS):
            own.values[name] = own.values[name] * [one.shares[row] for _v, one, row in parts]
        own.values |= {
            "equipment": _whole_numbers(one.equipment for _v, one, _row in parts),
            "performed_at": _whole_numbers(one.stamp for _v, one, _row in parts),
            STORED_TIME: _whole_numbers(_stamp_of(one.stored) for _v, one, _row in parts),
            "visit_references": np.array(
                [returned.joined(references[v, one.equipment, one.stamp]) for v, one, _r in parts],
                object,
            ),
        }
        own.flags["from_events"] = np.ones(len(parts), bool)
        others = rows.take(np.setdiff1d(np.arange(len(rows.lines)), theirs))
        self.logs[INSPECTIONS] = LogRows.joined([others, own])

    def _records(self, visit: Visit, rows: LogRows, own: list[int]) -> Iterator[_Record]:
        types, times = self.registers.equipment, rows.values["performed_at"]
        codes = {row: int(rows.values["equipment"][row]) for row in own}
        recorded = self.returns.recorded(visit, _day_of(int(times[own].max()), visit))
        due = [
            types.code(types.by_id[pk] if pk else None)
            for pk in self.returns.due_at(visit, recorded)
        ]
        is_whole = due == [0] and 0 in codes.values()
        records: dict[int, _Record] = {}
        # A line that names several types has a row for each, and may have one record.
        firsts: dict[tuple[int, int], int] = {}
        for row, named in codes.items():
            if not (wanted := [0] if is_whole else [named] if named else due):
                self.ledger.note(rows.lines[[row]], Outcome.FILTERED)
                self._said["no inspection"][rows.lines[row]] = returned.only_replacements(visit)
            for code in wanted:
                stored = returned.covering(recorded, types.records[code].pk if code else None)
                if stored:
                    code = types.code(types.by_id.get(stored.equipment_id))
                record = records.setdefault(code, _Record(code, stamps.NEVER, stored))
                record.stamp = max(record.stamp, int(times[row]))
                record.shares[firsts.setdefault((rows.lines[row], code), row)] += 1 / len(wanted)
        for record in records.values():
            if record.stored and not _takes_new_date(record.stored, record.stamp, visit, recorded):
                record.stamp = _stamp_of(record.stored)
            yield record

    def _settle(self) -> None:
        # By vehicle, since a record that two orders share counts for the first one's line only.
        vehicles = {key[0] for key, lines in self._lines.items() if self.ledger.has_changed(lines)}
        changed = [self.returns.visits[order] for order in self._lines if order[0] in vehicles]
        settling.settle_orders(changed)
        now = published().in_bulk([visit.pk for visit in changed])
        done, causes = 0, {}
        for was in (visit for visit in changed if visit.state == VisitState.PLANNED):
            visit, line = now.get(was.pk), self._lines[was.vehicle_id, was.reference][0]
            if visit and visit.state == VisitState.DONE:
                done += 1
                for risk in gap_warnings(visit, self.returns.catalogue):
                    causes[line] = risk
            elif visit:
                causes[line] = returned.still_open(visit)
        if done:
            note = _("Visits that these work orders complete: %s.") % f"{done:,}"
            self.ledger.summary.notes.append(note)
        self._warn("returned orders", causes)

    def _warn(self, topic: str, causes: dict[int, str]) -> None:
        lines = sorted(causes)
        self.ledger.warn(topic, np.array(lines, int), "reference", lambda at: causes[lines[at]])


def _takes_new_date(
    stored: Inspection, stamp: int, visit: Visit, recorded: list[Inspection]
) -> bool:
    """Only what an earlier file made of this order alone, and never onto another inspection."""
    day, zone = _day_of(stamp, visit), visit.vehicle.zone
    return (
        stored.references == [visit.reference]
        and not (returned.was_typed(stored) or stored.voided_at)
        and not any(
            each.equipment_id == stored.equipment_id and local_day(each.moment, zone) == day
            for each in recorded
        )
    )


def _day_of(stamp: int, visit: Visit) -> date:
    return local_day(stamps.as_datetime(stamp), visit.vehicle.zone)


def _stamp_of(stored: Inspection | None) -> int:
    if stored is None:
        return int(stamps.NEVER)
    return int(stamps.pack(stamps.ticks(stamps.of(stored.moment)), stored.time_known, True))


def _whole_numbers(values: Iterator[int]) -> Array:
    return np.fromiter(values, np.int64)
