"""A file of particles in either program's format, with the user's changes to its columns."""

import glob
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

import pandas as pd

from ..._errors import Error, InputError
from ...maps._streams import warn
from . import formats, star
from .columns import KNOWN, NAMES, Columns, known_name
from .cryosparc import CsTable
from .cs_files import CsFiles, is_cryosparcs
from .star import Block

_FLIPPED = "rlnCtfDataArePhaseFlipped"


class Table:
    """`ignored` is in lower case. `files` are all that are read, apart from the stacks."""

    def __init__(
        self,
        path: Path,
        passthrough: Path | None,
        overrides: Mapping[str, object],
        ignore: Iterable[str],
    ) -> None:
        formats.refuse_other_tables(path)
        is_cs = is_cryosparcs(path)
        if passthrough and not is_cs:
            raise InputError(f"--passthrough is for a .cs file, which {path} is not.")
        self.path, self.files = path, [path]
        self.ignored = {(x if is_cs and "/" in x else known_name(x)).lower() for x in ignore}
        self.overrides = {known_name(name): value for name, value in overrides.items()}
        self.cs: CsTable | None = None
        if is_cs:
            files = CsFiles(path, passthrough)
            self.cs = CsTable(files, self.ignored)
            self.files = list(dict.fromkeys([path, *files.paths]))
        elif optimiser := _optimiser_beside(path):
            self.files.append(optimiser)
            if _FLIPPED.lower() not in self.ignored and _says_flipped(optimiser):
                self.overrides.setdefault(_FLIPPED, 1)
        self._optics = self._optics_table()

    def blocks(self) -> Iterator[Block]:
        """The file's blocks as they are written, or as RELION would write a .cs file's."""
        return self.cs.blocks() if self.cs else star.blocks(self.path)

    def pieces(self) -> Iterator[pd.DataFrame]:
        """The known columns of the particles, a few thousand rows at a time."""
        labels, n_tables, is_empty = [], 0, True
        for block in self.blocks():
            labels += block.labels
            if has_particles(block):
                if (n_tables := n_tables + 1) > 1:
                    raise InputError(f"data_{block.name} is a second table of particles.")
                for rows in star.pieces(block, KNOWN, NAMES):
                    is_empty = False
                    yield rows
        if is_empty:
            raise InputError(formats.why_no_particles(labels))

    def columns(self, rows: pd.DataFrame) -> Columns:
        """Those of some rows of a piece, with their optics and the user's changes."""
        word = "Particle" if self.cs else "Line"
        return Columns(rows, self._optics, self.overrides, self.ignored, word)

    def _optics_table(self) -> pd.DataFrame | None:
        for block in filter(has_optics, self.blocks()):
            if pieces := list(star.pieces(block, KNOWN, NAMES)):
                return pd.concat(pieces)
        return None


def has_particles(block: Block) -> bool:
    """Whether a block is the table of particles, whose name differs between programs."""
    return "rlnimagename" in map(str.lower, block.labels)


def has_optics(block: Block) -> bool:
    """Whether a block is the table of optics groups."""
    return block.name.lower() == "optics"


def _optimiser_beside(path: Path) -> Path | None:
    """That of the same iteration, or of the last one for a refinement's final table."""
    job, mark, _ = path.name.rpartition("_data.star")
    own = path.with_name(f"{job}_optimiser.star")
    found = [*sorted(path.parent.glob(f"{glob.escape(job)}_it*_optimiser.star")), own]
    return next((each for each in reversed(found) if mark and each.is_file()), None)


def _says_flipped(optimiser: Path) -> bool:
    try:
        for block in star.blocks(optimiser):
            for rows in star.pieces(block, [], [_FLIPPED]):
                if _FLIPPED in rows:
                    return bool(rows[_FLIPPED].iloc[0] == "1")
    except Error as error:
        warn(f"{error} So {_FLIPPED} is not taken from it; --set {_FLIPPED}=1 gives it.")
    return False
