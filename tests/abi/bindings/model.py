"""A C interface as each reader reports it, and the differences between two of them."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TypeVar

Item = TypeVar("Item")


class UnreadableError(Exception):
    """A source holds something that its reader cannot vouch for."""


@dataclass(frozen=True)
class Type:
    """A C type: `const double *` is Type("double", 1, const=True). Enums count as int."""

    base: str
    pointers: int = 0
    const: bool = False

    def pointer(self, *, const: bool = False) -> "Type":
        """A pointer to this type. Only the innermost level records const."""
        return Type(self.base, self.pointers + 1, self.const if self.pointers else const)

    def without_const(self) -> "Type":
        return replace(self, const=False)

    @property
    def is_handle(self) -> bool:
        return self.base.startswith("pb_") and self.pointers > 0

    @property
    def is_callback(self) -> bool:
        return self.base.startswith("pb_") and self.pointers == 0

    def __str__(self) -> str:
        return f"{'const ' * self.const}{self.base} {'*' * self.pointers}".rstrip()


VOID = Type("void")
ADDRESS = VOID.pointer()


@dataclass(frozen=True)
class Parameter:
    """The name is None where the language's declaration has none."""

    name: str | None
    type: Type


@dataclass(frozen=True)
class Signature:
    result: Type
    parameters: tuple[Parameter, ...]


@dataclass
class Interface:
    functions: dict[str, Signature] = field(default_factory=dict)
    callbacks: dict[str, Signature] = field(default_factory=dict)
    constants: dict[str, float] = field(default_factory=dict)


Erasure = Callable[[Type], Type]


@dataclass(frozen=True)
class Dialect:
    """Drops from the header's types what a language cannot say, such as const."""

    argument: Erasure
    result: Erasure


def declare(table: dict[str, Item], name: str, item: Item) -> None:
    """Adds to a table of an Interface; a second declaration must not hide the first."""
    if name in table:
        raise UnreadableError(f"{name} is declared twice")
    table[name] = item


def differences(header: Interface, binding: Interface, dialect: Dialect) -> Iterator[str]:
    """Yields a sentence for each way in which the binding departs from the header."""
    # A language that passes callbacks untyped declares only those that it uses.
    callbacks = {
        name: signature
        for name, signature in header.callbacks.items()
        if name in binding.callbacks or dialect.argument(Type(name)) != ADDRESS
    }
    for wanted, found in ((header.functions, binding.functions), (callbacks, binding.callbacks)):
        yield from _name_differences(wanted, found)
        for name in sorted(wanted.keys() & found.keys()):
            for problem in _signature_differences(wanted[name], found[name], dialect):
                yield f"{name}: {problem}"

    yield from _name_differences(header.constants, binding.constants)
    for name, value in header.constants.items():
        if binding.constants.get(name, value) != value:
            yield f"{name}: is {binding.constants[name]}, but {value} in the header"


def _name_differences(wanted: Mapping[str, object], found: Mapping[str, object]) -> Iterator[str]:
    yield from (f"{name}: is missing" for name in wanted if name not in found)
    yield from (f"{name}: is not in the header" for name in found if name not in wanted)


def _signature_differences(wanted: Signature, found: Signature, dialect: Dialect) -> Iterator[str]:
    if found.result != dialect.result(wanted.result):
        yield f"returns {found.result}, but {wanted.result} in the header"
    if len(found.parameters) != len(wanted.parameters):
        yield f"has {len(found.parameters)} arguments, but {len(wanted.parameters)} in the header"
        return
    for ours, theirs in zip(wanted.parameters, found.parameters, strict=True):
        if theirs.name not in (None, ours.name):
            yield f"argument {ours.name} is named {theirs.name}"
        if theirs.type != dialect.argument(ours.type):
            yield f"argument {ours.name} is {theirs.type}, but {ours.type} in the header"
