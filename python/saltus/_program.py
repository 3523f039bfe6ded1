"""Runs a command of the `saltus` program: keywords become flags, and its output a result.

How a value is written follows from the command's --help, so a new flag needs no code here.
"""

import csv
import functools
import math
import os
import re
import subprocess
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import ScenarioError, SimulationError, suggest, warn
from ._library import FOLDER, decode, encode
from ._loaded import Texts, override_text
from ._records import Bounds, Columns, Record, outward
from ._result import parse
from ._yaml import as_array

_PROGRAM = FOLDER / "saltus"
_TEXT_COLUMNS = {
    "sweep": ("status", "mode"),
    "orbit": ("special", "mode"),
    "fit": ("source", "name"),
}
_COUNT_COLUMNS = {"run", "events", "warnings", "run.warnings"}


@functools.cache
def flags_of(command: str) -> dict[str, str]:
    """Each flag as a keyword, with the form of its value, such as NAME=VALUE."""
    text = subprocess.run([_PROGRAM, command, "--help"], capture_output=True, check=True).stdout
    found = re.findall(r"^  (?:-\w, )?--([\w-]+) ?(\S*(?: \S+)*)", decode(text), re.MULTILINE)
    return {name.replace("-", "_"): form for name, form in found if name != "help"}


def check_keywords(command: str, keywords: Iterable[str], known: Iterable[str]) -> None:
    for keyword in keywords:
        if keyword not in known:
            raise TypeError(f"{command}() has no keyword {keyword!r}{suggest(keyword, known)}")


def _is_list(value: object) -> bool:
    return (
        isinstance(value, Iterable) and not isinstance(value, str) and getattr(value, "ndim", 1) > 0
    )


def _word(value: Any) -> str:
    return os.fsdecode(value) if isinstance(value, os.PathLike) else override_text(value)


def _cells(column: Any) -> list[Any]:
    """Numbers, with empty cells for those that are missing, or else labels."""
    array = as_array(column).ravel()
    try:
        return ["" if math.isnan(v) else v for v in array.astype(float).tolist()]
    except ValueError:
        return [str(label) for label in array]


def _write_table(table: Any, folder: Path) -> str:
    if getattr(getattr(table, "index", None), "name", None) is not None:
        table = table.reset_index()
    names = list(table.keys())
    columns = [_cells(table[name]) for name in names]
    if len({len(column) for column in columns}) > 1:
        raise ScenarioError("the columns of a table must be equally long")
    path = folder / f"table-{len(list(folder.iterdir())) + 1}.csv"
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([names, *zip(*columns, strict=True)])
    return str(path)


def _assignment(form: str, name: str, value: Any) -> str:
    if value is None:
        return name
    if _is_list(value) and form != "NAME=VALUE":
        return f"{name}={(':' if ':' in form else ',').join(map(_word, value))}"
    return f"{name}={_word(value)}"


def _values(form: str, value: Any, folder: Path) -> list[str]:
    """A flag is given once with each of these."""
    if hasattr(value, "items") and form.startswith("NAME") and "=" in form:
        return [_assignment(form, name, item) for name, item in value.items()]
    if hasattr(value, "columns") or isinstance(value, Mapping):
        is_file = "FILE" in form or ".csv" in form.lower()
        return [_write_table(value, folder) if is_file else _word(value)]
    if not _is_list(value):
        return [_word(value)]
    if "," in form:
        return [",".join(map(_word, value))]
    if form == "T":
        return [_word(value)]
    return [word for item in value for word in _values(form, item, folder)]


def _words(forms: Mapping[str, str], flags: Mapping[str, Any], folder: Path) -> Iterator[str]:
    for keyword, value in flags.items():
        flag, form = "--" + keyword.replace("_", "-"), forms[keyword]
        if not isinstance(value, bool | np.bool_):
            yield from (f"{flag}={text}" for text in _values(form, value, folder))
        elif "on|off" in form:
            yield f"{flag}={'on' if value else 'off'}"
        elif value:
            yield flag


def _entry(kind: bytes, name: bytes, content: bytes = b"") -> bytes:
    """Of tools/command/bundle.h."""
    return b"%b%b\0%d\0%b\0" % (kind, name, len(content), content)


def _execute(bundle: Path) -> bytes:
    pipe = subprocess.PIPE
    command = [str(_PROGRAM), "--bundle", str(bundle)]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=pipe, stderr=pipe) as process:
        try:
            output, errors = process.communicate()
        except BaseException:
            process.terminate()  # it completes its files, as after Ctrl-C
            try:
                process.communicate(timeout=5)
            finally:
                process.kill()
            raise
    messages = [m.strip() for m in re.split(r"(?m)^saltus: (?:warning: )?", decode(errors)) if m]
    if process.returncode not in (0, 3):
        kind = {1: OSError, 2: ScenarioError}.get(process.returncode, SimulationError)
        raise kind("\n".join(messages) or f"saltus ended with the code {process.returncode}")
    for message in messages:
        warn(message)
    return output


def _column(name: str, cells: Iterable[str], command: str) -> NDArray[Any]:
    if name in _TEXT_COLUMNS.get(command, ("mode",)):
        return np.array([re.sub(r"(^|;)'(?=\s*[-+=@])", r"\1", cell) for cell in cells], dtype=str)
    if command == "enclose":
        side = -1 if name.endswith("_lo") else 1
        return np.array([outward(cell, side) if cell else math.nan for cell in cells])
    try:
        return np.array([float(cell) if cell else math.nan for cell in cells])
    except ValueError:
        return np.array(cells, dtype=str)


def _read_table(path: Any, command: str) -> Columns:
    if not os.path.isfile(path):
        return {}
    with open(path, encoding="utf-8", errors="replace", newline="") as file:
        names, *rows = list(csv.reader(file)) or [[]]
    cells = zip(*rows, strict=True) if rows else [()] * len(names)
    columns = {n: _column(n, c, command) for n, c in zip(names, cells, strict=True)}
    if command == "sweep":
        for name in _COUNT_COLUMNS & columns.keys() - (
            {"warnings"} if "run.warnings" in names else set()
        ):
            columns[name] = np.nan_to_num(columns[name]).astype(int)
    elif "variable.mode" in columns:
        renamed = {"mode": "run.mode", "variable.mode": "mode"}
        columns = {renamed.get(name, name): column for name, column in columns.items()}
    return columns


def _with_bounds(value: Any) -> Any:
    if isinstance(value, Record):
        return Record((key, _with_bounds(item)) for key, item in value.items())
    if not isinstance(value, list):
        return value
    number = re.compile(r"-?(inf|[\d.]+(e[-+]?\d+)?)")
    if len(value) == 2 and all(isinstance(end, str) and number.fullmatch(end) for end in value):
        return Bounds(*value)
    return [_with_bounds(item) for item in value]


def call(
    command: str, texts: Texts, flags: Mapping[str, Any], table: bool
) -> tuple[Record, Columns]:
    """Gives the command's JSON, and the table of its --output if that is wanted."""
    forms = flags_of(command)
    flags = dict((f"no_{k}", not v) if f"no_{k}" in forms else (k, v) for k, v in flags.items())
    check_keywords(command, flags, forms.keys() - {"json"})
    with tempfile.TemporaryDirectory(prefix="saltus-") as name:
        folder = Path(name)
        if table and "output" in forms:
            flags.setdefault("output", folder / "output.csv")
        if "json" in forms:
            flags["json"] = True
        words = [
            *map(encode, ["saltus", command, *_words(forms, flags, folder), "--"]),
            texts[0][0],
        ]
        entries = [_entry(b"t", *text) for text in texts] + [_entry(b"w", word) for word in words]
        (folder / "bundle").write_bytes(b"".join(entries))
        output = _execute(folder / "bundle")
        summary = parse(output) if "json" in forms and output else Record(text=decode(output))
        columns = _read_table(flags["output"], command) if table and "output" in flags else {}
    if summary.get("text") == "":
        summary.clear()
    return _with_bounds(summary) if command == "enclose" else summary, columns
