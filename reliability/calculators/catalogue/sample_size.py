import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from reliability import wording
from reliability.calculators.definition import CONFIDENCE, WHOLE, Answer, Calculator, RefusalError
from reliability.calculators.inputs import PROBABILITY, Range, Value
from reliability.calculators.showing import as_given, curves, sentence
from reliability.charts import style
from reliability.charts.style import Chart
from reliability.stats.sample_size import error_with, failures_needed, units_needed


def _answer(relative_error: float | None, reliability: float | None, confidence: float) -> Answer:
    if relative_error and not reliability:
        units, share = failures_needed(relative_error, confidence), as_given(relative_error)
        template = ngettext(
            "Observe %(units)s failure to be %(level)s sure that the mean life is at "
            "most %(share)s above your estimate.",
            "Observe %(units)s failures to be %(level)s sure that the mean life is at "
            "most %(share)s above your estimate.",
            units,
        )
        axes = (_("Failures observed"), style.axis(_("Relative error"), tickformat=".0%"))
    elif reliability and not relative_error:
        units, share = units_needed(reliability, confidence), as_given(reliability)
        template = ngettext(
            "Test %(units)s unit, and see it pass, to be %(level)s sure of a "
            "reliability of at least %(share)s.",
            "Test %(units)s units, and see none fail, to be %(level)s sure of a "
            "reliability of at least %(share)s.",
            units,
        )
        axes = (_("Units that all pass"), style.probability_axis(_("Reliability shown")))
    else:
        raise RefusalError({WHOLE: _("Give exactly one of relative_error and reliability.")})

    def reached(count: float) -> float:
        return error_with(count, confidence) if relative_error else (1 - confidence) ** (1 / count)

    def charts() -> list[Chart]:
        counts = np.unique(np.ceil(np.linspace(0.1, 3, 100) * units))
        lines = {_("What the study shows"): [reached(count) for count in counts]}
        title, caption = _("A smaller or a larger study"), _("Each further gain takes more data.")
        return [curves(title, caption, axes, counts, lines, (units, reached(units)))]

    conclusion = sentence(template, units=units, level=wording.percent(confidence), share=share)
    slip = _("An error this large says little. For 10%, enter 0.1.")
    notes = [slip] if relative_error and relative_error >= 1 else []
    return Answer({"units": units}, conclusion, notes, charts)


CALCULATOR = Calculator(
    title=gettext_lazy("Size of a study"),
    question=gettext_lazy("How many failures, or units on test, does a given precision need?"),
    inputs=[
        Value(
            "relative_error",
            gettext_lazy("Error in the mean life"),
            gettext_lazy("0.1 means 10%."),
            kind=Range(open=True, share=True),
            optional=True,
        ),
        Value(
            "reliability",
            gettext_lazy("Or a reliability to show"),
            gettext_lazy("Fill in only one of the two."),
            kind=PROBABILITY,
            optional=True,
        ),
        CONFIDENCE,
    ],
    outputs={"units": gettext_lazy("Failures or units needed")},
    example={"relative_error": 0.1},
    story=gettext_lazy("The mean life of a traction motor is wanted to within 10%."),
    method=gettext_lazy(
        "For a steady failure rate, the least N with 2N/χ²(1 − β; 2N) ≤ 1 + δ. For a trial with no "
        "failure, ln(1 − β)/ln P, rounded up. Both are one-sided, at the confidence β."
    ),
    function=_answer,
)
