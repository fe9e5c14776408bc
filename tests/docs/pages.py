"""Reads Markdown pages: their fenced code and commands, their links and their headings."""

import re
import textwrap
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote, urlsplit

_FENCE = re.compile(r"^ *```(\w*)[^\n]*\n(.*?)^ *``` *$", re.MULTILINE | re.DOTALL)
_CODE_SPAN = re.compile(r"`[^`\n]*`")
_INDENTED_CODE = re.compile(r"\n\n(?: {4}.*\n)+")
_LINK = re.compile(r"\]\(([^)\s]+)\)")
_HEADING = re.compile(r"^#+ +(.*)$", re.MULTILINE)
# Other commands install something or need a cluster.
_RUNNABLE = re.compile(r"(echo [^|]*\| *)?(polybasis |relion_)")


@dataclass(frozen=True)
class Block:
    """Fenced code, and the line of its page on which it starts."""

    line: int
    code: str


def code_blocks(page: Path, language: str) -> list[Block]:
    text = page.read_text(encoding="utf-8")
    return [
        Block(text.count("\n", 0, fence.start(2)) + 1, textwrap.dedent(fence[2]))
        for fence in _FENCE.finditer(text)
        if fence[1] == language
    ]


@dataclass(frozen=True)
class Command:
    """A shell command, and the lines of its output that the page shows."""

    text: str
    shown: list[str]


def commands(page: Path) -> list[Command]:
    """Those of the `sh` and `console` blocks that can be run, in the page's order."""
    found = []
    for language, code in _FENCE.findall(page.read_text(encoding="utf-8")):
        code = textwrap.dedent(code).replace("\\\n", "")
        if language == "sh":
            found += [Command(line, []) for line in code.splitlines()]
        elif language == "console":
            for session in re.split(r"^\$ ", code, flags=re.MULTILINE)[1:]:
                text, *shown = session.splitlines()
                found.append(Command(text, shown))
    return [command for command in found if _RUNNABLE.match(command.text)]


def _prose(page: Path) -> str:
    return _INDENTED_CODE.sub("\n\n", _FENCE.sub("", page.read_text(encoding="utf-8")))


def _anchors(page: Path) -> set[str]:
    titles = _HEADING.findall(_prose(page))
    return {re.sub(r"[^\w\- ]", "", title.strip().lower()).replace(" ", "-") for title in titles}


def _resolves(page: Path, link: str) -> bool:
    parts = urlsplit(link)
    # URL stands for the project's address, which it does not have yet.
    if parts.scheme or link == "URL":
        return True
    target = page.parent / unquote(parts.path) if parts.path else page
    if not target.exists():
        return False
    has_anchor = bool(parts.fragment) and target.suffix == ".md"
    return not has_anchor or unquote(parts.fragment) in _anchors(target)


def broken_links(page: Path) -> list[str]:
    links = _LINK.findall(_CODE_SPAN.sub("", _prose(page)))
    return [link for link in links if not _resolves(page, link)]
