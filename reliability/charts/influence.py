"""The matrix of what follows what."""

from textwrap import shorten

from django.utils.translation import gettext as _

from reliability import wording
from reliability.charts import style
from reliability.charts.style import Chart
from reliability.studies.influence.findings import Influence, Pair


def influence_matrix(findings: Influence) -> Chart | None:
    """Only associations are coloured: among hundreds of ratios, some are high by chance."""
    codes = [each["equipment"] for each in findings["matrix_types"]]
    if not codes:
        return None
    pairs = {(pair["first"], pair["then"]): pair for pair in findings["matrix"]}
    cells = [[pairs.get((first, then)) for then in codes] for first in codes]
    places = list(range(len(codes)))
    heatmap = {
        "type": "heatmap",
        "z": [[pair and int(pair["associated"]) for pair in row] for row in cells],
        "text": [[_mark(pair) for pair in row] for row in cells],
        "hovertext": [[_describe(pair) if pair else "" for pair in row] for row in cells],
        "texttemplate": "%{text}",
        "hoverinfo": "text",
        "hoverongaps": False,
        "colorscale": [[0, "#dfe4ea"], [1, style.ORANGE]],
        "zmin": 0,
        "zmax": 1,
        "showscale": False,
        "xgap": 2,
        "ygap": 2,
    }
    labels = [style.as_text(code if len(code) <= 12 else code[:11] + "…") for code in codes]
    ticks = {"tickvals": places, "ticktext": labels, "showgrid": False, "zeroline": False}
    ticks["tickfont"] = {"size": 11}
    return Chart(
        "influence",
        _("Each type against each other type"),
        _(
            "A square with a number is an association: so many times the usual rate. One with a "
            "question mark may come from a shared cause. A plain grey one could be chance. A blank "
            "one has too few failures to test."
        ),
        style.figure(
            [heatmap],
            style.axis(_("Followed by"), tickangle=-90, **ticks),
            style.axis(_("Fails first"), autorange="reversed", rangemode="normal", **ticks),
            hovermode="closest",
        ),
    )


def _mark(pair: Pair | None) -> str:
    if not pair or not pair["associated"]:
        return "?" if pair and pair["may_share_a_cause"] else ""
    ratio = pair["rate_ratio"]
    return (
        wording.rounded(ratio["value"]) if ratio["value"] else f"≥{wording.rounded(ratio['lower'])}"
    )


def _describe(pair: Pair) -> str:
    lines = [
        _("After %s") % shorten(pair["first_name"], 60),
        shorten(pair["then_name"], 60),
        _("%s times the usual rate") % wording.range_of(pair["rate_ratio"]),
    ]
    return "<br>".join(style.as_text(line) for line in lines)
