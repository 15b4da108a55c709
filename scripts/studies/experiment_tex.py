"""An experiment's summary as a table for a paper."""

from ...core.drawing.tikz import escape
from ...core.utils.plain_data import JsonObject


def summary_table(summaries: list[JsonObject]) -> str:
    """For `booktabs`. Names that are the same in every row are left to the caption."""
    columns = {
        title: [escape(str(each.get(key, ""))) for each in summaries]
        for key, title in (("algorithm", "algorithm"), ("family", "family"), ("agents", "$K$"))
        if len({each.get(key) for each in summaries}) > 1
    }
    kinds = "l" * len(columns)
    columns["runs"] = [_number(each["runs"], 0) for each in summaries]
    columns["$n$"] = ["--".join(map(str, dict.fromkeys(each["sizes"]))) for each in summaries]
    for key in ("steps", "rounds"):
        if all(key in each for each in summaries):
            columns[key] = [_number(each[key] / each["runs"], 0) for each in summaries]
    columns["exponent"] = [_number(each["steps_exponent"], 2) for each in summaries]
    for when in ("before", "after"):
        values = [each[f"mean_diameter_{when}"] for each in summaries]
        columns[f"$D$ {when}"] = [_number(value, 1) for value in values]
    for name in summaries[0].get("measures", ()):
        values = [each["measures"][name]["mean"] for each in summaries]
        columns[escape(name) + "{}"] = [_number(value, 2) for value in values]

    # The braces keep a row that begins with "[" or "*" from being read as an argument.
    head, *rows = (
        "{}" + " & ".join(row) + r" \\" for row in (columns, *zip(*columns.values(), strict=True))
    )
    lines = [
        r"% Needs \usepackage{booktabs, graphicx}. Figures are means; D is the diameter, and the",
        "% exponent is that of steps against n. It is shrunk only if it is wider than the line.",
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{@{{}}{kinds:r<{len(columns)}}@{{}}}}",
        *(r"\toprule", head, r"\midrule", *rows, r"\bottomrule"),
        r"\end{tabular}}",
    ]
    return "\n".join(lines) + "\n"


def _number(value: float | None, digits: int) -> str:
    return "--" if value is None else "$" + f"{value:,.{digits}f}".replace(",", r"\,") + "$"
