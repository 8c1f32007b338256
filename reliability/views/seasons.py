"""The page that offers a winter and a summer form of the programme, or says why not."""

from typing import Any

from django.utils.dates import MONTHS
from django.utils.translation import gettext as _

from reliability.models import Run
from reliability.views.scoped import ScopedPage


class SeasonsPage(ScopedPage):
    template_name = "proposal/seasons.html"

    def content(self, run: Run | None) -> dict[str, Any]:
        if run is None or not run.overview["vehicles"]:
            return {}
        # Here, so that a web process starts without SciPy.
        from reliability.advice.programme.seasons import SMALLEST_GAIN, Seasons
        from reliability.advice.programme.stored import stored_proposal
        from reliability.stats.season import FEWEST_EVENTS, FEWEST_MONTHS

        seasons = Seasons(single := stored_proposal(run))
        context: dict[str, Any] = {"verdict": seasons.verdict, "seasonal": seasons.seasonal}
        if seasons.verdict == "no_season":
            tested = run.results.filter(details__season__matters=False).count()
            return context | {"tested": tested, "months": FEWEST_MONTHS, "events": FEWEST_EVENTS}
        if seasons.verdict == "cannot_move":
            return context
        menu, levels = single.menu, seasons.levels()
        columns = [single, *seasons.forms]
        return context | {
            "spans": [
                _("%(first)s to %(last)s") % {"first": MONTHS[own[0]], "last": MONTHS[own[-1]]}
                for own in seasons.months
            ],
            "doubts": [] if seasons.both.is_clear else seasons.both.doubts,
            "aim": single.aim,
            "gain": 100 * seasons.gain,
            "smallest": 100 * SMALLEST_GAIN,
            "years": [
                (whole := single.whole())["today"],
                whole["proposed"],
                seasons.both.whole()["proposed"],
            ],
            "notices": whole["notices"],
            "groups": [
                {
                    "models": sorted({each.model or _("No model") for each in group.members}),
                    "rows": [
                        {
                            "offer": offer,
                            "ratio": levels[0, k] / levels[1, k] if offer.month_events else None,
                            "days": [int(each.intervals[at, k]) for each in columns],
                        }
                        for k, offer in enumerate(menu.offers)
                        if menu.carried[at, k]
                    ],
                }
                for at, group in enumerate(menu.groups)
            ],
        }
