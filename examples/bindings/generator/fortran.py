"""Declarations for Fortran."""

import textwrap
from collections.abc import Iterator

from .header import NUMBERS, Function, Header, Parameter, Type
from .layout import INDENT, WIDTH

_TYPES = {
    "char": "character(kind=c_char)",
    "int": "integer(c_int)",
    "size_t": "integer(c_size_t)",
    "float": "real(c_float)",
    "double": "real(c_double)",
}


def declarations(header: Header) -> Iterator[str]:
    for name, value in header.constants.items():
        yield f"{INDENT}integer(c_int), parameter :: {name} = {value}"
    for name, members in header.enums.items():
        yield from ("", f"{INDENT}! {name}", f"{INDENT}enum, bind(c)")
        yield from (f"{2 * INDENT}enumerator :: {key} = {value}" for key, value in members.items())
        yield f"{INDENT}end enum"
    yield from ("", *_block("abstract interface", list(header.callbacks.values()), header))
    for title, functions in header.sections.items():
        yield from ("", f"{INDENT}! {title}", *_block("interface", functions, header))


def _block(opening: str, functions: list[Function], header: Header) -> Iterator[str]:
    yield INDENT + opening
    for index, function in enumerate(functions):
        if index:
            yield ""
        yield from _procedure(function, header)
    yield f"{INDENT}end interface"


def _procedure(function: Function, header: Header) -> Iterator[str]:
    kind = "subroutine" if function.result == Type("void") else "function"
    result = "" if kind == "subroutine" else _value_type(function.result, header) + " "
    names = [each.name for each in function.parameters]
    yield from _statement(f"{result}{kind} {function.name}({', '.join(names)}) bind(c)", 2)
    yield f"{3 * INDENT}import"
    by_attributes: dict[str, list[str]] = {}
    for each in function.parameters:
        attributes, shape = _argument(each, names, header)
        by_attributes.setdefault(attributes, []).append(each.name + shape)
    for attributes, declared in by_attributes.items():
        yield from _statement(f"{attributes} :: {', '.join(declared)}", 3)
    yield f"{2 * INDENT}end {kind} {function.name}"


def _argument(parameter: Parameter, names: list[str], header: Header) -> tuple[str, str]:
    """Its attributes and shape. An integer output is a scalar unless it has a length."""
    c_type = parameter.type
    intent = "intent(in)" if c_type.const else "intent(inout)"
    if parameter.nullable:
        intent += ", optional"
    if c_type.pointers == 2:
        return f"type(c_ptr), {intent}", ""
    if c_type.pointers == 0 or c_type.base not in NUMBERS:
        return f"{_value_type(c_type, header)}, value", ""
    is_integer_output = c_type.base in ("int", "size_t") and not c_type.const
    is_scalar = is_integer_output and f"{parameter.name}_len" not in names
    return f"{_TYPES[c_type.base]}, {intent}", "" if is_scalar else "(*)"


def _value_type(c_type: Type, header: Header) -> str:
    if c_type.pointers:
        return "type(c_ptr)"
    if c_type.base in header.callbacks:
        return "type(c_funptr)"
    return _TYPES["int" if c_type.base in header.enums else c_type.base]


def _statement(text: str, depth: int) -> list[str]:
    first, later = INDENT * depth, INDENT * (depth + 2)
    lines = textwrap.wrap(text, WIDTH - len(" &"), initial_indent=first, subsequent_indent=later)
    return [f"{line} &" for line in lines[:-1]] + lines[-1:]
