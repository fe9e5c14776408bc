"""cryoSPARC's .cs files, as the blocks of a STAR file.

Poses follow pyem and cryoDRGN: RELION's rotation is the inverse of alignments3D/pose, and its
origin is alignments3D/shift. An image times blob/sign has a dark particle; RELION's is light.
"""

import os
import warnings
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from ..._errors import InputError
from ..._files import file_errors
from .star import PIECE_ROWS, Block, Line, escape

SIGN_COLUMN = "pbDataSign"
_NEEDED = ("blob/path", "blob/idx", "blob/psize_A", "blob/shape", "alignments3D/pose")
# Their conventions are not established.
_ABERRATIONS = ("ctf/shift_A", "ctf/tilt_A", "ctf/trefoil_A", "ctf/tetra_A", "ctf/anisomag")
_DEGREES = 180 / np.pi
_OPTICS = {
    "rlnImagePixelSize": "blob/psize_A",
    "rlnVoltage": "ctf/accel_kv",
    "rlnSphericalAberration": "ctf/cs_mm",
    "rlnAmplitudeContrast": "ctf/amp_contrast",
}
_SCALED = {
    "rlnDefocusU": ("ctf/df1_A", 1),
    "rlnDefocusV": ("ctf/df2_A", 1),
    "rlnDefocusAngle": ("ctf/df_angle_rad", _DEGREES),
    "rlnPhaseShift": ("ctf/phase_shift_rad", _DEGREES),
    "rlnCtfBfactor": ("ctf/bfactor", 1),
    "rlnCtfScalefactor": ("ctf/scale", 1),
}

Fields = Mapping[str, NDArray[Any]]


def is_cs_file(path: Path) -> bool:
    """Whether a file is a NumPy array."""
    with file_errors("read", path), open(path, "rb") as file:
        return file.read(6) == b"\x93NUMPY"


def _load(path: Path) -> NDArray[Any]:
    try:
        with file_errors("read", path):
            array: NDArray[Any] = np.load(path, mmap_mode="r", max_header_size=1 << 20)
    except (ValueError, EOFError) as error:
        raise InputError(f"{path} is not a whole .cs file ({error}).") from None
    if array.ndim != 1 or "uid" not in (array.dtype.names or ()):
        raise InputError(f"{path} is not a .cs file: it has no field uid.")
    return array


def passthrough_beside(path: Path) -> Path | None:
    """The one passthrough file of the same job, if this file lacks what that may have."""
    if {*_NEEDED, "ctf/df1_A"} <= set(_load(path).dtype.names or ()):
        return None
    found = [each for each in path.parent.glob("*passthrough*particles*.cs") if each != path]
    if len(found) > 1:
        raise InputError(f"{path} has several passthrough files beside it: give --passthrough.")
    return found[0] if found else None


def _field_pieces(path: Path, passthrough: Path | None) -> Iterator[dict[str, NDArray[Any]]]:
    """The fields of both files, matched by uid. The first file's take precedence."""
    main = _load(path)
    other = _load(passthrough) if passthrough else main[:0]
    order = np.argsort(other["uid"])
    uids = other["uid"][order]
    for start in range(0, len(main), PIECE_ROWS):
        parts = [main[start : start + PIECE_ROWS]]
        if passthrough:
            places = np.searchsorted(uids, parts[0]["uid"])
            if places.max() >= len(uids) or (uids[places] != parts[0]["uid"]).any():
                raise InputError(f"{passthrough} lacks particles of {path}, by their uid.")
            parts.insert(0, other[order[places]])
        yield {name: part[name] for part in parts for name in part.dtype.names or ()}


def _check(path: Path, fields: Fields) -> None:
    if missing := [name for name in _NEEDED if name not in fields]:
        raise InputError(
            f"{path} lacks {', '.join(missing)}. Poses come from a 3-D refinement, and other "
            "fields may be in the job's passthrough file: give --passthrough."
        )
    if used := [name for name in _ABERRATIONS if name in fields and fields[name].any()]:
        raise InputError(
            f"{path} has {', '.join(used)}, which cannot be applied. They matter at high "
            f"resolution; --ignore {','.join(used)} goes on without them."
        )
    if not np.isfinite(fields["alignments3D/pose"]).all():
        raise InputError(f"{path} has an alignments3D/pose that is not finite.")


def _particle_columns(fields: Fields) -> dict[str, Any]:
    paths = (os.fsdecode(name).lstrip(">") for name in fields["blob/path"])
    names = zip(fields["blob/idx"].tolist(), paths, strict=True)
    columns: dict[str, Any] = {"rlnImageName": [escape(f"{i + 1}@{name}") for i, name in names]}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of gimbal lock, where any of the answers is right
        angles = Rotation.from_rotvec(fields["alignments3D/pose"].astype(float)).as_euler("ZYZ")
    columns |= zip(("rlnAngleRot", "rlnAngleTilt", "rlnAnglePsi"), angles.T * _DEGREES, strict=True)
    if "alignments3D/shift" in fields:
        pixel = fields.get("alignments3D/psize_A", fields["blob/psize_A"]).astype(float)
        origins = fields["alignments3D/shift"].T * pixel
        columns |= zip(("rlnOriginXAngst", "rlnOriginYAngst"), origins, strict=True)
    for column, (name, factor) in _SCALED.items():
        if name in fields:
            columns[column] = fields[name].astype(float) * factor
    if "rlnCtfScalefactor" in columns:  # which is 0 until a job sets it
        columns["rlnCtfScalefactor"][columns["rlnCtfScalefactor"] == 0] = 1
    if "alignments3D/split" in fields:
        columns["rlnRandomSubset"] = fields["alignments3D/split"] + 1
    if "blob/sign" in fields:
        columns[SIGN_COLUMN] = np.where(fields["blob/sign"] > 0, -1, 1)
    return columns


def _optics_rows(fields: Fields) -> tuple[list[str], list[tuple[Any, ...]]]:
    """The labels, and each particle's values after its exposure group."""
    columns = {label: fields[name] for label, name in _OPTICS.items() if name in fields}
    columns["rlnImageSize"] = fields["blob/shape"][:, 0]
    exposure = fields.get("ctf/exp_group_id", np.zeros(len(fields["uid"])))
    values = (each.tolist() for each in (exposure, *columns.values()))
    return list(columns), list(zip(*values, strict=True))


def blocks(path: Path, passthrough: Path | None, ignored: Collection[str]) -> Iterator[Block]:
    """An optics table and a table of particles, whose rows count from 1."""

    def kept_pieces() -> Iterator[Fields]:
        for fields in _field_pieces(path, passthrough):
            if unknown := {name for name in ignored if "/" in name} - set(map(str.lower, fields)):
                raise InputError(f"There is no field {min(unknown)} to ignore.")
            kept = {name: each for name, each in fields.items() if name.lower() not in ignored}
            _check(path, kept)
            yield kept

    groups: dict[tuple[Any, ...], str] = {}
    for fields in kept_pieces():
        labels, keys = _optics_rows(fields)
        for key in dict.fromkeys(keys):
            groups.setdefault(key, str(len(groups) + 1))
    if not groups:
        return
    optics = [
        (int(n), [n, f"opticsGroup{n}", "2", *map(str, key[1:])]) for key, n in groups.items()
    ]
    fixed = ["rlnOpticsGroup", "rlnOpticsGroupName", "rlnImageDimensionality"]
    yield Block("optics", fixed + labels, optics)

    def rows() -> Iterator[Line]:
        for index, fields in enumerate(kept_pieces()):
            columns = (np.asarray(each).tolist() for each in _particle_columns(fields).values())
            numbers = (groups[key] for key in _optics_rows(fields)[1])
            for number, row in enumerate(zip(*columns, numbers, strict=True), index * PIECE_ROWS):
                yield number + 1, list(map(str, row))

    yield Block("particles", [*_particle_columns(fields), "rlnOpticsGroup"], rows())
