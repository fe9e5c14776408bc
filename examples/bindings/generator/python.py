"""Declarations for ctypes."""

from collections.abc import Iterator

from .header import Function, Header, Type
from .layout import INDENT, WIDTH, call


def declarations(header: Header) -> Iterator[str]:
    for name, value in header.constants.items():
        yield f"{_short(name)} = {value}"
    for name, members in header.enums.items():
        yield from ("", "", f"class {_short(name).title().replace('_', '')}(IntEnum):")
        yield from (f'{INDENT}"""The values of {name}."""', "")
        for member, value in members.items():
            short = member.removeprefix(f"{name.upper()}_").removeprefix("PB_ERROR_")
            yield f"{INDENT}{short.removeprefix('PB_')} = {value}"
    yield from ("", "")
    for handle in header.handles:
        yield f'{_short(handle)} = _opaque("{handle}")'
    for name, callback in header.callbacks.items():
        # As a pointer, so that text which is not NUL-terminated is not read as a string.
        types = [_type(p.type, header, text="POINTER(c_char)") for p in callback.parameters]
        yield from call(
            f"{_short(name)} = CFUNCTYPE(", [_type(callback.result, header), *types], ")"
        )
    yield from ("", "# name: (result type, argument types)")
    yield "FUNCTIONS: dict[str, tuple[Any, list[Any]]] = {"
    for function in header.functions:
        yield from _entry(function, header)
    yield "}"


def _entry(function: Function, header: Header) -> list[str]:
    arguments = [_type(each.type, header) for each in function.parameters]
    result = _type(function.result, header)
    line = f'{INDENT}"{function.name}": ({result}, [{", ".join(arguments)}]),'
    if len(line) <= WIDTH:
        return [line]
    opening = [f'{INDENT}"{function.name}": (', f"{2 * INDENT}{result},"]
    return [*opening, *call("[", arguments, "],", 2), f"{INDENT}),"]


def _short(name: str) -> str:
    return name.upper().removeprefix("PB_").removesuffix("_FN")


def _type(c_type: Type, header: Header, text: str = "c_char_p") -> str:
    base, pointers = c_type.base, c_type.pointers
    if base == "void":
        name, pointers = ("c_void_p", pointers - 1) if pointers else ("None", 0)
    elif base == "char" and pointers:
        name, pointers = text, pointers - 1
    elif base in header.handles:
        name, pointers = _short(base), pointers - 1
    elif base in header.callbacks:
        name = _short(base)
    else:
        name = "c_int" if base in header.enums else f"c_{base}"
    return "POINTER(" * pointers + name + ")" * pointers
