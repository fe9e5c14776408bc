"""Reads the interface blocks of the Fortran module."""

import tree_sitter_fortran
from tree_sitter import Node

from .model import ADDRESS, VOID, Dialect, Interface, Parameter, Signature, Type, declare
from .syntax import child, find, named_type, number, parse, parts, text, unreadable

CALLBACK = Type("c_funptr")
SCALARS = {
    "character(kind=c_char)": Type("char"),
    "integer(c_int)": Type("int"),
    "integer(c_size_t)": Type("size_t"),
    "real(c_double)": Type("double"),
    "real(c_float)": Type("float"),
    "type(c_funptr)": CALLBACK,
    "type(c_ptr)": ADDRESS,
}


def _erase(c_type: Type) -> Type:
    """Handles are untyped addresses in Fortran."""
    if c_type.is_callback:
        return CALLBACK
    return Type("void", c_type.pointers) if c_type.is_handle else c_type


DIALECT = Dialect(argument=_erase, result=lambda c_type: ADDRESS if c_type.pointers else c_type)


def read(source: str) -> Interface:
    root = parse(tree_sitter_fortran.language(), source)
    interface = Interface()
    for constant in find(root, "init_declarator"):
        name = text(child(constant, "left"))
        if name.startswith("PB_"):
            declare(interface.constants, name, number(child(constant, "right")))
    # Blocks inside the module's own procedures are private to them.
    for block in (each for each in parts(parts(root)[0]) if each.type == "interface"):
        table = interface.callbacks if find(block, "abstract_specifier") else interface.functions
        for procedure in find(block, "function", "subroutine"):
            declare(table, text(child(parts(procedure)[0], "name")), _signature(procedure))
    return interface


def _signature(procedure: Node) -> Signature:
    statement = parts(procedure)[0]
    if [text(each) for each in find(statement, "language_binding")] != ["bind(c)"]:
        raise unreadable(statement, "not a plain bind(c)")

    declared = {
        text(find(declarator, "identifier")[0]): _argument_type(declaration, declarator)
        for declaration in find(procedure, "variable_declaration")
        for declarator in declaration.children_by_field_name("declarator")
    }
    names = [name for each in find(statement, "parameters") for name in parts(each)]
    parameters = tuple(Parameter(text(name), named_type(name, declared)) for name in names)
    return Signature(_result_type(statement), parameters)


def _result_type(statement: Node) -> Type:
    if statement.type == "subroutine_statement":
        return VOID
    return named_type(child(statement, "type"), SCALARS)


def _argument_type(declaration: Node, declarator: Node) -> Type:
    # An assumed shape, a pointer or an allocatable would be passed as a descriptor.
    attributes = {text(each) for each in declaration.children_by_field_name("attribute")}
    if attributes - {"value", "optional", "intent(in)", "intent(inout)"}:
        raise unreadable(declaration, "an attribute is not value, optional, intent(in or inout)")
    if declarator.type != "identifier" and not text(declarator).endswith("(*)"):
        raise unreadable(declarator, "an array is not of assumed size")

    kind = named_type(child(declaration, "type"), SCALARS)
    return kind if "value" in attributes else kind.pointer(const="intent(in)" in attributes)
