"""STAR files, read a piece at a time.

starfile holds a whole file in memory, and takes a short row or a comment among the labels for
data. So the lines are cleaned and counted here, and starfile gets them in pieces.
"""

import io
import itertools
import re
import tempfile
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import quote, unquote

import pandas as pd
import starfile

from ..._errors import InputError
from ...maps._streams import opened, text_encoding

PIECE_ROWS = 5000
_LONGEST_LINE = 1 << 20
_FIELD = re.compile(r"""'(.*?)'(?=\s|$)|"(.*?)"(?=\s|$)|(#.*)|(\[[^\]]*\]|\S+)""")
_NEEDS_CARE = re.compile(r"""['"#%\[]|[^\x00-\x7f]""")
_EMPTY = "%"  # which no escaped text can be

Line = tuple[int, list[str]]  # its number, and its escaped fields


@dataclass
class Block:
    """A table. Its rows must be read before the next block is."""

    name: str
    labels: list[str] = field(default_factory=list)
    rows: Iterable[Line] = ()
    is_loop: bool = True


def escape(text: str) -> str:
    """A field without the characters that starfile would interpret."""
    return quote(text, safe="@/:+,[]\\", errors="surrogateescape") or _EMPTY


def unescape(text: str) -> str:
    """The text of a field."""
    return "" if text == _EMPTY else unquote(text, errors="surrogateescape")


def _fields(line: str) -> list[str]:
    if not _NEEDS_CARE.search(line):
        return line.split()
    found = (match for match in _FIELD.finditer(line) if match.lastindex != 3)
    return [escape(match[match.lastindex or 0]) for match in found]


def _lines(stream: io.BufferedIOBase) -> Iterator[Line]:
    encoding = text_encoding(stream.peek(64)[:64])  # type: ignore[attr-defined]
    errors = "surrogateescape" if encoding.startswith("utf-8") else "replace"
    with io.TextIOWrapper(stream, encoding, errors) as text:  # type: ignore[type-var]
        for number, line in enumerate(iter(lambda: text.readline(_LONGEST_LINE), ""), 1):
            if len(line) == _LONGEST_LINE or "\0" in line:
                raise InputError(f"Line {number} is not text, or is longer than 1 MiB.")
            if fields := _fields(line.strip("\x1a\ufeff")):
                yield number, fields


def _block(name: str, lines: Iterator[Line]) -> Block:
    block, pair_values = Block(name, is_loop=False), []
    for number, (first, *rest) in lines:
        if first.lower() == "loop_":
            block = Block(name)
        elif not first.startswith("_"):
            if not block.is_loop:
                raise InputError(f"Line {number} is a row, but no loop_ comes before it.")
            block.rows = _counted(itertools.chain([(number, [first, *rest])], lines), block)
            return block
        elif first[1:].lower() in map(str.lower, block.labels):
            raise InputError(f"Line {number} repeats the label {first}.")
        else:
            block.labels.append(first[1:])
            pair_values.append(rest[0] if rest else _EMPTY)
            block.rows = () if block.is_loop else [(number, pair_values)]
    return block


def _counted(rows: Iterator[Line], block: Block) -> Iterator[Line]:
    for number, fields in rows:
        if len(fields) != len(block.labels):
            raise InputError(
                f"Line {number} has {len(fields)} fields, but data_{block.name} has "
                f"{len(block.labels)} labels."
            )
        yield number, fields


def blocks(path: Path) -> Iterator[Block]:
    """The file's blocks, in order."""
    start = (0, "")

    def block_of(line: Line) -> tuple[int, str]:
        nonlocal start
        number, fields = line
        if len(fields) == 1 and fields[0].lower().startswith("data_"):
            start = number, fields[0][5:]
        return start

    with opened(path) as stream:
        for (number, name), lines in itertools.groupby(_lines(stream), block_of):
            if number:
                yield _block(name, itertools.islice(lines, 1, None))


def pieces(block: Block, wanted: Iterable[str], names: Collection[str]) -> Iterator[pd.DataFrame]:
    """The wanted columns that the block has, in any letter case, indexed by line number.

    The columns in `names` stay text, even where they look like numbers.
    """
    places = {label.lower(): i for i, label in enumerate(block.labels)}
    kept = {name: places[name.lower()] for name in (*wanted, *names) if name.lower() in places}
    texts = {name: kept.pop(name) for name in names if name in kept}
    rows = iter(block.rows)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "piece.star")
        while some := list(itertools.islice(rows, PIECE_ROWS)):
            header = ["data_piece", "loop_", "_line", *(f"_{name}" for name in kept)]
            body = (" ".join([str(n), *[fields[i] for i in kept.values()]]) for n, fields in some)
            path.write_text("\n".join([*header, *body, ""]), "ascii")
            piece = starfile.read(path).set_index("line")
            yield piece.assign(**{name: [row[i] for _, row in some] for name, i in texts.items()})


def block_text(block: Block) -> Iterator[str]:
    """The lines of a block, as RELION reads them."""
    yield f"\n# version 30001\n\ndata_{block.name}\n\n"
    if not block.is_loop:
        for _, values in block.rows:
            for label, value in zip(block.labels, values, strict=True):
                yield f"_{label} {spelled([value])}\n"
        return
    yield "loop_\n" + "".join(f"_{label} #{i}\n" for i, label in enumerate(block.labels, 1))
    yield from (spelled(fields) + "\n" for _, fields in block.rows)


def spelled(fields: Sequence[str]) -> str:
    """A row of escaped fields, as RELION reads it."""
    line = " ".join(fields)
    if "%" not in line:
        return line
    texts = (unescape(each) for each in fields)
    texts = (text.replace(" ", "") if text.startswith("[") else text for text in texts)
    return " ".join(f'"{text}"' if re.search(r"^$|^['#]|\s", text) else text for text in texts)
