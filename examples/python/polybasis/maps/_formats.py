"""Names the formats that are mistaken for MRC, PDB or mmCIF, and says how to convert them."""

import struct

from .._errors import InputError

_BY_EMAN2 = "Convert it to MRC, as with EMAN2's `e2proc3d.py FILE map.mrc`."
_UNPACK = "Unpack it first; only gzip and bzip2 are read directly."
LFS_POINTER = "a Git LFS pointer", "`git lfs pull` fetches the file that it stands for."
_SIGNATURES = {
    b"version https://git-lfs": LFS_POINTER,
    b"\x89HDF\r\n": ("an HDF5 file", _BY_EMAN2),
    b"II*\0": ("a TIFF image", "Convert it to MRC, as with IMOD's `tif2mrc FILE map.mrc`."),
    b"MM\0*": ("a TIFF image", "Convert it to MRC, as with IMOD's `tif2mrc FILE map.mrc`."),
    b"\x93NUMPY": ("a NumPy array", "Save it as MRC with `mrcfile.write`."),
    b"PK\x03\x04": ("a zip archive", _UNPACK),
    b"\xfd7zXZ\0": ("compressed with xz", _UNPACK),
    b"\x28\xb5\x2f\xfd": ("compressed with zstd", _UNPACK),
}
_EM_TYPES = (1, 2, 4, 5, 8, 9)
_LONGEST_SIDE = 1 << 16


def refuse_other_formats(start: bytes) -> None:
    """Raises InputError if a file's first kilobyte shows a format that is not read."""
    if found := other_format(start):
        raise InputError(f"This is {found[0]}, which is not read. {found[1]}")


def other_format(start: bytes) -> tuple[str, str] | None:
    """What a file is, by its first kilobyte, and how to get a map from it."""
    found = next((each for mark, each in _SIGNATURES.items() if start.startswith(mark)), None)
    if _is_spider(start):
        found = "a SPIDER file", f"{_BY_EMAN2[:-1]} or `relion_image_handler --i FILE --o map.mrc`."
    elif _is_em(start):
        found = "an EM file (TOM, Dynamo)", _BY_EMAN2
    elif _is_message_pack(start) and any(key in start for key in (b"dataBlocks", b"encoder")):
        found = "a BinaryCIF file", "Download the entry as mmCIF (.cif), or convert it to that."
    elif _is_message_pack(start) and b"mmtf" in start:
        found = "an MMTF file", "Download the entry as mmCIF (.cif), or convert it to that."
    return None if start[208:212] == b"MAP " else found


def _is_spider(start: bytes) -> bool:
    """A SPIDER header is floats: the sides are at 0, 1 and 11, and float 21 is 12 times 22."""
    if len(start) < 92:
        return False
    headers = (struct.unpack_from(f"{order}23f", start) for order in "<>")
    return any(
        all(h[i].is_integer() and 1 <= abs(h[i]) <= _LONGEST_SIDE for i in (0, 1, 11))
        and h[21] == h[12] * h[22] > 0
        for h in headers
    )


def _is_em(start: bytes) -> bool:
    """An EM header has a machine code, two spare bytes, a data type, and then the three sides."""
    if len(start) < 512 or not 1 <= start[0] <= 6 or start[3] not in _EM_TYPES:
        return False
    sides = (struct.unpack_from(f"{order}3i", start, 4) for order in "<>")
    return any(all(1 <= side <= _LONGEST_SIDE for side in each) for each in sides)


def _is_message_pack(start: bytes) -> bool:
    return start[:1] != b"" and (0x81 <= start[0] <= 0x8F or start[0] == 0xDE)
