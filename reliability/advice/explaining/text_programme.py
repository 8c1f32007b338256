"""The recommended programmes as plain text."""

from collections.abc import Iterator
from textwrap import fill

from fleet.models.depot import Aim
from reliability import money, wording
from reliability.results import Programme, ProgrammeSummary, ProgrammeYear, Service

_WIDTH = 100


def format_programmes(programmes: list[Programme]) -> str:
    first = programmes[0]
    said = [*(doubt["message"] for doubt in first["doubts"]), *first["notices"]]
    lines = [fill(first["headline"], _WIDTH), f"Aim: {str(Aim(first['aim']).label).lower()}."]
    for programme in programmes:
        lines += ["", *_programme(programme)]
    return "\n".join([*lines, "", *(fill(text, _WIDTH) for text in said)]).rstrip()


def _programme(programme: Programme) -> Iterator[str]:
    place = ", ".join(filter(None, [programme["depot"], programme["model"]]))
    yield f"{place}. Vehicles: {programme['vehicles']:,}."
    if not programme["services"]:
        return
    for at, service in enumerate(programme["services"]):
        yield fill(_service(service, at), _WIDTH, initial_indent="  ", subsequent_indent="     ")
    yield from years(programme)


def years(programme: ProgrammeSummary) -> Iterator[str]:
    yield f"  {'A year':10}{'Line failures':>28}{'Hours':>10}{'Visits':>10}{'Cost':>12}"
    yield _year("Today", programme["today"])
    yield _year("Proposed", programme["proposed"])
    yield f"  The cost is {money.unit_name(programme['cost_unit'])}."


def _service(service: Service, at: int) -> str:
    work = ("adds " if at else "") + ", ".join(service["equipment"])
    return f"{service['name']}  {wording.due(service)}, {service['minutes']:g} minutes: {work}"


def _year(name: str, year: ProgrammeYear) -> str:
    count = year["line_failures"]
    failures = f"{count['value']:,.0f} ({wording.whole_range(count)})"
    cost = wording.rounded(year["cost"], 3)
    return f"  {name:10}{failures:>28}{year['hours']:>10,.0f}{year['visits']:>10,}{cost:>12}"
