"""The field that takes photos, and the form that adds some to an event."""

from base64 import b64encode
from collections.abc import Iterable
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from fleet.values import pictures
from fleet.values.pictures import Picture

_LIMITS = format_lazy(
    _("Up to {count}, of at most {size} MB each. Where they were taken is not kept."),
    count=pictures.MOST_PHOTOS,
    size=pictures.MOST_MEGABYTES,
)


class PhotosInput(forms.FileInput):
    """A browser empties a file field when a form is refused, so the good photos are sent back."""

    template_name = "fleet/photos_input.html"
    allow_multiple_selected = True
    accepted: Iterable[Picture] = ()

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        kept = [b64encode(each.content).decode() for each in self.accepted]
        return super().get_context(name, value, attrs) | {
            "kept": kept,
            "most_megabytes": pictures.MOST_MEGABYTES,
        }


class PhotosField(forms.FileField):
    def __init__(self, **options: Any) -> None:
        # An iPhone turns HEIC into JPEG for a field that does not ask for it.
        attrs = {"accept": "image/*", "data-photos": pictures.LONGEST_SIDE}
        usual: dict[str, Any] = {"label": _("Photos"), "help_text": _LIMITS, "required": False}
        super().__init__(widget=PhotosInput(attrs), **usual | options)

    def clean(self, data: Any, initial: Any = None) -> list[Picture]:
        if self.required and not data:
            raise ValidationError(_("Choose a photo."))
        accepted, refusals = [], []
        for upload in (data or [])[: pictures.MOST_PHOTOS]:
            try:
                accepted.append(pictures.read_picture(upload))
            except ValidationError as refusal:
                refusals.append(refusal)
        if len(data or []) > pictures.MOST_PHOTOS:
            message = _("An event holds up to %d photos.") % pictures.MOST_PHOTOS
            refusals.append(ValidationError(message))
        self.widget.accepted = accepted
        if refusals:
            raise ValidationError(refusals)
        return accepted


class PhotosForm(forms.Form):
    photos = PhotosField(label=_("Add photos"), required=True)
