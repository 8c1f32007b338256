"""Adds photos to an event, and removes them. They change no figure, so nothing is announced."""

from collections.abc import Iterable
from hashlib import sha256

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from fleet.models import Event, Photo
from fleet.models.change import Action
from fleet.records.writing import locked, note_change
from fleet.values.pictures import MOST_PHOTOS, Picture


def add_photos(event: Event, pictures: Iterable[Picture], user: User) -> list[Photo]:
    """All or none. One that the event has already is returned, and not stored again."""
    if not (sent := {sha256(each.content).hexdigest(): each for each in pictures}):
        return []
    with transaction.atomic():
        is_voided = locked(event).voided_at
        photos = {photo.digest: photo for photo in event.photos.all()}
        new = [digest for digest in sent if digest not in photos]
        if new and is_voided:
            raise ValidationError(_("This event is voided. Restore it before you add a photo."))
        if len(photos) + len(new) > MOST_PHOTOS:
            message = _("An event holds up to %(most)d photos, and this one has %(count)d.")
            raise ValidationError(message % {"most": MOST_PHOTOS, "count": len(photos)})
        for digest in new:
            photos[digest] = event.photos.create(
                digest=digest, added_by=user.get_username(), **vars(sent[digest])
            )
    return [photos[digest] for digest in sent]


@transaction.atomic
def remove_photo(photo: Photo, user: User) -> None:
    """For good. The event's history says who did it."""
    if Photo.objects.filter(pk=photo.pk).delete()[0]:
        reason = _("A photo that %s had added was removed.") % photo.added_by
        note_change(photo.event, Action.CORRECTED, user, {}, {}, reason)
