"""RELION's columns: which of them change the image model, and what each means."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._arrays import Doubles
from ..._errors import InputError
from .cryosparc import SIGN_COLUMN
from .optics import Numbers
from .star import escape, unescape

ANGLES = ("rlnAngleRot", "rlnAngleTilt", "rlnAnglePsi")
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
_RANGES = {
    "rlnVoltage": (1, 1e4),
    "rlnAmplitudeContrast": (0, 1),
    "rlnImagePixelSize": (1e-3, 1e4),
    "rlnPixelSize": (1e-3, 1e4),
    "rlnDetectorPixelSize": (1e-3, 1e4),
    "rlnMagnification": (1, 1e8),
    "rlnCtfBfactor": (-1e3, 1e6),
}
_LARGEST = 1e9
# Each is refused, unless it has the value that changes nothing.
_REFUSED: dict[str, tuple[float | None, str]] = {
    "rlnCtfImage": (None, "a CTF as an image"),
    "rlnReconstructImageName": (None, "a second set of images"),
    "rlnTomoName": (None, "particles from tomograms"),
    "rlnTomoSubtomogramRot": (0, "particles from tomograms"),
    "rlnImageDimensionality": (2, "subtomograms"),
    "rlnCtfDataAreCtfCorrected": (0, "images that were divided by their CTF"),
}
KNOWN = (
    *ANGLES,
    *MAGNIFICATION,
    *{**CTF, **_RANGES, **_REFUSED},
    *(f"rlnOrigin{axis}{unit}" for axis in "XY" for unit in ("", "Angst")),
    "rlnImageName",
    "rlnImageSize",
    "rlnOpticsGroup",
    "rlnRandomSubset",
    "rlnBeamTiltX",
    "rlnBeamTiltY",
    "rlnOddZernike",
    "rlnEvenZernike",
    "rlnCtfDataAreCtfPremultiplied",
    "rlnCtfDataArePhaseFlipped",
    "rlnMtfFileName",
    SIGN_COLUMN,
)


def known_name(name: str) -> str:
    """A column's name as RELION spells it."""
    for known in KNOWN:
        if known.lower() == name.lstrip("_").lower():
            return known
    raise InputError(f"{name} is not one of RELION's columns of the image model.")


class Columns:
    """Some particles' columns, with those of their optics groups behind them."""

    def __init__(
        self,
        rows: pd.DataFrame,
        optics: pd.DataFrame | None,
        overrides: Mapping[str, object],
        ignored: Collection[str],
        row_word: str,
    ) -> None:
        self._table, self._row_word = rows, row_word
        self._optics_lines: dict[str, NDArray[Any]] = {}
        if optics is not None:
            self._join(optics)
        kept = [name for name in self._table if str(name).lower() not in ignored]
        replaced = {f"{name}Angst" for name in overrides}  # by an origin in pixels
        kept = [name for name in kept if name not in replaced]
        given = {name: escape(str(value)) for name, value in overrides.items()}
        self._table = self._table[kept].assign(**given)
        for name, (harmless, meaning) in _REFUSED.items():
            if name in self and (harmless is None or (self.numbers(name) != harmless).any()):
                raise InputError(
                    f"The column {name} is for {meaning}, which cannot be applied; "
                    f"--ignore {name} goes on without it."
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
            self._table[name] = optics[name].to_numpy()[places]
            self._optics_lines[name] = optics.index.to_numpy()[places]

    def __len__(self) -> int:
        return len(self._table)

    def __contains__(self, name: str) -> bool:
        return name in self._table

    def require(self, holds: NDArray[np.bool_], name: str, fault: str) -> None:
        """Refuses the first row of which something does not hold."""
        if not holds.all():
            row = int(np.argmin(holds))
            number = self._optics_lines.get(name, self._table.index)[row]
            value = unescape(str(self._table[name].iloc[row]))
            raise InputError(f"{self._row_word} {number}: {name} is {value!r}, which {fault}.")

    def numbers(self, name: str, default: float | None = None) -> Doubles:
        """A column, or its default if it has one."""
        if name not in self:
            if default is None:
                raise InputError(f"The column {name} is missing; --set {name}=VALUE supplies it.")
            return np.full(len(self), float(default))
        values: Doubles = pd.to_numeric(self._table[name], errors="coerce").to_numpy(float)
        self.require(np.isfinite(values), name, "is not a finite number")
        low, high = _RANGES.get(name, (-_LARGEST, _LARGEST))
        self.require((values >= low) & (values <= high), name, f"is outside {low:g} to {high:g}")
        return values

    def texts(self, name: str) -> list[str]:
        """A column as it was written, or empty texts."""
        if name not in self:
            return [""] * len(self)
        return [unescape(str(value)) for value in self._table[name].tolist()]


def number_list(name: str, text: str) -> Numbers:
    """The numbers of a field such as [1.5,0,2]."""
    try:
        numbers = tuple(float(each) for each in text.strip("[] ").split(",") if each)
    except ValueError:
        numbers = (np.nan,)
    if len(numbers) > 100 or not (np.abs(numbers) < _LARGEST).all():
        raise InputError(f"{name} is {text[:60]!r}, which is not a list of up to 100 numbers.")
    return numbers
