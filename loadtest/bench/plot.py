"""The peers' speeds as an SVG bar chart."""

import html

ROW, NAMES, BARS, MARGIN = 24, 160, 480, 70


def bar_chart(title: str, speeds: dict[str, float], highlighted: str) -> str:
    scale = BARS / max(speeds.values())
    width, height = NAMES + BARS + MARGIN, ROW * (len(speeds) + 2)
    lines = [f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
             'font-family="sans-serif" font-size="13">',
             f'<rect width="{width}" height="{height}" fill="white"/>',
             f'<text x="{NAMES}" y="20" font-weight="bold">{html.escape(title)}</text>']
    for row, (name, speed) in enumerate(speeds.items()):
        top, length = ROW * row + 34, max(1, speed * scale)
        colour = "#2a6fb0" if name == highlighted else "#a9b0b8"
        lines += [f'<text x="{NAMES - 8}" y="{top + 13}" text-anchor="end">{html.escape(name)}'
                  "</text>",
                  f'<rect x="{NAMES}" y="{top}" width="{length:.1f}" height="17" fill="{colour}"/>',
                  f'<text x="{NAMES + length + 6:.0f}" y="{top + 13}">{speed:,.1f}</text>']
    return "\n".join([*lines, "</svg>\n"])
