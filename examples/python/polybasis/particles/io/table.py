"""A table of particles in either program's format, with the user's changes to its columns."""

import abc
import glob
import hashlib
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

import pandas as pd

from ..._errors import Error, InputError
from ..._files import file_errors
from ...maps._streams import warn
from . import formats, star
from .columns import KNOWN, NAMES, Columns, known_name
from .cryosparc import CsTable
from .cs_files import CsFiles, is_cryosparcs
from .star import Block

_FLIPPED = "rlnCtfDataArePhaseFlipped"


class Table(abc.ABC):
    """The rows of particles and their optics, from any source, as the blocks of a STAR file.

    `overrides` sets columns, and `ignored` names columns in lower case. `files` are all that are
    read, apart from the stacks.
    """

    row_word = "Line"
    cs: CsTable | None = None

    def __init__(
        self, path: Path, files: list[Path], overrides: dict[str, object], ignored: set[str]
    ) -> None:
        self.path, self.files, self.overrides, self.ignored = path, files, overrides, ignored
        self._optics = self._optics_table()

    @abc.abstractmethod
    def blocks(self) -> Iterator[Block]:
        """The blocks as they are written, or as RELION would write them."""

    def digest(self) -> str:
        """A hash of the present content of the files that hold the rows."""
        digest = hashlib.sha256()
        for path in self.files if self.cs else self.files[:1]:
            with file_errors("read", path), open(path, "rb") as file:
                while block := file.read(1 << 20):
                    digest.update(block)
        return digest.hexdigest()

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
        """The Columns of some rows of a piece, with their optics and the user's changes."""
        return Columns(rows, self._optics, self.overrides, self.ignored, self.row_word)

    def _optics_table(self) -> pd.DataFrame | None:
        for block in filter(has_optics, self.blocks()):
            if pieces := list(star.pieces(block, KNOWN, NAMES)):
                return pd.concat(pieces)
        return None


class FileTable(Table):
    """A STAR file, or the files of a job of cryoSPARC."""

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
        files = [path]
        ignored = {(x if is_cs and "/" in x else known_name(x)).lower() for x in ignore}
        given = {known_name(name): value for name, value in overrides.items()}
        if is_cs:
            joined = CsFiles(path, passthrough)
            self.cs, self.row_word = CsTable(joined, ignored), "Particle"
            files = list(dict.fromkeys([path, *joined.paths]))
        elif optimiser := _optimiser_beside(path):
            files.append(optimiser)
            if _FLIPPED.lower() not in ignored and _says_flipped(optimiser):
                given.setdefault(_FLIPPED, 1)
        super().__init__(path, files, given, ignored)

    def blocks(self) -> Iterator[Block]:
        """The file's blocks as they are written, or as RELION would write a .cs file's."""
        return self.cs.blocks() if self.cs else star.blocks(self.path)


def has_particles(block: Block) -> bool:
    """Whether a block is the table of particles, whose name differs between programs."""
    return "rlnimagename" in map(str.lower, block.labels)


def has_optics(block: Block) -> bool:
    """Whether a block is the table of optics groups."""
    return block.name.lower() == "optics"


def _optimiser_beside(path: Path) -> Path | None:
    """RELION's _optimiser.star of the same iteration, or for a final table the last one."""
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
