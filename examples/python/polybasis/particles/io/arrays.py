"""Particles in memory, as the columns of RELION's table. So they get the checks of a file."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._arrays import Doubles, RotationLike, as_array, as_matrices
from ..._errors import InputError
from .columns import ANGLES, CTF, ORIGINS, known_name
from .records import angles_of
from .star import PIECE_ROWS, Block, Line
from .table import Table

Arrays = dict[str, NDArray[Any]]  # columns, each with one value or with one for each particle
# How far RRᵀ may be from the identity. Four decimals meet it, as for Group.from_rotations().
_ORTHOGONAL = 1e-3


def as_images(images: ArrayLike) -> NDArray[Any]:
    """Checks the images.

    A real array is not converted, so that a memory-mapped file is not read.
    """
    is_plain = isinstance(images, np.ndarray) and not isinstance(images, np.ma.MaskedArray)
    if not (is_plain and np.asarray(images).dtype.kind in "iuf"):
        images = as_array(images, "images", np.float32)
    array = np.asarray(images)
    if array.ndim != 3 or array.shape[1] != array.shape[2] or not array.size:
        raise InputError(f"images must have the shape (n, side, side), not {array.shape}.")
    return array


def columns_of(
    count: int,
    poses: RotationLike,
    pixel_size: ArrayLike,
    shifts: ArrayLike | None,
    ctf: ArrayLike | None,
    halves: ArrayLike | None,
    more: Mapping[str, ArrayLike],
) -> Arrays:
    """Copies of the arguments of Particles.from_arrays(), under RELION's labels."""

    def numbers(values: ArrayLike, name: str, *item: int) -> NDArray[Any]:
        return _for_each(as_array(values, name, np.float64), name, count, item).T

    columns = dict(zip(ANGLES, _angles(poses, count), strict=True))
    columns["rlnImagePixelSize"] = numbers(pixel_size, "pixel_size")
    if shifts is not None:
        columns |= zip(ORIGINS[2:], numbers(shifts, "shifts", 2), strict=True)
    if ctf is not None:
        columns |= zip(CTF, numbers(ctf, "ctf", len(CTF)), strict=True)
    if halves is not None:
        columns["rlnRandomSubset"] = _subsets(numbers(halves, "halves"))
    for name, values in more.items():
        if (label := known_name(name)) in (*columns, "rlnImageName"):
            raise InputError(f"The column {label} is already given by another argument.")
        columns[label] = _for_each(np.asarray(values), label, count, ())
    return {label: np.array(values) for label, values in columns.items()}


def _for_each(array: NDArray[Any], name: str, count: int, item: tuple[int, ...]) -> NDArray[Any]:
    if array.shape not in (item, (count, *item)):
        raise InputError(
            f"{name} must have the shape {(count, *item)} for {count} images, or {item} for all "
            f"alike, not {array.shape}."
        )
    return array


def _angles(poses: RotationLike, count: int) -> Doubles:
    """RELION's rot, tilt and psi along the first axis, in degrees."""
    given = as_array(as_matrices(poses), "poses", np.float64)
    if hasattr(poses, "as_matrix"):  # whose single matrix would pass for the angles of 3 images
        given = given.reshape(-1, 3, 3)
    if given.shape == (count, 3):
        return given.T
    if given.shape != (count, 3, 3):
        raise InputError(
            f"poses must be {count} Rotations, matrices {(count, 3, 3)} or Euler angles "
            f"{(count, 3)}, one for each image, but have the shape {given.shape}."
        )
    with np.errstate(over="ignore", invalid="ignore"):
        errors = np.abs(given @ given.transpose(0, 2, 1) - np.eye(3)).max(axis=(1, 2))
        is_rotation = (errors < _ORTHOGONAL) & (np.linalg.det(given) > 0)
    if not is_rotation.all():
        raise InputError(
            f"poses[{np.argmin(is_rotation)}] is no rotation: it must be orthogonal, with the "
            "determinant 1."
        )
    angles: Doubles = np.degrees(angles_of(given))
    return angles


def _subsets(halves: Doubles) -> NDArray[Any]:
    values = np.unique(halves).tolist()
    if values not in ([0, 1], [1, 2]):
        listed = ", ".join(f"{each:g}" for each in values[:5])
        raise InputError(f"halves must have the two values 0 and 1, or 1 and 2, but has {listed}.")
    return np.where(halves == values[0], 1, 2)


class ArrayTable(Table):
    """A table of columns in memory. Rows count from 0, and name images in a stack `stack_name`."""

    row_word = "Index"

    def __init__(self, columns: Arrays, count: int, stack_name: str) -> None:
        self._columns, self._count, self._stack_name = columns, count, stack_name
        super().__init__(Path("arrays"), [], {}, set())

    def blocks(self) -> Iterator[Block]:
        """The table of particles, which has the optics too."""
        yield Block("particles", ["rlnImageName", *self._columns], self._lines())

    def _lines(self) -> Iterator[Line]:
        for start in range(0, self._count, PIECE_ROWS):
            rows = range(self._count)[start : start + PIECE_ROWS]
            parts = (np.broadcast_to(each, self._count)[rows] for each in self._columns.values())
            names = [f"{row + 1}@{self._stack_name}" for row in rows]
            yield from zip(
                rows, map(list, zip(names, *map(_texts, parts), strict=True)), strict=True
            )


def _texts(values: NDArray[Any]) -> list[str]:
    if values.dtype.kind in "biuf":
        return list(map(str, (values * 1).tolist()))  # STAR files have 0 and 1 for a flag
    return list(map(str, values.tolist()))
