"""Loading a scenario, and the commands on it."""

import functools
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from . import _program, _yaml
from ._errors import warn
from ._library import TO_END, checked, decode, encode, lib
from ._loaded import GOOD_STATUSES, RUN_KEYS, Loaded, Run, Texts
from ._result import Result
from ._simulation import Simulation

FilePath = str | os.PathLike[str]


def _given(flags: Mapping[str, Any]) -> dict[str, Any]:
    return {key.removesuffix("_"): value for key, value in flags.items() if value is not None}


class Model:
    """A loaded scenario. It never changes, can be shared between threads, and pickles.

    Each command takes the flags of `saltus COMMAND` as keywords, with `_` for `-`, and with `from_`
    for `--from`. A dictionary stands for a flag that is repeated with NAME=VALUE.
    """

    __module__ = "saltus"

    def __init__(self, texts: Texts, loaded: Loaded | None = None) -> None:
        """Use `saltus.load` or `saltus.loads`."""
        self._loaded = loaded or Loaded.from_texts(texts)
        info = self._loaded.info
        known = dict(texts)
        others = [name for name in info.files[: info.file_count] if name not in known]
        self._texts = (*texts, *((name, Path(os.fsdecode(name)).read_bytes()) for name in others))
        self._variant = functools.lru_cache(8)(functools.partial(Loaded.from_texts, self._texts))
        self.name: str = decode(info.name) or Path(decode(texts[0][0])).stem
        self.description: str = decode(info.description)

    @property
    def variables(self) -> dict[str, str]:
        """Each name with its kind: state, algebraic, parameter, input, output or define."""
        return dict(self._loaded.kinds)

    @property
    def modes(self) -> tuple[str, ...]:
        """The names of the modes."""
        return self._loaded.layout.modes

    def to_yaml(self) -> str:
        """The text of the scenario."""
        return decode(self._loaded.info.text)

    def run(
        self,
        *,
        until: float | str | None = None,
        set: Mapping[str, Any] | None = None,
        times: ArrayLike | FilePath | None = None,
        **flags: Any,
    ) -> Result:
        """Simulates the model.

        `set` replaces parameters, inputs and initial values, by numbers or by a scenario's text.
        `times` gives rows at just these times, and `keep` names the only variables to record.
        A run that cannot go on warns, and returns what it has with its `status`.
        """
        flags = _given({"until": until, "set": set, "times": times, **flags})
        if not RUN_KEYS.issuperset(flags) or isinstance(times, str | os.PathLike):
            flags.pop("keep", None)
            return self._call("run", flags)
        run = self._create_run(flags)
        run.go(TO_END)
        result = self._result_of(run)
        if run.track.status not in GOOD_STATUSES:
            warn(run.ending())
        return result

    def start(self, *, record: bool = True, **flags: Any) -> Simulation:
        """A run that pauses where you say. Without `record` it keeps no trajectory."""
        flags = _given(flags)
        _program.check_keywords("start", flags, RUN_KEYS - {"sensitivity", "lyapunov"})
        return Simulation(self, flags, record)

    def compare(self, **flags: Any) -> Result:
        """Races solvers and locators, as in `compare(solvers=["taylor", "cvode-bdf"]).rows`."""
        return self._call("compare", flags)

    def sweep(self, **flags: Any) -> Result:
        """A row for each run, as in `sweep(vary={"e": [0.5, 0.9]})` or `sweep(cases=table)`."""
        return self._call("sweep", flags)

    def enclose(self, **flags: Any) -> Result:
        """Proves `Bounds`, as in `enclose(set={"e": (0.7, 0.8)})`. `sample` adds a table."""
        return self._call(
            "enclose", flags, table=bool({"sample", "tube", "output"} & {*_given(flags)})
        )

    def orbit(self, section: str, **flags: Any) -> Result:
        """Finds a periodic orbit, as in `orbit("clock", follow={"E": (22, 30)})`."""
        return self._call("orbit", {"section": section, **flags})

    def fit(self, **flags: Any) -> Result:
        """Estimates values, as in `fit(free={"g": None, "e": (0, 1)}, data=table).estimates`."""
        return self._call("fit", flags)

    def check(self, **flags: Any) -> str:
        """Describes the model, and warns of likely mistakes."""
        return str(self._call("check", flags).text)

    def export(self, output: FilePath, **flags: Any) -> None:
        """Writes a co-simulation FMU, for FMI 3 or with `fmi=2`."""
        self._call("export", {"output": output, **flags}, table=False)

    def _call(self, command: str, flags: Mapping[str, Any], table: bool = True) -> Result:
        summary, columns = _program.call(command, self._texts, _given(flags), table)
        return Result(command, self.name, self._loaded.kinds, summary, columns)

    def _create_run(self, flags: Mapping[str, Any], rows: bool = True, driven: bool = False) -> Run:
        overrides, rest = self._loaded.split(flags)
        if driven and "input" in self._loaded.layout.kinds:
            overrides += (("run.driven", "true"),)
        return Run(self._variant(overrides) if overrides else self._loaded, rest, rows)

    def _result_of(self, run: Run) -> Result:
        return Result("run", self.name, run.model.kinds, run.summary(), run.recording())

    def __reduce__(self) -> tuple[Any, ...]:
        return Model, (self._texts,)

    def __repr__(self) -> str:
        return f"<model {self.name}: {len(self._loaded.kinds)} variables, {len(self.modes)} modes>"


def load(source: FilePath | Mapping[str, Any]) -> Model:
    """Loads a scenario from a file, or from a dictionary with the keys of one.

    A bad scenario raises ScenarioError. The model keeps its own copy of every file that it reads.
    """
    if isinstance(source, Mapping):
        return loads(_yaml.document(source), "<dict>")
    name = encode(os.fsdecode(source))
    if b"\n" in name:
        raise ValueError("load takes a path or a dictionary; saltus.loads takes a scenario's text")
    os.stat(source)  # raises FileNotFoundError and its kin
    loaded = Loaded(checked(lib.saltus_load_file, name, None, 0))
    return Model(((name, loaded.info.text),), loaded)


def loads(text: str | bytes, name: FilePath = "<string>") -> Model:
    """Loads a scenario from its text. Messages give `name`, and data files are beside it."""
    if not isinstance(text, str | bytes):
        raise TypeError(f"loads takes a scenario's text, not a {type(text).__name__}")
    return Model(((encode(os.fsdecode(name)), text.encode() if isinstance(text, str) else text),))


def from_sbml(source: FilePath, until: float = 10) -> Model:
    """Loads an SBML model from a file or from its text. It needs the extra `saltus[sbml]`.

    SBML gives no end time, so `until` is the scenario's. What Saltus cannot express raises
    ScenarioError, which names the feature.
    """
    from .sbml import convert

    return loads(convert(source, until), "<sbml>")
