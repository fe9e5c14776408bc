"""Fills c-reference.md from the header, and links each `pb_` name in the manual to its entry."""

import re
import subprocess
from pathlib import Path

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.errors import ExtensionError

_GROUP = re.compile(r"@defgroup (\w+) (.*)")
_PUBLIC_NAME = re.compile(r"(?:pb|PB)_\w*[^\W_]")
_OPENING_RULES = """
```{doxygenfile} polybasis.h
:sections: detaileddescription
```
"""


def run_doxygen(app: Sphinx) -> None:
    output = app.doctreedir / "doxygen"
    output.mkdir(parents=True, exist_ok=True)
    settings = (app.srcdir / "Doxyfile").read_text() + f'OUTPUT_DIRECTORY = "{output}"\n'
    if subprocess.run(["doxygen", "-"], input=settings.encode(), cwd=app.srcdir.parent).returncode:
        raise ExtensionError("Doxygen found a fault in the header.")
    app.config.breathe_projects = {app.config.project: str(output / "xml")}


def add_groups(app: Sphinx, page: str, source: list[str]) -> None:
    if page != "c-reference":
        return
    header = Path(app.srcdir.parent, "include", "polybasis.h").read_text(encoding="utf-8")
    source[0] += _OPENING_RULES
    for name, title in _GROUP.findall(header):
        source[0] += f"\n## {title}\n"
        for part in (":desc-only:\n:no-title:", ":content-only:"):
            source[0] += f"\n```{{doxygengroup}} {name}\n{part}\n```\n"


def link_names(app: Sphinx, tree: nodes.document) -> None:
    """A name that the header lacks gives a warning."""
    for code in list(tree.findall(nodes.literal)):
        name = code.astext()
        if _PUBLIC_NAME.fullmatch(name) and isinstance(code.parent, nodes.paragraph):
            link = addnodes.pending_xref(
                refdomain="c", reftype="identifier", reftarget=name, refwarn=True
            )
            code.replace_self(link)
            link += code


def setup(app: Sphinx) -> None:
    app.connect("builder-inited", run_doxygen)
    app.connect("source-read", add_groups)
    app.connect("doctree-read", link_names)
