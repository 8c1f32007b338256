from functools import cached_property
from typing import Any

from django.conf import settings
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.urls import reverse_lazy
from django.utils.decorators import method_decorator
from django.views.decorators.cache import never_cache

from depotcast.accounts.first_run import DeadLinkError, check_link, use_link
from depotcast.accounts.forms import FirstAccountForm
from depotcast.accounts.views.base import SavingFormView
from fleet.models import Depot


@method_decorator([login_not_required, never_cache], name="dispatch")
class FirstAccountPage(SavingFormView[FirstAccountForm]):
    template_name = "accounts/first.html"
    form_class = FirstAccountForm
    success_url = reverse_lazy("overview")

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        try:
            check_link(kwargs["secret"])
            return super().dispatch(request, *args, **kwargs)
        except DeadLinkError:
            return render(request, "accounts/dead_link.html", status=404)

    @cached_property
    def depot(self) -> Depot:
        """An import may have made one already."""
        return Depot.oldest()

    def get_initial(self) -> dict[str, Any]:
        return {"depot": self.depot.name, "time_zone": self.depot.time_zone}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        exists = self.depot.pk is not None
        guess = not exists and settings.DEPOT_TIME_ZONE == "UTC" and self.request.method == "GET"
        return super().get_context_data(depot_exists=exists, guess_zone=guess, **kwargs)

    def save(self, form: FirstAccountForm) -> None:
        values = form.cleaned_data
        self.depot.name, self.depot.time_zone = values["depot"], values["time_zone"]
        admin = use_link(self.kwargs["secret"], values["name"], values["password"], self.depot)
        login(self.request, admin)
