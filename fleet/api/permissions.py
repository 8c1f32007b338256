"""Which permission each method of a route needs."""

from typing import TYPE_CHECKING

from django.utils.translation import gettext_lazy as _
from rest_framework.exceptions import MethodNotAllowed
from rest_framework.permissions import DjangoModelPermissions
from rest_framework.request import Request

if TYPE_CHECKING:  # DRF imports this module while it defines APIView.
    from rest_framework.views import APIView

_VIEW = ["%(app_label)s.view_%(model_name)s"]


class RolePermissions(DjangoModelPermissions):
    """The permission on the view's model that fits the method. Reading needs one too."""

    message = _("Your account's role does not allow this. An admin can change it.")
    perms_map = {**DjangoModelPermissions.perms_map, "GET": _VIEW, "HEAD": _VIEW, "OPTIONS": _VIEW}

    def has_permission(self, request: Request, view: "APIView") -> bool:
        # No role may do what the route does not offer, so do not blame the role.
        if request.user.is_authenticated and request.method not in view.allowed_methods:
            raise MethodNotAllowed(str(request.method))
        return super().has_permission(request, view)


class ChangePermissions(RolePermissions):
    """For a POST that changes a record, as voiding does."""

    perms_map = {**RolePermissions.perms_map, "POST": RolePermissions.perms_map["PATCH"]}
