"""What an MRC header means, as programs really write it.

mrcfile supplies the layout. Its reader is not used: without a machine stamp it takes any file of
mode 0 for little-endian, and it allocates whatever a damaged header asks for.
"""

import math
from typing import Any

import numpy as np
from mrcfile.dtypes import HEADER_DTYPE

from .._errors import InputError

Header = Any  # a record of mrcfile's HEADER_DTYPE, in the file's byte order
Triple = tuple[float, float, float]

HEADER_BYTES: int = HEADER_DTYPE.itemsize
_MODES = {0: "i1", 1: "i2", 2: "f4", 6: "u2", 12: "f2"}
_OTHER_MODES = {3: "complex numbers", 4: "complex numbers", 16: "colours", 101: "4-bit images"}
_VOLUME_STACKS = range(401, 631)
_IMOD_STAMP = 1146047817
_FARTHEST = 1e7  # a millimetre in Å
STARTS = ("nxstart", "nystart", "nzstart")


def parse(block: bytes) -> Header:
    """The header in the byte order that gives a valid size; machine stamps are often wrong."""
    if len(block) < HEADER_BYTES:
        raise InputError(f"The file is truncated: an MRC header has {HEADER_BYTES} bytes.")
    readings = [np.frombuffer(block, HEADER_DTYPE.newbyteorder(order))[0] for order in "<>"]
    plausible = [h for h in readings if min(stored_shape(h)) > 0 and 0 <= h["mode"] < 1 << 16]
    if not plausible:
        raise InputError("This is no MRC map: its header has no valid size and mode.")
    header = min(plausible, key=lambda h: math.prod(stored_shape(h)))
    if header["nsymbt"] < 0:
        raise InputError(f"The extended header has a negative length, {header['nsymbt']}.")
    return header


def stored_shape(header: Header) -> tuple[int, int, int]:
    """The numbers of sections, rows and columns."""
    return int(header["nz"]), int(header["ny"]), int(header["nx"])


def voxel_dtype(header: Header) -> np.dtype[Any]:
    """The type of a stored voxel."""
    mode = int(header["mode"])
    if mode not in _MODES:
        content = f"holds {_OTHER_MODES[mode]}" if mode in _OTHER_MODES else "is unknown"
        raise InputError(f"MRC mode {mode} {content}; a density has mode 0, 1, 2, 6 or 12.")
    if mode == 0 and _has_unsigned_bytes(header):
        return np.dtype(np.uint8)
    return np.dtype(_MODES[mode]).newbyteorder(header.dtype["mode"].byteorder)


def _has_unsigned_bytes(header: Header) -> bool:
    """MRC2014 makes bytes signed. IMOD's flag, or else the header's range, shows unsigned ones."""
    stamp, flags = np.frombuffer(header.tobytes(), header.dtype["mode"], 2, offset=152)
    if stamp == _IMOD_STAMP:
        return not flags & 1
    return bool(header["dmin"] >= 0 and 127 < header["dmax"] <= 255)


def stored_axes(header: Header) -> list[int]:
    """The axis (x 0, y 1, z 2) along the columns, rows and sections. Unset means x, y, z."""
    axes = [int(header[name]) for name in ("mapc", "mapr", "maps")]
    if not any(axes):
        return [0, 1, 2]
    if sorted(axes) != [1, 2, 3]:
        raise InputError(f"The axis order {tuple(axes)} is no permutation of 1, 2, 3.")
    return [axis - 1 for axis in axes]


def _by_axis(header: Header, *fields: str) -> list[int]:
    """Fields that follow the columns, rows and sections, in the order x, y, z."""
    return [int(header[fields[stored_axes(header).index(axis)]]) for axis in range(3)]


def intervals(header: Header) -> list[int]:
    """The voxels in the cell along x, y and z. Unset means those of the box."""
    counts = _by_axis(header, "nx", "ny", "nz")
    given = [int(header[name]) for name in ("mx", "my", "mz")]
    return [m if m > 0 else n for m, n in zip(given, counts, strict=True)]


def voxel_sizes(header: Header) -> list[float]:
    """The steps along x, y and z in Å; 0 where the header gives none."""
    cell = header["cella"].item()
    sizes = [a / m for a, m in zip(cell, intervals(header), strict=True)]
    if not all(0 <= size < math.inf for size in sizes):
        raise InputError(f"The cell {cell} gives no valid voxel size.")
    return sizes


def junk_position_fields(header: Header) -> list[str]:
    """The origin and start fields whose values are absurd, as older programs leave them."""
    has_origin = all(x == 0 or 1e-20 < abs(x) < _FARTHEST for x in header["origin"].item())
    has_start = all(abs(int(header[name])) < _FARTHEST for name in STARTS)
    return [*([] if has_origin else ["origin"]), *([] if has_start else STARTS)]


def origin(header: Header, voxel_size: float) -> Triple:
    """Where the first voxel lies, in Å: the origin field, or if that is 0, start × voxel size."""
    junk = junk_position_fields(header)
    x, y, z = (0.0, 0.0, 0.0) if "origin" in junk else header["origin"].item()
    if not any((x, y, z)) and STARTS[0] not in junk:
        x, y, z = (voxel_size * i for i in _by_axis(header, *STARTS))
    return x, y, z


def check_box(header: Header) -> None:
    """Refuses what cannot be one volume on a rectangular grid."""
    if min(stored_shape(header)) == 1:
        raise InputError("This is a single image, not a 3-D map.")
    if header["ispg"] in _VOLUME_STACKS and header["mz"] != header["nz"]:
        raise InputError("This is a stack of volumes; save each as a map of its own.")
    angles = header["cellb"].item()
    if not all(angle == 0 or abs(angle - 90) < 0.01 for angle in angles):
        listed = ", ".join(f"{angle:g}°" for angle in angles)
        raise InputError(f"The cell is skewed ({listed}); resample the map on a cubic grid.")


def chimera_rotation(header: Header) -> bytes | None:
    """The label in which Chimera keeps a rotation of the grid, as an axis and an angle."""
    for label in header["label"]:
        words = bytes(label).split(b"\0")[0].split()
        if words[:2] == [b"Chimera", b"rotation:"] and words[-1].strip(b"-0.") != b"":
            return b" ".join(words)
    return None
