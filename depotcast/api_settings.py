"""The settings of the REST API and its schema."""

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "depotcast.accounts.authentication.BearerTokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["fleet.api.permissions.RolePermissions"],
    "DEFAULT_THROTTLE_CLASSES": ["fleet.api.rate_limit.RateLimit"],
    "DEFAULT_PARSER_CLASSES": ["fleet.api.strict.StrictJSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "EXCEPTION_HANDLER": "fleet.api.errors.exception_handler",
    "DEFAULT_PAGINATION_CLASS": "fleet.api.paging.ApiPagination",
    "PAGE_SIZE": 100,
    "DEFAULT_SCHEMA_CLASS": "fleet.api.openapi.Schema",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Depotcast API",
    "DESCRIPTION": "A depot's records, and the inspection intervals that follow from them.",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "COMPONENT_SPLIT_REQUEST": True,
    "ENUM_NAME_OVERRIDES": {
        "ImportStateEnum": "fleet.models.imports.ImportState",
        "KindEnum": "fleet.models.event.Kind",
        "MergeKindEnum": "fleet.models.merges.MergeKind",
        "StateEnum": "reliability.models.plan.VisitState",
    },
    "SWAGGER_UI_SETTINGS": {"deepLinking": False, "validatorUrl": None, "syntaxHighlight": False},
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SERVE_PERMISSIONS": ["rest_framework.permissions.IsAuthenticated"],
    "SERVE_INCLUDE_SCHEMA": False,
}
