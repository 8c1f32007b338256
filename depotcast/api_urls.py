from django.contrib.auth.decorators import login_required
from django.urls import include, path, re_path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.routers import DefaultRouter

from fleet.api.errors import no_such_route
from fleet.api.routes import ROUTES as FLEET_ROUTES
from reliability.api.routes import ROUTES as RELIABILITY_ROUTES

app_name = "api"

router = DefaultRouter()
router.include_format_suffixes = False
for prefix, viewset, basename in [*FLEET_ROUTES, *RELIABILITY_ROUTES]:
    router.register(prefix, viewset, basename)

docs = SpectacularSwaggerSplitView.as_view(url_name="api:schema", template_name="api/docs.html")

urlpatterns = [
    path("v1/schema/", SpectacularAPIView.as_view(), name="schema"),
    # The middleware lets DRF's views through, and DRF would answer a browser with a 401.
    path("v1/docs/", login_required(docs), name="docs"),
    path("v1/", include(router.urls)),
    re_path(r"", no_such_route),
]
