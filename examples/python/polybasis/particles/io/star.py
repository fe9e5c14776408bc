"""Reads STAR files a few thousand rows at a time, and writes them.

The starfile package is not used: it holds a whole file in memory, and takes a short row or a
comment among the labels for data.
"""

import io
import itertools
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._errors import InputError
from ...maps._streams import opened, text_encoding

PIECE_ROWS = 5000
_LONGEST_LINE = 1 << 20
# A text in single quotes, one in double quotes, a comment, and a [list] or a plain word.
_FIELD = re.compile(r"""'(.*?)'(?=\s|$)|"(.*?)"(?=\s|$)|(#.*)|(\[[^\]]*\]|\S+)""")
_COMMENT_GROUP = 3
_BLOCK_START = re.compile(r"\s*data_(\S*)\s*(?:\s#.*)?", re.IGNORECASE | re.DOTALL)
_FLAGS = {"true": 1, "false": 0}  # as pandas writes a column of booleans

Line = tuple[int, list[str]]  # the line's number, and its fields without their quotes


@dataclass
class Block:
    """A table. Its rows must be read before the next block is."""

    name: str
    labels: list[str] = field(default_factory=list)
    rows: Iterable[Line] = ()
    is_loop: bool = True


def _fields(line: str) -> list[str]:
    if not ("'" in line or '"' in line or "#" in line or "[" in line):
        return line.split()
    found = (match for match in _FIELD.finditer(line) if match.lastindex != _COMMENT_GROUP)
    return [match[match.lastindex or 0] for match in found]


def _lines(stream: io.BufferedIOBase) -> Iterator[tuple[int, str]]:
    encoding = text_encoding(stream.peek(64)[:64])  # type: ignore[attr-defined]
    errors = "surrogateescape" if encoding.startswith("utf-8") else "replace"
    with io.TextIOWrapper(stream, encoding, errors) as text:  # type: ignore[type-var]
        for number, line in enumerate(iter(lambda: text.readline(_LONGEST_LINE), ""), 1):
            if len(line) == _LONGEST_LINE or "\0" in line:
                raise InputError(f"Line {number} is not text, or is longer than 1 MiB.")
            yield number, line.strip("\x1a\ufeff")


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
            pair_values.append(rest[0] if rest else "")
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
    """The file's blocks, in order. Rows that the caller skips are not split into fields."""
    start = (0, "")

    def block_of(line: tuple[int, str]) -> tuple[int, str]:
        """The number of the last data_ line, and the name that it gives."""
        nonlocal start
        if found := _BLOCK_START.fullmatch(line[1]):
            start = line[0], found[1]
        return start

    with opened(path) as stream:
        for (first, name), lines in itertools.groupby(_lines(stream), block_of):
            if first:
                split = ((n, _fields(line)) for n, line in lines if n > first)
                yield _block(name, (line for line in split if line[1]))


def pieces(block: Block, wanted: Iterable[str], names: Collection[str]) -> Iterator[pd.DataFrame]:
    """The wanted columns that the block has, in any letter case, indexed by line number.

    The columns in `names` stay text, even where they look like numbers.
    """
    places = {label.lower(): i for i, label in enumerate(block.labels)}
    kept = {name: places[name.lower()] for name in (*wanted, *names) if name.lower() in places}
    rows = iter(block.rows)
    while some := list(itertools.islice(rows, PIECE_ROWS)):
        lines = pd.Index([number for number, _ in some])
        table, columns = np.array([fields for _, fields in some], object), {}
        for name, place in kept.items():
            texts = table[:, place].copy()
            columns[name] = as_column(texts if name in names else _numbers_or_texts(texts), lines)
        yield pd.DataFrame(columns, lines)


def as_column(values: NDArray[Any], lines: pd.Index) -> pd.Series:
    """Keeps texts as Python's strings. Those of pandas cannot hold bytes that are not UTF-8."""
    return pd.Series(values, lines, values.dtype)


def _numbers_or_texts(texts: NDArray[Any]) -> NDArray[Any]:
    """A column as numbers if all of its fields are, and otherwise as it was written."""
    if all(text.lower() in _FLAGS for text in texts):
        return np.array([_FLAGS[text.lower()] for text in texts])
    try:
        # pandas would take an empty field for NaN.
        return np.asarray(pd.to_numeric(texts)) if all(texts) else texts
    except (ValueError, TypeError):  # pandas raises the second for bytes that are not UTF-8
        return texts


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
    """A row as RELION reads it: with quotes where a field needs them, and no spaces in a [list]."""
    line = " ".join(fields)
    if "'" not in line and "#" not in line and line.split() == list(fields):
        return line
    texts = (text.replace(" ", "") if text.startswith("[") else text for text in fields)
    return " ".join(f'"{text}"' if re.search(r"^$|^['#]|\s", text) else text for text in texts)
