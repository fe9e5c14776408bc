"""A table of particles, whose records wait on disk so that memory does not grow with them."""

import hashlib
import itertools
import os
import re
import tempfile
import weakref
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from ..._errors import InputError
from ..._files import PathLike
from ...maps._streams import warn
from . import cryosparc, star
from .columns import KNOWN, Columns, known_name
from .records import RECORD, Interpreter, Records
from .stacks import Stacks
from .star import PIECE_ROWS, Block

_COORDINATE = re.compile(r"pb(Contrast|\w+Mode\d+Row\d+)")


class Particles:
    """The particles of a RELION STAR file or a cryoSPARC .cs file. No image is read yet.

    `stacks` is the folder that the stacks have moved to, or the file if there is one.
    `passthrough` is the second .cs file. `columns` sets columns of RELION for all particles, and
    `ignore` leaves columns or fields out. With `ctf` false the images have no CTF.
    """

    def __init__(
        self,
        path: PathLike,
        *,
        stacks: PathLike | None = None,
        passthrough: PathLike | None = None,
        columns: Mapping[str, object] | None = None,
        ignore: Iterable[str] = (),
        ctf: bool = True,
    ) -> None:
        self._path = Path(path)
        self._is_cs = cryosparc.is_cs_file(self._path)
        self._passthrough = None if passthrough is None else Path(passthrough)
        if self._is_cs:
            self._passthrough = self._passthrough or cryosparc.passthrough_beside(self._path)
        elif passthrough:
            raise InputError(f"--passthrough is for a .cs file, which {self._path} is not.")
        self._ignored = {
            (each if self._is_cs and "/" in each else known_name(each)).lower() for each in ignore
        }
        self._overrides = {known_name(name): value for name, value in (columns or {}).items()}
        moved_to = None if stacks is None else Path(stacks)
        self._model = Interpreter(Stacks(self._path, moved_to), ctf=ctf)
        self._store = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self._store.close)
        self._subset_counts = np.zeros(3, int)
        digest = hashlib.sha256()
        for records in self._read():
            subsets = records["subset"]
            self._subset_counts += np.bincount(
                np.where(np.isin(subsets, (1, 2)), subsets, 0), None, 3
            )
            self._store.write(records.tobytes())
            digest.update(records.tobytes())
        self._store.flush()
        if not len(self):
            raise InputError(f"{self._path} has no table of particles with rlnImageName and rows.")
        stamps = [
            (s.st_size, s.st_mtime_ns) for s in (e.path.stat() for e in self._model.stacks.all)
        ]
        digest.update(repr((self._model.optics, self._model.has_ctf, stamps)).encode())
        self._fingerprint = digest.hexdigest()

    def __len__(self) -> int:
        return int(self._subset_counts.sum())

    def __repr__(self) -> str:
        return f"<{len(self)} particles of {self.side}² pixels, from {self._path}>"

    @property
    def program(self) -> str:
        """Whose format the file has: "relion" or "cryosparc"."""
        return "cryosparc" if self._is_cs else "relion"

    @property
    def side(self) -> int:
        """The first particle's box in pixels, which the maps have too."""
        return self._model.optics[0].side

    @property
    def pixel_size(self) -> float:
        """The first particle's, in Å."""
        return self._model.optics[0].pixel_size

    @property
    def files(self) -> list[Path]:
        """All that is read."""
        stacks = (stack.path for stack in self._model.stacks.all)
        return [self._path, *filter(None, [self._passthrough]), *stacks]

    def _blocks(self) -> Iterator[Block]:
        if self._is_cs:
            return cryosparc.blocks(self._path, self._passthrough, self._ignored)
        return star.blocks(self._path)

    def _read(self) -> Iterator[Records]:
        try:
            optics = self._optics_table()
            tables = filter(_has_particles, self._blocks())
            word = "Particle" if self._is_cs else "Line"
            for index, block in enumerate(tables):
                if index > 0:
                    raise InputError(f"data_{block.name} is a second table of particles.")
                for rows in star.pieces(block, KNOWN):
                    yield self._model.records(
                        Columns(rows, optics, self._overrides, self._ignored, word)
                    )
        except InputError as error:
            if str(error).startswith(str(self._path)):
                raise
            raise InputError(f"{self._path}: {error}") from None

    def _optics_table(self) -> pd.DataFrame | None:
        for block in self._blocks():
            if block.name.lower() == "optics" and (pieces := list(star.pieces(block, KNOWN))):
                return pd.concat(pieces)
        return None

    def _check_halves(self) -> None:
        """Says if the halves are not those of the refinement."""
        if len(self) < 2:
            raise InputError("One particle cannot be divided into halves.")
        if self._model.has_repeats:
            raise InputError(
                f"{self._path} lists an image more than once, so its noise would pass for signal "
                "that both halves share. Give the table from before a symmetry expansion."
            )
        if not self._has_subsets and self._subset_counts[1:].any():
            warn("rlnRandomSubset does not divide all particles in two, so they alternate instead.")

    @property
    def _has_subsets(self) -> bool:
        return bool(self._subset_counts[0] == 0 and self._subset_counts[1:].all())

    def _half_count(self, half: int) -> int:
        return (
            int(self._subset_counts[half + 1]) if self._has_subsets else (len(self) + 1 - half) // 2
        )

    def _batches(self, size: int, half: int | None = None, step: int = 1) -> Iterator[Records]:
        """The records of one half or of all, or every step-th of them, in equal batches."""
        waiting, n_seen = np.empty(0, RECORD), 0
        for start in range(0, len(self), PIECE_ROWS):
            data = os.pread(
                self._store.fileno(), PIECE_ROWS * RECORD.itemsize, start * RECORD.itemsize
            )
            records = np.frombuffer(data, RECORD).copy()
            records["row"] = start + np.arange(len(records))
            alternate = records["row"] % 2
            records["subset"] = records["subset"] - 1 if self._has_subsets else alternate
            if half is not None:
                records = records[records["subset"] == half]
            waiting = np.concatenate([waiting, records[-n_seen % step :: step]])
            n_seen += len(records)
            while len(waiting) >= size:
                yield waiting[:size]
                waiting = waiting[size:]
        if len(waiting):
            yield waiting

    def _star_text(self, labels: Sequence[str], values: Iterable[Iterable[float]]) -> Iterator[str]:
        """The table as it was used, with these columns in place of an earlier run's."""
        has_optics = self._optics_table() is not None
        fixed = {name: star.escape(str(value)) for name, value in self._overrides.items()}
        present = {label.lower() for block in self._blocks() for label in block.labels}
        absent = {name: text for name, text in fixed.items() if name.lower() not in present}
        for read in self._blocks():
            block = _with_values(read, fixed)
            if _has_particles(block):
                kept = [not _COORDINATE.fullmatch(label) for label in block.labels]
                more = ([*absent.values(), *(f"{x:.5f}" for x in each)] for each in values)
                rows = (
                    (number, [*itertools.compress(fields, kept), *extra])
                    for (number, fields), extra in zip(block.rows, more, strict=True)
                )
                names = [*itertools.compress(block.labels, kept), *absent, *labels]
                block = Block(block.name, names, rows)
            yield from star.block_text(block, has_optics)


def _with_values(block: Block, fixed: Mapping[str, str]) -> Block:
    by_label = {name.lower(): text for name, text in fixed.items()}
    texts = [by_label.get(label.lower()) for label in block.labels]
    rows = (
        (number, [text or own for text, own in zip(texts, fields, strict=True)])
        for number, fields in block.rows
    )
    return Block(block.name, block.labels, rows, block.is_loop)


def _has_particles(block: Block) -> bool:
    return "rlnimagename" in map(str.lower, block.labels)


ParticlesLike = Particles | PathLike


def as_particles(particles: ParticlesLike) -> Particles:
    """A path stands for the particles of that file."""
    return particles if isinstance(particles, Particles) else Particles(particles)
