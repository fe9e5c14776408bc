"""Writes the particles that were used as a STAR file that RELION 3.1 runs, with new columns.

RELION wants an optics table, origins in Å, a group for the noise, and stacks that end in .mrcs.
It takes a name that ends in ":mrcs" for such a stack, whatever the file is called.
"""

import itertools
import pickle
import re
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._arrays import Doubles
from ..._errors import InputError
from . import star
from .columns import (
    ANGLES,
    KNOWN,
    OPTICS,
    ORIGINS,
    SIGN_COLUMN,
    SOURCE_UID_COLUMN,
    UID_COLUMN,
    USUAL_AMPLITUDE_CONTRAST,
    lenient_numbers,
)
from .optics import Optics
from .records import Imaging, Records, angles_of, rotations
from .star import PIECE_ROWS, Block
from .table import Table, has_optics, has_particles

Texts = dict[str, Sequence[str]]  # columns of text
Numbers = dict[str, NDArray[Any]]  # columns of the shape (particles, 1) or (particles, copies)

_SPELLINGS = {name.lower(): name for name in KNOWN}
_EARLIER_RESULT = re.compile(rf"(?!({SIGN_COLUMN}|{UID_COLUMN}|{SOURCE_UID_COLUMN})$)pb[A-Z].*")
# These have to be ignored here, but RELION can use them.
_KEPT_IF_IGNORED = ("rlnMtfFileName", "rlnReconstructImageName", "rlnCtfImage")
# RELION 3.0 has these in pixels. Later releases have them in Å, with "Angst" after the name.
_IN_PIXELS = ("rlnOriginXPrior", "rlnOriginYPrior", "rlnHelicalTrackLength")
_OUTDATED = ("rlnOriginX", "rlnOriginY", "rlnMagnification", "rlnDetectorPixelSize", *_IN_PIXELS)
_INTEGERS = ("rlnClassNumber", "rlnGroupNumber", "rlnRandomSubset", "rlnNrOfSignificantSamples")
# RELION asks for these even of images without a CTF.
_NEEDED_OPTICS = {
    "rlnVoltage": "300",
    "rlnSphericalAberration": "2.7",
    "rlnAmplitudeContrast": str(USUAL_AMPLITUDE_CONTRAST),
}


@dataclass(frozen=True)
class Piece:
    """What to write for the next `count` particles, each of which gets `copies` rows.

    A column has the shape (count,) or (count, copies), and replaces one of the same label.
    `turns` are orthogonal matrices R, which take RELION's matrix A to A·R. `centres` are points of
    the turned map, in Å from its centre, which the origins bring to the image's centre. Their
    shapes must broadcast to (count, copies, 3, 3) and (count, copies, 3).
    """

    count: int
    columns: Mapping[str, ArrayLike] = field(default_factory=dict)
    turns: ArrayLike | None = None
    centres: ArrayLike | None = None


class Writer:
    """Writes these `rows` of a table. records(start, count) gives their records."""

    def __init__(
        self,
        table: Table,
        imaging: Imaging,
        rows: NDArray[Any],
        records: Callable[[int, int], Records],
        destination: Path,
    ) -> None:
        self._table, self._imaging, self._rows, self._records = table, imaging, rows, records
        self._destination = destination
        self._stack_names: dict[str, str] = {}
        self._given_optics: dict[float, dict[str, str]] = {}
        self._optics_numbers: dict[tuple[Any, ...], str] = {}
        self._optics: dict[int, dict[str, str]] = {}
        self._labels: list[str] = []

    def text(self, pieces: Iterable[Piece]) -> Iterator[str]:
        """The file, in parts. The rows wait on disk, since they decide the optics table."""
        self._read_optics()
        with tempfile.TemporaryFile("w+", -1, "utf-8", "", errors="surrogateescape") as rows:
            for block in self._table.blocks():
                if has_particles(block):
                    rows.writelines(self._particle_text(block, pieces))
                elif not has_optics(block):
                    yield from star.block_text(block)
            optics = [row for _, row in sorted(self._optics.items())]
            lines = [(0, list(row.values())) for row in optics]
            yield from star.block_text(Block("optics", list(optics[0]), lines))
            yield from star.block_text(Block("particles", self._labels))
            rows.seek(0)
            yield from iter(lambda: rows.read(1 << 20), "")

    def _kept(self, labels: Sequence[str], values: Iterable[Any]) -> dict[str, Any]:
        spelled = (_SPELLINGS.get(label.lower(), label) for label in labels)
        return {
            label: value
            for label, value in zip(spelled, values, strict=True)
            if (label.lower() not in self._table.ignored or label in _KEPT_IF_IGNORED)
            and not _EARLIER_RESULT.fullmatch(label)
        }

    def _read_optics(self) -> None:
        for block in filter(has_optics, self._table.blocks()):
            for _, fields in block.rows:
                row = self._kept(block.labels, fields)
                self._given_optics[_group_number(row)] = row
            if self._given_optics:
                return

    def _particle_text(self, block: Block, pieces: Iterable[Piece]) -> Iterator[str]:
        rows = _chosen(block, self._rows)
        start, mismatch = 0, f"The values to write are not for the particles of {self._table.path}."
        for piece in pieces:
            given = {label: _column(label, x, piece.count) for label, x in piece.columns.items()}
            turns = _per_copy(piece.turns, piece.count, (3, 3))
            centres = _per_copy(piece.centres, piece.count, (3,))
            for first in range(0, piece.count, PIECE_ROWS):
                part = slice(first, min(first + PIECE_ROWS, piece.count))
                some = list(itertools.islice(rows, part.stop - first))
                if len(some) < part.stop - first:
                    raise InputError(mismatch)
                records = self._records(start, len(some))
                start += len(some)
                texts = self._kept(block.labels, zip(*some, strict=True))
                numbers = self._modernise(texts, records)
                moves = (None if each is None else each[part] for each in (turns, centres))
                numbers |= self._poses(texts, numbers, records, *moves)
                numbers |= {label: values[part] for label, values in given.items()}
                yield self._lines(texts, numbers)
        if start != len(self._rows):
            raise InputError(mismatch)

    def _modernise(self, texts: Texts, records: Records) -> Numbers:
        """Changes the columns to those that RELION needs, and returns those that are computed."""
        for name, value in self._table.overrides.items():
            texts[name] = [str(value)] * len(records)
            texts.pop(f"{name}Angst", None)
        texts["rlnOpticsGroup"] = groups = self._optics_groups(texts, records)
        texts["rlnImageName"] = list(map(self._image_name, texts["rlnImageName"]))
        if "rlnMicrographName" not in texts and "rlnGroupName" not in texts:
            texts["rlnGroupName"] = [f"group_{number}" for number in groups]
        numbers: Numbers = {"rlnRandomSubset": records["subset"] + 1}
        pixel_sizes = self._of_optics(records, lambda optics: optics.pixel_size)
        for name in _IN_PIXELS:
            if name in texts and f"{name}Angst" not in texts:
                numbers[f"{name}Angst"] = lenient_numbers(texts[name]) * pixel_sizes
        for name in _OUTDATED:
            texts.pop(name, None)
        # RELION knows no sign of the images, but a negative scale of the CTF does the same.
        if self._imaging.has_ctf and any(optics.sign < 0 for optics in self._imaging.optics):
            signs = self._of_optics(records, lambda optics: optics.sign)
            numbers["rlnCtfScalefactor"] = np.sign(signs) * records["ctf"][:, -1]
        return {label: values[:, None] for label, values in numbers.items()}

    def _of_optics(self, records: Records, value: Callable[[Optics], float]) -> Doubles:
        numbers, places = np.unique(records["optics"], return_inverse=True)
        return np.array([value(self._imaging.optics[number]) for number in numbers], float)[places]

    def _image_name(self, text: str) -> str:
        index, at, name = text.partition("@") if "@" in text else ("", "", text)
        if name not in self._stack_names:
            self._stack_names[name] = self._imaging.stacks.name_from(self._destination, name)
        name = self._stack_names[name]
        if not at and name.endswith(".mrc"):
            return name
        return f"{index or 1}@{name}{'' if name.endswith('.mrcs') else ':mrcs'}"

    def _optics_groups(self, texts: Texts, records: Records) -> list[str]:
        """Moves the columns of optics into the optics table, and returns each row's group."""
        moved = {label: texts.pop(label) for label in OPTICS if label in texts}
        keys = list(zip(records["optics"].tolist(), *moved.values(), strict=True))
        for key in dict.fromkeys(keys):
            if key not in self._optics_numbers:
                own = dict(zip(moved, key[1:], strict=True))
                self._optics_numbers[key] = self._add_optics(self._imaging.optics[key[0]], own)
        return [self._optics_numbers[key] for key in keys]

    def _add_optics(self, optics: Optics, own: dict[str, str]) -> str:
        """Adds a row to the optics table, and returns its number.

        A group keeps its number and name. Particles that differ from the rest of it get a new
        group.
        """
        given = self._given_optics
        base = given.get(_group_number(own)) or next(iter(given.values()), {})
        row = {"rlnOpticsGroup": "1", "rlnOpticsGroupName": ""} | _NEEDED_OPTICS | base | own
        number = int(_group_number(row))
        if is_split := number in self._optics:
            number = int(max([*self._optics, *given])) + 1
        name = row["rlnOpticsGroupName"]
        self._optics[number] = {
            label: value
            for label, value in row.items()
            if label not in _OUTDATED and (label in OPTICS or label not in self._table.overrides)
        } | {
            "rlnOpticsGroup": str(number),
            "rlnOpticsGroupName": name + f"_{number}" * is_split
            if name
            else f"opticsGroup{number}",
            "rlnImagePixelSize": str(optics.pixel_size),
            "rlnImageSize": str(optics.side),
            "rlnImageDimensionality": "2",
        }
        return str(number)

    def _poses(
        self,
        texts: Texts,
        numbers: Numbers,
        records: Records,
        turns: Doubles | None,
        centres: Doubles | None,
    ) -> Numbers:
        """The angles and origins that change or are missing, and priors that agree with them."""
        changed: Numbers = {}
        if turns is not None:
            matrices = rotations(*(np.radians(lenient_numbers(texts[name])) for name in ANGLES))
            turned = matrices[:, None] @ turns
            # An image is the same from behind, so a mirror needs only the line of sight reversed.
            turned[..., 2, :] *= np.sign(np.linalg.det(turns))[..., None]
            changed |= zip(ANGLES, np.degrees(angles_of(turned)), strict=True)
        if centres is not None or any(name not in texts for name in ORIGINS[2:]):
            # The point p is seen at A p - origin. A record's A is scaled for the first particle's
            # box.
            shifts = records["pose"][:, None, :, 3]
            if centres is not None:
                points = centres[..., None] if turns is None else turns @ centres[..., None]
                seen = records["pose"][:, None, :, :3] @ points
                shifts = shifts + seen[..., 0] / self._imaging.optics[0].extent
            origins = -shifts * self._of_optics(records, lambda each: each.extent)[:, None, None]
            changed |= zip(ORIGINS[2:], np.moveaxis(origins, -1, 0), strict=True)
        for name in list(changed):
            prior = name.replace("Angst", "PriorAngst") if name in ORIGINS else f"{name}Prior"
            if (prior in texts or prior in numbers) and (name in ANGLES or centres is not None):
                changed[prior] = changed[name]
        return changed

    def _lines(self, texts: Texts, numbers: Numbers) -> str:
        """The rows as text. A particle's texts are joined once, and repeated for each copy."""
        replaced = {label.lower() for label in numbers}
        texts = {label: each for label, each in texts.items() if label.lower() not in replaced}
        self._labels = self._labels or [*texts, *numbers]
        if self._labels != [*texts, *numbers]:
            raise InputError("All pieces of a table must have the same columns.")
        shared = np.array([star.spelled(row) for row in zip(*texts.values(), strict=True)], object)
        columns = np.broadcast_arrays(shared[:, None], *numbers.values())
        form = "%s" + "".join(" %.5f" if each.dtype.kind == "f" else " %d" for each in columns[1:])
        rows = zip(*(each.ravel().tolist() for each in columns), strict=True)
        return "".join(map(f"{form}\n".__mod__, rows))


def _chosen(block: Block, rows: NDArray[Any]) -> Iterator[list[str]]:
    """The fields of these rows. If their order is not the table's, they go through a file."""
    wanted, places = np.unique(rows, return_inverse=True)
    is_wanted = np.zeros(wanted[-1] + 1, bool)
    is_wanted[wanted] = True
    found = (fields for _, fields in itertools.compress(block.rows, is_wanted))
    if np.array_equal(wanted, rows):
        yield from found
        return
    with tempfile.TemporaryFile() as waiting:
        sizes = np.fromiter((waiting.write(pickle.dumps(fields)) for fields in found), np.int64)
        for start in (np.cumsum(sizes) - sizes)[places]:
            waiting.seek(start)
            yield pickle.load(waiting)


def _group_number(row: Mapping[str, str]) -> float:
    return float(lenient_numbers([row.get("rlnOpticsGroup", "1")], 1)[0])


def _column(label: str, values: ArrayLike, count: int) -> NDArray[Any]:
    column = np.asarray(values)
    if column.ndim not in (1, 2) or len(column) != count:
        raise InputError(f"The column {label} has the shape {column.shape}, for {count} particles.")
    column = column if column.ndim == 2 else column[:, None]
    return np.rint(column).astype(int) if label in _INTEGERS else column


def _per_copy(values: ArrayLike | None, count: int, shape: tuple[int, ...]) -> Doubles | None:
    if values is None:
        return None
    array = np.asarray(values, float)
    return np.broadcast_to(array, np.broadcast_shapes(array.shape, (count, 1, *shape)))
