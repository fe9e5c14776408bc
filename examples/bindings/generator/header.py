"""Reads polybasis.h. Its declarations are plain, and any that is not understood is an error."""

import re
from dataclasses import dataclass, field

NUMBERS = ("char", "int", "size_t", "float", "double")
_NULLABLE = "/* or NULL */"
_TYPED_NAME = re.compile(r"(const )?(\w+) (\**)(\w+)")


class HeaderError(Exception):
    """The header has something that the bindings cannot declare."""


@dataclass(frozen=True)
class Type:
    """`const double *` is Type("double", 1, const=True)."""

    base: str
    pointers: int = 0
    const: bool = False


@dataclass(frozen=True)
class Parameter:
    name: str
    type: Type
    nullable: bool = False


@dataclass(frozen=True)
class Function:
    name: str
    result: Type
    parameters: tuple[Parameter, ...]


@dataclass
class Header:
    """In the header's order. `sections` holds the functions under the titles of their groups."""

    version: str = ""
    constants: dict[str, int] = field(default_factory=dict)
    enums: dict[str, dict[str, int]] = field(default_factory=dict)
    handles: list[str] = field(default_factory=list)
    callbacks: dict[str, Function] = field(default_factory=dict)
    sections: dict[str, list[Function]] = field(default_factory=dict)

    @property
    def functions(self) -> list[Function]:
        return [function for section in self.sections.values() for function in section]


def read(source: str) -> Header:
    header = Header()
    source = source.replace(_NULLABLE, "?")
    source = re.sub(r"/\*.*?\*/", _section_mark, source, flags=re.DOTALL)
    _read_macros(source, header)
    source = re.sub(r"^#ifdef __cplusplus.*?^#endif|^#[^\n]*", "", source, flags=re.M | re.S)
    section: list[Function] = []
    for statement in filter(None, (" ".join(each.split()) for each in source.split(";"))):
        if statement.startswith("@"):
            section = header.sections.setdefault(statement[1:], [])
        elif statement.startswith("typedef "):
            _read_typedef(statement, header)
        elif found := re.fullmatch(r"([^(]+)\((.*)\)", statement):
            section.append(_function(found[1], found[2], header))
        else:
            raise HeaderError(f"This is no function or type: {statement}")
    return header


def _section_mark(comment: re.Match[str]) -> str:
    """Comments are dropped, except for the title of a Doxygen group."""
    title = re.search(r"@defgroup \w+ (.*)", comment[0])
    return f"@{title[1]};" if title else ""


def _read_macros(source: str, header: Header) -> None:
    for name, value in re.findall(r"^#define (PB_\S+)(.*)", source, re.MULTILINE):
        header.constants[name] = _integer(name, value)
    # A binding asks pb_version(), since it may load another release than it was written for.
    major, minor, _ = (header.constants.pop(f"PB_VERSION_{n}") for n in ("MAJOR", "MINOR", "PATCH"))
    header.version = f"{major}.{minor}"


def _integer(name: str, text: str) -> int:
    try:
        return int(text.strip(" ()"))
    except ValueError:
        raise HeaderError(f"{name} is not given as a plain integer.") from None


def _read_typedef(statement: str, header: Header) -> None:
    if found := re.fullmatch(r"typedef struct (\w+) \1", statement):
        header.handles.append(found[1])
    elif found := re.fullmatch(r"typedef enum (\w+) \{(.*)\} \1", statement):
        members = (member.partition("=") for member in found[2].split(","))
        header.enums[found[1]] = {n.strip(): _integer(n.strip(), value) for n, _, value in members}
    elif found := re.fullmatch(r"typedef (.*)\(\*(\w+)\)\((.*)\)", statement):
        header.callbacks[found[2]] = _function(found[1] + found[2], found[3], header)
    else:
        raise HeaderError(f"This is no opaque handle, enum or callback: {statement}")


def _function(head: str, parameters: str, header: Header) -> Function:
    own = _parameter(head, header)
    listed = [] if parameters == "void" else parameters.split(",")
    return Function(own.name, own.type, tuple(_parameter(each, header) for each in listed))


def _parameter(text: str, header: Header) -> Parameter:
    found = _TYPED_NAME.fullmatch(text.strip(" ?"))
    known = ("void", *NUMBERS, *header.enums, *header.handles, *header.callbacks)
    if not found or found[2] not in known:
        raise HeaderError(f"The bindings have no type for: {text.strip()}")
    return Parameter(found[4], Type(found[2], len(found[3]), bool(found[1])), "?" in text)
