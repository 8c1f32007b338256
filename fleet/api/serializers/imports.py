"""The bodies and replies for imports and saved profiles."""

from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from fleet.api.strict import StrictSerializer
from fleet.importing import ImportRefusedError
from fleet.importing.profile import parse_profile
from fleet.importing.wizard.progress import share_done
from fleet.importing.wizard.results import shown
from fleet.importing.wizard.service import check_uploads
from fleet.models.imports import Import, ImportState, SavedProfile


def _check_profile(text: str) -> None:
    try:
        parse_profile(text)
    except ImportRefusedError as error:
        raise serializers.ValidationError(str(error)) from error


def _texts(help_text: str = "") -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(), default=list, help_text=help_text)


class ImportCheckSerializer(StrictSerializer):
    profile = serializers.CharField(
        required=False, validators=[_check_profile], help_text="An import profile, as TOML."
    )
    saved_profile = serializers.CharField(required=False, help_text="A saved profile's name.")

    def validate_saved_profile(self, name: str) -> SavedProfile:
        if saved := SavedProfile.objects.filter(name=name).first():
            return saved
        raise serializers.ValidationError(_("No saved profile has this name."))

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if saved := attrs.pop("saved_profile", None):
            if "profile" in attrs:
                raise serializers.ValidationError(_("Give profile or saved_profile, not both."))
            attrs |= {"profile": saved.text, "profile_name": saved.name}
        return attrs


class ImportUploadSerializer(ImportCheckSerializer):
    files = serializers.ListField(
        child=serializers.FileField(), allow_empty=False, validators=[check_uploads]
    )


class ImportReapplySerializer(ImportCheckSerializer):
    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if not (attrs := super().validate(attrs)):
            raise serializers.ValidationError(_("Give profile or saved_profile."))
        return {"profile": attrs["profile"]}


class ImportStartSerializer(StrictSerializer):
    skip_bad_rows = serializers.BooleanField(default=False)


class ImportUndoSerializer(serializers.Serializer[Any]):
    removed = serializers.IntegerField()
    restored = serializers.IntegerField()
    kept = serializers.IntegerField()
    notes = _texts("What was kept, and why.")


class ImportSummarySerializer(serializers.Serializer[Any]):
    read = serializers.IntegerField()
    added = serializers.IntegerField()
    updated = serializers.IntegerField()
    unchanged = serializers.IntegerField()
    filtered = serializers.IntegerField()
    rejected = serializers.IntegerField()
    removed = serializers.IntegerField(default=0, help_text="Records that new rules replace.")
    new_vehicles = _texts()
    new_equipment_types = _texts()
    new_depots = _texts()
    new_vehicle_models = _texts()
    near_duplicates = _texts("A sentence for each new name that looks like another.")
    undo = ImportUndoSerializer(required=False)
    notes = _texts()
    inferred = _texts("What was inferred, by the names that a profile's turn_off takes.")
    without_kind = serializers.ListField(
        child=serializers.DictField(), default=list, help_text="Work orders that no rule decided."
    )
    warnings = _texts()
    problems = _texts("The first few. The file of rejected rows has all.")


class ImportSerializer(serializers.ModelSerializer[Import]):
    state = serializers.ChoiceField(ImportState.choices, read_only=True)
    file_names = serializers.ListField(child=serializers.CharField(), read_only=True)
    progress = serializers.SerializerMethodField(help_text="From 0 to 1, while a task runs.")
    summary = serializers.SerializerMethodField()
    reapplies = serializers.IntegerField(
        read_only=True, allow_null=True, help_text="The import to which this one gives new rules."
    )

    class Meta:
        model = Import
        fields = (
            *("id", "state", "progress", "error", "file_names", "made_at", "made_by"),
            *("profile", "profile_name", "summary", "reapplies"),
        )
        read_only_fields = fields

    def get_progress(self, record: Import) -> float | None:
        return share_done(record)

    @extend_schema_field(ImportSummarySerializer(allow_null=True))
    def get_summary(self, record: Import) -> Any:
        return ImportSummarySerializer(shown(record.summary)).data if record.summary else None


class ImportProfileSerializer(StrictSerializer, serializers.ModelSerializer[SavedProfile]):
    profile = serializers.CharField(source="text", validators=[_check_profile], help_text="TOML.")
    headers = serializers.ListField(
        child=serializers.CharField(),
        required=False,
        help_text="It is offered for files with these headers.",
    )

    class Meta:
        model = SavedProfile
        fields = ("id", "name", "profile", "headers", "saved_at")
