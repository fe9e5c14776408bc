"""Declarations for Rust."""

from collections.abc import Iterator

from .header import Function, Header, Type
from .layout import INDENT, WIDTH, call

_TYPES = {
    "void": "c_void",
    "char": "c_char",
    "int": "c_int",
    "size_t": "usize",
    "float": "f32",
    "double": "f64",
}


def declarations(header: Header) -> Iterator[str]:
    for name, value in header.constants.items():
        yield f"pub const {name}: c_int = {value};"
    for name, members in header.enums.items():
        yield from ("", f"pub type {name} = c_int;")
        yield from (f"pub const {member}: {name} = {value};" for member, value in members.items())
    for name, callback in header.callbacks.items():
        yield from ("", *_callback(name, callback))
    for handle in header.handles:
        yield from ("", "#[derive(Debug)]", "#[repr(C)]", f"pub struct {handle}(Opaque);")
    for title, functions in header.sections.items():
        yield from ("", f"// {title}", 'extern "C" {')
        for function in functions:
            yield from call(f"pub fn {function.name}(", *_signature(function, ";"), 1)
        yield "}"


def _callback(name: str, callback: Function) -> list[str]:
    pointer = call('unsafe extern "C" fn(', *_signature(callback, ""))[0]
    if len(line := f"{INDENT}Option<{pointer}>;") <= WIDTH:
        return [f"pub type {name} =", line]
    return [f"pub type {name} = Option<", f"{INDENT}{pointer},", ">;"]


def _signature(function: Function, end: str) -> tuple[list[str], str]:
    result = "" if function.result == Type("void") else f" -> {_type(function.result)}"
    return [f"{each.name}: {_type(each.type)}" for each in function.parameters], f"){result}{end}"


def _type(c_type: Type) -> str:
    name = _TYPES.get(c_type.base, c_type.base)
    if not c_type.pointers:
        return name
    return "*mut " * (c_type.pointers - 1) + ("*const " if c_type.const else "*mut ") + name
