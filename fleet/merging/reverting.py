"""Puts rows back as a merge's journal has them. What someone changed since stays changed."""

from typing import Any

from django.db import IntegrityError, transaction
from django.db.models import Model

from fleet.merging.journal import Values

CORRECTIONS = "before_correction"


def reverted(before: Values, after: Values, now: Values) -> Values:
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


def put_back(model: type[Model], pk: int, values: Values) -> bool:
    """False, with nothing changed, if a later row stands in the way."""
    rows = model._base_manager.filter(pk=pk)
    try:
        with transaction.atomic():
            rows.update(**as_columns(model, values))
    except IntegrityError:
        return False
    _relate(model, pk, values)
    return True


def bring_back(model: type[Model], values: Values) -> None:
    """A deleted row, under its own id. Not by `save`, whose receivers would take it for new."""
    model._base_manager.bulk_create([model(**as_columns(model, values))])
    _relate(model, values["id"], values)


def dangling(model: type[Model], values: Values) -> list[str]:
    """The columns that name a record which has been deleted since."""
    fields: Any = model._meta.concrete_fields
    return [
        field.attname
        for field in fields
        if field.is_relation
        and (pk := values.get(field.attname)) is not None
        and not field.related_model._base_manager.filter(pk=pk).exists()
    ]


def as_columns(model: type[Model], values: Values) -> Values:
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
