"""A table of particles, whose records wait on disk so that memory does not grow with them."""

import contextlib
import hashlib
import os
import pickle
import tempfile
import weakref
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

import numpy as np

from ..._errors import InputError
from ..._files import PathLike, replacing
from .aberrations import check_aberrations
from .columns import Columns
from .halves import Halves, Relations
from .records import RECORD, STORED, Interpreter, Records
from .stacks import Stacks
from .star import PIECE_ROWS
from .survey import Survey, survey
from .table import Table
from .writer import Piece, Writer


class Particles:
    """The particles of a RELION STAR file or cryoSPARC's .cs or .csg file. No image is read yet.

    `stacks` is the folder that the stacks have moved to, or the file if there is one.
    `passthrough` is the second .cs file. `columns` sets columns of RELION for all particles, and
    `ignore` leaves columns or fields out. With `ctf` false the images have no CTF.
    `class_number` chooses one class, as the file's program counts them: RELION from 1, and
    cryoSPARC from 0. Rows that were never aligned are left out, with a warning.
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
        class_number: int | None = None,
    ) -> None:
        self._path = Path(path)
        self._store = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self._store.close)
        found = Stacks(self._path, None if stacks is None else Path(stacks))
        with self._named_errors():
            second = None if passthrough is None else Path(passthrough)
            self._table = Table(self._path, second, columns or {}, ignore)
            findings, pieces = self._survey(class_number, ctf)
            self._used, self._is_tilt_series = findings.used, findings.is_tilt_series
            self._model = Interpreter(
                found,
                ctf=ctf,
                negated_b=findings.has_negated_b,
                check_headers="rlnImagePixelSize" not in self._table.overrides,
            )
            relations, digest = Relations(found), hashlib.sha256()
            for piece in pieces:
                records = self._model.records(piece)
                relations.add(piece, records)
                self._store.write(records.tobytes())
                digest.update(records.tobytes())
        self._store.flush()
        self._halves = Halves(relations, findings)
        # Checkpoints of release 1.1 are keyed by this, so it gains only what that did not model.
        stamps = [(s.st_size, s.st_mtime_ns) for s in (each.path.stat() for each in found.all)]
        digest.update(repr((self._model.optics, self._model.has_ctf, stamps)).encode())
        if not self._halves.are_plain:
            digest.update(self._halves.sides.tobytes() + self._halves.copies.tobytes())
        self._fingerprint = digest.hexdigest()

    def __len__(self) -> int:
        return len(self._halves.sides)

    def __repr__(self) -> str:
        return f"<{len(self)} particles of {self.side}² pixels, from {self._path}>"

    @property
    def program(self) -> str:
        """Whose format the file has: "relion" or "cryosparc"."""
        return "cryosparc" if self._table.cs else "relion"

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
        return [*self._table.files, *(stack.path for stack in self._model.stacks.all)]

    @contextlib.contextmanager
    def _named_errors(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            if str(error).startswith(str(self._path)):
                raise
            raise InputError(f"{self._path}: {error}") from None

    def _survey(self, class_number: int | None, ctf: bool) -> tuple[Survey, Iterator[Columns]]:
        """Also gives the rows to use. They wait on disk, so that the text is parsed once."""
        waiting = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, waiting.close)

        def all_rows() -> Iterator[Columns]:
            for rows in self._table.pieces():
                pickle.dump(rows, waiting)
                yield self._table.columns(rows)

        findings = survey(all_rows(), class_number, 0 if self._table.cs else 1, ctf)

        def used_rows() -> Iterator[Columns]:
            with waiting:
                waiting.seek(0)
                for start in range(0, len(findings.used), PIECE_ROWS):
                    rows = pickle.load(waiting)[findings.used[start : start + PIECE_ROWS]]
                    if len(rows):
                        yield self._table.columns(rows)

        return findings, used_rows()

    def _check_halves(self) -> None:
        """Refuses halves that share noise, and warns if they are not those of the refinement."""
        with self._named_errors():
            self._halves.check()

    def _check_single_images(self) -> None:
        """Refuses a table in which a particle has several different images."""
        if self._is_tilt_series:
            raise InputError(
                f"{self._path} is a tilt series, by its rlnCtfBfactor or dose: each row is one "
                "tilt, not a particle. Only `polybasis reconstruct` takes such a table."
            )

    def _check_resolution(self, resolution: float) -> None:
        """Refuses a resolution, in Å, at which aberrations that are not applied would matter."""
        if self._table.cs:
            extent = self._model.optics[0].extent
            with self._named_errors():
                check_aberrations(self._table.cs.pieces(), self._used, extent, resolution)

    def _half_count(self, half: int) -> int:
        return int(np.count_nonzero(self._halves.sides == half))

    def _records(self, start: int, count: int) -> Records:
        """Those of the used rows from `start` on, with the half, 0 or 1, as their subset."""
        data = os.pread(self._store.fileno(), count * STORED.itemsize, start * STORED.itemsize)
        stored = np.frombuffer(data, STORED)
        records, rows = np.empty(len(stored), RECORD), start + np.arange(len(stored))
        records[list(STORED.names or ())] = stored
        records["row"], records["copies"] = rows, self._halves.copies[rows]
        records["subset"] = self._halves.sides[rows]
        return records

    def _batches(self, size: int, half: int | None = None, step: int = 1) -> Iterator[Records]:
        """The records of one half or of all, or every step-th of them, in equal batches."""
        waiting, n_seen = np.empty(0, RECORD), 0
        for start in range(0, len(self), PIECE_ROWS):
            records = self._records(start, PIECE_ROWS)
            if half is not None:
                records = records[records["subset"] == half]
            waiting = np.concatenate([waiting, records[-n_seen % step :: step]])
            n_seen += len(records)
            while len(waiting) >= size:
                yield waiting[:size]
                waiting = waiting[size:]
        if len(waiting):
            yield waiting

    def _write_star(self, path: PathLike, pieces: Iterable[Piece]) -> None:
        """Writes the table as it was used, with the pieces' changes, whole or not at all.

        The names of the stacks depend on the folder of `path` alone, so it may be a draft.
        """
        self._check_single_images()
        writer = Writer(self._table, self._model, self._used, self._records, Path(path))
        with replacing(path) as draft, open(draft, "w", -1, "utf-8", "surrogateescape") as file:
            file.writelines(writer.text(pieces))


ParticlesLike = Particles | PathLike


def as_particles(particles: ParticlesLike) -> Particles:
    """A path stands for the particles of that file."""
    return particles if isinstance(particles, Particles) else Particles(particles)
