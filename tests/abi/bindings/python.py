"""Reads the ctypes table of the Python package by running it, which does not load the library."""

import ctypes
from collections.abc import Iterable
from typing import Any

from .model import ADDRESS, VOID, Dialect, Interface, Parameter, Signature, Type, UnreadableError

SCALARS: dict[object, Type] = {
    None: VOID,
    ctypes.c_char: Type("char"),
    ctypes.c_char_p: Type("char", 1),
    ctypes.c_double: Type("double"),
    ctypes.c_float: Type("float"),
    ctypes.c_int: Type("int"),
    ctypes.c_size_t: Type("size_t"),
    ctypes.c_void_p: ADDRESS,
}
DIALECT = Dialect(argument=Type.without_const, result=Type.without_const)


def read(source: str) -> Interface:
    module: dict[str, Any] = {"__name__": "declarations"}
    exec(source, module)

    interface = Interface(constants=_constants(module))
    known = dict(SCALARS)
    for name, value in module.items():
        if isinstance(value, type) and hasattr(value, "_argtypes_"):
            c_name, prototype = f"pb_{name.lower()}_fn", vars(value)
            known[value] = Type(c_name)
            signature = _signature(prototype["_restype_"], prototype["_argtypes_"], known)
            interface.callbacks[c_name] = signature
    for name, (result, arguments) in module["FUNCTIONS"].items():
        interface.functions[name] = _signature(result, arguments, known)
    return interface


def _constants(module: dict[str, Any]) -> dict[str, float]:
    constants = {f"PB_{name}": value for name, value in module.items() if type(value) is int}
    for name, value in module["HARMONICS"].items():
        constants[f"PB_HARMONICS_{name.upper()}"] = value
    for name, member in module["Status"].__members__.items():
        constants["PB_OK" if name == "OK" else f"PB_ERROR_{name}"] = member.value
    return dict(constants)


def _signature(result: object, arguments: Iterable[object], known: dict[object, Type]) -> Signature:
    parameters = tuple(Parameter(None, _type(each, known)) for each in arguments)
    return Signature(_type(result, known), parameters)


def _type(c_type: Any, known: dict[object, Type]) -> Type:
    if c_type in known:
        return known[c_type]
    if issubclass(c_type, ctypes.Structure):
        return Type(c_type.__name__)
    if issubclass(c_type, ctypes._Pointer):
        return _type(c_type._type_, known).pointer()
    raise UnreadableError(f"not a C type of the header: {c_type.__name__}")
