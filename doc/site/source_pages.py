"""Gives the site a page for each file or folder outside doc/ that the manual links to.

So a link such as ../examples/c/irrep_shares.c works in the site as it does in a clone.
"""

import html
import re
from collections.abc import Iterator
from pathlib import Path

from pygments.lexers import find_lexer_class_for_filename
from sphinx.application import Sphinx
from sphinx.highlighting import PygmentsBridge
from sphinx.util import logging

_OUTSIDE_LINK = re.compile(r"\]\(\.\./([^)#]+?)/?(?:#[^)]*)?\)")


def redirect_links(app: Sphinx, page: str, source: list[str]) -> None:
    for path in _OUTSIDE_LINK.findall(source[0]):
        if not Path(app.srcdir.parent, path).exists():
            logging.getLogger(__name__).warning("Broken link: ../%s", path, location=page)
    source[0] = _OUTSIDE_LINK.sub(r"](source/\1.html){.external}", source[0])


def _listing(file: Path, root: Path) -> str:
    lexer = find_lexer_class_for_filename(file.name)
    text = file.read_text(encoding="utf-8")
    code = PygmentsBridge().highlight_block(text, lexer.aliases[0] if lexer else "text", force=True)
    return f"<h2>{html.escape(str(file.relative_to(root)))}</h2>{code}"


def _shown_files(target: Path) -> list[Path]:
    """A folder shows its README, or else its files that have a known language."""
    if target.is_file():
        return [target]
    files = sorted(file for file in target.iterdir() if file.is_file())
    readme = [file for file in files if file.name == "README.md"]
    return readme or [file for file in files if find_lexer_class_for_filename(file.name)]


def collect_pages(app: Sphinx) -> Iterator[tuple[str, dict[str, str], str]]:
    root = app.srcdir.parent
    manual = "".join(page.read_text(encoding="utf-8") for page in app.srcdir.glob("*.md"))
    for path in sorted(set(_OUTSIDE_LINK.findall(manual))):
        if (root / path).exists():
            body = "".join(_listing(file, root) for file in _shown_files(root / path))
            yield f"source/{path}", {"title": path, "body": body}, "page.html"


def setup(app: Sphinx) -> None:
    app.connect("source-read", redirect_links)
    app.connect("html-collect-pages", collect_pages)
