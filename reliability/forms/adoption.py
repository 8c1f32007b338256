"""Confirming a programme, and going back from one."""

from collections.abc import Callable, Iterator
from copy import deepcopy
from typing import Any, TypedDict

from django import forms
from django.contrib.auth.models import User
from django.core import signing
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from fleet.forms.fields import DayField, approver_field, reason_field
from reliability.models import Adoption
from reliability.results import Promise, Variant
from reliability.scheduling.programmes import approving
from reliability.scheduling.programmes.days import todays


class Package(TypedDict):
    """It travels signed in the form, so that what is approved is exactly what was shown."""

    variants: list[Variant]
    promised: Promise
    is_recommended: bool
    doubts: list[str]
    seen: str


class DecisionForm(forms.Form):
    reason = reason_field()
    approver = approver_field()
    seen = forms.CharField(widget=forms.HiddenInput)

    def __init__(self, data: Any = None, **initial: Any) -> None:
        initial.setdefault("seen", approving.intervals_seal)
        super().__init__(data, initial=initial, label_suffix="")

    def attempt(self, adopt: Callable[[dict[str, Any]], Adoption]) -> Adoption | None:
        """None if it was refused, and then the form holds the errors."""
        try:
            return adopt(self.cleaned_data) if self.is_valid() else None
        except ValidationError as error:
            for name, errors in error.update_error_dict({}).items():
                self.add_error(name if name in self.fields else None, errors)
            return None

    def show_as_new(self) -> None:
        """For a page that is drawn from the records as they now are."""
        self.data = {name: self.data.get(name) for name in self.fields} | {
            "seen": approving.intervals_seal()
        }


class PackageForm(DecisionForm):
    starts_on = DayField(label=_("Start date"))
    package = forms.CharField(widget=forms.HiddenInput)

    def __init__(self, package: Package, data: Any = None, reason: str = "") -> None:
        sealed = signing.dumps(package, salt=__name__, compress=True)
        super().__init__(
            data, starts_on=todays()[-1], package=sealed, seen=package["seen"], reason=reason
        )
        self.shown = package
        for name, service in _name_fields(package["variants"]):
            self.fields[name] = forms.CharField(
                label=_("Name"), max_length=40, initial=service["name"]
            )

    @staticmethod
    def unseal(sealed: str) -> Package | None:
        try:
            package: Package = signing.loads(sealed, salt=__name__)
        except signing.BadSignature:
            return None
        return package

    def store(self, user: User) -> Adoption | None:
        return self.attempt(lambda values: self._approve(values, user))

    def _approve(self, values: dict[str, Any], user: User) -> Adoption:
        package = deepcopy(self.shown)
        for name, service in _name_fields(package["variants"]):
            service["name"] = values[name]
        return approving.approve(
            package["variants"],
            values["starts_on"],
            user,
            values["reason"],
            package["promised"],
            approver=values["approver"],
            is_recommended=package["is_recommended"],
            seen=package["seen"],
        )


def _name_fields(variants: list[Variant]) -> Iterator[tuple[str, Any]]:
    for number, variant in enumerate(variants):
        for level, service in enumerate(variant["services"]):
            yield f"name_{number}_{level}", service
