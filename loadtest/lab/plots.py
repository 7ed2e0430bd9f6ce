"""The report as SVG: for each workload, bars of throughput, tail latency and peak memory."""

import html
from collections.abc import Iterator

from results import Outcome, Spread, show_number

PANELS = {
    "throughput": "{unit} a second (more is better)",
    "p99_us": "p99 latency, µs (less is better)",
    "peak_mib": "peak RSS, MiB (less is better)",
}
NAME_WIDTH = 175
PANEL_WIDTH = 260
BAR_WIDTH = 190
ROW_HEIGHT = 17
HEADING_ROWS = 3
OWN_COLOUR, RIVAL_COLOUR, INK = "#2a6fb0", "#a9b0b8", "#1c2126"


def _text(x: float, y: float, content: str, attributes: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y + 12:.0f}" {attributes}>{html.escape(content)}</text>'


def _bar(x: float, y: float, spread: Spread, scale: float, colour: str) -> Iterator[str]:
    yield (f'<rect x="{x}" y="{y + 2}" width="{spread.median * scale:.1f}" height="12" '
           f'fill="{colour}"/>')
    yield (f'<path d="M{x + spread.least * scale:.1f} {y + 8}H{x + spread.most * scale:.1f}" '
           f'stroke="{INK}"/>')
    yield _text(x + spread.most * scale + 5, y, show_number(spread.median))


def _strip(outcome: Outcome, top: int) -> Iterator[str]:
    yield _text(8, top + 10, f"{outcome.name}: {outcome.title}", 'font-weight="bold"')
    tops = {name: top + (HEADING_ROWS + index) * ROW_HEIGHT
            for index, name in enumerate(outcome.rows)}
    for name, y in tops.items():
        yield _text(NAME_WIDTH - 8, y, name, 'text-anchor="end"')
    for index, (metric, heading) in enumerate(PANELS.items()):
        x = NAME_WIDTH + index * PANEL_WIDTH
        yield _text(x, top + (HEADING_ROWS - 1) * ROW_HEIGHT, heading.format(unit=outcome.unit))
        scale = BAR_WIDTH / (max(row[metric].most for row in outcome.rows.values()) or 1)
        for name, y in tops.items():
            colour = OWN_COLOUR if name.partition("+")[0] == "vat" else RIVAL_COLOUR
            yield from _bar(x, y, outcome.rows[name][metric], scale, colour)


def figure(outcomes: list[Outcome]) -> str:
    shapes: list[str] = []
    top = 0
    for outcome in outcomes:
        shapes += _strip(outcome, top)
        top += (HEADING_ROWS + len(outcome.rows)) * ROW_HEIGHT
    width, height = NAME_WIDTH + len(PANELS) * PANEL_WIDTH, top + ROW_HEIGHT
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="12" fill="{INK}">',
        '<rect width="100%" height="100%" fill="white"/>', *shapes, "</svg>\n"])
