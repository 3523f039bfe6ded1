"""A run that its caller takes from one time to the next."""

import ctypes
import threading
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ._errors import ScenarioError, SimulationError, warn
from ._library import TO_EVENT, TO_TIME, checked, decode, encode, lib
from ._loaded import GOOD_STATUSES
from ._records import Events, Record
from ._result import Result

if TYPE_CHECKING:
    from ._model import Model


class Simulation:
    """A paused run, from `Model.start`. `sim["x"]` reads a value, and `sim["u"] = 1` sets one."""

    __module__ = "saltus"

    def __init__(self, model: "Model", flags: Mapping[str, Any], record: bool = True) -> None:
        self._model, self._flags = model, flags
        self._lock = threading.RLock()
        self._run = model._create_run(flags, rows=record, driven=True)
        self._track = self._run.track
        self._go(TO_TIME, self._track.t)

    @property
    def t(self) -> float:
        """The time at which it stands."""
        return float(self._track.t)

    @property
    def status(self) -> str:
        """`running`, or `finished` at its `until`; with any other it cannot go on."""
        return decode(self._track.status)

    @property
    def mode(self) -> str:
        """The present mode."""
        return self._run.layout.modes[int(self._track.mode)]

    @property
    def values(self) -> Record:
        """Every variable of the present mode."""
        names, _, _, members = self._run.model.layout
        with self._lock:
            return Record((names[i], self._track.values[i]) for i in members[self._track.mode])

    @property
    def events(self) -> Events:
        """The events since the start, or since the last `restore`."""
        with self._lock:
            return Events(self._run.recording(rows=False))

    def result(self) -> Result:
        """The trajectory and the events since then, as `Model.run` gives them."""
        with self._lock:
            return self._model._result_of(self._run)

    def advance(self, t: float, *, to_event: bool = False) -> str:
        """Runs up to the time `t` and through its events, and returns the status.

        With `to_event` it pauses at the next event, if that comes first.
        """
        with self._lock:
            self._require_going()
            self._go(TO_EVENT if to_event else TO_TIME, float(t))
            return self.status

    def __getitem__(self, name: str) -> Any:
        model = self._run.model
        with self._lock:
            if name in model.indices:
                return self._track.values[model.indices[name]]
            return np.array([self._track.values[i] for i in model.find(name)])

    def __setitem__(self, name: str, value: Any) -> None:
        self.set({name: value})

    def set(self, values: Mapping[str, Any]) -> None:
        """Changes several variables at once, as an event would. Conditions are tested again."""
        model, indices, numbers = self._run.model, [], []
        for name, value in values.items():
            found = model.find(name)
            indices += found
            if name in model.indices:
                numbers.append(float(value))
            else:
                numbers += np.broadcast_to(np.ravel(value).astype(float), len(found)).tolist()
        count = len(indices)
        arrays = (ctypes.c_int * count)(*indices), (ctypes.c_double * count)(*numbers)
        with self._lock:
            self._require_going()
            try:
                checked(lib.saltus_run_assign, self._run.pointer, *arrays, count, 0)
            finally:
                lib.track_read(self._run.address)
            self._tell()

    def save(self) -> str:
        """The whole state as JSON, for `restore` or for `saltus run --continue`."""
        with self._lock:
            return decode(checked(lib.saltus_run_save, self._run.pointer))

    def restore(self, state: str) -> None:
        """Goes to a state that a simulation of this model has saved, and starts a new record."""
        with self._lock:
            rows, events = self._track.rows, self._track.events
            sizes = rows.size, events.size
            rows.size = events.size = 0  # first, since the saved instant may have events left
            try:
                self._restore(state)
            except (TypeError, ScenarioError):
                rows.size, events.size = sizes
                raise
            self._tell()

    def _restore(self, state: str) -> None:
        text = encode(state)
        try:
            checked(lib.saltus_run_restore, self._run.pointer, text, len(text))
            self._run.told = 0
        finally:
            lib.track_read(self._run.address)

    def _require_going(self) -> None:
        if self._track.status not in (b"running", b"finished"):
            raise SimulationError(self._run.ending())

    def _go(self, how: int, t: float) -> None:
        """After Ctrl-C the simulation stands where it was caught, and can go on from there."""
        interrupted = True
        while interrupted:
            try:
                self._run.go(how, t)
            finally:
                interrupted = self._track.status == b"interrupted"
                if interrupted:
                    self._run.tell_warnings()
                    self._restore(self.save())
        self._tell()

    def _tell(self) -> None:
        self._run.tell_warnings()
        if self._track.status not in GOOD_STATUSES:
            warn(self._run.ending())

    def __reduce__(self) -> tuple[Any, ...]:
        return Simulation, (self._model, self._flags, self._run.rows), self.save()

    def __setstate__(self, state: str) -> None:
        self.restore(state)

    def __repr__(self) -> str:
        return f"<simulation of {self._model.name}: {self.status} at t = {self.t:.12g}>"
