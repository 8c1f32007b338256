from collections.abc import Iterator
from typing import Any, ClassVar, Self

from django.db import models
from django.utils.translation import gettext as _

from fleet.access import everywhere
from fleet.values.names import name_key, tidy_name
from fleet.values.rules import Problem, refuse

ENTERED = "_entered"


class Record(models.Model):
    """Anything that people enter or import. Write it through `fleet.records.writing`."""

    # Settings that read as a default until someone enters them. Each has a flag, NAME_entered.
    defaulted: ClassVar[tuple[str, ...]] = ()

    # Column name -> the value before its first correction, with times on the depot's clock.
    # An import leaves these columns alone, and finds the record by its old identity.
    before_correction = models.JSONField(null=True, editable=False)

    class Meta:
        abstract = True

    def clean(self) -> None:
        refuse(self.problems())

    def problems(self) -> Iterator[Problem]:
        """What is wrong with the record. Required values may be missing or invalid here."""
        yield from ()

    def prepare_to_save(self) -> None:
        """Fill in the columns that follow from the others."""
        for name in filter(self.is_entered, self.defaulted):
            self.enter(name, getattr(self, name))

    @classmethod
    def default_of(cls, name: str) -> Any:
        field: Any = cls._meta.get_field(name)
        return field.get_default()

    def is_entered(self, name: str) -> bool:
        return bool(getattr(self, name + ENTERED) or getattr(self, name) != self.default_of(name))

    def enter(self, name: str, value: float | None) -> None:
        """Sets one of the `defaulted` settings. None takes it back to its default."""
        setattr(self, name, self.default_of(name) if value is None else value)
        setattr(self, name + ENTERED, value is not None)

    def affected_depot_id(self) -> int | None:
        """The depot whose figures depend on this record, or None for all of them."""
        return None

    def others(self) -> models.QuerySet[Self]:
        return type(self)._default_manager.exclude(pk=self.pk)


class NamedRecord(Record):
    """A record that files and programs refer to by name, in any letter case."""

    name_field: ClassVar[str] = "name"

    key = models.TextField(unique=True, editable=False)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.identifier

    def save(self, *args: Any, **kwargs: Any) -> None:
        setattr(self, self.name_field, tidy_name(self.identifier))
        self.key = name_key(self.identifier)
        super().save(*args, **kwargs)

    @property
    def identifier(self) -> str:
        return str(getattr(self, self.name_field))

    @property
    def unique_name(self) -> str:
        """What `named` finds this record by, and no other."""
        return self.identifier

    @classmethod
    def named(cls, name: str) -> Self | None:
        """The record with this name, or the one that a record of this name was merged into."""
        key = name_key(name)
        return cls._default_manager.filter(key=key).first() or cls._formerly(key)

    @classmethod
    def has_aliases(cls) -> bool:
        return hasattr(cls, "aliases")

    @classmethod
    def _formerly(cls, key: str) -> Self | None:
        return cls._default_manager.filter(aliases__key=key).first() if cls.has_aliases() else None

    def problems(self) -> Iterator[Problem]:
        yield from self.name_problems()

    def name_problems(self) -> Iterator[Problem]:
        key = name_key(self.identifier)
        # A name is taken in every depot, but another depot's record is not named.
        with everywhere():
            twin = self.others().filter(key=key).first()
            heir = None if twin else self._formerly(key)
        if twin or (heir and not self._formerly(key)):
            taken = twin.identifier if twin else self.identifier
            yield Problem(self.name_field, _("“%s” exists already.") % taken)
        elif heir and heir != self:
            names = {"former": self.identifier, "heir": heir.identifier}
            yield Problem(self.name_field, _("“%(former)s” was merged into “%(heir)s”.") % names)
