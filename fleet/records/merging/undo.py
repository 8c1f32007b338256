"""Parts two merged vehicles or equipment types again, and loses nobody's later work.

Later corrections and voidings hold. The one that stayed gets its own values back, except those
changed since, and dates that later records need. Records logged since the merge stay with it.
"""

from typing import Any

from django.apps import apps
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.db.models import Model
from django.dispatch import Signal
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.access import everywhere
from fleet.models import LOGS, LogRecord, Merge, Vehicle
from fleet.models.change import Action
from fleet.records.merging.journal import Values, in_batches, stored_values, values_of
from fleet.records.merging.logs import counted
from fleet.records.merging.merge import Outcome
from fleet.records.renumbering import clash_problems
from fleet.records.rezoning import keep_clock_times
from fleet.records.signals import announce_change
from fleet.records.snapshots import readable_values
from fleet.records.writing import note_change
from fleet.values import rules

CORRECTIONS = "before_correction"
# Sent with `merge`, and the labels of the `tables` that it had changed, once all is back.
# Each receiver returns sentences.
merge_undone = Signal()


def undo_merge(merge: Merge, user: User) -> Outcome:
    """Undoes all of it or, raising `ValidationError`, nothing."""
    try:
        with transaction.atomic():
            stored = Merge._base_manager.select_for_update().get(pk=merge.pk)
            target = _target(stored)
            with everywhere():
                return _Undoing(stored, target, user).run()
    except IntegrityError as error:
        raise ValidationError(_("A record was saved meanwhile. Try again.")) from error


def preview_undo(merge: Merge, user: User) -> Outcome:
    """An undoing that is rolled back, so that the preview shows exactly what would happen."""
    with transaction.atomic():
        outcome = undo_merge(merge, user)
        transaction.set_rollback(True)
    return outcome


def _target(merge: Merge) -> Any:
    """The record that stayed, locked. Refuses a merge that cannot be undone now."""
    if merge.undone_at:
        raise ValidationError(_("This merge has been undone already."))
    if merge.journal is None:
        raise ValidationError(
            _(
                "It cannot be undone: it was made by an earlier version, "
                "which did not note what it changed."
            )
        )
    target = merge.merged_model._base_manager.select_for_update().filter(pk=merge.target_id).first()
    for later in Merge._base_manager.filter(pk__gt=merge.pk, undone_at=None):
        if not _builds_on(later, merge):
            continue
        if Merge.objects.filter(pk=later.pk).exists():
            raise ValidationError(_("A later merge builds on this one. First undo: %s.") % later)
        raise ValidationError(
            _("A later merge, in another depot, builds on this one. It must be undone first.")
        )
    if target is None:
        message = _("“%s” has been deleted since, so there is nothing to part.")
        raise ValidationError(message % merge.target_name)
    return target


def _builds_on(later: Merge, merge: Merge) -> bool:
    if later.kind == merge.kind:
        return merge.target_id in (later.source_id, later.target_id)
    # A record that both only moved can go back in either order.
    return any(
        _ids(one, "changed") & _ids(other, "changed", "moved")
        for one, other in ((later, merge), (merge, later))
    )


def _ids(merge: Merge, *parts: str) -> set[tuple[str, int]]:
    return {
        (label, entry if part == "moved" else entry[0])
        for label, table in (merge.journal or {"tables": {}})["tables"].items()
        for part in parts
        for entry in table[part]
    }


class _Undoing:
    def __init__(self, merge: Merge, target: Any, user: User) -> None:
        self.merge, self.target, self.user = merge, target, user
        self.model: Any = merge.merged_model
        self.column = f"{merge.kind}_id"
        self.journal: dict[str, Any] = merge.journal or {}
        self.tables: dict[Any, dict[str, Any]] = {
            apps.get_model(label): table for label, table in self.journal["tables"].items()
        }
        self.logs: list[Any] = [log for log in LOGS if log in self.tables]
        self.names = {"source": merge.source_name, "target": merge.target_name}
        self.remarks: list[str] = []

    def run(self) -> Outcome:
        before = readable_values(self.target)
        for model, table in self.tables.items():
            model._base_manager.filter(pk__in=table["added"]).delete()
        # The source needs a row before its records can return, and its name only afterwards.
        [own] = self.tables[self.model]["removed"]
        source = self._bring_source_back(own | {"key": f"returning {self.merge.pk}"})
        sentences = self._return_logs(source)
        self._revert_target()
        for model in self.tables.keys() - {self.model, *self.logs}:
            self._revert_others(model)
        self._give_name_back(source, own["key"])
        labels = set(self.journal["tables"])
        for _receiver, said in merge_undone.send(self.model, merge=self.merge, tables=labels):
            self.remarks += said or []
        sentences += self.remarks
        self._note(source, sentences)
        return Outcome.of(sentences, self.merge, before, readable_values(self.target))

    def _bring_source_back(self, values: Values) -> Any:
        gone = _dangling(self.model, values)
        values |= dict.fromkeys(gone)
        if "depot_id" in gone:
            values["depot_id"] = self.target.depot_id
            text = _("Its depot has been deleted, so it returns to %s.")
            self.remarks.append(text % self.target.depot)
        _bring_back(self.model, values)
        return self.model.objects.get(pk=values["id"])

    def _return_logs(self, source: Any) -> list[str]:
        returned = [(log, self._move_back(log)) for log in self.logs]
        now = {log: self._changed_rows(log) for log in self.logs}
        is_rezoned = isinstance(source, Vehicle) and str(source.zone) != self.journal["source_zone"]
        if isinstance(source, Vehicle):
            keep_clock_times(Vehicle.objects.filter(pk=source.pk), self.target.zone, source.zone)
        for log in self.logs:
            self._revert_logs(log, now[log], log.time_fields if is_rezoned else ())
        sentences = [_("Records that go back: %s.") % (counted(returned) or _("none"))]
        later = [
            (log, log.objects.filter(pk__gt=last, **{self.column: self.target.pk}).count())
            for log, last in ((log, self.tables[log]["last_id"]) for log in self.logs)
        ]
        if stay := counted(later):
            text = _(
                "Records logged since the merge, which stay with “%(target)s”: %(records)s. "
                "If a file brought some as “%(source)s”, undo its import before you load it again."
            )
            sentences.append(text % (self.names | {"records": stay}))
        return sentences

    def _move_back(self, log: Any) -> int:
        """A record since corrected to a third stays there, and its file's row still finds it."""
        table, source_id, count = self.tables[log], self.merge.source_id, 0
        first_theirs = set(table["first_theirs"])
        for rows in in_batches(log, table["moved"]):
            for record in rows.filter(**{f"{CORRECTIONS}__{self.column}": self.target.pk}):
                if record.pk not in first_theirs:
                    corrections = record.before_correction | {self.column: source_id}
                    rows.filter(pk=record.pk).update(before_correction=corrections)
            count += rows.filter(**{self.column: self.target.pk}).update(**{self.column: source_id})
        return count

    def _changed_rows(self, model: type[Model]) -> dict[int, Values]:
        return stored_values(model, [pk for pk, *_values in self.tables[model]["changed"]])

    def _revert_logs(self, log: Any, now: dict[int, Values], leave: tuple[str, ...]) -> None:
        changed, blocked = self.tables[log]["changed"], 0
        # Lowest first, so that no event takes a place that another has yet to leave.
        for pk, before, after in sorted(changed, key=lambda row: row[1].get("sequence", 0)):
            if pk not in now:
                continue
            back = _reverted(before, after, now[pk])
            back = {name: value for name, value in back.items() if name not in leave}
            if not _put_back(log, pk, back):
                blocked += 1
            elif "voided_at" in back:
                self._note_restored(log.objects.get(pk=pk))
        if blocked:
            text = _("Left as the merge made them, since later records took their place: %s.")
            self.remarks.append(text % counted([(log, blocked)]))

    def _note_restored(self, record: LogRecord) -> None:
        reason = _("The merge that voided it was undone.")
        note_change(record, Action.RESTORED, self.user, {}, readable_values(record), reason)

    def _revert_target(self) -> None:
        target = self.target
        for _pk, before, after in self.tables[self.model]["changed"]:
            now = values_of(target)
            back = _reverted(before, after, now)
            if isinstance(target, Vehicle):
                dates = _as_columns(Vehicle, now | back)
                span = dates["in_service"], dates["retired"], *target.record_span()
                if needed := {problem.field for problem in rules.vehicle_date_problems(*span)}:
                    text = _("“%(target)s” keeps its wider dates, which later records need.")
                    self.remarks.append(text % self.names)
                    needed |= {"joined_new"} if "in_service" in needed else set()
                    # `_reverted` leaves alone what has changed since, so mark these as changed.
                    back = _reverted(before, after, now | dict.fromkeys(needed, "needed"))
            if not _put_back(self.model, target.pk, back):
                text = _("“%(target)s” keeps its values, since the earlier ones no longer fit.")
                self.remarks.append(text % self.names)
        target.refresh_from_db()

    def _revert_others(self, model: type[Model]) -> None:
        table, now = self.tables[model], self._changed_rows(model)
        for pk, before, after in table["changed"]:
            is_as_left = pk in now and now[pk].get(table["unless"]) == after.get(table["unless"])
            if is_as_left and not _dangling(model, back := _reverted(before, after, now[pk])):
                _put_back(model, pk, back)
        for values in table["removed"]:
            if not _dangling(model, values):
                _bring_back(model, values)

    def _give_name_back(self, source: Any, key: str) -> None:
        is_vehicle = isinstance(source, Vehicle)
        taken = self.model.objects.filter(key=key)
        if any(clash_problems(source)) if is_vehicle else taken.exists():
            vehicle = _(
                "Another vehicle has taken a number of “%(source)s” for days on which it had it. "
                "Give that vehicle another number first."
            )
            code = _("Another type has the code “%(source)s” now. Give it another code first.")
            raise ValidationError((vehicle if is_vehicle else code) % self.names)
        self.model.objects.filter(pk=source.pk).update(key=key)

    def _note(self, source: Any, sentences: list[str]) -> None:
        parted = _("“%(source)s” and “%(target)s” are apart again.") % self.names
        for record in (source, self.target):
            note_change(record, Action.UNMERGED, self.user, {}, {}, " ".join([parted, *sentences]))
        self.merge.undone_at, self.merge.undone_by = timezone.now(), self.user.get_username()
        self.merge.journal = None
        self.merge.save()
        announce_change()


def _reverted(before: Values, after: Values, now: Values) -> Values:
    """The earlier value of each column that is still as the merge left it."""
    back = {name: before[name] for name in before if now.get(name) == after[name] != before[name]}
    if CORRECTIONS in before:
        was, left, has = (values[CORRECTIONS] or {} for values in (before, after, now))
        corrections = dict(has)
        for name, value in left.items():
            if name in was and has.get(name) == value:
                corrections[name] = was[name]
            # A column that has been corrected since must go on winning over the files.
            elif name not in was and now.get(name) == after.get(name):
                corrections.pop(name, None)
        back[CORRECTIONS] = corrections or None
    return back


def _put_back(model: type[Model], pk: int, values: Values) -> bool:
    """False, with nothing changed, if a later row stands in the way."""
    rows = model._base_manager.filter(pk=pk)
    try:
        with transaction.atomic():
            rows.update(**_as_columns(model, values))
    except IntegrityError:
        return False
    _relate(model, pk, values)
    return True


def _bring_back(model: type[Model], values: Values) -> None:
    """A deleted row, under its own id. Not by `save`, whose receivers would take it for new."""
    model._base_manager.bulk_create([model(**_as_columns(model, values))])
    _relate(model, values["id"], values)


def _dangling(model: type[Model], values: Values) -> list[str]:
    """The columns that name a record which has been deleted since."""
    fields: Any = model._meta.concrete_fields
    return [
        field.attname
        for field in fields
        if field.is_relation
        and (pk := values.get(field.attname)) is not None
        and not field.related_model._base_manager.filter(pk=pk).exists()
    ]


def _as_columns(model: type[Model], values: Values) -> Values:
    return {
        field.attname: field.to_python(values[field.attname])
        for field in model._meta.concrete_fields
        if field.attname in values
    }


def _relate(model: type[Model], pk: int, values: Values) -> None:
    for field in model._meta.many_to_many:
        if field.name in values:
            members = getattr(model._base_manager.get(pk=pk), field.name)
            members.set(members.model._base_manager.filter(pk__in=values[field.name]))
