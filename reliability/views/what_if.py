from typing import Any

from django.utils.translation import gettext as _

from reliability.charts import intervals
from reliability.forms.scenario import ScenarioForm
from reliability.models import Result
from reliability.views.equipment import EquipmentTab


class WhatIfTab(EquipmentTab):
    template_name = "reliability/what_if.html"

    def tab_content(self, result: Result) -> dict[str, Any]:
        form, row = ScenarioForm(self.request.GET), result.recommendation
        if row["costs"]:
            form.hint_at(row["costs"])
        answer = form.answer(result)
        content: dict[str, Any] = {"form": form, "answer": answer}
        if answer and (priced := answer["priced"]):
            marks = [intervals.Mark(_("What if"), priced["interval_days"])]
            content["charts"] = intervals.curves(
                priced["cost_curve"], marks, priced["costs"], row["confidence"]
            )
        return content


class WhatIfAnswer(WhatIfTab):
    """The part of the tab that is fetched again as someone types."""

    http_method_names = ["get", "head"]
    template_name = "reliability/what_if_form.html"
