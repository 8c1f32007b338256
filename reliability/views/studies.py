"""The pages of the studies."""

from typing import Any

from django import forms
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext, gettext_lazy
from django.utils.translation import gettext as _

from fleet.models import EquipmentType
from reliability import wording
from reliability.advice.failures.curves import FEWEST_FAILED_RUNS
from reliability.charts import laws, recurrence
from reliability.charts.allocation import shares
from reliability.charts.influence import influence_matrix
from reliability.models import Part, Run
from reliability.studies.comparisons.findings import Comparisons, Subject, questions_about
from reliability.studies.comparisons.study import PRECISIONS
from reliability.studies.influence.findings import Influence
from reliability.studies.life.findings import Life
from reliability.studies.life.verdict import RUNNING_IN_DAYS
from reliability.studies.readiness.findings import Readiness
from reliability.studies.repairs import sentences
from reliability.studies.repairs.findings import Repairs
from reliability.views.scoped import ScopedPage

_USUAL_PRECISION = 0.2


class StudyPage(ScopedPage):
    """The findings on one topic for the fleet."""

    part = Part.STUDIES
    topic: str

    def content(self, run: Run | None) -> dict[str, Any]:
        findings = run.findings(self.topic, self.kwargs.get("pk")) if run else None
        return {"findings": findings, **self.illustrate(findings)} if findings else {}

    def illustrate(self, findings: Any) -> dict[str, Any]:
        """What the template needs besides, such as recurrence."""
        return {}


class StudyTab(StudyPage):
    """The findings on one topic for one equipment type."""

    def content(self, run: Run | None) -> dict[str, Any]:
        equipment = get_object_or_404(EquipmentType, pk=self.kwargs["pk"])
        return {"equipment": equipment, **super().content(run)}


class PrecisionForm(forms.Form):
    precision = forms.TypedChoiceField(
        label=gettext_lazy("Precision wanted"),
        choices=[(str(share), wording.percent(share)) for share in PRECISIONS],
        coerce=float,
    )


class ComparisonsPage(StudyPage):
    """For all failures or, with `equipment` in the address, for those of that type."""

    topic = "comparisons"
    template_name = "studies/comparisons/page.html"

    def illustrate(self, findings: Comparisons) -> dict[str, Any]:
        query, types = self.request.GET, findings["equipment_types"]
        if chosen := [each for each in types if each["equipment"] == query.get("equipment")]:
            return {"chosen": chosen[0]}
        form = PrecisionForm({"precision": query.get("precision", _USUAL_PRECISION)})
        precision = form.cleaned_data["precision"] if form.is_valid() else _USUAL_PRECISION
        needs = [
            (subject, need)
            for subject in (findings["fleet"], *types)
            for need in subject["data_needed"]
            if need["relative_error"] == precision
        ]
        verdicts = [(each, {q["verdict"] for q in questions_about(each)}) for each in types]
        differing = [(each, _differs_by(each)) for each, found in verdicts if "differs" in found]
        alike = [
            each
            for each, found in verdicts
            if found & {"unclear", "no_clear_difference"} and "differs" not in found
        ]
        return {
            "precision_form": form,
            "precision": precision,
            "kept_query": [item for item in query.items() if item[0] != "precision"],
            "failures_needed": needs[0][1]["failures_needed"],
            "needs": [(subject, need) for subject, need in needs if need["more_failures"]],
            "precise_types": sum(not need["more_failures"] for _subject, need in needs[1:]),
            "differing": differing,
            "alike": alike,
            "untested": len(types) - len(differing) - len(alike),
        }


def _differs_by(subject: Subject) -> list[str]:
    names = [gettext("depot"), gettext("vehicle model")]
    names += [" × ".join(effect["factors"]) for effect in subject["effects"]]
    questions = zip(names, questions_about(subject), strict=True)
    return [name for name, question in questions if question["verdict"] == "differs"]


class InfluencePage(StudyPage):
    topic = "influence"
    template_name = "studies/influence/page.html"

    def illustrate(self, findings: Influence) -> dict[str, Any]:
        return {"chart": influence_matrix(findings)}


class ReadinessPage(StudyPage):
    topic = "readiness"
    template_name = "studies/readiness/page.html"

    def illustrate(self, findings: Readiness) -> dict[str, Any]:
        return {
            "systems": [
                (system, shares(system, findings["confidence"], f"shares-{number}"))
                for number, system in enumerate(findings.get("systems", ()), 1)
            ],
            "any_repair_time": any(row["mean_hours"] for row in findings.get("repair_times", ())),
        }


class LifePage(StudyTab):
    topic = "life"
    template_name = "studies/life/page.html"

    def illustrate(self, findings: Life) -> dict[str, Any]:
        in_km = self.request.GET.get("unit", findings["unit"]) == "km"
        life = (findings["km"] if in_km else None) or findings["days"]
        table = life["weibull"]["life_table"] if life["weibull"] else []
        return {
            "life": life,
            "in_km": life["unit"] == "km",
            "unit": _("km") if life["unit"] == "km" else _("days"),
            "median": next((row for row in table if row["reliability"] == 0.5), None),
            "ranking": [(laws.LAW_NAMES[row["law"]], row) for row in life["laws"]],
            "refused": [laws.LAW_NAMES[name] for name in life["laws_without_estimate"]],
            "plot": laws.probability_plot(life),
            "fewest": FEWEST_FAILED_RUNS,
            "running_in_days": RUNNING_IN_DAYS,
        }


class RepairsPage(StudyTab):
    topic = "repairs"
    template_name = "studies/repairs/page.html"

    def illustrate(self, findings: Repairs) -> dict[str, Any]:
        in_km = self.request.GET.get("unit") == "km"
        found = findings.get("km") if in_km else findings.get("days")
        if found is None:
            return {"in_km": in_km}
        unit = _("km") if in_km else _("days")
        age = _("Age, %s") if found["ages_known"] else _("Since the records began, %s")
        place, successive = found["bathtub"], found["successive_failures"]
        return {
            "in_km": in_km,
            "unit": unit,
            "found": found,
            "about_repairs": sentences.about_repairs(found["recovery"]),
            "about_trend": sentences.about_trend(found["trend"], place),
            "size_of_trend": sentences.size_of_trend(found["trend"]),
            "successive": [(recurrence.nth_name(nth), nth) for nth in successive],
            "bathtub_chart": place and recurrence.bathtub(place),
            "mean_chart": recurrence.mean_cumulative(
                found["mcf"], found["power_law"], findings["confidence"], age % unit
            ),
            "successive_chart": recurrence.successive(
                successive, _("Since the failure before, %s") % unit
            ),
        }
