"""The recommendations as plain text."""

from collections.abc import Iterator
from textwrap import fill

from reliability import wording
from reliability.advice.explaining import highlights, open_questions, text_programme
from reliability.results import Overview, Recommendation

_WIDTH = 100
_EXPLAINED = 5
_UNCLEAR = "? This may be best, but the gain over the current interval is not clear."
_IN_DOUBT = "! In doubt, for a reason given below."


def format_report(overview: Overview, rows: list[Recommendation]) -> str:
    level = wording.percent(overview["confidence"])
    table = [
        [
            "Equipment",
            "Failures",
            "Faults",
            "Rate",
            f"{level} limits",
            "Now",
            "Advised",
            "Rests on",
        ],
        *(_cells(row) for row in rows),
    ]
    shown = highlights.of_fleet(overview, rows)
    explained = [row for row in rows if not (shown and (shown.first or wording.is_horizon(row)))]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    lines = [
        f"{overview['since']} to {overview['until']}. Vehicles: {overview['vehicles']:,}. "
        f"Failures: {overview['failures']:,}. Faults: {overview['faults']:,}. "
        f"Inspections: {overview['inspections']:,}.",
        *(_highlights(shown) if shown and shown.first else []),
        *_programme(overview, rows),
        "Rates are failures per vehicle-year. Intervals are in days.",
        "",
        *(_aligned(cells, widths) for cells in table),
        *([_UNCLEAR] if any(map(wording.is_unclear, rows)) else []),
        *([_IN_DOUBT] if any(row["doubts"] for row in rows) else []),
        "",
        *([] if shown and shown.first else _next_year(overview)),
        *(f"{fill(text, _WIDTH, subsequent_indent='    ')}\n" for text in _doubts(overview, rows)),
        *(
            fill(_explained(row), _WIDTH, subsequent_indent="    ")
            for row in explained[:_EXPLAINED]
        ),
    ]
    if shown and shown.first:
        noted = (f"{row['name']}: {text}" for row in rows[:_EXPLAINED] for text in row["notices"])
        lines += [fill(text, _WIDTH, subsequent_indent="    ") for text in noted]
    elif shown:
        lines += _highlights(shown)
    if len(explained) > _EXPLAINED:
        lines += ["", "The reasons for the others are on the site, and in: depotcast report --json"]
    return "\n".join(lines).rstrip()


def _programme(overview: Overview, rows: list[Recommendation]) -> Iterator[str]:
    summary = overview["programme"]
    if not (summary["is_change"] or any(map(wording.moves_with_programme, rows))):
        return
    said = [summary["headline"], *open_questions.programme_doubts(overview, rows)]
    yield from ("", fill(" ".join(said), _WIDTH), *text_programme.years(summary))
    yield fill(" ".join([*summary["notices"], "For its services: depotcast programme"]), _WIDTH)
    yield ""


def _next_year(overview: Overview) -> Iterator[str]:
    if year := overview["line_failures_next_year"]:
        yield (
            f"With no change, expect about {year['value']:,.0f} line failures in the next year "
            f"({wording.whole_range(year)}).\n"
        )
        if doubt := wording.forecast_doubt(overview["falls"]):
            yield fill(doubt, _WIDTH) + "\n"


def _highlights(shown: highlights.Highlights) -> Iterator[str]:
    yield ""
    if shown.first:
        yield fill(f"{shown.headline} {shown.outlook} {shown.what_to_record}", _WIDTH) + "\n"
    for section in shown.sections:
        yield section.title
        for text in filter(None, [*(f"{i.name}: {i.text}" for i in section.items), section.note]):
            yield fill(text, _WIDTH, initial_indent="  ", subsequent_indent="    ")
        yield ""


def _doubts(overview: Overview, rows: list[Recommendation]) -> Iterator[str]:
    for note in open_questions.notes(overview, rows):
        yield f"{note.habit['depot']}: {note.habit['seen']} {note.habit['record']} {note.effect}"
    yield from open_questions.other_doubts(overview, rows)
    if first := open_questions.first_question(rows):
        asked = open_questions.asking(*first, overview["cost_unit"])
        yield " ".join(["One number would change the advice most.", *asked])


def _cells(row: Recommendation) -> list[str]:
    rate = row["failure_rate"]
    days, why = row["recommended_interval_days"], wording.placing(row) if row["limited_by"] else ""
    if wording.is_horizon(row):
        days, why = None, ""
    grounds = wording.basis_label(row["basis"])
    return [
        row["equipment"],
        f"{row['failures']:,}",
        f"{row['faults']:,}",
        wording.value_of(rate) if rate else "-",
        wording.range_of(rate) if rate else "-",
        str(row["current_interval_days"] or "-"),
        str(days or "-") + _mark(row),
        f"{grounds} ({why})" if why else grounds,
    ]


def _mark(row: Recommendation) -> str:
    return "!" if row["doubts"] else "?" if wording.is_unclear(row) else ""


def _aligned(cells: list[str], widths: list[int]) -> str:
    numbers = (cell.rjust(width) for cell, width in zip(cells[1:-1], widths[1:-1], strict=True))
    return "  ".join([cells[0].ljust(widths[0]), *numbers, cells[-1]])


def _explained(row: Recommendation) -> str:
    reason = row["reason"]
    for doubt in row["doubts"]:  # They stand under the table.
        reason = reason.replace(doubt["message"], "")
    sentences = [row["headline"], *reason.split(), *row["notices"]]
    rate, wider = row["failure_rate"], row["failure_rate_wider"]
    if rate and wider and (limits := wording.wider_range(rate, wider)):
        sentences.append(
            f"Failures vary between {' and '.join(wider['varies_between'])} by more than chance, "
            f"which widens the rate's limits: {limits}."
        )
    return " ".join(sentences)
