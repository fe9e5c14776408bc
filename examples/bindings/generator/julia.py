"""Declarations for Julia."""

from collections.abc import Iterator

from .header import NUMBERS, Header, Type
from .layout import call


def declarations(header: Header) -> Iterator[str]:
    for name, value in header.constants.items():
        yield f"const {name} = Cint({value})"
    for name, members in header.enums.items():
        yield from ("", f"const {name} = Cint")
        yield from (f"const {member} = {name}({value})" for member, value in members.items())
    yield ""
    yield from (f"mutable struct {handle} end" for handle in header.handles)
    for title, functions in header.sections.items():
        yield from ("", f"# {title}")
        for function in functions:
            names = [each.name for each in function.parameters]
            yield from ("", *call(f"function {function.name}(", names, ")"))
            # Text with a length need not end in NUL, and may hold one.
            text = "Ptr{Cchar}" if "length" in names else "Cstring"
            typed = [f"{p.name}::{_type(p.type, header, text)}" for p in function.parameters]
            result = _type(function.result, header, "Cstring")
            yield from call(
                f"return @ccall libpolybasis.{function.name}(", typed, f")::{result}", 1
            )
            yield "end"


def _type(c_type: Type, header: Header, text: str) -> str:
    if c_type.base in header.callbacks:
        return "Ptr{Cvoid}"
    if (c_type.base, c_type.pointers) == ("char", 1):
        return text
    name = f"C{c_type.base}" if c_type.base in ("void", *NUMBERS) else c_type.base
    return "Ptr{" * c_type.pointers + name + "}" * c_type.pointers
