"""The page that confirms a programme."""

from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render
from django.utils.translation import gettext as _

from fleet.models import EquipmentType
from reliability.forms.adoption import Package, PackageForm
from reliability.forms.programme import ProposalForm
from reliability.models import Adoption, AdoptionState, Analysis
from reliability.scheduling.programmes.approving import intervals_seal, lengthened, obstacles
from reliability.scheduling.programmes.moves import moves_for
from reliability.scheduling.trials.arms import approval_notice
from reliability.scope import Scope
from reliability.views.adoptions.showing import DecidingPage, Names


class ApprovePage(DecidingPage):
    """A programme holds for every depot, so it is priced on all the records."""

    def get(self, request: HttpRequest) -> HttpResponse:
        return self._offer(QueryDict())

    def post(self, request: HttpRequest) -> HttpResponse:
        if "package" not in request.POST:
            return self._offer(request.POST)
        if (package := PackageForm.unseal(request.POST["package"])) is None:
            return self._refuse(_("The programme could not be read. Choose it again."))
        form = PackageForm(package, request.POST)
        if (adoption := form.store(self.user)) is None:
            return self._show(form)
        if adoption.state == AdoptionState.STARTED:
            return self.done(_("The programme is approved, and in force from today."))
        return self.done(_("The programme is approved, and starts on %s.") % adoption.starts_on)

    def _offer(self, data: QueryDict) -> HttpResponse:
        # Here, so that a web process starts without SciPy.
        from reliability.advice.programme.seasons import Seasons
        from reliability.advice.programme.stored import stored_proposal
        from reliability.advice.programme.variants import variants_of
        from reliability.scheduling.programmes.single import promise_of

        seen, asked, run = intervals_seal(), ProposalForm(data), Analysis.find_run(Scope())
        if not asked.is_valid():
            return self._refuse(*(str(error) for each in asked.errors.values() for error in each))
        if run is None or not (proposal := asked.proposal(run)).menu.carried.any():
            return self._refuse(_("There is not enough data for a programme yet."))
        now = dict(EquipmentType.objects.values_list("pk", "interval_days"))
        is_behind = Adoption.objects.filter(started_at__gt=run.finished_at).exists() or any(
            now.get(offer.id) not in (None, offer.today) for offer in proposal.menu.offers
        )
        if is_behind:
            return self._refuse(
                _(
                    "Someone has changed the intervals since this programme was worked out. Look "
                    "at it again once the analysis has caught up."
                )
            )
        package: Package = {
            "variants": variants_of(proposal),
            "promised": promise_of(proposal),
            "is_recommended": bool((proposal.intervals == stored_proposal(run).intervals).all()),
            "doubts": []
            if proposal.is_clear or not proposal.is_change
            else [
                _("The records do not show clearly that this programme is better than today's."),
                *(doubt["message"] for doubt in proposal.doubts),
            ],
            "seen": seen,
        }
        if data.get("seasons"):
            seasons = Seasons(stored_proposal(run))
            if seasons.verdict != "gains":
                return self._refuse(_("The records do not show that two forms are better."))
            package["variants"], package["doubts"] = seasons.variants(), []
            package["promised"] = promise_of(seasons.both)
            package["promised"]["vehicles"] = seasons.single.whole()["vehicles"]
        if found := obstacles(package["variants"], package["is_recommended"]):
            return self._refuse(*found)
        return self._show(PackageForm(package, reason=data.get("reason", "")[:500]))

    def _show(self, form: PackageForm) -> HttpResponse:
        package = form.shown
        moves, variants = moves_for(package["variants"]), Names().shown(package["variants"])
        for number, variant in enumerate(variants):
            for level, row in enumerate(variant["services"]):
                row["field"] = form[f"name_{number}_{level}"]
        context = {
            "form": form,
            "package": package,
            "variants": variants,
            "changes": Adoption(moves=moves).changes,
            "lengthened": lengthened(moves),
            "trial_notice": approval_notice(),
        }
        return render(self.request, "adoptions/approve.html", context)

    def _refuse(self, *causes: str) -> HttpResponse:
        return render(self.request, "adoptions/approve.html", {"causes": causes})
