from django.utils.translation import gettext_lazy

from reliability.calculators import columns, life_answer
from reliability.calculators.definition import CONFIDENCE, Calculator
from reliability.calculators.inputs import PROBABILITY, Choice, Range, Value
from reliability.calculators.lists import Column
from reliability.calculators.time_units import TIME_UNIT
from reliability.charts.laws import LAW_NAMES

CALCULATOR = Calculator(
    title=gettext_lazy("Fit a law of life"),
    question=gettext_lazy("Does this part wear out, and how long does it last?"),
    inputs=[
        TIME_UNIT,
        columns.AGES,
        columns.failed(optional=True),
        Column(
            "entry",
            gettext_lazy("Ages at entry"),
            gettext_lazy("The age from which it was watched (optional)."),
            most=columns.MOST_ROWS,
            headers=("entry", "start"),
            optional=True,
        ),
        Column(
            "counts",
            gettext_lazy("Counts"),
            gettext_lazy("How many parts the row stands for (optional)."),
            kind=Range(1, 1e6, whole=True),
            most=columns.MOST_ROWS,
            headers=("count", "quantity", "qty"),
            optional=True,
        ),
        Choice(
            "law",
            gettext_lazy("Law"),
            gettext_lazy("If unsure, keep Weibull."),
            options=LAW_NAMES,
            default="weibull",
        ),
        Value(
            "reliability",
            gettext_lazy("Share that must last"),
            gettext_lazy("0.9 means 90%, the B10 life."),
            kind=PROBABILITY,
            default=0.9,
        ),
        CONFIDENCE,
    ],
    outputs={
        **LAW_NAMES,
        "law": gettext_lazy("Law"),
        "shape": gettext_lazy("Shape"),
        "scale": gettext_lazy("Scale"),
        "mean": gettext_lazy("Mean"),
        "sd": gettext_lazy("Standard deviation"),
        "median": gettext_lazy("Median"),
        "sigma": gettext_lazy("Deviation of the logarithm"),
        "limits": gettext_lazy("Their limits"),
        "life": gettext_lazy("Age that this share reaches"),
        "life_limits": gettext_lazy("Its limits"),
        "log_likelihood": gettext_lazy("Log-likelihood"),
        "failures": gettext_lazy("Failures"),
        "runs": gettext_lazy("Parts"),
        "rate": gettext_lazy("Mean failure rate"),
        "rate_limits": gettext_lazy("Its limits"),
        "observed_median": gettext_lazy("Age by which half had failed"),
        "rank_regression": gettext_lazy("Weibull by rank regression"),
        "r_squared": gettext_lazy("R²"),
        "ranking": gettext_lazy("The laws, best first"),
        "aic": gettext_lazy("AIC (lower is better)"),
    },
    example={
        "times": [131, 258, 277, 290, 320, 345, 364, 400, 412, 455, 470, 500, 500, 500],
        "failed": [1, 1, 0, 1, 1, 1, 0, 1, 1, 1, 1, 0, 0, 0],
        "time_unit": "days",
    },
    story=gettext_lazy("The ages of 14 made-up contactors, of which five still work."),
    method=gettext_lazy(
        "Maximum likelihood, with censoring and late entry. Without a failed column every row is a "
        "failure. A failure at the moment of entry counts, and one at age 0 is placed at half of "
        "the shortest age above 0. Laws within 2 of each other in AIC fit about equally well."
    ),
    function=life_answer.answer,
)
