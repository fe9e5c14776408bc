"""Makes the site's navigation from index.md: a part for each heading, with its list of pages."""

import re

from sphinx.application import Sphinx

_LISTED_PAGE = re.compile(r"^- \[([^\]]+)\]\(([\w-]+)\.md\)", re.MULTILINE)


def add_toctrees(app: Sphinx, page: str, source: list[str]) -> None:
    if page != app.config.root_doc:
        return
    for part in source[0].split("\n## ")[1:]:
        entries = "".join(f"{title} <{name}>\n" for title, name in _LISTED_PAGE.findall(part))
        source[0] += (
            f"\n```{{toctree}}\n:hidden:\n:caption: {part.splitlines()[0]}\n\n{entries}```\n"
        )


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_toctrees)
