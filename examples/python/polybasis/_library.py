"""Loads the C library, calls it, and owns its handles."""

import ctypes
import functools
import operator
import os
import sys
import sysconfig
import weakref
from typing import Any

import numpy as np

from . import _abi
from ._errors import InputError, LibraryError, error_from_status

_PATH_VARIABLE = "POLYBASIS_LIBRARY"
_HOW_TO_INSTALL = (
    "Install the polybasis C library: your distribution's package, or in its source folder "
    "`meson setup build && sudo meson install -C build && sudo ldconfig`. "
    f"If it is installed elsewhere, set {_PATH_VARIABLE} to the path of {_abi.SONAME}."
)
_POINTERS: dict[np.dtype[Any], Any] = {
    np.dtype(np.float64): _abi.DOUBLES,
    np.dtype(np.complex128): _abi.DOUBLES,
    np.dtype(np.float32): _abi.FLOATS,
    np.dtype(np.intc): _abi.INTS,
    np.dtype(np.uintp): _abi.SIZES,
}


def _candidates() -> list[str]:
    """The loader's own search comes first, then the prefix of this Python environment."""
    if path := os.environ.get(_PATH_VARIABLE):
        return [path]
    folders = ["lib", "lib64", f"lib/{sysconfig.get_config_var('MULTIARCH')}"]
    paths = (os.path.join(sys.prefix, folder, _abi.SONAME) for folder in folders)
    return [_abi.SONAME, *filter(os.path.exists, paths)]


@functools.cache
def _load() -> ctypes.CDLL:
    for candidate in _candidates():
        try:
            return ctypes.CDLL(candidate)
        except OSError as error:
            reason = str(error)
    raise LibraryError(f"Cannot load {_abi.SONAME} ({reason}). {_HOW_TO_INSTALL}")


@functools.cache
def _function(name: str) -> Any:
    try:
        function = _load()[name]
    except AttributeError as error:
        raise LibraryError(f"The library is too old ({error}). {_HOW_TO_INSTALL}") from None
    function.restype, function.argtypes = _abi.FUNCTIONS[name]
    return function


def _convert(value: Any, c_type: Any) -> Any:
    """Refuses what ctypes would silently cut: wide integers, and text after a NUL."""
    if c_type is ctypes.c_int or c_type is ctypes.c_size_t:
        number = operator.index(value)
        if c_type(number).value != number:
            kind = "int" if c_type is ctypes.c_int else "size_t"
            raise InputError(f"The number {number} does not fit a C {kind}.")
        return number
    if c_type is ctypes.c_double:
        return float(value)
    if c_type is ctypes.c_char_p and not isinstance(value, ctypes.c_char_p):
        text = os.fsencode(value)
        if b"\0" in text:
            raise InputError(f"{value!r} holds a NUL character.")
        return text
    if isinstance(value, np.ndarray):
        return value.ctypes.data_as(_POINTERS[value.dtype])
    return value


def get(name: str, *arguments: Any) -> Any:
    """Calls a C function and returns its result. Arrays must be contiguous and aligned."""
    function = _function(name)
    return function(*map(_convert, arguments, function.argtypes))


def get_int(name: str, *arguments: Any) -> int:
    """Calls a C function that returns an integer."""
    return int(get(name, *arguments))


def get_text(name: str, *arguments: Any) -> str:
    """Calls a C function that returns text; NULL gives ""."""
    text: bytes = get(name, *arguments) or b""
    return text.decode(errors="replace")


def call(name: str, *arguments: Any) -> None:
    """Calls a C function that returns a status, and raises its failure."""
    if status := get(name, *arguments):
        raise error_from_status(status, get_text("pb_last_error"))


def library_version() -> str:
    """The version of the C library that is loaded."""
    return get_text("pb_version")


class Handle:
    """A C object, made by a function whose last argument receives it, and freed with this one."""

    def __init__(self, constructor: str, *arguments: Any) -> None:
        pointer_type = _abi.FUNCTIONS[constructor][1][-1]._type_
        self._as_parameter_ = pointer = pointer_type()
        free = _function(f"{pointer_type._type_.__name__}_free")
        # Registered first, so no interrupt can leak the object. At exit, threads may still use it.
        weakref.finalize(self, free, pointer).atexit = False
        call(constructor, *arguments, ctypes.byref(pointer))
