from django.contrib.auth.decorators import login_required
from django.urls import include, path, re_path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.routers import DefaultRouter

import fleet.api.routes
import reliability.api.routes
from fleet.api.errors import no_such_route

app_name = "api"

router = DefaultRouter()
router.include_format_suffixes = False
for prefix, viewset, basename in [*fleet.api.routes.ROUTES, *reliability.api.routes.ROUTES]:
    router.register(prefix, viewset, basename)

docs = SpectacularSwaggerSplitView.as_view(url_name="api:schema", template_name="api/docs.html")

urlpatterns = [
    path("v1/schema/", SpectacularAPIView.as_view(), name="schema"),
    # The middleware lets DRF's views through, and DRF would answer a browser with a 401.
    path("v1/docs/", login_required(docs), name="docs"),
    path("v1/", include(router.urls)),
    re_path(r"", no_such_route),
]
