"""What the findings do to the figures, in words."""

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from reliability.studies.quality.findings import Quality
from reliability.wording import rounded

_NEGLIGIBLE = 0.001


def conclusion(findings: Quality) -> list[str]:
    """The headline, then the finding that could move the fleet's rates most."""
    copies, gaps, lone = findings["duplicates"], findings["gaps"], findings["lone_vehicles"]
    still_open = findings["open_events"]
    count = sum(each["count"] for each in (copies, gaps, lone, still_open, findings["odometers"]))
    if not count:
        return [_("These five checks find nothing to fix in the records.")]
    share, text = max(
        (
            copies["overstated"],
            _("Possible duplicates matter most: rates may be up to %s too high."),
        ),
        (gaps["understated"], _("Empty months matter most: rates may be up to %s too low.")),
        (lone["understated"], _("Vehicles seen once matter most: rates may be up to %s too low.")),
        (still_open["understated"], _("Open events matter most: rates may be up to %s too low.")),
    )
    headline = ngettext(
        "%s thing in the records needs a look.", "%s things in the records need a look.", count
    )
    if share < _NEGLIGIBLE:
        return [headline % f"{count:,}", _("None moves the fleet's yearly rates by 0.1%.")]
    return [headline % f"{count:,}", text % _share(share)]


def effects(findings: Quality) -> dict[str, str]:
    lone, still_open = findings["lone_vehicles"], findings["open_events"]
    return {
        "duplicates": _(
            "If all are copies, the rate of failures and faults is %s too high, and repairs look "
            "worse than they are."
        )
        % _share(findings["duplicates"]["overstated"]),
        "gaps": _(
            "They count as time in service with no failures. If the log was not kept then, the "
            "rates are %s too low."
        )
        % _share(findings["gaps"]["understated"]),
        "lone_vehicles": _(
            "Each counts as one of %(all)s vehicles, and adds time in service. If all are "
            "mistyped numbers, the rates are %(share)s too low."
        )
        % {"all": f"{lone['vehicles']:,}", "share": _share(lone["understated"])},
        "odometers": _(
            "Of %s odometer values, these do not fit their neighbours. The distance around them "
            "is estimated from the other values. Rates by time are not affected."
        )
        % f"{findings['odometers']['values']:,}",
        "open_events": _(
            "Their downtime is not known, so the %(days)s vehicle-days since count as time in "
            "service. If the vehicles stood all that time, the rates are %(share)s too low."
        )
        % {
            "days": f"{still_open['vehicle_days']:,.0f}",
            "share": _share(still_open["understated"]),
        },
    }


def _share(share: float) -> str:
    return _("under 0.1%") if share < _NEGLIGIBLE else f"{rounded(100 * share)}%"
