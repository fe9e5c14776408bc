"""From the columns of a table to a record for each particle, with all that can be checked early."""

import copy
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._arrays import Doubles
from ..._errors import InputError
from ...maps._streams import warn
from .columns import (
    ANGLES,
    CTF,
    MAGNIFICATION,
    SIGN_COLUMN,
    USUAL_AMPLITUDE_CONTRAST,
    Columns,
    number_list,
)
from .formats import NO_TOMOGRAPHY
from .optics import Optics, coma
from .stacks import Stacks

# A pose's shift is in sides of the box, so that it holds for any cropping.
_STORED_FIELDS: list[Any] = [
    ("stack", "i4"),
    ("image", "i4"),
    ("optics", "i4"),
    ("subset", "i4"),
    ("pose", "f8", (2, 4)),
    ("ctf", "f8", len(CTF)),
]
# What one row says. Checkpoints are keyed by these bytes, so the layout must not change.
STORED = np.dtype(_STORED_FIELDS)
RECORD = np.dtype(
    [
        ("row", "i4"),  # among the particles that are used, from 0
        ("copies", "i4"),  # the rows that share this one's noise, itself included
        *_STORED_FIELDS,
    ]
)
Records = NDArray[Any]

# A calibration changes a pixel size by up to about this share, and leaves the stacks as they are.
_RECALIBRATION = 0.02


class Imaging:
    """How a table's images were formed: their stacks, their optics, and whether they have a CTF.

    It grows as records() interprets the table piece by piece.
    """

    def __init__(self, stacks: Stacks, *, ctf: bool, negated_b: bool, check_headers: bool) -> None:
        self.stacks, self.has_ctf = stacks, ctf
        self._has_negated_b, self._checks_headers = negated_b, check_headers
        self.optics: list[Optics] = []
        self._optics_numbers: dict[tuple[Any, ...], int] = {}
        self._groups: dict[float, int] = {}
        self._mtf_files: set[str] = set()
        self._warnings: set[str] = set()

    def records(self, columns: Columns) -> Records:
        """The records, of the type STORED, for the next piece of the table."""
        records = np.zeros(len(columns), STORED)
        records["stack"], records["image"] = self._images(columns)
        records["ctf"] = self._ctf(columns)
        records["optics"] = self._optics(columns, records["stack"])
        records["subset"] = columns.numbers("rlnRandomSubset", 0)
        records["pose"] = self._poses(columns, records["optics"])
        if self._checks_headers:
            self._check_headers(records)
        if np.median(np.abs(records["pose"][:, :, 3]).max(axis=1)) > 0.5:
            self._warn_once(
                "Most origins lie outside the box. Check the unit of rlnOriginXAngst and "
                "rlnOriginYAngst, which is Å, and the pixel size."
            )
        self._mtf_files.update(columns.texts("rlnMtfFileName"))
        if len(self._mtf_files) > 1:
            raise InputError(
                "The optics groups differ in rlnMtfFileName, which cannot be applied; "
                "--ignore rlnMtfFileName goes on without it."
            )
        return records

    def chosen(self, numbers: NDArray[Any]) -> tuple["Imaging", Callable[[Records], None]]:
        """The Imaging of particles with these optics `numbers`, and a function for their records.

        Optics and groups are renumbered as they come, as in a table of those particles alone. The
        function updates records in place to that numbering.
        """
        kept = numbers[np.sort(np.unique(numbers, return_index=True)[1])]
        imaging, places = copy.copy(self), np.zeros(len(self.optics), np.int32)
        groups: dict[int, int] = {}
        imaging.optics = [
            replace(optics, group=groups.setdefault(optics.group, len(groups)))
            for optics in (self.optics[number] for number in kept)
        ]
        places[kept] = np.arange(len(kept))

        def fit(records: Records) -> None:
            records["optics"] = places[records["optics"]]
            records["pose"][:, :, :3] *= imaging.optics[0].extent / self.optics[0].extent

        return imaging, fit

    def _check_headers(self, records: Records) -> None:
        for number, optics in sorted(set(records[["stack", "optics"]].tolist())):
            stack, size = self.stacks.all[number], self.optics[optics].pixel_size
            if abs(stack.pixel_size / size - 1) > _RECALIBRATION and stack.has_pixel_size:
                self._checks_headers = False
                warn(
                    f"The table's pixel size, {size:g} Å, is used, but the header of {stack.path} "
                    f"has {stack.pixel_size:g} Å. --set rlnImagePixelSize=VALUE gives the true one."
                )
                return

    def _warn_once(self, message: str) -> None:
        if message not in self._warnings:
            self._warnings.add(message)
            warn(message)

    def _ctf(self, columns: Columns) -> Doubles:
        if self.has_ctf and not any(f"rlnDefocus{axis}" in columns for axis in "UV"):
            self._warn_once("The particles have no defocus, so no CTF is applied.")
            self.has_ctf = False
        if not self.has_ctf:
            return np.zeros(len(CTF))
        if "rlnAmplitudeContrast" not in columns:
            self._warn_once(
                f"There is no amplitude contrast, so it is {USUAL_AMPLITUDE_CONTRAST}; "
                "--set rlnAmplitudeContrast=VALUE gives it."
            )
        values = {name: columns.numbers(name, default) for name, default in CTF.items()}
        if self._has_negated_b:
            values["rlnCtfBfactor"] = -values["rlnCtfBfactor"]
        # A table that was written for RELION has the images' sign in the scale as well.
        scales, is_inverted = values["rlnCtfScalefactor"], columns.numbers(SIGN_COLUMN, 1) < 0
        values["rlnCtfScalefactor"] = np.where(is_inverted, np.abs(scales), scales)
        return np.transpose(list(values.values()))

    def _images(self, columns: Columns) -> tuple[NDArray[Any], NDArray[Any]]:
        names = [text.partition("@") for text in columns.texts("rlnImageName")]
        # A name without an index is a file of one image.
        names = [name if name[1] else ("1", "", name[0]) for name in names]
        is_index = np.array([index.isdecimal() and len(index) < 10 for index, _, _ in names])
        columns.require(is_index, "rlnImageName", "is not of the form 12@stack.mrcs")
        images = np.array([int(index) - 1 for index, _, _ in names])
        stacks = np.array([self.stacks.number(name) for _, _, name in names])
        columns.require(images >= 0, "rlnImageName", "counts from 0, not from 1")
        counts = np.array([self.stacks.all[number].count for number in stacks])
        fault = f"is past the end of a stack of {counts[np.argmax(images >= counts)]} images"
        columns.require(images < counts, "rlnImageName", fault)
        is_image = np.array([bool(at) for _, at, _ in names]) | (counts == 1)
        fault = (
            f"has {counts[np.argmin(is_image)]} sections, as a subtomogram or a particle's stack "
            f"of tilts has. {NO_TOMOGRAPHY[:-1]}, and one of a stack is named as 12@stack.mrcs"
        )
        columns.require(is_image, "rlnImageName", fault)
        return stacks, images

    def _pixel_sizes(self, columns: Columns, stacks: NDArray[Any]) -> Doubles:
        if "rlnImagePixelSize" in columns:
            return columns.numbers("rlnImagePixelSize")
        if "rlnDetectorPixelSize" in columns and "rlnMagnification" in columns:
            return (
                1e4 * columns.numbers("rlnDetectorPixelSize") / columns.numbers("rlnMagnification")
            )
        if "rlnPixelSize" in columns:
            return columns.numbers("rlnPixelSize")
        sizes = np.array([self.stacks.all[number].pixel_size for number in stacks])
        if not sizes.all():
            return columns.numbers("rlnImagePixelSize")  # which names the missing column
        self._warn_once(
            "There is no pixel size in rlnImagePixelSize or blob/psize_A, so it is the stack's, "
            f"{sizes[0]:g} Å; --set rlnImagePixelSize=VALUE gives it."
        )
        return sizes

    def _optics(self, columns: Columns, stacks: NDArray[Any]) -> list[int]:
        sides = np.array([self.stacks.all[number].side for number in stacks])
        if "rlnImageSize" in columns:
            agree = columns.numbers("rlnImageSize") == sides
            columns.require(agree, "rlnImageSize", f"is not the stack's, {sides[np.argmin(agree)]}")
        tilts = [columns.numbers(f"rlnBeamTilt{axis}", 0) for axis in "XY"]
        needed = None if np.any(tilts) else 0
        numbers = [
            columns.numbers("rlnOpticsGroup", 1),
            sides,
            self._pixel_sizes(columns, stacks),
            columns.numbers("rlnCtfDataAreCtfPremultiplied", 0),
            columns.numbers("rlnCtfDataArePhaseFlipped", 0),
            columns.numbers(SIGN_COLUMN, 1),
            *tilts,
            columns.numbers("rlnVoltage", needed) * np.any(tilts, axis=0),
            columns.numbers("rlnSphericalAberration", needed) * np.any(tilts, axis=0),
            *(columns.numbers(name, default) for name, default in MAGNIFICATION.items()),
        ]
        texts = columns.texts("rlnOddZernike"), columns.texts("rlnEvenZernike")
        keys = zip(*texts, *(each.tolist() for each in numbers), strict=True)
        return [self._optics_number(key) for key in keys]

    def _optics_number(self, key: tuple[Any, ...]) -> int:
        if key not in self._optics_numbers:
            odd, even, group, side, pixel_size, premultiplied, flipped, sign, *rest = key
            if np.abs(np.subtract(rest[4:], [1, 0, 0, 1])).max() > 0.5:
                raise InputError(f"rlnMagMat00 to 11 are {rest[4:]}, far from no magnification.")
            optics = Optics(
                group=self._groups.setdefault(group, len(self._groups)),
                side=side,
                pixel_size=pixel_size,
                magnification=tuple(rest[4:]),
                odd_zernike=number_list("rlnOddZernike", odd),
                even_zernike=number_list("rlnEvenZernike", even),
                coma=coma(*rest[:4]),
                is_premultiplied=bool(premultiplied),
                is_phase_flipped=bool(flipped),
                sign=sign,
            )
            self._optics_numbers[key] = len(self.optics)
            self.optics.append(optics)
        return self._optics_numbers[key]

    def _poses(self, columns: Columns, numbers: NDArray[Any]) -> Doubles:
        used, places = np.unique(numbers, return_inverse=True)
        optics = [self.optics[number] for number in used]
        extents = np.array([each.extent for each in optics])[places]
        matrices = np.reshape([each.magnification for each in optics], (-1, 2, 2))[places]
        matrices = matrices * (self.optics[0].extent / extents)[:, None, None]
        poses = np.empty((len(columns), 2, 4))
        views = rotations(*(np.radians(columns.numbers(name)) for name in ANGLES))
        poses[:, :, :3] = matrices.transpose(0, 2, 1) @ views[:, :2]
        sides = np.array([each.side for each in optics])[places]
        for row, name in enumerate(("rlnOriginX", "rlnOriginY")):
            if f"{name}Angst" in columns:
                poses[:, row, 3] = -columns.numbers(f"{name}Angst") / extents
            else:
                poses[:, row, 3] = -columns.numbers(name, 0) / sides
        return poses


def rotations(rot: Doubles, tilt: Doubles, psi: Doubles) -> Doubles:
    """RELION's matrices, which rotate the axes about z, the new y and the new z."""

    def about(angles: Doubles, first: int, second: int) -> Doubles:
        matrices = np.tile(np.eye(3), (len(angles), 1, 1))
        matrices[:, first, first] = matrices[:, second, second] = np.cos(angles)
        matrices[:, first, second], matrices[:, second, first] = np.sin(angles), -np.sin(angles)
        return matrices

    return about(psi, 0, 1) @ about(tilt, 2, 0) @ about(rot, 0, 1)


def angles_of(matrices: Doubles) -> Doubles:
    """The inverse of rotations(), with rot, tilt and psi along the first axis."""
    x, y, z = np.moveaxis(matrices[..., 2, :], -1, 0)
    rot = np.arctan2(y, x)
    # The axis of the tilt is seen at the angle psi. That also holds where rot is arbitrary.
    seen = matrices[..., 1] * np.cos(rot)[..., None] - matrices[..., 0] * np.sin(rot)[..., None]
    return np.array([rot, np.arctan2(np.hypot(x, y), z), np.arctan2(seen[..., 0], seen[..., 1])])
