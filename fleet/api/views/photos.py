"""The routes that list, add, serve and remove an event's photos."""

from typing import Any, cast

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from fleet.api.permissions import RolePermissions
from fleet.api.strict import StrictSerializer, refuse_unknown_parameters
from fleet.models import Event, Photo
from fleet.records.photos import add_photos, remove_photo
from fleet.values.pictures import read_picture
from fleet.views.event import photo_reply


class PhotoSerializer(serializers.ModelSerializer[Photo]):
    url = serializers.HyperlinkedIdentityField("api:photo-detail")

    class Meta:
        model = Photo
        fields = ["id", "url", "width", "height", "added_by", "added_at"]


class PhotoUploadSerializer(StrictSerializer):
    photo = serializers.FileField(help_text="One JPEG, PNG or WebP file.")


class PhotoPermissions(RolePermissions):
    """Those of the event."""

    perms_map = {
        **{method: ["fleet.view_event"] for method in ("GET", "HEAD", "OPTIONS")},
        **{method: ["fleet.change_event"] for method in ("POST", "DELETE")},
    }


class _PhotoRoutes(viewsets.GenericViewSet[Any]):
    permission_classes = [PhotoPermissions]
    serializer_class = PhotoSerializer
    pagination_class = None
    lookup_value_regex = "[0-9]+"

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        refuse_unknown_parameters(request, [])


class EventPhotosViewSet(_PhotoRoutes):
    queryset = Event.objects.all()
    parser_classes = [MultiPartParser]

    @extend_schema(responses=PhotoSerializer(many=True))
    @action(["get"], detail=True, url_name="list")
    def photos(self, request: Request, pk: str) -> Response:
        """The event's photos, oldest first."""
        return Response(self.get_serializer(self.get_object().photos.all(), many=True).data)

    @extend_schema(request=PhotoUploadSerializer, responses={201: PhotoSerializer})
    @photos.mapping.post
    def add(self, request: Request, pk: str) -> Response:
        """Add a photo. The same file sent again is stored once."""
        event, body = self.get_object(), PhotoUploadSerializer(data=request.data)
        body.is_valid(raise_exception=True)
        if len(request.FILES.getlist("photo")) > 1:
            raise serializers.ValidationError({"photo": [_("Send one photo in each request.")]})
        try:
            picture = read_picture(body.validated_data["photo"])
            [photo] = add_photos(event, [picture], cast(User, request.user))
        except ValidationError as error:
            raise serializers.ValidationError({"photo": error.messages}) from None
        return Response(self.get_serializer(photo).data, status.HTTP_201_CREATED)


class PhotoViewSet(_PhotoRoutes):
    queryset = Photo.objects.all()

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        """A client may accept only images. An error is JSON all the same."""
        return super().perform_content_negotiation(request, force=True)

    @extend_schema(responses={(200, "image/jpeg"): OpenApiTypes.BINARY})
    def retrieve(self, request: Request, pk: str) -> HttpResponse:
        """The photo, as a JPEG."""
        return photo_reply(get_object_or_404(Photo.objects.defer(None), pk=pk))

    def destroy(self, request: Request, pk: str) -> Response:
        """Remove the photo for good."""
        remove_photo(self.get_object(), cast(User, request.user))
        return Response(status=status.HTTP_204_NO_CONTENT)
