"""The list of calculators, and the page of each."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_http_methods, require_safe

from reliability import calculators
from reliability.calculators import TOPICS, showing
from reliability.calculators.form import CalculatorForm
from reliability.calculators.time_units import unit_named


@require_safe
def index(request: HttpRequest) -> HttpResponse:
    topics = [(title, {name: calculators.load(name) for name in names}) for title, names in TOPICS]
    return render(request, "calculators/index.html", {"topics": topics})


@require_http_methods(["GET", "HEAD", "POST"])
def page(request: HttpRequest, name: str) -> HttpResponse:
    """A POST stores nothing: pasted columns are too long for an address."""
    if name not in calculators.NAMES:
        raise Http404
    calculator = calculators.load(name)
    is_example = request.method != "POST"
    form = CalculatorForm(calculator, None if is_example else request.POST)
    context = {"name": name, "calculator": calculator, "form": form, "is_example": is_example}
    if answer := form.answer():
        context |= {
            "answer": answer,
            "unit": (chosen := form.cleaned_data.get("time_unit")) and unit_named(chosen),
            "charts": calculator.draw(answer),
            "facts": showing.facts(answer.outputs, calculator.outputs),
            "tables": showing.tables(answer.outputs, calculator.outputs),
        }
    return render(request, "calculators/page.html", context)
