"""An event's own page, with its photos and the visit that found it."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import path
from django.utils.translation import gettext as _

from fleet.forms.fields import DayField
from fleet.forms.photos import PhotosForm
from fleet.models import Event, Photo
from fleet.records.findings import possible_visits, tie_to_visit
from fleet.records.hints import similar_to
from fleet.records.photos import add_photos, remove_photo
from fleet.values.pictures import MOST_PHOTOS
from fleet.views.base import RecordPage
from fleet.views.log import DetailPage
from fleet.views.routes import record_url


class EventPage(DetailPage):
    model = Event
    photos_form: PhotosForm | None = None

    def show(self, **context: Any) -> HttpResponse:
        event, may_change = self.record, self.user.has_perm(self.permission("change"))
        photos = list(event.photos.all())
        has_room = may_change and not event.voided_at and len(photos) < MOST_PHOTOS
        return super().show(
            similar=similar_to(event),
            photos=photos,
            photos_form=self.photos_form or (PhotosForm() if has_room else None),
            possible_visits=possible_visits(event) if may_change else [],
            **context,
        )


class AddPhotosPage(EventPage):
    action = "change"

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        event = self.record
        form = self.photos_form = PhotosForm(request.POST, request.FILES)
        if form.is_valid():
            try:
                add_photos(event, form.cleaned_data["photos"], self.user)
            except ValidationError as error:
                form.add_error("photos", error)
        if form.errors:
            messages.error(request, _("No photo was saved. The reason is under Photos, below."))
            return self.get(request, pk)
        return redirect(f"{record_url(event, 'detail')}#photos")


class PhotoFile(RecordPage):
    model = Event

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        return photo_reply(get_object_or_404(Photo.objects.defer(None), pk=pk))


class RemovePhotoPage(RecordPage):
    model, action = Event, "change"

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        photo = get_object_or_404(Photo, pk=pk)
        remove_photo(photo, self.user)
        messages.success(request, _("The photo is removed."))
        return redirect(record_url(photo.event, "detail"))


class TieToVisitPage(RecordPage):
    model, action = Event, "change"

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        event = self.record
        try:
            tie_to_visit(event, DayField().clean(request.POST.get("day")), self.user)
        except ValidationError as error:
            messages.error(request, _("Not saved. %s") % " ".join(error.messages))
        else:
            messages.success(request, _("Saved. The fault counts for that visit."))
        return redirect(record_url(event, "detail"))


def photo_reply(photo: Photo) -> HttpResponse:
    headers = {
        "Content-Disposition": f'inline; filename="{photo}"',
        # A shared phone must not show it to the next account.
        "Cache-Control": "private, no-store",
        "Cross-Origin-Resource-Policy": "same-origin",
        "X-Content-Type-Options": "nosniff",
    }
    return HttpResponse(bytes(photo.content), "image/jpeg", headers=headers)


urlpatterns = [
    path("events/<int:pk>/photos/", AddPhotosPage.as_view(), name="event-photos"),
    path("events/<int:pk>/visit/", TieToVisitPage.as_view(), name="event-visit"),
    path("photos/<int:pk>/", PhotoFile.as_view(), name="photo"),
    path("photos/<int:pk>/remove/", RemovePhotoPage.as_view(), name="photo-remove"),
]
