"""The list of trials, the asking for one, and each one's page from its offer to its verdict."""

from typing import Any

from django.contrib import messages
from django.contrib.auth.mixins import PermissionRequiredMixin
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views import View

from reliability.charts.trial import building_result
from reliability.forms.programme import ProposalForm
from reliability.forms.scope import ScopeForm
from reliability.forms.trial import StartForm, StopForm, TryForm
from reliability.models import Analysis, Trial, TrialState
from reliability.scheduling.trials import describing


class TrialsPage(PermissionRequiredMixin, View):
    permission_required = "reliability.view_trial"

    def get(self, request: HttpRequest) -> HttpResponse:
        trials = Trial.objects.exclude(state=TrialState.OFFERED).defer("pool")
        rows = [(trial, describing.title(trial), describing.headline(trial)) for trial in trials]
        return render(request, "trials/list.html", {"rows": rows})


class NewTrialPage(PermissionRequiredMixin, View):
    """A POST is a `ProposalForm` from the programme's page, or this page's own form."""

    permission_required = "reliability.add_trial"

    def get(self, request: HttpRequest) -> HttpResponse:
        # Here, so that a web process starts without SciPy.
        from reliability.advice.programme.stored import stored_proposal
        from reliability.scheduling.trials.offering import offer_trial

        scope = ScopeForm(request.GET)
        run = Analysis.find_run(scope.scope) if scope.is_valid() else None
        menu = stored_proposal(run).menu if run else None
        if not (run and menu and menu.offers):
            return render(request, "trials/new.html", {"scope_form": scope})
        is_own = "pick" in request.POST
        form = TryForm(menu, request.GET.get("doubt", ""), request.POST if is_own else None)
        sent = form if is_own else ProposalForm(request.POST if request.method == "POST" else None)
        if sent.is_valid():
            proposal = sent.proposal(run) if isinstance(sent, ProposalForm) else sent.proposal()
            try:
                trial = offer_trial(proposal, scope.scope, request.user.get_username(), form.doubt)
            except ValidationError as refusal:
                sent.add_error(None, refusal)
            else:
                return redirect("trial", trial.pk)
        errors = [form.non_field_errors()] if is_own else sent.errors.values()
        problems = [text for each in errors for text in each]
        return render(request, "trials/new.html", {"form": form, "problems": problems})

    post = get


class TrialPage(PermissionRequiredMixin, View):
    def get_permission_required(self) -> list[str]:
        return [f"reliability.{'change' if self.request.method == 'POST' else 'view'}_trial"]

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        trial = get_object_or_404(Trial.objects, pk=pk)
        if "progress" in request.GET:
            return JsonResponse({"waiting": trial.pool is None and not trial.error})
        return self._offer(trial) if trial.state == TrialState.OFFERED else self._result(trial)

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        from reliability.scheduling.trials.starting import stop_trial

        trial = get_object_or_404(Trial.objects, pk=pk)
        if trial.state == TrialState.OFFERED:
            return self._offer(trial, request.POST)
        if "stop" not in request.POST:
            messages.error(request, _("This trial has been started already."))
            return redirect("trial", pk)
        form = StopForm(request.POST)
        if form.is_valid():
            try:
                stop_trial(trial, request.user.get_username(), form.cleaned_data["reason"])
            except ValidationError as refusal:
                messages.error(request, refusal.messages[0])
            return redirect("trial", pk)
        return self._result(trial, form)

    def _offer(self, trial: Trial, data: Any = None) -> HttpResponse:
        from reliability.scheduling.trials.sizing import POWER, Sizing
        from reliability.scheduling.trials.starting import needing_approver, start_trial

        content: dict[str, Any] = {}
        if trial.pool and Sizing.of(trial).can_start:
            form = StartForm(trial, data)
            if form.is_valid() and "start" in data:
                said = form.cleaned_data["approver"], form.cleaned_data["reason"]
                try:
                    start_trial(trial, form.size, self.request.user.get_username(), *said)
                except ValidationError as refusal:
                    form.add_error(None, refusal)
                else:
                    messages.success(self.request, _("The trial has started."))
                    return redirect("trial", trial.pk)
            power = Sizing.of(trial).power(form.size)
            content = {"form": form, "chance": f"{power:.0%}", "is_weak": round(power, 2) < POWER}
            content["critical"] = needing_approver(trial)
        if trial.pool:
            content["sentences"] = describing.offer_sentences(trial, Sizing.of(trial))
            content["notices"] = describing.offer_notices(trial)
        return render(self.request, "trials/offer.html", _shared(trial) | content)

    def _result(self, trial: Trial, form: StopForm | None = None) -> HttpResponse:
        content = {
            "headline": describing.headline(trial),
            "notices": describing.notices(trial),
            "to_plan": describing.depots_to_plan(trial),
            "inspections": describing.inspections_alike(trial),
            "pairs": describing.pair_numbers(trial),
            "chart": building_result(trial),
            "chance": f"{trial.power:.0%}",
            "stop_form": form or StopForm(),
            "adopting": _adopting(trial) if trial.state == TrialState.ADOPT else None,
        }
        return render(self.request, "trials/trial.html", _shared(trial) | content)


def _shared(trial: Trial) -> dict[str, Any]:
    return {
        "trial": trial,
        "title": describing.title(trial),
        "changes": describing.changes_alike(trial),
        "claim": describing.claim(trial),
        "grounds": describing.grounds(trial),
        "false_alarm": 1 - trial.confidence,
    }


def _adopting(trial: Trial) -> dict[str, Any]:
    """What the page that approves a programme takes. Other types stay as they are by then."""
    choice = [
        {
            "model_ids": variant["model_ids"],
            "days": {
                str(pk): service["every_days"]
                for service in variant["services"]
                for pk in service["equipment_ids"]
            },
        }
        for variant in trial.trial_variants
    ]
    reason = _("Trial %(number)s. %(result)s")
    return {
        "fields": ProposalForm(initial={"aim": trial.aim, "choice": choice}),
        "reason": reason % {"number": trial.pk, "result": describing.headline(trial)},
    }
