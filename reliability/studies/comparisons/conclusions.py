"""The comparisons in a sentence or two."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from reliability import wording
from reliability.studies.comparisons.findings import Pooling, Subject


def conclude(fleet: Subject, types: list[Subject]) -> str:
    """The first difference found, looking at the whole fleet before the types."""
    for subject in (fleet, *types):
        for sentence in _differences(subject):
            return sentence if subject is fleet else f"{subject['name']}: {sentence}"
    depots, models = fleet["depots"], fleet["vehicle_models"]
    if "unclear" in (depots["verdict"], models["verdict"]):
        return _("Depots or vehicle models may differ, but the records do not yet show it clearly.")
    doubt = _("The records are too few to rule out that one fails twice as often as another.")
    if depots["test"] and not depots["rules_out_double"]:
        return _("The depots show no clear difference. %s") % doubt
    if models["test"] and not models["rules_out_double"]:
        return _("The vehicle models show no clear difference. %s") % doubt
    if depots["test"] and models["test"]:
        return _("Neither depots nor vehicle models clearly differ, so they can be pooled.")
    if depots["test"]:
        return _("The depots do not clearly differ, so they can be pooled.")
    if models["test"]:
        return _("The vehicle models do not clearly differ, so they can be pooled.")
    if any(effect["test"] for effect in fleet["effects"]):
        return _("No recorded factor clearly changes the failure rate.")
    if depots["verdict"] == models["verdict"] == "one_group":
        return _("There are no two depots or vehicle models to compare.")
    return _("Not enough data to say whether depots or vehicle models differ.")


def _differences(subject: Subject) -> Iterator[str]:
    if subject["depots"]["verdict"] == "differs":
        yield _("Do not pool the depots. %s") % _extremes(subject["depots"])
    if subject["vehicle_models"]["verdict"] == "differs":
        yield _("Do not pool the vehicle models. %s") % _extremes(subject["vehicle_models"])
    for effect in subject["effects"]:
        if effect["verdict"] != "differs":
            continue
        factor, *other = effect["factors"]
        if other:
            yield _("The effect of %(factor)s depends on %(other)s.") % {
                "factor": factor,
                "other": other[0],
            }
        elif ratio := effect["rate_ratio"]:
            first, second = effect["levels"][0]
            yield _(
                "Vehicles with %(factor)s “%(second)s” fail %(ratio)s times as often as those "
                "with “%(first)s”."
            ) % {
                "factor": factor,
                "first": first,
                "second": second,
                "ratio": wording.value_of(ratio),
            }
        else:
            yield _("The failure rate differs with %s.") % factor


def _extremes(pooling: Pooling) -> str:
    # By their limits, so that a lone vehicle's luck is not named as the difference.
    high = max(pooling["groups"], key=lambda group: group["failure_rate"]["lower"])
    rest = (group for group in pooling["groups"] if group is not high)
    low = min(rest, key=lambda group: group["failure_rate"]["upper"])
    return _("%(high)s has %(most)s failures per vehicle-year, and %(low)s has %(least)s.") % {
        "high": high["name"],
        "most": wording.value_of(high["failure_rate"]),
        "low": low["name"],
        "least": wording.value_of(low["failure_rate"]),
    }
