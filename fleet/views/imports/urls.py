from django.urls import path

from fleet.views.imports import choices, pages

urlpatterns = [
    path("imports/", pages.Imports.as_view(), name="imports"),
    path("imports/<int:pk>/", pages.Step.as_view(), name="import"),
    path("imports/<int:pk>/status/", pages.Status.as_view(), name="import-status"),
    path("imports/<int:pk>/read/", choices.ReadAgain.as_view(), name="import-read"),
    path("imports/<int:pk>/columns/", choices.Columns.as_view(), name="import-columns"),
    path("imports/<int:pk>/values/", choices.Values.as_view(), name="import-values"),
    path("imports/<int:pk>/job-types/", choices.JobTypes.as_view(), name="import-job-types"),
    path("imports/<int:pk>/free-text/", choices.FreeText.as_view(), name="import-free-text"),
    path("imports/<int:pk>/count/", choices.Count.as_view(), name="import-count"),
    path("imports/<int:pk>/check/", pages.Check.as_view(), name="import-check"),
    path("imports/<int:pk>/start/", pages.Start.as_view(), name="import-start"),
    path("imports/<int:pk>/undo/", pages.Undo.as_view(), name="import-undo"),
    path("imports/<int:pk>/reapply/", pages.Reapply.as_view(), name="import-reapply"),
    path("imports/<int:pk>/files/delete/", pages.RemoveFiles.as_view(), name="import-files-delete"),
    path("imports/<int:pk>/discard/", pages.Discard.as_view(), name="import-discard"),
    path("imports/<int:pk>/rejected/", pages.RejectedRows.as_view(), name="import-rejected"),
    path("imports/profiles/<int:pk>/", pages.ProfileFile.as_view(), name="import-profile"),
    path(
        "imports/profiles/<int:pk>/delete/",
        pages.DeleteProfile.as_view(),
        name="import-profile-delete",
    ),
]
