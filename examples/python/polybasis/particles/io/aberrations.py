"""Bounds the phase error from cryoSPARC's higher aberrations, which are not applied.

Programs that convert .cs files disagree on the signs of these fields, but their sizes are enough
for a bound. At the frequency k, with the wavelength λ, the defocus f and the box's side D:

    shift_A     2π |s| k              trefoil_A   (2π/3) |t| λ² k³
    tilt_A      2π |t| λ² k³          tetra_A     2π (|t₀, t₁| + |t₂, t₃|/4) λ³ k⁴
    anisomag    ‖M‖ (π D k + 2π f λ k²), from the motion of the box's edge and from the CTF
"""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ..._arrays import Doubles
from ..._errors import InputError
from .cs_files import Fields

_FIELDS = ("ctf/shift_A", "ctf/tilt_A", "ctf/trefoil_A", "ctf/tetra_A", "ctf/anisomag")
# An error of π/4 leaves cos²(π/4), or half, of the signal's power in the last shell.
_TOLERATED_PHASE = math.pi / 4
_POWERS = np.arange(1, 5)


def _coefficients(fields: Fields, extent: float) -> Doubles:
    """The coefficients of k to k⁴ in each field's bound, as (field, power, particle)."""
    count = len(fields["uid"])
    volts = 1000 * np.maximum(fields.get("ctf/accel_kv", np.full(count, 300)).astype(float), 1)
    wavelength = 12.2643247 / np.sqrt(volts * (1 + 0.978466e-6 * volts))
    shift, tilt, trefoil, tetra, stretch = (
        fields[name].astype(float).reshape(count, -1) if name in fields else np.zeros((count, 4))
        for name in _FIELDS
    )
    # The field holds the matrix's difference from the identity, but some converters add that.
    stretch = stretch - np.outer(stretch[:, 0] > 0.5, [1, 0, 0, 1])
    a, b, c, d = stretch.T
    singular_value = (np.hypot(a + d, b - c) + np.hypot(a - d, b + c)) / 2
    bounds = np.zeros((len(_FIELDS), len(_POWERS), count))
    bounds[0, 0] = np.hypot(*shift.T[:2])
    bounds[1, 2] = np.hypot(*tilt.T[:2]) * wavelength**2
    bounds[2, 2] = np.hypot(*trefoil.T[:2]) * wavelength**2 / 3
    bounds[3, 3] = (np.hypot(*tetra.T[:2]) + np.hypot(*tetra.T[2:]) / 4) * wavelength**3
    bounds[4, 0] = singular_value * extent / 2
    bounds[4, 1] = singular_value * np.abs(fields.get("ctf/df1_A", 0)) * wavelength
    return 2 * np.pi * bounds


def check_aberrations(
    pieces: Iterable[Fields], used: NDArray[np.bool_], extent: float, resolution: float
) -> None:
    """Refuses a resolution at which the bound's root mean square over the used particles tops π/4.

    `extent` is the side of the box. Lengths are in Å.
    """
    squares, start = np.zeros((len(_FIELDS), len(_POWERS))), 0
    for fields in pieces:
        some = _coefficients(fields, extent)
        squares += (some[..., used[start : start + some.shape[-1]]] ** 2).sum(axis=-1)
        start += some.shape[-1]
    bounds = np.sqrt(squares / used.sum())

    def phase(length: float) -> float:
        return float((bounds / float(length) ** _POWERS).sum())

    if phase(resolution) <= _TOLERATED_PHASE:
        return
    names = ",".join(name for name, each in zip(_FIELDS, bounds, strict=True) if each.any())
    # A run needs at least three cycles across the box.
    lengths = np.arange(math.ceil(10 * resolution), math.floor(10 * extent / 3) + 1) / 10
    enough = next((each for each in lengths if phase(each) <= _TOLERATED_PHASE), None)
    raise InputError(
        f"The aberrations in {names} cannot be applied, and at {resolution:.3g} Å they shift the "
        f"phases by up to {math.degrees(phase(resolution)):.0f}°. "
        + (f"With --resolution {enough:g} they do not matter; " if enough else "")
        + f"--ignore {names} goes on without them, and blurs the finer detail."
    )
