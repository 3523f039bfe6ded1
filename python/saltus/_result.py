"""The result of any command: its JSON and its table."""

import json
import math
from functools import cached_property
from typing import Any

from numpy.typing import NDArray

from . import _display
from ._errors import suggest
from ._records import Columns, Events, Record, Recording, stack

_SCATTERED = ("sweep", "fit")  # whose rows make no curve


def _record(pairs: list[tuple[str, Any]]) -> Record:
    """JSON has null for a value that is not finite."""
    record = Record(pairs)
    for key in ("final", "before", "after"):
        if isinstance(values := record.get(key), Record):
            values.update({name: math.nan for name, value in values.items() if value is None})
    return record


def parse(text: bytes | bytearray) -> Record:
    record: Record = json.loads(text.decode(errors="replace"), object_pairs_hook=_record)
    return record


class Result:
    """What a command gives.

    Each field of the command's JSON is an attribute, such as `result.status` or `result.final`.
    Each column of its table is a NumPy array, such as `result["h"]`, and `result.t` is that of the
    times. The name of one of the model's arrays gives its elements side by side.
    """

    __module__ = "saltus"

    # Those of a run, for type checkers and editors.
    status: str
    t: NDArray[Any]
    final: Record
    events: Events
    warnings: list[Record]
    stats: Record

    def __init__(
        self,
        command: str,
        name: str,
        kinds: dict[str, str],
        summary: Record | bytearray,
        table: Columns | Recording,
    ) -> None:
        self._command, self._name, self._kinds = command, name, kinds
        self._summary, self._table = summary, table

    @cached_property
    def summary(self) -> Record:
        """The command's JSON. Its `t` is the time at which a run ended."""
        summary = self._summary if isinstance(self._summary, Record) else parse(self._summary)
        if isinstance(self._table, Recording):
            summary["events"] = Events(self._table)
        elif isinstance(summary.get("events"), list):
            summary["events"] = Events(summary["events"])
        return summary

    @cached_property
    def columns(self) -> Columns:
        """The command's table, by column."""
        return self._table.columns() if isinstance(self._table, Recording) else self._table

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name in ("summary", "columns"):
            raise AttributeError(name)
        for place in (self.columns, self.summary) if name == "t" else (self.summary,):
            if name in place:
                return place[name]
        if name in self.columns:
            return self.columns[name]
        hint = suggest(name, [*self.summary, *self.columns])
        raise AttributeError(f"this result of {self._command} has no {name!r}{hint}")

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.columns[name] if name in self.columns else stack(name, self.columns)

    def __contains__(self, name: object) -> bool:
        return name in self.columns

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.summary]

    def to_pandas(self) -> Any:
        """The table as a DataFrame; for `compare`, its rows."""
        import pandas

        return pandas.DataFrame(self.columns or self.summary.get("rows"))

    def plot(self, *names: str, x: str | None = None, ax: Any = None) -> Any:
        """Draws columns against the time, or against `x`, with matplotlib, and returns the axes.

        Without names it draws the states and algebraic unknowns.
        """
        if not self.columns:
            raise ValueError(f"this result of {self._command} has no table to plot")
        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.subplots()[1]
        across, usual = _display.choose_columns(self.columns, self._kinds)
        style = "." if self._command in _SCATTERED else "-"
        for name in names or usual:
            ax.plot(self[x or across], self[name], style, label=name)
        ax.set_xlabel(x or across)
        ax.set_title(self._name, parse_math=False)
        if ax.lines:
            ax.legend()
        return ax

    def _title(self) -> str:
        parts = [self.summary[key] for key in ("status",) if key in self.summary]
        if "events" in self.summary:
            parts.append(f"{len(self.summary['events'])} events")
        if rows := len(next(iter(self.columns.values()), self.summary.get("rows", ()))):
            parts.append(f"{rows} rows")
        return f"{self._command} of {self._name}: {', '.join(parts)}"

    def __repr__(self) -> str:
        return f"<{self._title()}>"

    def _repr_html_(self) -> str:
        joined = self._command not in _SCATTERED
        return _display.page(self._title(), self.summary, self.columns, self._kinds, joined)
