"""What the pages of a schedule share: its depot, which the browser remembers, and its plan."""

from datetime import timedelta
from functools import cached_property
from typing import Any

from django.contrib.auth.mixins import PermissionRequiredMixin
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_list_or_404, get_object_or_404, render
from django.urls import reverse
from django.views import View

from fleet.models import Depot
from reliability.models import Plan
from reliability.models.plan import PlanState
from reliability.scheduling.plans.requests import draft_of, is_withheld, published_plan

_COOKIE = "depot"


def last_depot(request: HttpRequest, depots: list[Depot]) -> Depot:
    """The depot that this browser showed last, or else the first."""
    return next(
        (each for each in depots if str(each.pk) == request.COOKIES.get(_COOKIE)), depots[0]
    )


def remember_depot(response: HttpResponseBase, depot: Depot) -> None:
    response.set_cookie(_COOKIE, str(depot.pk), timedelta(days=365), httponly=True, samesite="Lax")


def schedule_query(depot: Depot, draft: bool) -> str:
    return f"?depot={depot.pk}&show={'draft' if draft else 'published'}"


def schedule_url(depot: Depot, draft: bool) -> str:
    return reverse("schedule") + schedule_query(depot, draft)


class PlanPage(PermissionRequiredMixin, View):
    """About one depot's draft or published schedule. Anyone reads, and planners write."""

    template_name = ""

    def get_permission_required(self) -> list[str]:
        reads = self.request.method in ("GET", "HEAD")
        return [f"reliability.{'view' if reads else 'change'}_plan"]

    @cached_property
    def depot(self) -> Depot:
        if not (asked := self.request.GET.get("depot")):
            return last_depot(self.request, get_list_or_404(Depot.objects.order_by("pk")))
        if not (asked.isdecimal() and len(asked) < 18):
            raise Http404
        return get_object_or_404(Depot, pk=asked)

    @cached_property
    def draft(self) -> Plan | None:
        return draft_of(self.depot)

    @cached_property
    def published(self) -> Plan | None:
        return published_plan(self.depot)

    @property
    def plan(self) -> Plan | None:
        if self.request.GET.get("show") == "draft":
            return self.draft or self.published
        return self.published or (self.draft if self.may_plan else None)

    @property
    def made_plan(self) -> Plan | None:
        """The plan, if it has visits that this account may see."""
        plan = self.plan
        is_made = plan and plan.state in (PlanState.DRAFT, PlanState.PUBLISHED)
        return plan if is_made and not is_withheld(plan) else None

    @property
    def may_plan(self) -> bool:
        return self.request.user.has_perm("reliability.change_plan")

    @property
    def who(self) -> str:
        return self.request.user.get_username()

    def show(self, **context: Any) -> HttpResponse:
        shared = {
            "depot": self.depot,
            "plan": self.plan,
            "may_plan": self.may_plan,
            "query": schedule_query(self.depot, bool(self.plan and not self.plan.is_published)),
        }
        response = render(self.request, self.template_name, shared | context)
        remember_depot(response, self.depot)
        return response
