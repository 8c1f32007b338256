"""The board's wall sheet, and what its script asks."""

from dataclasses import replace
from datetime import date
from typing import Any

from django.core import signing
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from reliability.forms.board import BoardForm
from reliability.forms.plan import MoveForm
from reliability.scheduling.plans import editing
from reliability.scheduling.plans.board import Board
from reliability.scheduling.plans.calendar import load_between
from reliability.scheduling.plans.verdicts import Judge
from reliability.views.plans.base import PlanPage, schedule_url
from reliability.views.plans.visit import OfOneVisit

_UNDO = "schedule-undo"


class WallSheet(PlanPage):
    template_name = "plans/wall_sheet.html"

    def get(self, request: HttpRequest) -> HttpResponse:
        if not (plan := self.made_plan):
            return redirect(schedule_url(self.depot, draft=True))
        filters = BoardForm(request.GET)
        choice = replace(filters.choice(plan), page=None)
        board = Board(plan, choice, load_between(plan, choice.first, choice.last))
        return self.show(board=board, filters=filters, is_sheet=True)


class Move(OfOneVisit):
    """A refusal is an answer like any other, with a `kind` and a `text`."""

    def gone(self) -> HttpResponse:
        text = _("This visit has been done, waived or replaced meanwhile.")
        return JsonResponse({"kind": "changed", "text": text}, status=404)

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        """The verdict on each day of the board."""
        try:
            plan = editing.plan_to_edit(self.visit, request.GET.get("seen", ""))
        except ValidationError as refusal:
            return _refused(refusal)
        verdicts = Judge(self.visit, plan).moves(BoardForm(request.GET).choice(plan).dates)
        days = {str(day): {"kind": each.kind, "text": each.text} for day, each in verdicts.items()}
        return JsonResponse({"kind": "days", "days": days})

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        visit, form = self.visit, MoveForm(request.POST)
        if not form.is_valid():
            text = " ".join(str(each) for errors in form.errors.values() for each in errors)
            return JsonResponse({"kind": "refused", "text": text}, status=400)
        asked: dict[str, Any] = form.cleaned_data | {"seen": request.POST.get("seen", "")}
        try:
            if token := request.POST.get("undo"):
                asked |= self.way_back(token)
            moved = editing.move(visit, who=self.who, **asked)
        except ValidationError as refusal:
            return _refused(refusal)
        said = _("Vehicle %(vehicle)s is back on %(day)s.")
        if not token:
            said = _("Vehicle %(vehicle)s is moved to %(day)s, and pinned.")
        said %= {"vehicle": visit.vehicle, "day": date_format(asked["day"], "D j M")}
        if moved.verdict.breaches:
            said += " " + _("The plan now states what this breaks.")
        # Signed, since an undo may reach a day that could not be chosen.
        back = [pk, str(moved.old_day), moved.was_pinned, moved.version]
        undo = {"day": moved.old_day, "token": signing.dumps(back, salt=_UNDO)}
        return JsonResponse({"kind": "moved", "text": said, "undo": None if token else undo})

    def way_back(self, token: str) -> dict[str, Any]:
        try:
            pk, day, pinned, seen = signing.loads(token, salt=_UNDO)
        except signing.BadSignature:
            pk = None
        if pk != self.visit.pk:
            raise ValidationError(_("This move can no longer be undone. Move the visit back."))
        return {"day": date.fromisoformat(day), "pinned": pinned, "seen": seen, "is_undo": True}


def _refused(refusal: ValidationError) -> JsonResponse:
    kinds = {
        editing.BREAKS_A_LIMIT: "breaks",
        editing.CHANGED_MEANWHILE: "changed",
        editing.CLOSED_MEANWHILE: "changed",
    }
    kind = kinds.get(refusal.code or "", "refused")
    return JsonResponse({"kind": kind, "text": refusal.messages[0]})
