"""Reads polybasis.h with the C preprocessor and pycparser."""

import ast
import os
import shlex
import subprocess
from pathlib import Path

from pycparser import c_ast, c_generator, c_parser  # type: ignore[import-untyped]

from .model import VOID, Interface, Parameter, Signature, Type, UnreadableError, declare

# The preprocessor expands each macro as the value of a variable with this prefix.
PROBE = "value_of_"


def read(path: Path) -> Interface:
    include = f'#include "{path.resolve()}"\n'
    macros = [line.split()[1] for line in _preprocess(include, "-dM").splitlines()]
    probes = [f"double {PROBE}{name} = {name};\n" for name in macros if _is_bound(name)]
    tree = c_parser.CParser().parse(_preprocess(include + "".join(probes)))

    interface = Interface()
    enums: set[str] = set()
    for node in tree.ext:
        name = node.name or ""
        if name.startswith(PROBE):
            declare(interface.constants, name.removeprefix(PROBE), _number(node.init))
        elif not name.startswith("pb_"):
            continue
        elif isinstance(node.type, c_ast.FuncDecl):
            declare(interface.functions, name, _signature(node.type, enums))
        elif isinstance(node.type.type, c_ast.FuncDecl):
            declare(interface.callbacks, name, _signature(node.type.type, enums))
        elif isinstance(node.type.type, c_ast.Enum):
            enums.add(name)
            for member in node.type.type.values.enumerators:
                declare(interface.constants, member.name, _number(member.value))
        elif not isinstance(node.type.type, c_ast.Struct) or node.type.type.decls:
            raise UnreadableError(f"{name} is no function, callback, enum or opaque handle")
    return interface


def _is_bound(macro: str) -> bool:
    # A binding asks pb_version(), since it may load another release than it was written for.
    return macro.startswith("PB_") and not macro.startswith("PB_VERSION_")


def _preprocess(source: str, *flags: str) -> str:
    # Without __GNUC__, the headers use none of the extensions that pycparser lacks.
    compiler = shlex.split(os.environ.get("CC", "cc"))
    command = [*compiler, "-E", "-std=c99", "-U__GNUC__", *flags, "-"]
    return subprocess.check_output(command, input=source, encoding="utf-8")


def _number(node: c_ast.Node) -> float:
    number: float = ast.literal_eval(c_generator.CGenerator().visit(node))
    return number


def _signature(node: c_ast.FuncDecl, enums: set[str]) -> Signature:
    parameters = [Parameter(each.name, _type(each.type, enums)) for each in node.args.params]
    return Signature(_type(node.type, enums), tuple(p for p in parameters if p.type != VOID))


def _type(node: c_ast.Node, enums: set[str]) -> Type:
    if isinstance(node, c_ast.PtrDecl):
        return _type(node.type, enums).pointer(const="const" in node.type.quals)
    if not isinstance(node, c_ast.TypeDecl):
        raise UnreadableError(f"{node.coord}: only named types and pointers are understood")
    name = " ".join(node.type.names)
    return Type("int" if name in enums else name)
