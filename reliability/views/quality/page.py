from typing import Any

from django.core.paginator import Paginator

from fleet.models import Depot, Exclusion
from reliability.models import Run
from reliability.studies.quality.findings import MOST_LISTED
from reliability.views.quality.sentences import conclusion, effects
from reliability.views.quality.service import questions_of
from reliability.views.quality.standing import still_standing
from reliability.views.studies.base import StudyPage

_FIRST_ROWS, _PAGE_SIZE = 5, 15


class QualityPage(StudyPage):
    """Every check with its first rows or, with `check` in the address, that one page by page."""

    topic = "quality"
    template_name = "quality/page.html"

    def content(self, run: Run | None) -> dict[str, Any]:
        self.exclusions = list(Exclusion.objects.select_related("equipment", "depot"))
        absent: dict[str, int] = {kind: len(each) for kind, each in questions_of(run).items()}
        return {
            "absent": absent | {"total": sum(absent.values())},
            "exclusions": self.exclusions,
            "depots": Depot.objects.all(),
            "may_fix": self.request.user.has_perm("fleet.add_exclusion"),
            **super().content(run),
        }

    def illustrate(self, findings: Any) -> dict[str, Any]:
        check, page = self.request.GET.get("check", ""), None
        if check in findings:
            pages = Paginator(findings[check]["listed"], _PAGE_SIZE)
            page = pages.get_page(self.request.GET.get("page"))
            shown = {check: list(page)}
        else:
            shown = {name: found["listed"][:_FIRST_ROWS] for name, found in findings.items()}
        return {
            "conclusion": conclusion(findings),
            "effects": effects(findings),
            "listed": {
                name: still_standing(name, items, self.exclusions) for name, items in shown.items()
            },
            "page": page,
            "first_rows": _FIRST_ROWS,
            "most_listed": MOST_LISTED,
        }
