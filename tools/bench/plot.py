"""Log-log line plots as SVG, for docs/figures."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape

from support import ROOT

Points = Sequence[tuple[float, float]]

WIDTH, HEIGHT = 320, 260  # of one panel's plotting area
LEFT, TOP, BOTTOM, LEGEND = 70, 36, 50, 220
COLOURS = ("#d55e00", "#000000", "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#888888")


@dataclass
class Panel:
    title: str
    x_label: str
    y_label: str
    lines: Mapping[str, Points]  # points that a logarithmic axis cannot show are left out


class Axis:
    def __init__(self, values: Sequence[float], start: float, end: float) -> None:
        low, high = math.log10(min(values)), math.log10(max(values))
        margin = 0.04 * (high - low) + 0.02
        self.low, self.high, self.start, self.end = low - margin, high + margin, start, end

    def place(self, value: float) -> float:
        share = (math.log10(value) - self.low) / (self.high - self.low)
        return round(self.start + share * (self.end - self.start), 1)

    def ticks(self) -> list[float]:
        span = self.high - self.low
        stride = math.ceil(span / 7)
        decades = [k for k in range(math.floor(self.low), math.ceil(self.high)) if k % stride == 0]
        values = [m * 10.0**k for k in decades for m in ((1, 2, 5) if span < 2.5 else (1,))]
        return [value for value in values if self.low <= math.log10(value) <= self.high]


def text(x: float, y: float, words: str, style: str = 'text-anchor="middle"') -> str:
    return f'<text x="{x}" y="{y}" {style}>{escape(words)}</text>'


def tick_label(value: float) -> str:
    return f"{value:g}" if 0.01 <= value <= 50000 else f"{value:.0e}".replace("e-0", "e-")


def line(points: Points, index: int) -> str:
    """The first line is the boldest. Those beyond the last colour are dashed."""
    colour = COLOURS[index % len(COLOURS)]
    dash = ' stroke-dasharray="5 3"' if index >= len(COLOURS) else ""
    path = " ".join(f"{x},{y}" for x, y in points)
    marks = "".join(f'<circle cx="{x}" cy="{y}" r="2.2" fill="{colour}"/>' for x, y in points)
    style = f'fill="none" stroke="{colour}" stroke-width="{1.3 if index else 2.6}"{dash}'
    return f'<polyline points="{path}" {style}/>{marks}'


def frame(panel: Panel, xs: Axis, ys: Axis) -> list[str]:
    parts = []
    for value in xs.ticks():
        parts.append(f'<path d="M{xs.place(value)} 0v{HEIGHT}" stroke="#ddd"/>')
        parts.append(text(xs.place(value), HEIGHT + 16, tick_label(value)))
    for value in ys.ticks():
        parts.append(f'<path d="M0 {ys.place(value)}h{WIDTH}" stroke="#ddd"/>')
        parts.append(text(-6, ys.place(value) + 4, tick_label(value), 'text-anchor="end"'))
    return [
        *parts,
        f'<rect width="{WIDTH}" height="{HEIGHT}" fill="none" stroke="#555"/>',
        text(WIDTH / 2, -12, panel.title, 'text-anchor="middle" font-weight="bold"'),
        text(WIDTH / 2, HEIGHT + 36, panel.x_label),
        text(-HEIGHT / 2, -48, panel.y_label, 'text-anchor="middle" transform="rotate(-90)"'),
    ]


def draw(panel: Panel, names: Sequence[str]) -> list[str]:
    shown = {
        name: [point for point in points if all(0 < value < math.inf for value in point)]
        for name, points in panel.lines.items()
    }
    xs = Axis([x for points in shown.values() for x, _ in points], 0, WIDTH)
    ys = Axis([y for points in shown.values() for _, y in points], HEIGHT, 0)
    return frame(panel, xs, ys) + [
        line([(xs.place(x), ys.place(y)) for x, y in points], names.index(name))
        for name, points in shown.items()
    ]


def save_figure(name: str, panels: Sequence[Panel]) -> None:
    """Panels side by side with one legend, as docs/figures/NAME.svg."""
    names = list(dict.fromkeys(label for panel in panels for label in panel.lines))
    pitch = LEFT + WIDTH + 10
    size = f'width="{pitch * len(panels) + LEGEND}" height="{TOP + HEIGHT + BOTTOM}"'
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="12">',
        f'<rect {size} fill="white"/>',
    ]
    for index, panel in enumerate(panels):
        parts += [f'<g transform="translate({LEFT + index * pitch} {TOP})">', *draw(panel, names)]
        parts.append("</g>")
    for index, label in enumerate(names):
        x, y = pitch * len(panels) + 10, TOP + 8 + 20 * index
        parts += [line([(x, y), (x + 26, y)], index), text(x + 34, y + 4, label, "")]
    path = ROOT / "docs/figures" / f"{name}.svg"
    path.parent.mkdir(exist_ok=True)
    path.write_text("\n".join([*parts, "</svg>\n"]), encoding="utf-8")
    print(f"Wrote {path.relative_to(ROOT)}.\n")
