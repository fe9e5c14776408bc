"""Reads and writes MRC maps."""

from __future__ import annotations

import bz2
import gzip
import io
import math
import os
import shutil
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

import mrcfile
import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from .._arrays import Floats, as_array, as_shaped
from .._errors import InputError
from .._files import PathLike, replacing
from . import _header, _stacks
from ._formats import refuse_other_formats
from ._header import Header, Triple
from ._streams import opened, read_up_to, warn

VOXEL_SIZE_TOLERANCE = 1e-3
_POSITION_FIELDS = (*_header.STARTS, "cella", "origin")
_COMPRESSION = {".gz": "gzip", ".bz2": "bzip2"}


@dataclass(frozen=True, eq=False)
class Map:
    """A density with cubic voxels, as read_map() returns it. It may be used as an array.

    `data` has the shape (nz, ny, nx). The voxel data[k, j, i] lies at the point origin +
    (i, j, k)·voxel_size, where `origin` is (x, y, z) and all lengths are in Å.
    """

    data: Floats = field(repr=False)
    voxel_size: float = 1.0
    origin: Triple = (0.0, 0.0, 0.0)
    _header: bytes | None = field(default=None, init=False, repr=False)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        """The voxels, so that NumPy takes a Map for an array."""
        return np.array(self.data, dtype) if copy else np.asarray(self.data, dtype)


Source = PathLike | ArrayLike  # a file, a Map, or voxels [z][y][x]


def read_map(
    path: PathLike,
    *,
    voxel_size: float | None = None,
    fill_nan: float | None = None,
    volume: bool = False,
) -> Map:
    """Reads an MRC or CCP4 map, which may be compressed, into the axis order [z][y][x].

    `voxel_size`, in Å, overrides the header's. `fill_nan` replaces voxels that are NaN, which are
    otherwise refused. `volume` accepts a file that looks like an image stack. Whatever has to be
    assumed about the file is reported as a MapWarning.
    """
    name = os.fspath(path)
    if voxel_size is not None and not 0 < voxel_size < math.inf:
        raise InputError(f"A voxel size must be positive, not {voxel_size}.")
    with opened(path) as stream:
        block = stream.read(_header.HEADER_BYTES)
        refuse_other_formats(block)
        header = _header.parse(block)
        dtype, axes = _header.voxel_dtype(header), _header.stored_axes(header)
        _header.check_box(header)
        if not volume:
            _refuse_stack(_stacks.by_header(header, name))
        voxel_size = voxel_size or _voxel_size(header, name)
        stored = _read_voxels(stream, header, dtype, name)
        data = np.require(
            stored.transpose(np.argsort(_transposition(axes))), np.float32, ["C", "A"]
        )
        _check_finite(data, fill_nan)
        if not volume:
            _refuse_stack(_stacks.by_content(header, data.transpose(_transposition(axes))))
    _warn_of_position(header, name)
    density = Map(data, voxel_size, _header.origin(header, voxel_size))
    object.__setattr__(density, "_header", block)
    return density


def as_map(
    source: Source,
    name: str,
    *,
    voxel_size: float | None = None,
    fill_nan: float | None = None,
    volume: bool = False,
) -> Map:
    """As read_map(), but also for a Map or an array, which is copied. Errors call it `name`."""
    if isinstance(source, str | os.PathLike):
        return read_map(source, voxel_size=voxel_size, fill_nan=fill_nan, volume=volume)
    data = as_array(source, name, np.float32).copy()
    like = source if isinstance(source, Map) else Map(data)
    density = Map(data, float(voxel_size or like.voxel_size), like.origin)
    object.__setattr__(density, "_header", like._header)
    try:
        if data.ndim != 3 or not data.size:
            raise InputError(f"A map has three axes [z][y][x], not the shape {data.shape}.")
        if not 0 < density.voxel_size < math.inf:
            raise InputError(f"A voxel size must be positive, not {density.voxel_size}.")
        _check_finite(data, fill_nan)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    return density


def _refuse_stack(evidence: str | None) -> None:
    if evidence:
        raise InputError(
            f"This looks like an image stack ({evidence}). If it is a map, give --volume."
        )


def _warn_of_position(header: Header, name: str) -> None:
    if junk := _header.junk_position_fields(header):
        fields = "origin" if junk == ["origin"] else "origin or start"
        warn(f"{name}: The header's {fields} is not a position, and is ignored.")
    if label := _header.chimera_rotation(header):
        warn(
            f"{name}: Its label '{label.decode(errors='replace')}' makes Chimera show the map "
            "rotated. Axes and positions here are those of the stored voxels, as RELION reads "
            "them; `volume resample` in ChimeraX applies the rotation."
        )


def _transposition(stored_axes: list[int]) -> list[int]:
    """The transposition from [z][y][x] to [section][row][column]."""
    return [2 - axis for axis in reversed(stored_axes)]


def _voxel_size(header: Header, name: str) -> float:
    sizes = _header.voxel_sizes(header)
    if not any(sizes):
        warn(f"{name}: The voxel size is 0, and is taken as 1 Å; --voxel-size sets it.")
        return 1.0
    if not math.isclose(min(sizes), max(sizes), rel_tol=VOXEL_SIZE_TOLERANCE):
        listed = " × ".join(f"{size:g}" for size in sizes)
        raise InputError(
            f"The voxel sizes are unequal ({listed} Å). "
            "Resample the map, or if the header is wrong, give --voxel-size."
        )
    return sizes[0]


def _read_voxels(
    stream: io.BufferedIOBase, header: Header, dtype: np.dtype[Any], name: str
) -> NDArray[Any]:
    shape, extension = _header.stored_shape(header), int(header["nsymbt"])
    size = math.prod(shape) * dtype.itemsize
    data = read_up_to(stream, extension + size)
    if extension and len(data) == size:
        warn(f"{name}: The header announces an extended header that is not there.")
        extension = 0
    if len(data) < extension:
        raise InputError(f"The file is truncated within its extended header of {extension} bytes.")
    data = data[extension:]
    if len(data) < size:
        raise InputError(f"The file is truncated: it has {len(data)} of {size} bytes of voxels.")
    # Reading past the end also makes gzip test its checksum.
    if stream.read(1):
        warn(f"{name}: The file is longer than its header says; the rest is ignored.")
    return data.view(dtype).reshape(shape)


def _check_finite(data: Floats, fill_nan: float | None) -> None:
    if fill_nan is not None:
        data[np.isnan(data)] = fill_nan
    if not np.isfinite([data.min(), data.max()]).all():
        bad = ~np.isfinite(data)
        k, j, i = np.unravel_index(bad.argmax(), bad.shape)
        where = f"voxel x={i}, y={j}, z={k} ({np.count_nonzero(bad)} in all are not finite)"
        if np.isnan(data[k, j, i]):
            raise InputError(f"There is NaN at {where}; --fill-nan VALUE replaces it.")
        raise InputError(f"There is infinity at {where}.")


def write_map(path: PathLike, data: ArrayLike, like: Map) -> None:
    """Writes `data` [z][y][x] as an MRC file with the shape, voxel size and origin of `like`.

    The file appears whole or not at all. It has mode 2, and is compressed if its name ends in .gz
    or .bz2.
    """
    with replacing(path) as draft:
        write_draft(draft, Path(path).suffix, data, like)


def write_draft(draft: Path, suffix: str, data: ArrayLike, like: Map) -> None:
    """Writes straight into `draft`, with the header of `like`, so that viewers overlay the two."""
    voxels = as_shaped(data, "data", like.data.shape, np.float32)
    source = None if like._header is None else _header.parse(like._header)
    axes = [0, 1, 2] if source is None else _header.stored_axes(source)
    with mrcfile.new(draft, compression=_COMPRESSION.get(suffix.lower()), overwrite=True) as mrc:
        mrc.set_data(np.ascontiguousarray(voxels.transpose(_transposition(axes))))
        mrc.header.mapc, mrc.header.mapr, mrc.header.maps = (axis + 1 for axis in axes)
        mrc.header.label[0] = b"Written by polybasis".ljust(80)
        if source is None:
            mrc.voxel_size = like.voxel_size
            mrc.header.origin = tuple(like.origin)
        else:
            _copy_position(source, like.voxel_size, mrc)


def write_slabs(
    draft: Path, suffix: str, slabs: Iterable[Floats], voxel_size: float, origin: Triple
) -> None:
    """Writes straight into `draft` a map that comes a few sections along z at a time."""
    # mrcfile makes the header, for a single voxel. The sizes and statistics are known only last.
    voxel = np.zeros((1, 1, 1), np.float32)
    write_draft(draft, "", voxel, Map(voxel, voxel_size, origin))
    header = np.fromfile(draft, mrcfile.dtypes.HEADER_DTYPE, 1)
    compression = _COMPRESSION.get(suffix.lower())
    if compression is None:
        with open(draft, "wb") as file:
            _write_sections(file, header, slabs, voxel_size)
        return
    # A compressed stream cannot go back to its header.
    with tempfile.TemporaryFile(dir=draft.parent) as plain:
        _write_sections(plain, header, slabs, voxel_size)
        plain.seek(0)
        with (gzip.open if compression == "gzip" else bz2.open)(draft, "wb") as packed:
            shutil.copyfileobj(plain, packed)


def _write_sections(
    file: IO[bytes], header: NDArray[Any], slabs: Iterable[Floats], voxel_size: float
) -> None:
    file.seek(header.nbytes)
    figures = []
    for slab in slabs:
        file.write(np.ascontiguousarray(slab, np.float32).data)
        figures.append((len(slab), slab.min(), slab.max(), slab.mean(), slab.var()))
    counts, lows, highs, means, variances = np.array(figures, float).T
    sides = slab.shape[2], slab.shape[1], int(counts.sum())
    for axis, side in zip("xyz", sides, strict=True):
        header[f"n{axis}"] = header[f"m{axis}"] = side
        header["cella"][axis] = side * voxel_size
    mean = np.average(means, weights=counts)
    header["dmin"], header["dmax"], header["dmean"] = lows.min(), highs.max(), mean
    header["rms"] = np.sqrt(np.average(variances + (means - mean) ** 2, weights=counts))
    file.seek(0)
    file.write(header.tobytes())


def _copy_position(source: Header, voxel_size: float, mrc: Any) -> None:
    for name in set(_POSITION_FIELDS) - set(_header.junk_position_fields(source)):
        mrc.header[name] = source[name].item()
    intervals = _header.intervals(source)
    mrc.header.mx, mrc.header.my, mrc.header.mz = intervals
    cell = np.multiply(intervals, voxel_size)
    if not np.allclose(source["cella"].item(), cell, rtol=VOXEL_SIZE_TOLERANCE, atol=0):
        mrc.header.cella = tuple(cell)
    if label := _header.chimera_rotation(source):
        mrc.header.label[1], mrc.header.nlabl = label.ljust(80), 2
