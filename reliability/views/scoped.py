"""What the pages that show an analysis share."""

from typing import Any

from django.contrib.auth.decorators import permission_required
from django.contrib.auth.mixins import PermissionRequiredMixin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views import View
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from fleet.access import InAllowedDepots
from reliability.forms.scope import ScopeForm
from reliability.jobs.requests import request_analysis
from reliability.models import Analysis, Part, Run


class ScopedPage(PermissionRequiredMixin, View):
    """Shows the stored results for the scope in the address. A POST asks for another scope."""

    template_name: str
    part = Part.ADVICE

    def get_permission_required(self) -> list[str]:
        verb = "add" if self.request.method == "POST" else "view"
        return [f"reliability.{verb}_analysis"]

    def get(self, request: HttpRequest, **address: Any) -> HttpResponse:
        return self._show(ScopeForm(request.GET))

    def post(self, request: HttpRequest, **address: Any) -> HttpResponse:
        form = ScopeForm(request.POST)
        if not form.is_valid():
            return self._show(form)
        request_analysis(form.scope, request.user.get_username())
        return redirect(request.path + form.query)

    def content(self, run: Run | None) -> dict[str, Any]:
        raise NotImplementedError

    def _show(self, form: ScopeForm) -> HttpResponse:
        self.scope_form = form
        analysis = Analysis.find(form.scope, self.part) if form.is_valid() else None
        run = analysis.last_good_run if analysis else None
        if analysis and run:
            run.analysis = analysis  # Saves reading it again
        context = {
            "scope_form": form,
            "scope_query": form.query if form.is_valid() else "",
            "analysis": analysis,
            "run": run,
            "overview": run and run.overview,
            **self.content(run),
        }
        return render(self.request, self.template_name, context)


@require_safe
@never_cache
@permission_required("reliability.view_analysis", raise_exception=True)
def analysis_status(request: HttpRequest, pk: int) -> HttpResponse:
    """The banner that an open dashboard keeps fetching."""
    analysis = get_object_or_404(
        Analysis.objects.select_related("run"), InAllowedDepots("depot"), pk=pk
    )
    return render(request, "reliability/status.html", {"analysis": analysis})
