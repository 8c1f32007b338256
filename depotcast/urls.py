from django.urls import include, path

from depotcast import health

handler500 = "depotcast.errors.server_error"

urlpatterns = [
    path("health/", health.health, name="health"),
    path("ready/", health.ready, name="ready"),
    path("", include("reliability.urls")),
    path("", include("fleet.urls")),
    path("", include("depotcast.accounts.urls")),
    path("", include("depotcast.notes.urls")),
    path("api/", include("depotcast.api_urls")),
]
