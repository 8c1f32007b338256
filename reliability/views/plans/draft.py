"""Waiting for a draft, then publishing or discarding it."""

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from reliability.models.plan import PlanState
from reliability.schedule import publishing
from reliability.schedule.versions import unchanged_draft
from reliability.views.plans.base import PlanPage, schedule_url


class Progress(PlanPage):
    def get(self, request: HttpRequest) -> HttpResponse:
        return JsonResponse({"waiting": bool(self.draft and self.draft.state == PlanState.WAITING)})


class Publish(PlanPage):
    def post(self, request: HttpRequest, revision: int) -> HttpResponse:
        try:
            with unchanged_draft(self.depot, request.POST.get("seen")):
                publishing.publish(self.depot, revision, self.who)
        except ValidationError as refusal:
            messages.error(request, refusal.messages[0])
        else:
            messages.success(request, _("The schedule is published."))
        return redirect(schedule_url(self.depot, draft=True))


class Discard(PlanPage):
    def post(self, request: HttpRequest) -> HttpResponse:
        try:
            with unchanged_draft(self.depot, request.POST.get("seen")):
                had_one = publishing.discard(self.depot)
        except ValidationError as refusal:
            messages.error(request, refusal.messages[0])
            return redirect(schedule_url(self.depot, draft=True))
        if had_one:
            messages.success(request, _("The draft is discarded."))
        else:
            messages.warning(request, _("The draft has been published or discarded meanwhile."))
        return redirect(schedule_url(self.depot, draft=False))
