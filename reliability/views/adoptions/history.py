"""The history of the programme, with the way back."""

from django.contrib import messages
from django.contrib.auth.mixins import PermissionRequiredMixin
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views import View

from fleet.access import is_limited
from reliability.forms.adoption import DecisionForm
from reliability.history.in_force import followers
from reliability.models import Adoption
from reliability.scheduling.programmes.approving import go_back, lengthened, way_back, withdraw
from reliability.scheduling.programmes.findings import stored_outcomes
from reliability.views.adoptions.showing import DecidingPage, Names

_ENTRIES_ON_A_PAGE = 20


class HistoryPage(PermissionRequiredMixin, View):
    permission_required = "reliability.view_adoption"

    def get(self, request: HttpRequest) -> HttpResponse:
        page = Paginator(Adoption.objects.all(), _ENTRIES_ON_A_PAGE).get_page(
            request.GET.get("page")
        )
        names, outcomes, in_force = Names(), stored_outcomes(), Adoption.in_force()
        following = followers(in_force) if in_force else set()
        context = {
            "page": page,
            "in_force": in_force,
            "overridden": [
                names.types[move["id"]]
                for move in (in_force.moves if in_force else ())
                if move["id"] in names.types and move["id"] not in following
            ],
            # Totals pool every depot's records.
            "shows_totals": not is_limited(),
            "entries": [(each, names.shown(each.variants), outcomes.get(each.pk)) for each in page],
        }
        return render(request, "adoptions/history.html", context)


class GoBackPage(DecidingPage):
    def get(self, request: HttpRequest) -> HttpResponse:
        return self._show(DecisionForm())

    def post(self, request: HttpRequest) -> HttpResponse:
        form, current = DecisionForm(request.POST), Adoption.in_force()
        if current and form.attempt(lambda values: go_back(current, self.user, **values)):
            return self.done(_("What stood before is in force again."))
        form.show_as_new()
        return self._show(form)

    def _show(self, form: DecisionForm) -> HttpResponse:
        context: dict[str, object] = {"form": form}
        if current := Adoption.in_force():
            back = way_back(current)
            context |= {
                "current": current,
                "variants": Names().shown(back.variants),
                "changes": back.changes,
                "lengthened": lengthened(back.moves),
            }
        return render(self.request, "adoptions/go_back.html", context)


class Withdraw(DecidingPage):
    def post(self, request: HttpRequest) -> HttpResponse:
        waiting = Adoption.waiting()
        try:
            if waiting is None or str(waiting.pk) != request.POST.get("adoption"):
                raise ValidationError(_("That programme has started, or was withdrawn already."))
            withdraw(waiting, self.user)
        except ValidationError as error:
            messages.error(request, " ".join(error.messages))
            return redirect("programme-history")
        return self.done(_("The programme is withdrawn."))
