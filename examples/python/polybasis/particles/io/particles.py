"""A table of particles, whose records wait on disk so that memory does not grow with them."""

from __future__ import annotations

import contextlib
import pickle
import tempfile
import warnings
import weakref
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._arrays import RotationLike
from ..._errors import InputError
from ..._files import PathLike, replacing
from ...maps._streams import MapWarning
from .aberrations import check_aberrations
from .arrays import ArrayTable, as_images, columns_of
from .columns import Columns
from .halves import Halves, Relations
from .recipe import Recipe
from .records import RECORD, STORED, Imaging, Records
from .stacks import ArrayStacks, Stacks
from .star import PIECE_ROWS
from .store import Store
from .survey import Survey, survey
from .table import FileTable, Table
from .writer import Piece, Writer


class Particles:
    """The particles of a RELION STAR file, or of cryoSPARC's .cs or .csg file.

    Making one reads and checks the table at `path`, but reads no image yet. Rows that were never
    aligned are left out, with a warning.

    - `stacks` is the folder that the image stacks have moved to, or the file if there is only one.
    - `passthrough` is the job's second .cs file.
    - `columns` sets RELION's columns to one value for all particles, as {"rlnVoltage": 300} does.
      `ignore` names columns or .cs fields to leave out.
    - With `ctf` false, the images have no CTF.
    - `class_number` chooses one class, as the file's program counts them: RELION from 1, and
      cryoSPARC from 0.

    Indexing by a slice, an array of indices or a boolean mask chooses particles, as it does rows in
    NumPy. A pickle names the files, which are read again when it is opened.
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
        self._path, ignore = Path(path), list(ignore)
        moved, second = (None if each is None else Path(each) for each in (stacks, passthrough))
        found = Stacks(self._path, moved)
        with self._named_errors():
            table = FileTable(self._path, second, columns or {}, ignore)
        self._read(table, found, class_number, ctf)
        arguments = {
            "path": self._path.absolute(),
            "stacks": moved and moved.absolute(),
            "passthrough": second and second.absolute(),
            "columns": dict(columns or {}),
            "ignore": ignore,
            "ctf": ctf,
            "class_number": class_number,
        }
        files = tuple(each.absolute() for each in self.files)
        self._recipe = Recipe(arguments, files, table.digest())

    @classmethod
    def from_arrays(
        cls,
        images: ArrayLike,
        poses: RotationLike,
        *,
        pixel_size: ArrayLike,
        shifts: ArrayLike | None = None,
        ctf: ArrayLike | None = None,
        halves: ArrayLike | None = None,
        columns: Mapping[str, ArrayLike] | None = None,
        stack_name: str = "in-memory.mrcs",
    ) -> Particles:
        """Makes n particles from arrays in memory, with the checks that a file gets.

        - `images` (n, side, side) show the particle lighter than the solvent. They are not copied.
        - `poses` are SciPy Rotations or matrices R (n, 3, 3), where the point p of the map is seen
          at (R p)[:2] - shift. They may also be RELION's rot, tilt and psi (n, 3), in degrees.
        - `pixel_size` and `shifts` (n, 2), which are RELION's origins, are in Å.
        - `ctf` (n, 9) has the parameters of polybasis.ctf(). Without it the images have no CTF.
        - `halves` (n,) has the values 0 and 1, or 1 and 2. By default the particles alternate.
        - `columns` has further columns under RELION's names.
        - `stack_name` is the stack that written tables name for the images.

        Where all particles share a value, it may be given once.
        """
        pixels = as_images(images)
        table = columns_of(len(pixels), poses, pixel_size, shifts, ctf, halves, columns or {})
        return cls._in_memory(Recipe({"images": pixels, "table": table, "name": stack_name}))

    @classmethod
    def _in_memory(cls, recipe: Recipe) -> Particles:
        images, columns, name = recipe.images(), recipe.arguments["table"], recipe.arguments["name"]
        table, particles = ArrayTable(columns, len(images), name), cls.__new__(cls)
        particles._path, particles._recipe = table.path, replace(recipe, chosen=None)
        has_ctf = any(label in columns for label in ("rlnDefocusU", "rlnDefocusV"))
        particles._read(table, ArrayStacks(images, name), None, has_ctf)
        return particles

    @classmethod
    def _from_recipe(cls, recipe: Recipe) -> Particles:
        """Reads the particles again, without repeating the warnings. Stored pickles name this."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", MapWarning)
            whole = cls(**recipe.arguments) if recipe.files else cls._in_memory(recipe)
        if recipe.files:
            whole._check_unchanged(whole._recipe.digest, recipe.digest)
        return whole if recipe.chosen is None else whole[recipe.chosen]

    def __reduce__(self) -> tuple[Any, ...]:
        return self._from_recipe, (self._recipe,)

    def _read(self, table: Table, stacks: Stacks, class_number: int | None, ctf: bool) -> None:
        self._table, self._store = table, Store()
        with self._named_errors():
            findings, pieces = self._survey(class_number, ctf)
            self._rows, self._table_length = np.flatnonzero(findings.used), len(findings.used)
            self._is_tilt_series = findings.is_tilt_series
            self._imaging = Imaging(
                stacks,
                ctf=ctf,
                negated_b=findings.has_negated_b,
                check_headers="rlnImagePixelSize" not in table.overrides,
            )
            relations = Relations(stacks)
            for piece in pieces:
                records = self._imaging.records(piece)
                relations.add(piece, records)
                self._store.append(records)
        self._halves = Halves.of(relations, findings)

    def __getitem__(self, which: slice | ArrayLike) -> Particles:
        rows = _positions(which, len(self))
        # copy.copy() would go through a pickle's recipe, and read the table again.
        part = object.__new__(type(self))
        vars(part).update(vars(self))
        pieces = [rows[start : start + PIECE_ROWS] for start in range(0, len(rows), PIECE_ROWS)]
        optics = np.concatenate([self._store.at(some)["optics"].copy() for some in pieces])
        part._imaging, fit = self._imaging.chosen(optics)
        part._store = Store()
        for some in pieces:
            fit(records := self._store.at(some))
            part._store.append(records)
        part._rows, part._halves = self._rows[rows], self._halves.chosen(rows)
        before = self._recipe.chosen
        part._recipe = replace(self._recipe, chosen=rows if before is None else before[rows])
        return part

    @property
    def _fingerprint(self) -> str:
        """A hash of the records, optics and stacks, by which a checkpoint is recognised.

        It must stay what release 1.1 computed, so the halves are added only for tables with copies
        or tubes, which that release did not know.
        """
        digest, stamps = self._store.digest(), [each.stamp() for each in self._imaging.stacks.all]
        digest.update(repr((self._imaging.optics, self._imaging.has_ctf, stamps)).encode())
        if not self._halves.are_plain:
            digest.update(self._halves.sides.tobytes() + self._halves.copies.tobytes())
        return digest.hexdigest()

    def __len__(self) -> int:
        return len(self._halves.sides)

    def __repr__(self) -> str:
        return f"<{len(self)} particles of {self.side}² pixels, from {self._path}>"

    @property
    def program(self) -> str:
        """The program whose format the file has: "relion" or "cryosparc"."""
        return "cryosparc" if self._table.cs else "relion"

    @property
    def side(self) -> int:
        """The side of the first particle's image, in pixels. The maps get this box."""
        return self._imaging.optics[0].side

    @property
    def pixel_size(self) -> float:
        """The first particle's pixel size, in Å. The maps get this voxel size."""
        return self._imaging.optics[0].pixel_size

    @property
    def files(self) -> list[Path]:
        """The paths of all tables and stacks that the particles are read from."""
        return [*self._table.files, *self._imaging.stacks.files]

    @property
    def rows(self) -> NDArray[Any]:
        """Each particle's row in the table or the arrays that it came from, from 0."""
        return self._rows.copy()

    @property
    def halves(self) -> NDArray[Any]:
        """Each particle's half, 0 or 1."""
        return self._halves.sides.copy()

    @contextlib.contextmanager
    def _named_errors(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            if str(error).startswith(str(self._path)):
                raise
            raise InputError(f"{self._path}: {error}") from None

    def _survey(self, class_number: int | None, ctf: bool) -> tuple[Survey, Iterator[Columns]]:
        """Surveys the whole table, and returns that with the rows to use.

        The rows wait in a temporary file meanwhile, so that the text is parsed only once.
        """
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
            extent = self._imaging.optics[0].extent
            used = np.bincount(self._rows, minlength=self._table_length) > 0
            with self._named_errors():
                check_aberrations(self._table.cs.pieces(), used, extent, resolution)

    def _check_unchanged(self, digest: str, earlier: str) -> None:
        if digest != earlier:
            raise InputError(
                f"{self._path} has changed since the particles were read from it, so its rows "
                "may no longer be theirs."
            )

    def _half_count(self, half: int) -> int:
        return int(np.count_nonzero(self._halves.sides == half))

    def _records(self, start: int, count: int) -> Records:
        """The records of `count` used rows from `start` on, with the half, 0 or 1, as subset."""
        stored = self._store.read(start, count)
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
        if self._table.files:
            self._check_unchanged(self._table.digest(), self._recipe.digest)
        writer = Writer(self._table, self._imaging, self._rows, self._records, Path(path))
        with replacing(path) as draft, open(draft, "w", -1, "utf-8", "surrogateescape") as file:
            file.writelines(writer.text(pieces))


def _positions(which: slice | ArrayLike, count: int) -> NDArray[Any]:
    """The positions that a slice, indices or a mask choose among `count` particles."""
    if not isinstance(which, slice):
        which = np.asarray(which)
        if which.ndim != 1 or (which.size and which.dtype.kind not in "biu"):
            raise InputError(
                "Particles are chosen by a slice, a list of indices or a boolean mask, not by "
                f"{which.dtype} of the shape {which.shape}. A single one is particles[[i]]."
            )
        which = which if which.size else slice(0)
    try:
        rows = np.arange(count)[which]
    except IndexError as error:
        raise InputError(f"There are {count} particles: {error}.") from None
    if not len(rows):
        raise InputError(f"None of the {count} particles is chosen.")
    return rows.copy()


ParticlesLike = Particles | PathLike


def as_particles(particles: ParticlesLike) -> Particles:
    """A path stands for the particles of that file."""
    return particles if isinstance(particles, Particles) else Particles(particles)
