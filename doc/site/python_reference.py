"""Fills python-reference.md from the package's docstrings, which are plain text."""

import dataclasses
import inspect
import re
import textwrap

from sphinx.application import Sphinx
from sphinx.pycode import parser

_MODULES = ["polybasis", "polybasis.maps", "polybasis.particles"]
_SECTION = """
## `{module}`

```{{eval-rst}}
.. automodule:: {module}
   :members:
   :undoc-members:
   :inherited-members: BaseException, OSError, ImportError, int, tuple
```
"""
_CODE = re.compile(r"`([^`]+)`")
_MARKUP = re.compile(r"[\\*|_`:.]")


def add_modules(app: Sphinx, page: str, source: list[str]) -> None:
    if page == "python-reference":
        source[0] += "".join(_SECTION.format(module=module) for module in _MODULES)


def _escaped(prose: str) -> str:
    """One line of reStructuredText, in which only `code` is markup."""
    pieces = _CODE.split(" ".join(prose.split()))
    pieces[0::2] = [_MARKUP.sub(r"\\\g<0>", words) for words in pieces[0::2]]
    pieces[1::2] = [rf"\ ``{code.strip()}``\ " for code in pieces[1::2]]
    return "".join(pieces)


def _as_rst(paragraph: str) -> str:
    """An indented paragraph is a formula or code. In any other, "- " starts an item of a list."""
    if paragraph.startswith(" "):
        return "::\n\n" + textwrap.indent(paragraph, "  ")
    return "\n\n".join(map(_escaped, re.split(r"\n(?=- )", paragraph)))


def convert_docstring(
    app: Sphinx, kind: str, name: str, value: object, options: object, lines: list[str]
) -> None:
    # A field without a comment would show the docstring of its descriptor's class.
    if kind == "attribute" and "\n".join(lines).strip() == inspect.getdoc(type(value)):
        lines.clear()
    paragraphs = re.split(r"\n{2,}", "\n".join(lines).strip("\n"))
    lines[:] = [*"\n\n".join(map(_as_rst, paragraphs)).splitlines(), ""]


def hide_constructor(
    app: Sphinx, kind: str, name: str, value: object, *signature: object
) -> tuple[str, None] | None:
    """A result is made by the package alone, and its constructor would list private fields."""
    is_result = dataclasses.is_dataclass(value) and value.__module__.endswith(".results")
    return ("", None) if is_result else None


def setup(app: Sphinx) -> None:
    # The package explains a field by a plain comment, where Sphinx expects one that opens "#:".
    parser.comment_re = re.compile(r"^\s*#:? ?(.*)\r?\n?$")
    app.connect("source-read", add_modules)
    app.connect("autodoc-process-docstring", convert_docstring)
    app.connect("autodoc-process-signature", hide_constructor)
