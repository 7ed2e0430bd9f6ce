"""The report as tables: Markdown, lined up to be read in a terminal too, and HTML."""

import html

import plots
from results import METRICS, Outcome, Report, Spread, losses, show_number

LEGEND = "Each figure is the median of the rounds; ± is half their range, where it reaches 1%."

STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; margin: 2rem auto; max-width: 84rem; padding: 0 1rem }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; white-space: nowrap }
th, td { border-bottom: 1px solid #ddd; padding: .2rem .6rem; text-align: right }
th:first-child, td:first-child { text-align: left }
svg { height: auto; max-width: 100% }
div { overflow-x: auto }
"""


def _cell(spread: Spread) -> str:
    percent = 50 * (spread.most - spread.least) / spread.median if spread.median else 0
    return show_number(spread.median) + (f" ±{percent:.0f}%" if percent >= 1 else "")


def _grid(outcome: Outcome) -> list[list[str]]:
    """The headings, and a row for each contender."""
    first, first_row = next(iter(outcome.rows.items()))
    headings = {**METRICS, "throughput": f"{outcome.unit}/s", "relative": f"speed / {first}"}
    metrics = [metric for metric in METRICS if metric in first_row]
    return [["allocator", *(headings[metric] for metric in metrics)],
            *([name, *(_cell(row[metric]) for metric in metrics)]
              for name, row in outcome.rows.items())]


def _speeds(outcomes: list[Outcome]) -> list[list[str]]:
    names = dict.fromkeys(name for outcome in outcomes for name in outcome.rows)
    return [["allocator", *(outcome.name for outcome in outcomes)],
            *([name, *(_cell(outcome.rows[name]["relative"]) if name in outcome.rows else ""
                       for outcome in outcomes)] for name in names)]


def _losses(outcomes: list[Outcome], first: str) -> list[list[str]]:
    return [["workload", "measure", first, "best", "by"],
            *([outcome.name, METRICS[metric], _cell(outcome.rows[first][metric]),
               _cell(outcome.rows[best][metric]), best]
              for outcome in outcomes if first in outcome.rows
              for metric, best in losses(outcome))]


def _summaries(report: Report) -> dict[str, list[list[str]]]:
    """By title. The first contender is the baseline."""
    first = next(iter(report.outcomes[0].rows))
    grids = {f"Speed, relative to {first}": _speeds(report.outcomes),
             f"Where {first} loses, in every round": _losses(report.outcomes, first)}
    return {title: grid for title, grid in grids.items() if len(grid) > 1}


def markdown_table(grid: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*grid)]
    rule = ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])]
    lines = ([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]
             for row in [grid[0], rule, *grid[1:]])
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def markdown(report: Report) -> str:
    grids = {f"{outcome.name}: {outcome.title}": _grid(outcome) for outcome in report.outcomes}
    sections = (f"### {title}\n\n{markdown_table(grid)}"
                for title, grid in (grids | _summaries(report)).items())
    return "\n\n".join([f"{report.conditions}\n{LEGEND}", *sections]) + "\n"


def _html_table(grid: list[list[str]]) -> str:
    rows = ("".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in row)
            for row, tag in zip(grid, ["th"] + ["td"] * len(grid)))
    return "<div><table>\n" + "".join(f"<tr>{row}</tr>\n" for row in rows) + "</table></div>"


def page(report: Report) -> str:
    """One file, with nothing to fetch."""
    summaries = (f"<h2>{html.escape(title)}</h2>\n{_html_table(grid)}"
                 for title, grid in _summaries(report).items())
    sections = (f"<h2>{html.escape(outcome.name)}: {html.escape(outcome.title)}</h2>\n"
                f"{plots.figure([outcome])}\n{_html_table(_grid(outcome))}"
                for outcome in report.outcomes)
    return "\n".join([
        '<!DOCTYPE html>\n<html lang="en">\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width">',
        f"<title>Allocator lab</title>\n<style>{STYLE}</style>\n<h1>Allocator lab</h1>",
        f"<p>{html.escape(report.conditions)} {LEGEND} Whiskers show the range.</p>",
        *summaries, *sections, "</html>\n"])
