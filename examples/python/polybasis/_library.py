"""Loads the C library, calls it, and owns its handles."""

import ctypes
import functools
import operator
import os
import sys
import sysconfig
import weakref
from collections.abc import Callable
from typing import Any

import numpy as np

from . import _abi
from ._bundle import LIBRARY, LIBRARY_NAME
from ._errors import InputError, LibraryError, error_from_status

_PATH_VARIABLE = "POLYBASIS_LIBRARY"
_HOW_TO_INSTALL = (
    "Install polybasis with pip, which brings the C library along; or install your distribution's "
    "package; or in the source folder run "
    "`meson setup build && sudo meson install -C build && sudo ldconfig`. "
    f"If it is installed elsewhere, set {_PATH_VARIABLE} to the path of {LIBRARY_NAME}."
)
_ELEMENTS: dict[np.dtype[Any], Any] = {
    np.dtype(np.float64): ctypes.c_double,
    np.dtype(np.complex128): ctypes.c_double,
    np.dtype(np.float32): ctypes.c_float,
    np.dtype(np.intc): ctypes.c_int,
    np.dtype(np.uintp): ctypes.c_size_t,
}
Converter = Callable[[Any], Any]


def _candidates() -> list[str]:
    """Where to look: POLYBASIS_LIBRARY, else the wheel, else the loader's path and sys.prefix."""
    if path := os.environ.get(_PATH_VARIABLE):
        return [path]
    if os.path.exists(LIBRARY):
        return [LIBRARY]
    folders = ["lib", "lib64", f"lib/{sysconfig.get_config_var('MULTIARCH')}"]
    paths = (os.path.join(sys.prefix, folder, LIBRARY_NAME) for folder in folders)
    return [LIBRARY_NAME, *filter(os.path.exists, paths)]


@functools.cache
def _load() -> ctypes.CDLL:
    for candidate in _candidates():
        try:
            return ctypes.CDLL(candidate)
        except OSError as error:
            reason = str(error)
    raise LibraryError(f"Cannot load {LIBRARY_NAME} ({reason}). {_HOW_TO_INSTALL}")


@functools.cache
def _function(name: str) -> tuple[Any, list[Converter]]:
    """A C function, and the converter for each of its arguments."""
    try:
        function = _load()[name]
    except AttributeError as error:
        raise LibraryError(f"The library is too old ({error}). {_HOW_TO_INSTALL}") from None
    function.restype, function.argtypes = _abi.FUNCTIONS[name]
    return function, [_CONVERTERS.get(c_type, _as_pointer) for c_type in function.argtypes]


def _integer_converter(kind: str, low: int, high: int) -> Converter:
    """Refuses the wide integers that ctypes would silently cut."""

    def convert(value: Any) -> int:
        number = operator.index(value)
        if not low <= number <= high:
            raise InputError(f"The number {number} does not fit a C {kind}.")
        return number

    return convert


def _as_text(value: Any) -> Any:
    if isinstance(value, ctypes.c_char_p):
        return value
    text = os.fsencode(value)
    if b"\0" in text:
        raise InputError(f"{value!r} holds a NUL character.")
    return text


def _as_pointer(value: Any) -> Any:
    if not isinstance(value, np.ndarray):
        return value
    element = _ELEMENTS[value.dtype]
    try:
        return element.from_buffer(value)  # ctypes passes its address
    except (TypeError, ValueError):  # read-only or empty; this way takes ten times as long
        return value.ctypes.data_as(ctypes.POINTER(element))


_CONVERTERS: dict[Any, Converter] = {
    ctypes.c_int: _integer_converter("int", -(2**31), 2**31 - 1),
    ctypes.c_size_t: _integer_converter("size_t", 0, ctypes.c_size_t(-1).value),
    ctypes.c_double: float,
    ctypes.c_char_p: _as_text,
}


def get(name: str, *arguments: Any) -> Any:
    """Calls a C function and returns its result. Arrays must be contiguous and aligned."""
    function, converters = _function(name)
    return function(*[convert(each) for convert, each in zip(converters, arguments, strict=True)])


def get_int(name: str, *arguments: Any) -> int:
    """Calls a C function that returns an integer."""
    return int(get(name, *arguments))


def get_text(name: str, *arguments: Any) -> str:
    """Calls a C function that returns text; NULL gives ""."""
    text: bytes = get(name, *arguments) or b""
    return text.decode(errors="replace")


def call(name: str, *arguments: Any) -> None:
    """Calls a C function that returns a status, and raises its failure."""
    check(get(name, *arguments))


@functools.cache
def unchecked(name: str) -> Any:
    """A C function that takes its pointers as addresses or bytes, and so is quicker to call."""
    result, arguments = _abi.FUNCTIONS[name]
    types = (each if each in _CONVERTERS else ctypes.c_void_p for each in arguments)
    return ctypes.CFUNCTYPE(result, *types)((name, _load()))


def check(status: int) -> None:
    """Raises the failure that a status stands for."""
    if status:
        raise error_from_status(status, get_text("pb_last_error"))


def library_version() -> str:
    """The version of the C library that is loaded."""
    return get_text("pb_version")


def available_memory() -> int:
    """The bytes that this process may use: the machine's, or less under a cgroup or a ulimit."""
    return get_int("pb_available_memory")


def available_processors() -> int:
    """The processors that this process may use, by its affinity mask and its cgroup's quota."""
    return get_int("pb_available_processors")


class Handle:
    """Owns a C object, which `constructor` returns through its last argument."""

    def __init__(self, constructor: str, *arguments: Any) -> None:
        pointer_type = _abi.FUNCTIONS[constructor][1][-1]._type_
        self._as_parameter_ = pointer = pointer_type()
        free, _ = _function(f"{pointer_type._type_.__name__}_free")
        # The finalizer is registered before the object is made, so that no interrupt can leak it.
        # It does not run at exit, when other threads may still use the object.
        weakref.finalize(self, free, pointer).atexit = False
        call(constructor, *arguments, ctypes.byref(pointer))
        self.address = ctypes.addressof(pointer.contents)
