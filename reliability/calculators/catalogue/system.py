from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from reliability.calculators.definition import Answer, Calculator
from reliability.calculators.lists import Tree
from reliability.calculators.showing import chance
from reliability.stats.system import system_reliability


def _answer(structure: object) -> Answer:
    reliability = system_reliability(structure)
    return Answer(
        {"reliability": reliability},
        _("The chance that the system works is %s.") % chance(reliability),
        [_("Parts that share a cause of failure gain less from being in parallel.")],
    )


CALCULATOR = Calculator(
    title=gettext_lazy("Series and parallel"),
    question=gettext_lazy("How reliable is a system, given its parts?"),
    inputs=[
        Tree(
            "structure",
            gettext_lazy("Structure"),
            gettext_lazy(
                "Write it as in the example (JSON). A series needs all of its parts, and a "
                "parallel group needs one. A part is its chance of working, from 0 to 1, or "
                "another group."
            ),
            most_characters=100_000,
        )
    ],
    outputs={"reliability": gettext_lazy("Reliability")},
    example={"structure": {"series": [0.99, {"parallel": [0.9, 0.8]}]}},
    story=gettext_lazy(
        "One current collector feeds two converters, and either converter is enough."
    ),
    method=gettext_lazy(
        "For independent parts, reliabilities multiply in series and unreliabilities in parallel."
    ),
    function=_answer,
)
