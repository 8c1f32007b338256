from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from reliability import wording
from reliability.studies.comparisons.findings import Comparisons, Subject, questions_about
from reliability.studies.comparisons.study import PRECISIONS
from reliability.views.studies.base import StudyPage

_USUAL_PRECISION = 0.2


class PrecisionForm(forms.Form):
    precision = forms.TypedChoiceField(
        label=_("Precision wanted"),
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
