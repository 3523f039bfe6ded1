"""Writes dictionaries, lists, arrays and scalars as a scenario's text."""

import json
import numbers
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Narrower than YAML allows, so that other readers take the text as Saltus does.
_PLAIN = re.compile(r"-?[\w(.][\w ()*/^+\-.<>=!,\[\]]*(?<! )", re.ASCII)
_TYPED = re.compile(r"true|false|null|yes|no|on|off|\.inf|\.nan|\.\.\..*", re.IGNORECASE)
_DEEPEST = 32


def as_array(value: Any) -> NDArray[Any]:
    """NumPy would make nanoseconds of dates, and drop imaginary parts."""
    array = np.asarray(value)
    if array.dtype.kind in "Mmc":
        raise TypeError(f"give plain numbers, not {array.dtype}")
    return array


def _text(text: str, inline: bool) -> str:
    splits = inline and any(mark in text for mark in ",[]")
    if _PLAIN.fullmatch(text) and not _TYPED.fullmatch(text) and not splits:
        return text
    quoted = json.dumps(text, ensure_ascii=False)
    return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in quoted)


def inline(value: Any, depth: int = 0) -> str:
    """On one line. At depth 0 the text is for the place of a whole value."""
    if depth > _DEEPEST:
        raise ValueError("the value is nested too deeply, or holds itself")
    if hasattr(value, "__array__"):
        value = as_array(value).tolist()
    if isinstance(value, str | os.PathLike):
        return _text(os.fspath(value), depth > 0)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, numbers.Real):
        return str(value) if isinstance(value, int) else repr(float(value))
    if isinstance(value, Mapping):
        pairs = (f"{inline(k, depth + 1)}: {inline(v, depth + 1)}" for k, v in value.items())
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, Iterable) and not isinstance(value, bytes | set):
        return "[" + ", ".join(inline(item, depth + 1) for item in value) + "]"
    if value is None:
        return ""
    raise TypeError(f"a scenario cannot hold a {type(value).__name__}")


def _lines(mapping: Mapping[Any, Any], depth: int) -> Iterator[str]:
    indent = "  " * depth
    for key, value in mapping.items():
        head = f"{indent}{inline(key)}:"
        if isinstance(value, Mapping) and value and depth < _DEEPEST:
            yield head
            yield from _lines(value, depth + 1)
        elif isinstance(value, list) and value and all(isinstance(item, str) for item in value):
            yield head
            yield from (f"{indent}  - {inline(item)}" for item in value)
        else:
            yield f"{head} {inline(value)}".rstrip()


def document(mapping: Mapping[Any, Any]) -> str:
    return "".join(line + "\n" for line in _lines(mapping, 0))
