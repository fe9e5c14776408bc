"""Reads each @ccall and @cfunction of the Julia package. As a program, it only parses files."""

import sys
from pathlib import Path

import tree_sitter_julia
from tree_sitter import Node

from .model import ADDRESS, VOID, Dialect, Interface, Parameter, Signature, Type, declare
from .syntax import find, named_type, number, parse, parts, text, unreadable

SCALARS = {
    "Cchar": Type("char"),
    "Cdouble": Type("double"),
    "Cfloat": Type("float"),
    "Cint": Type("int"),
    "Csize_t": Type("size_t"),
    "Cstring": Type("char", 1),
    "Cvoid": VOID,
}


def _erase(c_type: Type) -> Type:
    """Julia has no const, and passes a callback as an untyped pointer."""
    return ADDRESS if c_type.is_callback else c_type.without_const()


DIALECT = Dialect(argument=_erase, result=_erase)


def read(source: str) -> Interface:
    root = parse(tree_sitter_julia.language(), source)
    interface = Interface()
    known = dict(SCALARS)
    for head in find(root, "type_head"):
        known[text(head)] = Type(text(head))
    for statement in find(root, "const_statement"):
        name, _, value = parts(parts(statement)[0])
        if text(name).startswith("pb_"):
            known[text(name)] = _type(value, known)
        elif text(name).startswith("PB_"):
            (literal,) = parts(parts(value)[1])  # As in Cint(-1).
            declare(interface.constants, text(name), number(literal))
    for call in find(root, "macrocall_expression"):
        if text(parts(call)[0]) == "@ccall":
            declare(interface.functions, *_ccall(call, known))
        elif text(parts(call)[0]) == "@cfunction":
            declare(interface.callbacks, *_cfunction(call, known))
    return interface


def _ccall(macro: Node, known: dict[str, Type]) -> tuple[str, Signature]:
    """Reads `@ccall library.name(argument::Type, ...)::Result`."""
    call, result = _typed(parts(parts(macro)[1])[0])
    callee, arguments = parts(call)
    name = text(parts(callee)[-1])
    pairs = [_typed(each) for each in parts(arguments)]
    _require_plain_wrapper(macro, [name, *(text(value) for value, _ in pairs)])
    parameters = tuple(Parameter(text(value), _type(kind, known)) for value, kind in pairs)
    return name, Signature(_type(result, known), parameters)


def _require_plain_wrapper(macro: Node, names: list[str]) -> None:
    """The function round a @ccall must have the C function's name and arguments."""
    wrapper: Node | None = macro
    while wrapper is not None and wrapper.type != "function_definition":
        wrapper = wrapper.parent
    if wrapper is None or [text(each) for each in find(parts(wrapper)[0], "identifier")] != names:
        raise unreadable(macro, f"{names[0]} differs from the function round it")


def _cfunction(macro: Node, known: dict[str, Type]) -> tuple[str, Signature]:
    """Reads `@cfunction(name, Result, (Type, ...))`, where the name is that of the C typedef."""
    name, result, arguments = parts(parts(macro)[1])
    parameters = tuple(Parameter(None, _type(each, known)) for each in parts(arguments))
    return text(name), Signature(_type(result, known), parameters)


def _typed(node: Node) -> tuple[Node, Node]:
    if node.type != "typed_expression":
        raise unreadable(node, "no type")
    value, kind = parts(node)
    return value, kind


def _type(node: Node, known: dict[str, Type]) -> Type:
    if node.type == "parametrized_type_expression" and text(parts(node)[0]) == "Ptr":
        (target,) = parts(parts(node)[1])
        return _type(target, known).pointer()
    return named_type(node, known)


if __name__ == "__main__":
    for file in sys.argv[1:]:
        print("Parsing", file)
        parse(tree_sitter_julia.language(), Path(file).read_text("utf-8"))
