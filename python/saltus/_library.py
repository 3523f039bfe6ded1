"""The C functions and structs that the package uses. ctypes releases the GIL for every call."""

import ctypes
from collections.abc import Callable
from ctypes import POINTER, c_bool, c_char_p, c_double, c_int, c_size_t, c_uint, c_void_p
from pathlib import Path
from typing import Any

from ._errors import ScenarioError

FOLDER = Path(__file__).parent / "lib"


# The library's structs only grow at their ends, so these stop at the last field that is used.
class Text(ctypes.Structure):
    _fields_ = [("name", c_char_p), ("bytes", c_char_p), ("length", c_size_t)]


class Override(ctypes.Structure):
    _fields_ = [("name", c_char_p), ("text", c_char_p)]


class ModelInfo(ctypes.Structure):
    _fields_ = [
        ("name", c_char_p),
        ("description", c_char_p),
        ("warnings", c_char_p),
        ("variable_count", c_int),
        ("mode_count", c_int),
        ("start_mode", c_int),
        ("file_count", c_int),
        ("files", POINTER(c_char_p)),
        ("fingerprint", ctypes.c_uint64),
        ("text", c_char_p),
    ]


class VariableInfo(ctypes.Structure):
    _fields_ = [("name", c_char_p), ("kind", c_int), ("settable", c_bool)]


class ModeInfo(ctypes.Structure):
    _fields_ = [
        ("name", c_char_p),
        ("state_count", c_int),
        ("algebraic_count", c_int),
        ("variable_count", c_int),
        ("variables", POINTER(c_int)),
    ]


class RunWarning(ctypes.Structure):
    _fields_ = [("t", c_double), ("kind", c_char_p), ("message", c_char_p)]


class Buffer(ctypes.Structure):
    _fields_ = [("bytes", c_void_p), ("size", c_size_t), ("capacity", c_size_t)]

    def copy(self) -> bytearray:
        copy = bytearray(self.size)
        if copy:
            ctypes.memmove(ctypes.byref(ctypes.c_char.from_buffer(copy)), self.bytes, len(copy))
        return copy


class Track(ctypes.Structure):
    """Of tools/python/bridge.c."""

    _fields_ = [
        ("rows", Buffer),
        ("events", Buffer),
        ("words", Buffer),
        ("summary", Buffer),
        ("out_of_memory", c_bool),
        ("status", c_char_p),
        ("message", c_char_p),
        ("values", POINTER(c_double)),
        ("t", c_double),
        ("mode", c_int),
        ("warning_count", c_int),
        ("by_count", c_int),
    ]


TO_END, TO_TIME, TO_EVENT = range(3)

_P = c_void_p
_SIGNATURES: dict[str, list[Any]] = {  # the result's type comes first
    "saltus_version": [c_char_p],
    "saltus_error_code": [c_int, _P],
    "saltus_error_message": [c_char_p, _P],
    "saltus_error_free": [None, _P],
    "saltus_load_file": [_P, c_char_p, _P, c_size_t, _P],
    "saltus_load_texts": [_P, _P, c_size_t, _P, c_size_t, _P],
    "saltus_model_free": [None, _P],
    "saltus_model_describe": [POINTER(ModelInfo), _P],
    "saltus_model_variable": [POINTER(VariableInfo), _P, c_int],
    "saltus_model_mode": [POINTER(ModeInfo), _P, c_int],
    "saltus_run_create": [_P, _P, _P],
    "saltus_run_free": [None, _P],
    "saltus_run_set": [c_bool, _P, c_char_p, c_double, _P],
    "saltus_run_tune": [c_bool, _P, c_char_p, c_double, _P],
    "saltus_run_choose": [c_bool, _P, c_char_p, c_char_p, _P],
    "saltus_run_sample_at": [c_bool, _P, _P, c_size_t, _P],
    "saltus_run_watch": [c_bool, _P, _P, c_size_t, _P],
    "saltus_run_differentiate": [c_bool, _P, _P, c_int, _P],
    "saltus_run_find_lyapunov": [c_bool, _P, _P],
    "saltus_run_assign": [c_bool, _P, _P, _P, c_size_t, c_uint, _P],
    "saltus_run_save": [c_char_p, _P, _P],
    "saltus_run_restore": [c_bool, _P, c_char_p, c_size_t, _P],
    "saltus_run_warning": [POINTER(RunWarning), _P, c_int],
    "track_create": [_P, _P, _P],
    "track_free": [None, _P],
    "track_read": [_P, _P],
    "track_listen": [None, _P, c_bool, c_bool, _P, c_int],
    "track_summarize": [None, _P],
    "track_go": [c_bool, _P, c_int, c_double, c_bool, _P],
}


def _open() -> ctypes.CDLL:
    try:
        library = ctypes.CDLL(str(FOLDER / "saltus-python.so"))
    except OSError as error:
        raise ImportError(f"cannot load the engine of Saltus: {error}") from None
    for name, (result, *arguments) in _SIGNATURES.items():
        function = getattr(library, name)
        function.restype, function.argtypes = result, arguments
    return library


lib = _open()


def checked(function: Callable[..., Any], *arguments: Any) -> Any:
    """Calls a function whose last parameter is for its error, and raises that."""
    error = c_void_p()
    result = function(*arguments, ctypes.byref(error))
    if result:
        return result
    if not error:
        raise MemoryError
    kind = {1: OSError, 2: ScenarioError}.get(lib.saltus_error_code(error), MemoryError)
    message = decode(lib.saltus_error_message(error)).rstrip("\n")
    lib.saltus_error_free(error)
    raise kind(message)


def encode(text: str) -> bytes:
    if not isinstance(text, str):
        raise TypeError(f"expected a str, not {type(text).__name__}")
    if "\0" in text:
        raise ScenarioError(f"{text!r} holds a zero character")
    return text.encode(errors="surrogateescape")


def decode(text: bytes | bytearray) -> str:
    return text.decode(errors="replace")
