"""What the readers that use tree-sitter share."""

import ast
from collections.abc import Iterator, Mapping

from tree_sitter import Language, Node, Parser

from .model import Type, UnreadableError


def parse(grammar: object, source: str) -> Node:
    """The root of a syntax tree that has no errors."""
    root = Parser(Language(grammar)).parse(source.encode()).root_node
    for node in _walk(root):
        if node.is_error or node.is_missing:
            raise unreadable(node, "syntax error")
    return root


def _walk(node: Node) -> Iterator[Node]:
    yield node
    for child in node.children:
        yield from _walk(child)


def find(root: Node, *kinds: str) -> list[Node]:
    """The nodes of these kinds at any depth, in source order."""
    return [node for node in _walk(root) if node.is_named and node.type in kinds]


def parts(node: Node) -> list[Node]:
    """The named children, without comments."""
    return [child for child in node.named_children if "comment" not in child.type]


def child(node: Node, field: str) -> Node:
    found = node.child_by_field_name(field)
    if found is None:
        raise unreadable(node, f"no {field}")
    return found


def text(node: Node) -> str:
    return (node.text or b"").decode()


def number(node: Node) -> float:
    try:
        value: float = ast.literal_eval(text(node))
    except (SyntaxError, ValueError):
        raise unreadable(node, "not a plain number") from None
    return value


def named_type(node: Node, known: Mapping[str, Type]) -> Type:
    if text(node) not in known:
        raise unreadable(node, "not a C type")
    return known[text(node)]


def unreadable(node: Node, cause: str) -> UnreadableError:
    first_line = text(node).partition("\n")[0]
    return UnreadableError(f"line {node.start_point[0] + 1}: {cause}: {first_line}")
