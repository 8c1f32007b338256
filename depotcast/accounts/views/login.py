from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.contrib.auth.views import LoginView
from django.http import HttpResponse
from django.urls import reverse

from depotcast.accounts.demo import DEMO_ACCOUNTS
from depotcast.accounts.login_form import ThrottledLoginForm
from depotcast.accounts.roles import Role, role_of
from depotcast.accounts.service import has_admin


class LoginPage(LoginView):
    form_class = ThrottledLoginForm

    def get_success_url(self) -> str:
        """Staff start on today's work, unless they came for a particular page."""
        address, user = super().get_success_url(), self.request.user
        is_staff = isinstance(user, User) and role_of(user) == Role.STAFF
        return reverse("today") if is_staff and address == reverse("overview") else address

    def form_valid(self, form: Any) -> HttpResponse:
        # Django leaves lapsed logins in their table for ever.
        self.request.session.clear_expired()
        return super().form_valid(form)

    def form_invalid(self, form: Any) -> HttpResponse:
        response = super().form_invalid(form)
        if form.seconds_to_wait:
            response.status_code = 429
            response["Retry-After"] = form.seconds_to_wait
        return response

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            demo_accounts=DEMO_ACCOUNTS if settings.DEMO else [],
            has_accounts=User.objects.exists(),
            has_admin=has_admin(),
            **kwargs,
        )
