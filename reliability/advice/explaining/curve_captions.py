"""What P(t) and λ(t) show for one type, in a sentence or two."""

from itertools import pairwise, starmap

from django.utils.translation import gettext as _

from reliability import wording
from reliability.advice.explaining.curve_reading import Reading, Step
from reliability.results import Limits

# With no interval to read P(t) at, a month is a length that anyone can picture.
_USUAL_DAYS = 30
# Two rates differ if their limits part, and one is at least so many times the other.
_WORTH_SAYING = 1.25
_SPIKE = 2
_LONGEST_SPIKE = 3  # Steps


def survival_caption(reading: Reading) -> str:
    ages = [each.at for each in reading.intervals]
    ages = ages or [min(_USUAL_DAYS * reading.day, reading.ages[-1])]
    read = [(age, share) for age in ages if (share := reading.survival_at(age))]
    unread = ages[len(read) :]
    if len({_in_a_hundred(share) for _age, share in read}) == 1:
        read = read[-1:]
    said = []
    if read:
        text = (
            _("After a repair, %(share)s run %(length)s with no line failure.")
            if reading.start == "repair"
            else _("After an inspection, %(share)s run %(length)s with no line failure.")
        )
        for age, share in read:
            said.append(text % {"share": _in_a_hundred(share), "length": reading.length(age)})
            text = _("For %(length)s it is %(share)s.")
    if unread:
        said.append(_("The records do not reach %s.") % reading.length(unread[0]))
    if not reading.clock:
        said.append(_("This assumes a steady rate."))
    elif reading.start == "repair" and (median := reading.clock["median"]):
        said.append(_("Half fail again within %s.") % reading.length(median))
    return " ".join(said)


def hazard_caption(reading: Reading) -> str:
    steps = reading.steps
    if not reading.clock:
        text = _("%s on average. Too few repairs were followed by a failure to show a shape.")
        return text % _rate(reading, steps[0].rate)
    if len(steps) == 1:
        text = _("%s. There are too few failures to show a rise or a fall here.")
        return text % _rate(reading, steps[0].rate)
    if dip := _dip(reading):
        return dip
    if not (high := _high_start(reading)):
        return _trend(reading, 0) or _("%s, with no clear rise or fall.") % _rate(
            reading, reading.pooled(0, len(steps)).rate
        )
    first, rest = reading.pooled(0, high), reading.pooled(high, len(steps))
    values = {
        "high": _roughly(first.rate),
        "unit": rate_unit(reading),
        "length": reading.length(first.end),
        "low": _roughly(rest.rate),
    }
    spike = _("It starts high: %(high)s %(unit)s for %(length)s, then %(low)s on average.")
    if len(steps) > high + 1:
        early, late = _halves(reading, high)
        if _is_above(late, early, _WORTH_SAYING):
            return f"{spike % values} {_trend(reading, high)}"
    return f"{spike % values} {_why_it_falls(reading)}"


def rate_unit(reading: Reading) -> str:
    return _("failures per 1,000 km") if reading.unit == "km" else _("failures per vehicle-year")


def _high_start(reading: Reading) -> int:
    """How many of the first steps stand far above both the next one and all the rest."""
    steps = reading.steps
    for count in range(1, min(_LONGEST_SPIKE + 1, len(steps))):
        after = steps[count], reading.pooled(count, len(steps))
        if all(_is_above(reading.pooled(0, count), each, _SPIKE) for each in after):
            return count
    return 0


def _dip(reading: Reading) -> str:
    """Empty unless the first and the last quarter of the steps both stand above the middle."""
    count = len(reading.steps)
    if not (quarter := count // 4):
        return ""
    first, middle, last = starmap(reading.pooled, pairwise((0, quarter, count - quarter, count)))
    if not all(_is_above(each, middle, _WORTH_SAYING) for each in (first, last)):
        return ""
    return _(
        "It starts at %(first)s %(unit)s, dips to %(middle)s, and climbs to %(last)s after %(age)s."
    ) % {
        "first": _roughly(first.rate),
        "unit": rate_unit(reading),
        "middle": _roughly(middle.rate),
        "last": _roughly(last.rate),
        "age": reading.length(last.start),
    }


def _halves(reading: Reading, first: int) -> tuple[Step, Step]:
    """The earlier and the later half of the steps from `first` on."""
    stop = len(reading.steps)
    middle = (first + stop) // 2
    return reading.pooled(first, middle), reading.pooled(middle, stop)


def _why_it_rises(reading: Reading) -> str:
    if reading.start == "repair":
        return _("That can mean wear.")
    return _("An inspection cuts that rise short.")


def _why_it_falls(reading: Reading) -> str:
    if reading.start == "repair":
        return _("Some repairs may not hold, or some vehicles are worse than others.")
    return _("The work may disturb it, or failures may be dated at visits.")


def _trend(reading: Reading, first: int) -> str:
    """Empty if the two halves are alike."""
    early, late = _halves(reading, first)
    rises = _is_above(late, early, _WORTH_SAYING)
    if not (rises or _is_above(early, late, _WORTH_SAYING)):
        return ""
    # A half's average may be nowhere on the chart, so the ends are quoted if they bear it out.
    start, end = reading.steps[first], reading.steps[-1]
    if _is_above(*((end, start) if rises else (start, end)), _WORTH_SAYING):
        early, late = start, end
        text = (
            _("It rises from %(early)s %(unit)s to %(late)s after %(length)s.")
            if rises
            else _("It falls from %(early)s %(unit)s at first to %(late)s after %(length)s.")
        )
    elif rises:
        text = _("It rises from an average of %(early)s %(unit)s to %(late)s after %(length)s.")
    else:
        text = _("It falls from an average of %(early)s %(unit)s to %(late)s after %(length)s.")
    said = text % {
        "early": _roughly(early.rate),
        "late": _roughly(late.rate),
        "unit": rate_unit(reading),
        "length": reading.length(late.start),
    }
    return f"{said} {_why_it_rises(reading) if rises else _why_it_falls(reading)}"


def _is_above(high: Step, low: Step, times: float) -> bool:
    return high.rate["lower"] > low.rate["upper"] and high.rate["value"] > times * low.rate["value"]


def _roughly(rate: Limits) -> str:
    return min(wording.rounded(rate["value"]), wording.value_of(rate), key=len)


def _rate(reading: Reading, rate: Limits) -> str:
    return f"{wording.value_of(rate)} ({wording.range_of(rate)}) {rate_unit(reading)}"


def _in_a_hundred(share: Limits) -> str:
    """Never rounded to a certainty. A share whose limits are far apart is given as a range."""
    lower, value, upper = (round(100 * x) for x in (share["lower"], share["value"], share["upper"]))
    if lower >= 99 and value == 100:
        return _("over 99 in 100")
    if value == 100:
        return _("at least %d in 100") % lower
    if upper - lower > 10 or value == 0:
        return _("%(lower)d to %(upper)d in 100") % {"lower": lower, "upper": max(upper, 1)}
    return _("%d in 100") % value
