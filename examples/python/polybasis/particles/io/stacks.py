"""Finds the stacks that a table of particles names, and reads their images."""

import hashlib
import os
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._arrays import Floats
from ..._errors import InputError
from ..._files import file_errors
from ...maps import _header
from .formats import refuse_other_stacks

_HASHED_IMAGES = 200


@dataclass(frozen=True)
class Stack:
    """An MRC file of square images."""

    path: Path
    count: int
    side: int
    pixel_size: float  # 0 if the header has none
    dtype: np.dtype[Any]
    start: int  # of the images, in bytes
    identity: int  # a hash that all names of the file and all links to it share

    @classmethod
    def open(cls, path: Path) -> "Stack":
        """Reads the header, and checks it against the file's length."""
        with file_errors("read", path), open(path, "rb") as file:
            block, size = file.read(_header.HEADER_BYTES), os.fstat(file.fileno()).st_size
        try:
            refuse_other_stacks(block)
            header = _header.parse(block)
            dtype, (count, rows, side) = _header.voxel_dtype(header), _header.stored_shape(header)
            if rows != side:
                raise InputError(f"The images are {side} × {rows} pixels, but must be square.")
            if _header.stored_axes(header) != [0, 1, 2]:
                raise InputError("The axes of a stack must be in the order x, y, image.")
            start = _header.HEADER_BYTES + int(header["nsymbt"])
            if (whole := (size - start) // (side * side * dtype.itemsize)) < count:
                raise InputError(
                    f"The file is truncated: it has {max(whole, 0)} of {count} images."
                )
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        pixel_size = float(header["cella"]["x"]) / _header.intervals(header)[0]
        pixel_size = pixel_size if 1e-3 < pixel_size < 1e4 else 0
        return cls(path, count, side, pixel_size, dtype, start, _identity(path))

    @property
    def has_pixel_size(self) -> bool:
        """False for the defaults that programs leave in a header: a pixel or a cell of 1 Å."""
        return not np.isclose(self.pixel_size, [0, 1, 1 / self.side], 1e-4).any()

    def read(self, indices: NDArray[Any]) -> Floats:
        """The images at these positions, from 0."""
        stored = np.empty((len(indices), self.side, self.side), self.dtype)
        with file_errors("read", self.path), open(self.path, "rb", buffering=0) as file:
            for index, image in zip(indices.tolist(), stored, strict=True):
                file.seek(self.start + index * image.nbytes)
                if file.readinto(image.reshape(-1).view(np.uint8)) != image.nbytes:
                    raise InputError(
                        f"{self.path} has become shorter, and ends in image {index + 1}."
                    )
        return _finite(stored, lambda row: f"{self.path}: Image {indices[row] + 1}")

    def stamp(self) -> object:
        """The file's size and date, which change when the images do."""
        status = self.path.stat()
        return status.st_size, status.st_mtime_ns


@dataclass(frozen=True)
class ArrayStack(Stack):
    """Images in memory. The path is only the name that tables give them."""

    images: NDArray[Any] = field(repr=False, compare=False)

    def read(self, indices: NDArray[Any]) -> Floats:
        """Copies of the images at these positions, from 0."""
        return _finite(self.images[indices], lambda row: f"images[{indices[row]}]")

    def stamp(self) -> object:
        """A hash of images from all over the array, since all of them may be a terabyte."""
        digest = hashlib.sha256()
        for image in self.images[:: max(self.count // _HASHED_IMAGES, 1)]:
            digest.update(image.tobytes())
        return digest.hexdigest()


def _finite(stored: NDArray[Any], name_of: Callable[[int], str]) -> Floats:
    with np.errstate(over="ignore"):
        images = stored.astype(np.float32, copy=False)
    if not (finite := np.isfinite(images).all(axis=(1, 2))).all():
        raise InputError(f"{name_of(int(np.argmin(finite)))} has NaN or infinity.")
    return images


def _identity(path: Path) -> int:
    """A hash of the file's inode, or of its path if it is missing or has no inode."""
    status = path.stat() if os.path.isfile(path) else None
    key = (status.st_dev, status.st_ino) if status and status.st_ino else os.path.realpath(path)
    return int.from_bytes(hashlib.sha256(ascii(key).encode()).digest()[:8], "big")


def _plain(name: str) -> PurePosixPath:
    """Without cryoSPARC's ">" before a path, and without RELION's name of the format after it."""
    return PurePosixPath(re.sub(r"^>|:mrcs?$", "", name.replace("\\", "/")))


def _places(table: Path, written: PurePosixPath) -> Iterator[Path]:
    """Where a stack may be: under the table's folder or any above it, or under the working one."""
    yield from (folder / written for folder in table.absolute().parents)
    yield Path(written)


class Stacks:
    """The stacks of one table, numbered as they come."""

    def __init__(self, table: Path, moved_to: Path | None) -> None:
        self._table, self._moved_to = table, moved_to
        self._numbers: dict[str, int] = {}
        self._names: dict[str, str] = {}  # the table's first name for each file
        self._identities: dict[str, int] = {}
        self.all: list[Stack] = []
        if moved_to and not moved_to.exists():
            raise InputError(f"--stacks {moved_to} does not exist.")

    @property
    def files(self) -> list[Path]:
        """The paths of the stacks so far."""
        return [stack.path for stack in self.all]

    def number(self, name: str) -> int:
        """The position in `all` of the stack that the table names so."""
        if name not in self._numbers:
            self.all.append(Stack.open(self._find(name)))
            self._numbers[name] = len(self.all) - 1
        return self._numbers[name]

    def identity(self, name: str) -> int:
        """Stack.identity for a name, even if that stack is not read or no longer exists."""
        if name in self._numbers:
            return self.all[self._numbers[name]].identity
        if name not in self._identities:
            found = filter(os.path.isfile, _places(self._table, _plain(name)))
            self._identities[name] = _identity(next(found, Path(_plain(name))))
        return self._identities[name]

    def name_from(self, table: Path, name: str) -> str:
        """A name that leads from another table to this stack: the same one if that will do."""
        stack = self.all[self.number(name)]
        found = next(filter(os.path.isfile, _places(table, _plain(name))), None)
        if found and found.samefile(stack.path):
            return str(_plain(name))
        return str(stack.path.parent.resolve() / stack.path.name)

    def _find(self, name: str) -> Path:
        written = _plain(name)
        path = next(filter(os.path.isfile, self._candidates(written)), None)
        if path is None:
            hint = f"It is not in {self._moved_to}" if self._moved_to else "If it has moved"
            if link := next(filter(os.path.islink, self._candidates(written)), None):
                hint = f"It is a broken link to {os.readlink(link)}"
            raise InputError(
                f"The stack {name} is missing. {hint}: give --stacks with its folder, or with the "
                "file if there is one stack."
            )
        # With --stacks, two different stacks of the table could be found as the same file.
        plain = os.path.normpath(written)
        earlier = self._names.setdefault(os.path.abspath(path), plain)
        if self._moved_to and earlier != plain:
            raise InputError(f"The stacks {earlier} and {written} would both be {path}.")
        return path

    def _candidates(self, written: PurePosixPath) -> Iterator[Path]:
        if self._moved_to and self._moved_to.is_file():
            yield self._moved_to
        elif self._moved_to:
            parts = written.parts[written.is_absolute() :]
            yield from (self._moved_to.joinpath(*parts[first:]) for first in range(len(parts)))
        else:
            yield from _places(self._table, written)


class ArrayStacks(Stacks):
    """The one stack of particles in memory."""

    def __init__(self, images: NDArray[Any], name: str) -> None:
        super().__init__(Path(name), None)
        count, side, _ = images.shape
        self.all.append(ArrayStack(Path(name), count, side, 0, images.dtype, 0, 0, images))
        self._numbers[name] = 0

    @property
    def files(self) -> list[Path]:
        """No paths, since no file is read."""
        return []

    def name_from(self, table: Path, name: str) -> str:
        """The name that the user chose."""
        return name
