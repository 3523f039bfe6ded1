"""A model in the library, and one run of it. Each frees its memory when it is collected."""

import ctypes
import numbers
import re
import threading
import weakref
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from . import _yaml
from ._errors import ScenarioError, suggest, warn
from ._library import Override, Text, Track, checked, decode, encode, lib
from ._records import Layout, Recording, elements

Texts = tuple[tuple[bytes, bytes], ...]  # names and contents; the scenario comes first
Overrides = tuple[tuple[str, str], ...]

KINDS = ("state", "algebraic", "parameter", "input", "output", "define")
_TUNED = {"from", "until", "rtol", "atol", "step", "max_step", "sample"}
_COUNTED = {"max_events", "max_steps"}
_CHOSEN = {"solver", "locator", "native"}
RUN_KEYS = _TUNED | _COUNTED | _CHOSEN | {"set", "times", "keep", "sensitivity", "lyapunov"}
GOOD_STATUSES = (b"running", b"finished", b"stopped")


def _free(function: Callable[[int], None], pointer: int, *_needed: object) -> None:
    function(pointer)


def _free_with(
    owner: object, function: Callable[[int], None], pointer: int, *needed: object
) -> None:
    """What is `needed` lives until then, even in a cycle. At exit a thread may still run."""
    weakref.finalize(owner, _free, function, pointer, *needed).atexit = False


def is_number(value: object) -> bool:
    return type(value) in (float, int) or isinstance(value, numbers.Real | np.bool_)


def override_text(value: object) -> str:
    return value if isinstance(value, str) else _yaml.inline(value)


def _names(names: str | Iterable[str]) -> Iterable[str]:
    """A text has commas between them, as a flag does."""
    return re.findall(r"[^\s,\[]+(?:\[.*?\][^\s,\[]*)*", names) if isinstance(names, str) else names


class Loaded:
    def __init__(self, pointer: int) -> None:
        _free_with(self, lib.saltus_model_free, pointer)
        self.pointer = pointer
        self.info = info = lib.saltus_model_describe(pointer).contents
        variables = [lib.saltus_model_variable(pointer, i)[0] for i in range(info.variable_count)]
        modes = [lib.saltus_model_mode(pointer, i)[0] for i in range(info.mode_count)]
        self.kinds = {decode(variable.name): KINDS[variable.kind] for variable in variables}
        self.indices = {name: i for i, name in enumerate(self.kinds)}
        self._found: dict[str, list[int]] = {}
        self.settable = {decode(each.name): each.name for each in variables if each.settable}
        self.layout = Layout(
            tuple(self.kinds),
            tuple(self.kinds.values()),
            tuple(decode(mode.name) for mode in modes),
            tuple(tuple(mode.variables[: mode.variable_count]) for mode in modes),
        )

    @classmethod
    def from_texts(cls, texts: Texts, overrides: Overrides = ()) -> "Loaded":
        files = (Text * len(texts))(*[Text(name, text, len(text)) for name, text in texts])
        changes = (Override * len(overrides))(*[Override(*map(encode, o)) for o in overrides])
        return cls(checked(lib.saltus_load_texts, files, len(files), changes, len(changes)))

    def find(self, name: str) -> list[int]:
        """The index of a variable, or those of an array's elements."""
        if name not in self._found:
            found = [name] if name in self.indices else elements(name, self.indices)
            if not found:
                raise KeyError(f"the model has no variable {name!r}{suggest(name, self.indices)}")
            self._found[name] = [self.indices[each] for each in found]
        return self._found[name]

    def split(self, flags: Mapping[str, Any]) -> tuple[Overrides, dict[str, Any]]:
        """Parts what only the loader can read from what a run takes as it is."""
        overrides, rest = [], dict(flags)
        for key, value in flags.items():
            if key in _TUNED and not is_number(value):
                overrides.append((f"run.{key}", override_text(rest.pop(key))))
        if "set" in flags:
            if not hasattr(flags["set"], "items"):
                raise TypeError("set takes a dictionary of names and values")
            values = rest["set"] = {}
            for name, value in flags["set"].items():
                if name in self.settable and is_number(value):
                    values[name] = value
                else:
                    overrides.append((name, override_text(value)))
        if overrides:  # an override may change what the other names stand for
            overrides += [(name, override_text(v)) for name, v in rest.pop("set", {}).items()]
        return tuple(overrides), rest


class Run:
    def __init__(self, model: Loaded, flags: Mapping[str, Any], rows: bool = True) -> None:
        self.model, self.rows, self.layout = model, rows, model.layout
        self.pointer = checked(lib.saltus_run_create, model.pointer)
        self.address = lib.track_create(model.pointer, self.pointer)
        if not self.address:
            lib.saltus_run_free(self.pointer)
            raise MemoryError
        _free_with(self, lib.track_free, self.address, model)
        self.track = Track.from_address(self.address)
        self.kept: ctypes.Array[ctypes.c_int] | None = None
        if flags.get("lyapunov") and "sensitivity" in flags:
            raise ScenarioError("give either sensitivity or lyapunov")
        for key, value in flags.items():
            self._apply(key, value)
        self.told = 0
        lib.track_listen(
            self.address, rows, "times" not in flags, self.kept, len(self.layout.names)
        )
        if self.track.status == b"refused":
            raise ScenarioError(decode(self.track.message).rstrip("\n"))
        self.tell_warnings()

    def _apply(self, key: str, value: Any) -> None:
        if key == "set":
            for name, number in value.items():
                checked(lib.saltus_run_set, self.pointer, self.model.settable[name], float(number))
        elif key in _CHOSEN:
            choice = ("off", "on")[value] if isinstance(value, bool) else value
            checked(lib.saltus_run_choose, self.pointer, key.encode(), encode(choice))
        elif key == "times":
            times = np.ascontiguousarray(_yaml.as_array(value), dtype=float)
            if times.ndim != 1 or times.size == 0:
                raise ScenarioError("times must be a list of at least one number")
            checked(lib.saltus_run_sample_at, self.pointer, times.ctypes.data, times.size)
        elif key == "keep":
            self._keep(_names(value))
        elif key == "sensitivity":
            names = [encode(name) for name in _names(value)]
            array = (ctypes.c_char_p * len(names))(*names)
            checked(lib.saltus_run_differentiate, self.pointer, array, len(names))
        elif key == "lyapunov":
            if value:
                checked(lib.saltus_run_find_lyapunov, self.pointer)
        elif key in _COUNTED and not float(value).is_integer():
            raise ScenarioError(f"{key} must be a whole number, not {value!r}")
        else:
            checked(lib.saltus_run_tune, self.pointer, key.encode(), float(value))

    def _keep(self, names: Iterable[str]) -> None:
        indices = sorted({index for name in names for index in self.model.find(name)})
        self.kept = (ctypes.c_int * len(indices))(*indices)
        self.layout = self.layout.only(indices)
        checked(lib.saltus_run_watch, self.pointer, self.kept, len(indices))

    def go(self, how: int, t: float = 0) -> None:
        on_main_thread = threading.get_ident() == threading.main_thread().ident
        checked(lib.track_go, self.address, how, t, on_main_thread)

    def tell_warnings(self) -> None:
        if self.track.out_of_memory:
            raise MemoryError("the results do not fit in memory; see `keep`, `times` and `sample`")
        while self.told < self.track.warning_count:
            self.told += 1
            warn(decode(lib.saltus_run_warning(self.pointer, self.told - 1)[0].message))

    def ending(self) -> str:
        reason = decode(self.track.message).rstrip("\n")
        status = decode(self.track.status)
        return f"the run ended as {status!r}: {reason or f'at t = {self.track.t:.12g}'}"

    def recording(self, rows: bool = True) -> Recording:
        track = self.track
        table = track.rows.copy() if rows else bytearray()
        return Recording(
            self.layout, track.by_count, table, track.events.copy(), track.words.copy()
        )

    def summary(self) -> bytearray:
        lib.track_summarize(self.address)
        self.tell_warnings()
        summary: bytearray = self.track.summary.copy()
        return summary
