"""A result as HTML for a notebook, with small plots that need no other package."""

import html
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._records import Columns, Record

_MOST_PLOTS, _MOST_ROWS, _MOST_FIELDS = 6, 10, 12
_WIDTH, _HEIGHT = 480, 80


def choose_columns(columns: Columns, kinds: Mapping[str, str]) -> tuple[str, list[str]]:
    """The column to plot against, and those worth plotting."""
    if columns.keys() >= {"source", "observed", "fitted"}:
        return "t", ["observed", "fitted"]
    numeric = [name for name, column in columns.items() if column.dtype.kind == "f"]
    if "multiplier" in columns and "t" not in columns:  # a branch, along which one parameter moves
        numeric.sort(key=lambda name: (kinds.get(name) != "parameter", not np.ptp(columns[name])))

    def of_kinds(*wanted: str) -> list[str]:
        bare = {name: name.removeprefix("final.") for name in numeric[1:]}
        stems = {name: n if n in kinds else n.rpartition("_")[0] for name, n in bare.items()}
        return [name for name, stem in stems.items() if kinds.get(stem) in wanted]

    return numeric[0], of_kinds("state", "algebraic") or of_kinds("define", "output") or numeric[1:]


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.9g}"
    if isinstance(value, Mapping):
        parts = [f"{key}: {_cell(item)}" for key, item in islice(value.items(), _MOST_FIELDS)]
    elif isinstance(value, list):
        parts = [_cell(item) for item in value[:_MOST_FIELDS]]
    else:
        return str(value)
    return "(" + ", ".join(parts + ["..."] * (len(value) > _MOST_FIELDS)) + ")"


def _table(rows: Iterable[Iterable[Any]]) -> str:
    style = 'style="text-align: left"'
    lines = ("".join(f"<td {style}>{html.escape(_cell(v))}</td>" for v in row) for row in rows)
    return "<table>" + "".join(f"<tr>{line}</tr>" for line in lines) + "</table>"


def _list(name: str, records: Sequence[Record]) -> str:
    keys = [key for key, value in records[0].items() if not isinstance(value, dict | list)]
    rows = ([record.get(key, "") for key in keys] for record in records[:_MOST_ROWS])
    note = f": the first {_MOST_ROWS} of {len(records)}" if len(records) > _MOST_ROWS else ""
    return f"<p><b>{html.escape(name)}</b>{note}</p>{_table([keys, *rows])}"


def _scaled(values: NDArray[Any], size: int) -> NDArray[Any]:
    halves = values / 2  # so that no difference overflows
    scaled: NDArray[Any] = (halves - halves.min()) / (np.ptp(halves) or 1) * size
    return scaled


def _plot(across: str, x: NDArray[Any], name: str, y: NDArray[Any], joined: bool) -> str:
    finite = np.isfinite(x) & np.isfinite(y)
    if not finite.any():
        return ""
    x, y = x[finite], y[finite]
    left, down = _scaled(x, _WIDTH), _HEIGHT - _scaled(y, _HEIGHT)
    starts = (np.diff(np.flatnonzero(finite), prepend=-2) > 1) | (not joined)
    # The extremes of each run of points are enough, and keep a long result small.
    runs = np.array_split(np.arange(len(y)), min(len(y), _WIDTH))
    shown = sorted({run[pick(y[run])] for run in runs for pick in (np.argmin, np.argmax)})
    breaks = np.diff(np.cumsum(starts)[shown], prepend=0) > 0
    path = "".join(
        f"{'M' if new else 'L'}{left[i]:.1f} {down[i]:.1f}{'h0' if new else ''}"
        for i, new in zip(shown, breaks, strict=True)
    )
    label = (
        f"{name} from {y.min():.6g} to {y.max():.6g}, {across} from {x.min():.6g} to {x.max():.6g}"
    )
    return (
        f'<div>{html.escape(label)}<br/><svg width="{_WIDTH + 4}" height="{_HEIGHT + 4}" '
        f'viewBox="-2 -2 {_WIDTH + 4} {_HEIGHT + 4}"><path d="{path}" fill="none" stroke="#2a7ab9" '
        f'stroke-width="{1.5 if joined else 3}" stroke-linecap="round"/></svg></div>'
    )


def page(
    title: str, summary: Record, columns: Columns, kinds: Mapping[str, str], joined: bool
) -> str:
    parts = [f"<p><b>{html.escape(title)}</b></p>"]
    if columns:
        across, names = choose_columns(columns, kinds)
        parts += [
            _plot(across, columns[across], n, columns[n], joined) for n in names[:_MOST_PLOTS]
        ]
    lists = {
        name: value
        for name, value in summary.items()
        if isinstance(value, Sequence) and all(isinstance(item, Record) for item in value[:1])
    }
    parts.append(_table(item for item in summary.items() if item[0] not in lists))
    parts += [_list(name, records) for name, records in lists.items() if records]
    return "<div>" + "".join(parts) + "</div>"
