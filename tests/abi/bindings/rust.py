"""Reads the extern block of the Rust crate."""

import tree_sitter_rust
from tree_sitter import Node

from .model import VOID, Dialect, Interface, Parameter, Signature, Type, declare
from .syntax import child, find, named_type, number, parse, parts, text, unreadable

SCALARS = {
    "c_char": Type("char"),
    "c_int": Type("int"),
    "c_void": VOID,
    "f32": Type("float"),
    "f64": Type("double"),
    "usize": Type("size_t"),
}
DIALECT = Dialect(argument=lambda c_type: c_type, result=lambda c_type: c_type)


def read(source: str) -> Interface:
    root = parse(tree_sitter_rust.language(), source)
    interface = Interface()
    known = dict(SCALARS)
    for item in find(root, "struct_item", "type_item"):
        name = text(child(item, "name"))
        callbacks = find(item, "function_type")
        is_alias = item.type == "type_item" and not callbacks
        known[name] = _type(child(item, "type"), known) if is_alias else Type(name)
        for callback in callbacks:
            _require_c_abi(callback)
            declare(interface.callbacks, name, _signature(callback, known))
    for item in find(root, "const_item"):
        declare(interface.constants, text(child(item, "name")), number(child(item, "value")))
    for block in find(root, "foreign_mod_item"):
        _require_c_abi(block)
        for item in find(block, "function_signature_item"):
            declare(interface.functions, text(child(item, "name")), _signature(item, known))
    return interface


def _require_c_abi(node: Node) -> None:
    if [text(each) for each in find(node, "extern_modifier")] != ['extern "C"']:
        raise unreadable(node, 'not extern "C"')


def _signature(node: Node, known: dict[str, Type]) -> Signature:
    result = node.child_by_field_name("return_type")
    parameters = tuple(
        Parameter(text(child(each, "pattern")), _type(child(each, "type"), known))
        for each in parts(child(node, "parameters"))
    )
    return Signature(VOID if result is None else _type(result, known), parameters)


def _type(node: Node, known: dict[str, Type]) -> Type:
    if node.type != "pointer_type":
        return named_type(node, known)
    mutable = any(each.type == "mutable_specifier" for each in node.children)
    return _type(child(node, "type"), known).pointer(const=not mutable)
