"""RELION's columns: which of them affect how an image is formed, and what each means."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._arrays import Doubles
from ..._errors import InputError
from .formats import NO_TOMOGRAPHY
from .optics import Numbers
from .star import as_column

ANGLES = ("rlnAngleRot", "rlnAngleTilt", "rlnAnglePsi")
ORIGINS = ("rlnOriginX", "rlnOriginY", "rlnOriginXAngst", "rlnOriginYAngst")
# These hold what a .cs file says and RELION has no column for.
SIGN_COLUMN, UID_COLUMN, SOURCE_UID_COLUMN = "pbDataSign", "pbUid", "pbSourceUid"
MAGNIFICATION = {"rlnMagMat00": 1, "rlnMagMat01": 0, "rlnMagMat10": 0, "rlnMagMat11": 1}
USUAL_AMPLITUDE_CONTRAST = 0.1
# In the order of pb_ctf(), with their defaults.
CTF: dict[str, float | None] = {
    "rlnDefocusU": None,
    "rlnDefocusV": None,
    "rlnDefocusAngle": 0,
    "rlnVoltage": None,
    "rlnSphericalAberration": None,
    "rlnAmplitudeContrast": USUAL_AMPLITUDE_CONTRAST,
    "rlnPhaseShift": 0,
    "rlnCtfBfactor": 0,
    "rlnCtfScalefactor": 1,
}
# The lowest and highest value, and the unit, whose mistake is the usual cause of any other.
_RANGES = {
    "rlnVoltage": (1, 1e4, "kV"),
    "rlnSphericalAberration": (-100, 100, "mm"),
    "rlnAmplitudeContrast": (0, 1, "parts of 1, not per cent"),
    "rlnImagePixelSize": (1e-3, 1e4, "Å"),
    "rlnPixelSize": (1e-3, 1e4, "Å"),
    "rlnDetectorPixelSize": (1e-3, 1e4, "µm"),
    "rlnMagnification": (1, 1e8, "times"),
    "rlnCtfBfactor": (-1e4, 1e6, "Å²"),
}
_LARGEST = 1e9
# Columns that cannot be applied: the value that changes nothing, what the column is for, and
# advice. The advice names --ignore only where that gives a right result.
_REFUSED: dict[str, tuple[float | None, str, str]] = {
    "rlnTomoName": (None, "particles from tomograms", NO_TOMOGRAPHY),
    "rlnTomoSubtomogramRot": (0, "particles from tomograms", NO_TOMOGRAPHY),
    "rlnImageDimensionality": (2, "subtomograms", NO_TOMOGRAPHY),
    "rlnReconstructImageName": (
        None,
        "a second set of images",
        "--ignore rlnReconstructImageName uses those of rlnImageName.",
    ),
}
# The columns that RELION looks for in the optics table.
OPTICS = (
    "rlnOpticsGroup",
    "rlnOpticsGroupName",
    "rlnVoltage",
    "rlnSphericalAberration",
    "rlnAmplitudeContrast",
    "rlnImagePixelSize",
    "rlnImageSize",
    "rlnImageDimensionality",
    "rlnBeamTiltX",
    "rlnBeamTiltY",
    "rlnOddZernike",
    "rlnEvenZernike",
    *MAGNIFICATION,
    "rlnCtfDataAreCtfPremultiplied",
    "rlnCtfDataArePhaseFlipped",
    "rlnCtfDataAreCtfCorrected",
    "rlnMtfFileName",
)
# The columns that are compared as text.
NAMES = (
    "rlnImageName",
    "rlnImageOriginalName",
    "rlnOriginalParticleName",
    "rlnMicrographName",
    "rlnGroupName",
    "rlnGroupNumber",
    "rlnTomoParticleName",
    "rlnCtfImage",
    SOURCE_UID_COLUMN,
)
KNOWN = (
    *dict.fromkeys((*ANGLES, *ORIGINS, *OPTICS, *NAMES, *CTF, *_RANGES, *_REFUSED)),
    "rlnRandomSubset",
    "rlnClassNumber",
    "rlnHelicalTubeID",
    "rlnMicrographPreExposure",
    SIGN_COLUMN,
)


def known_name(name: str) -> str:
    """A column's name as RELION spells it."""
    for known in KNOWN:
        if known.lower() == name.lstrip("_").lower():
            return known
    raise InputError(f"{name} is not one of RELION's columns of the image model.")


class Columns:
    """The columns of some particles, joined with those of their optics groups.

    `written` has the columns as the file has them, before any is set or ignored.
    """

    def __init__(
        self,
        rows: pd.DataFrame,
        optics: pd.DataFrame | None,
        overrides: Mapping[str, object],
        ignored: Collection[str],
        row_word: str,
    ) -> None:
        self._table, self._row_word = rows.copy(), row_word
        self._optics_lines: dict[str, NDArray[Any]] = {}
        if optics is not None:
            self._join(optics)
        self.written = self._table
        kept = [name for name in self._table if str(name).lower() not in ignored]
        replaced = {f"{name}Angst" for name in overrides}  # an origin set in pixels wins over Å
        kept = [name for name in kept if name not in replaced]
        given = {name: str(value) for name, value in overrides.items()}
        self._table = self._table[kept].assign(**given)

    def refuse_unsupported(self, has_ctf: bool) -> None:
        """Refuses the columns that change the images' meaning in a way that is not modelled."""
        refused = dict(_REFUSED)
        if has_ctf:
            refused["rlnCtfDataAreCtfCorrected"] = (
                0,
                "images that were divided by their CTF",
                "--no-ctf takes them as they are.",
            )
        # Beside a defocus, a plain file's name is that of the micrograph's power spectrum.
        if has_ctf and "rlnDefocusU" not in self:
            advice = f"Subtomograms have that in place of rlnDefocusU. {NO_TOMOGRAPHY}"
            refused["rlnCtfImage"] = None, "a CTF as an image", advice
        elif has_ctf and any("@" in text for text in self.texts("rlnCtfImage")):
            advice = "--ignore rlnCtfImage computes it from the defocus instead."
            refused["rlnCtfImage"] = None, "a CTF as an image", advice
        for name, (harmless, meaning, advice) in refused.items():
            if name in self and (harmless is None or (self.numbers(name) != harmless).any()):
                raise InputError(
                    f"The column {name} is for {meaning}, which cannot be applied. {advice}"
                )

    def _join(self, optics: pd.DataFrame) -> None:
        if "rlnOpticsGroup" in self and "rlnOpticsGroup" in optics:
            groups = pd.Index(pd.to_numeric(optics["rlnOpticsGroup"], errors="coerce"))
            if not groups.is_unique:
                raise InputError("The optics table has an rlnOpticsGroup twice.")
            places = groups.get_indexer(self.numbers("rlnOpticsGroup"))
            self.require(places >= 0, "rlnOpticsGroup", "is not in the optics table")
        elif len(optics) == 1:
            places = np.zeros(len(self), int)
        else:
            raise InputError("There are several optics groups, and no column rlnOpticsGroup.")
        for name in optics.columns.difference(self._table.columns):
            self._table[name] = as_column(optics[name].to_numpy()[places], self._table.index)
            self._optics_lines[name] = optics.index.to_numpy()[places]

    def __len__(self) -> int:
        return len(self._table)

    def __contains__(self, name: str) -> bool:
        return name in self._table

    def require(self, holds: NDArray[np.bool_], name: str, fault: str) -> None:
        """Refuses the first row where `holds` is false, and names its line, value and `fault`."""
        if not holds.all():
            row = int(np.argmin(holds))
            number = self._optics_lines.get(name, self._table.index)[row]
            value = str(self._table[name].iloc[row])
            raise InputError(f"{self._row_word} {number}: {name} is {value!r}, which {fault}.")

    def numbers(self, name: str, default: float | None = None) -> Doubles:
        """A column as finite numbers in its range. If it is missing, `default` or an error."""
        if name not in self:
            if default is None:
                raise InputError(f"The column {name} is missing; --set {name}=VALUE supplies it.")
            return np.full(len(self), float(default))
        values: Doubles = pd.to_numeric(self._table[name], errors="coerce").to_numpy(float)
        self.require(np.isfinite(values), name, "is not a finite number")
        low, high, unit = _RANGES.get(name, (-_LARGEST, _LARGEST, ""))
        fault = f"is outside {low:g} to {high:g}"
        fault += f" {unit}; --set {name}=VALUE replaces it" * bool(unit)
        self.require((values >= low) & (values <= high), name, fault)
        return values

    def lenient(self, name: str, default: float = 0) -> Doubles:
        """A column, with the default for whatever is missing or no number."""
        if name not in self:
            return np.full(len(self), float(default))
        return lenient_numbers(self._table[name], default)

    def keys(self, name: str) -> NDArray[np.uint64]:
        """A hash of each row's text."""
        encoded = [text.encode(errors="surrogatepass") for text in self.texts(name)]
        return hashed(np.array(encoded, object))

    def texts(self, name: str) -> list[str]:
        """A column as it was written, or empty texts."""
        if name not in self:
            return [""] * len(self)
        return list(map(str, self._table[name].tolist()))


def lenient_numbers(values: Sequence[Any], default: float = 0) -> Doubles:
    """The values as numbers that single precision can hold, or else the default."""
    numbers = np.asarray(pd.to_numeric(values, errors="coerce"), float)
    return np.where(np.abs(numbers) < 1e30, numbers, default)


def hashed(values: NDArray[Any]) -> NDArray[np.uint64]:
    """Keys of 64 bits, which are the same in every process."""
    keys: NDArray[np.uint64] = pd.util.hash_array(values)
    return keys


def number_list(name: str, text: str) -> Numbers:
    """The numbers of a field such as [1.5,0,2]."""
    try:
        numbers = tuple(float(each) for each in text.strip("[] ").split(",") if each)
    except ValueError:
        numbers = (np.nan,)
    if len(numbers) > 100 or not (np.abs(numbers) < _LARGEST).all():
        raise InputError(f"{name} is {text[:60]!r}, which is not a list of up to 100 numbers.")
    return numbers
