"""The parts of a result: JSON objects, events, bounds, and what a run has recorded."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Any, NamedTuple, overload

import numpy as np
from numpy.typing import NDArray

from ._errors import suggest

Columns = dict[str, NDArray[Any]]


class Record(dict[str, Any]):
    """A JSON object whose keys are attributes too. `from_` stands for `from`, and so on."""

    __module__ = "saltus"

    def __getattr__(self, name: str) -> Any:
        for key in (name, name.removesuffix("_")):
            if key in self and not name.startswith("__"):
                return self[key]
        raise AttributeError(f"there is no field {name!r}{suggest(name, self)}")

    def __missing__(self, name: str) -> Any:
        return stack(name, self)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]


def elements(name: object, names: Iterable[str]) -> list[str]:
    """The names of an array's elements, in the order of their indices."""
    pattern = re.compile(re.escape(str(name)) + r"\[([-\d,]+)\]")
    found = filter(None, map(pattern.fullmatch, names))
    return [each[0] for each in sorted(found, key=lambda each: [*map(int, each[1].split(","))])]


def stack(name: str, values: dict[str, Any]) -> NDArray[Any]:
    """An array's elements, side by side along the last axis."""
    found = elements(name, values)
    if not found:
        raise KeyError(f"there is no {name!r}{suggest(name, values)}")
    return np.stack([values[element] for element in found], axis=-1)


def outward(text: str, direction: float) -> float:
    """The nearest double on one side of a decimal number."""
    number = float(text)
    falls_short = (
        Decimal(number) > Decimal(text) if direction < 0 else Decimal(number) < Decimal(text)
    )
    return math.nextafter(number, direction * math.inf) if falls_short else number


class Bounds(tuple[float, float]):
    """Proved bounds `(low, high)`, rounded outward to doubles. `text` has all of their digits."""

    __module__ = "saltus"
    text: tuple[str, str]

    def __new__(cls, low: str, high: str) -> "Bounds":
        self = super().__new__(cls, (outward(low, -1), outward(high, 1)))
        self.text = low, high
        return self

    def __getnewargs__(self) -> tuple[str, str]:
        return self.text

    def __contains__(self, value: object) -> bool:
        return bool(self.low <= value <= self.high)  # type: ignore[operator]

    @property
    def low(self) -> float:
        return self[0]

    @property
    def high(self) -> float:
        return self[1]


class Layout(NamedTuple):
    """The recorded variables, the modes, and the variables that each mode has."""

    names: tuple[str, ...]
    kinds: tuple[str, ...]
    modes: tuple[str, ...]
    members: tuple[tuple[int, ...], ...]

    def only(self, indices: list[int]) -> "Layout":
        places = {index: place for place, index in enumerate(indices)}
        return Layout(
            tuple(self.names[i] for i in indices),
            tuple(self.kinds[i] for i in indices),
            self.modes,
            tuple(tuple(places[i] for i in mode if i in places) for mode in self.members),
        )


class Recording(NamedTuple):
    """A copy of the buffers that tools/python/bridge.c fills. They are read only on demand."""

    layout: Layout
    by_count: int
    rows: bytearray
    events: bytearray
    words: bytearray

    def word_list(self) -> list[str]:
        return self.words.decode(errors="replace").split("\0")

    def columns(self) -> Columns:
        names, kinds, modes, _ = self.layout
        table = np.frombuffer(self.rows).reshape(-1, 2 + len(names) * (1 + self.by_count)).T
        mode = "run.mode" if "mode" in names else "mode"
        columns = {"t": table[0], mode: np.array(modes)[table[1].astype(int)]}
        columns.update(zip(names, table[2:], strict=False))
        for k, by in enumerate(self.word_list()[: self.by_count]):
            derivatives = table[2 + len(names) + k :: self.by_count]
            for name, kind, column in zip(names, kinds, derivatives, strict=True):
                if kind != "parameter":
                    columns[f"d({name})/d({by})"] = column
        return columns


class _RecordedEvents(Sequence[Record]):
    HEAD = 6

    def __init__(self, recording: Recording) -> None:
        self.layout, self.words = recording.layout, recording.word_list()
        self.by = self.words[: recording.by_count]
        width = self.HEAD + 2 * len(self.layout.names) + len(self.by)
        self.table = np.frombuffer(recording.events).reshape(-1, width)

    def __len__(self) -> int:
        return len(self.table)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self[i] for i in range(*index.indices(len(self)))]
        names, _, modes, members = self.layout
        row = self.table[index].tolist()
        old, new, name, classes, locator = map(int, row[1 : self.HEAD])
        before, after = row[self.HEAD :], row[self.HEAD + len(names) :]
        event = Record({"t": row[0], "name": self.words[name], "class": self.words[classes]})
        event.update({"from": modes[old], "to": modes[new], "located_by": self.words[locator]})
        event["before"] = Record((names[i], before[i]) for i in members[old])
        event["after"] = Record((names[i], after[i]) for i in members[new])
        if self.by:
            event["dt"] = Record(zip(self.by, after[len(names) :], strict=True))
        return event


class Events(Sequence[Record]):
    """The events in order, each with `t`, `name`, `class_`, `from_`, `to`, `before` and `after`."""

    __module__ = "saltus"

    def __init__(self, source: Recording | list[Record]) -> None:
        self._events = _RecordedEvents(source) if isinstance(source, Recording) else source

    def __len__(self) -> int:
        return len(self._events)

    @overload
    def __getitem__(self, index: int) -> Record: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Record]: ...
    def __getitem__(self, index: int | slice) -> Record | Sequence[Record]:
        return self._events[index]

    def __iter__(self) -> Iterator[Record]:
        return map(self._events.__getitem__, range(len(self)))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)

    def __repr__(self) -> str:
        shown = "".join(f", {event.name} at {event.t}" for event in self[:3])
        return f"<{len(self)} events{shown}{', ...' if len(self) > 3 else ''}>"

    def times(self, name: str | None = None) -> NDArray[np.float64]:
        """The times of all events, or of those with this name."""
        events = self._events
        if isinstance(events, _RecordedEvents):
            words = [i for i, word in enumerate(events.words) if name in (None, word)]
            return events.table[np.isin(events.table[:, 3], words), 0]
        return np.array([event.t for event in events if name in (None, event.name)], dtype=float)

    def to_pandas(self) -> Any:
        """A DataFrame with a row for each event, and columns such as `after.h`."""
        import pandas

        return pandas.json_normalize(list(self))
