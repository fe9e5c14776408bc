"""cryoSPARC's fields, as the blocks of a STAR file.

Poses follow pyem and cryoDRGN: RELION's rotation is the inverse of alignments3D/pose, and its
origin is alignments3D/shift. An image times blob/sign has a dark particle; RELION's is light.
"""

import os
import warnings
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from ..._errors import InputError
from ...maps._streams import warn
from .columns import ANGLES, SIGN_COLUMN, SOURCE_UID_COLUMN, UID_COLUMN
from .cs_files import CsFiles, Fields
from .star import PIECE_ROWS, Block, Line

_NEEDED = ("blob/path", "blob/idx", "blob/shape")
_PIXEL_SIZES = ("blob/psize_A", "alignments3D/psize_A")
# The fields of an alignment, each with the number of axes that it has for a single class.
_ALIGNMENT = {"pose": 2, "shift": 2, "psize_A": 1, "split": 1}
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
_COUNTED_FROM_0 = {"rlnRandomSubset": "alignments3D/split", "rlnClassNumber": "alignments3D/class"}
_UIDS = {UID_COLUMN: "uid", SOURCE_UID_COLUMN: "sym_expand/src_uid"}


class CsTable:
    """The particles of some .cs files, without the fields that are ignored."""

    def __init__(self, files: CsFiles, ignored: Collection[str]) -> None:
        self._files = files
        self._left_out = {name for name in files.names if name.lower() in ignored}
        if unknown := {name for name in ignored if "/" in name} - set(map(str.lower, files.names)):
            raise InputError(f"There is no field {min(unknown)} to ignore.")
        kept = set(files.names) - self._left_out
        missing = [name for name in _NEEDED if name not in kept]
        if not any(f"{slot}/pose" in kept for slot in files.pose_slots):
            missing.append("alignments3D/pose")
        if missing:
            is_2d = "alignments2D/pose" in kept and not files.pose_slots
            raise InputError(
                f"There is no field {', '.join(missing)}. Poses come from a 3-D refinement"
                f"{', and alignments2D holds only those of 2-D classes' * is_2d}. Other fields "
                "may be in the job's passthrough file: give --passthrough, or the job's .csg file."
            )
        # cryoSPARC leaves a pixel size at 0 until a job sets it.
        unset = {
            name
            for name in _PIXEL_SIZES
            if not any(np.any(fields.get(name, 0)) for fields in self.pieces())
        }
        if any(map(_has_shifts_without_size, self.pieces())):
            warn(
                "alignments3D/psize_A is 0, so the shifts are taken to be in the images' own "
                "pixels. That is wrong if the job aligned smaller copies of the images."
            )
        self._left_out |= unset

    def pieces(self) -> Iterator[Fields]:
        """The fields of the next rows, with each particle's own alignment as alignments3D."""
        for read in self._files.pieces():
            fields = {name: each for name, each in read.items() if name not in self._left_out}
            if self._files.pose_slots != ["alignments3D"]:
                fields |= _likeliest_alignment(fields, self._files.pose_slots)
            yield {name: each for name, each in fields.items() if name not in self._left_out}

    def blocks(self) -> Iterator[Block]:
        """An optics table and a table of particles, whose rows count from 1."""
        groups: dict[tuple[Any, ...], str] = {}
        for fields in self.pieces():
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
            tubes: dict[int, int] = {}
            for index, fields in enumerate(self.pieces()):
                columns = _particle_columns(fields, tubes).values()
                texts = (map(str, np.asarray(each).tolist()) for each in columns)
                numbers = (groups[key] for key in _optics_rows(fields)[1])
                lines = map(list, zip(*texts, numbers, strict=True))
                yield from enumerate(lines, index * PIECE_ROWS + 1)

        yield Block("particles", [*_particle_columns(fields, {}), "rlnOpticsGroup"], rows())


def _has_shifts_without_size(fields: Fields) -> bool:
    is_unset = fields.get("alignments3D/psize_A", np.ones(len(fields["uid"]))) == 0
    return "alignments3D/shift" in fields and bool(fields["alignments3D/shift"][is_unset].any())


def _likeliest_alignment(fields: Fields, slots: list[str]) -> Fields:
    """Each particle's alignment to its likeliest class, as the fields of alignments3D.

    The alignments to all classes are in one slot for each class, or along axis 1 of a field.
    """
    is_multi = slots == ["alignments3D_multi"]

    def by_class(name: str, ndim: int) -> NDArray[Any] | None:
        found = [fields[f"{slot}/{name}"] for slot in slots if f"{slot}/{name}" in fields]
        if len(found) < len(slots):
            return None
        return found[0] if found[0].ndim > ndim else np.stack(found, axis=1)

    rows, posteriors = np.arange(len(fields["uid"])), by_class("class_posterior", 1)
    if posteriors is None and (is_multi or len(slots) > 1):
        raise InputError(f"There is no field {slots[0]}/class_posterior to choose a class by.")
    best = 0 * rows if posteriors is None else posteriors.argmax(axis=1)
    classes = best if is_multi else np.array([int(slot.split("_")[-1]) for slot in slots])[best]
    chosen = {"alignments3D/class": classes}
    for name, ndim in _ALIGNMENT.items():
        if (values := by_class(name, ndim)) is not None:
            chosen[f"alignments3D/{name}"] = values[rows, best % values.shape[1]]
    return chosen


def _paths(field: NDArray[Any]) -> list[str]:
    """The paths in a field, without the ">" that marks one as relative to an exported file."""
    names, places = np.unique(field, return_inverse=True)
    texts = [os.fsdecode(name).lstrip(">") for name in names.tolist()]
    return [texts[place] for place in places.tolist()]


def _particle_columns(fields: Fields, tubes: dict[int, int]) -> dict[str, Any]:
    """RELION's columns for these rows.

    `tubes` gives the filaments small numbers as they come, since a uid is too large for RELION.
    """
    names = zip(fields["blob/idx"].tolist(), _paths(fields["blob/path"]), strict=True)
    columns: dict[str, Any] = {"rlnImageName": [f"{i + 1}@{name}" for i, name in names]}
    columns |= _pose_columns(fields)
    for column, (name, factor) in _SCALED.items():
        if name in fields:
            columns[column] = fields[name].astype(float) * factor
    if "rlnCtfScalefactor" in columns:  # cryoSPARC leaves it at 0 until a job sets it
        columns["rlnCtfScalefactor"][columns["rlnCtfScalefactor"] == 0] = 1
    columns |= {key: fields[name] + 1 for key, name in _COUNTED_FROM_0.items() if name in fields}
    if "blob/sign" in fields:
        columns[SIGN_COLUMN] = np.where(fields["blob/sign"] > 0, -1, 1)
    if "location/micrograph_path" in fields:
        columns["rlnMicrographName"] = _paths(fields["location/micrograph_path"])
    if "filament/filament_uid" in fields:
        uids = fields["filament/filament_uid"].tolist()
        columns["rlnHelicalTubeID"] = [tubes.setdefault(uid, len(tubes) + 1) for uid in uids]
    return columns | {column: fields[name] for column, name in _UIDS.items() if name in fields}


def _pose_columns(fields: Fields) -> dict[str, Any]:
    vectors = fields["alignments3D/pose"].astype(float)
    # A refinement may carry a vector past one whole turn, but not past three.
    if vectors.shape[1:] != (3,) or not (np.abs(vectors) < 6 * np.pi).all():
        raise InputError("An alignments3D/pose is not finite, or no rotation vector in radians.")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of gimbal lock, where any of the answers is right
        angles = Rotation.from_rotvec(vectors).as_euler("ZYZ")
    columns = dict(zip(ANGLES, angles.T * _DEGREES, strict=True))
    if "alignments3D/shift" in fields:
        sizes = [fields[name].astype(float) for name in _PIXEL_SIZES if name in fields]
        pixel, unit = (np.where(sizes[-1], sizes[-1], sizes[0]), "Angst") if sizes else (1, "")
        origins = fields["alignments3D/shift"].T * pixel
        columns |= zip((f"rlnOriginX{unit}", f"rlnOriginY{unit}"), origins, strict=True)
    return columns


def _optics_rows(fields: Fields) -> tuple[list[str], list[tuple[Any, ...]]]:
    """The labels of the optics, and for each particle its exposure group and their values."""
    columns = {label: fields[name] for label, name in _OPTICS.items() if name in fields}
    columns["rlnImageSize"] = fields["blob/shape"][:, 0]
    exposure = fields.get("ctf/exp_group_id", np.zeros(len(fields["uid"])))
    values = (each.tolist() for each in (exposure, *columns.values()))
    return list(columns), list(zip(*values, strict=True))
