"""Checks that need the whole table: unaligned rows, classes, wrong units, and tilt series."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._errors import InputError
from ...maps._streams import warn
from .columns import ANGLES, ORIGINS, Columns, lenient_numbers

Flags = NDArray[np.bool_]

# In degrees, a random pose has all angles within ±2π less than once in 100000 times, and within
# an icosahedral group's asymmetric unit once in 5000. Two rows would do; four leave room for the
# round numbers of a table that was typed by hand.
_FEWEST_TO_JUDGE = 4
# RELION's fit of a B-factor for each particle stops at -30 Å² unless it is told otherwise.
_LOWEST_FITTED_B = -50
_PARTICLE_NAMES = ("rlnTomoParticleName", "rlnGroupName", "rlnGroupNumber")
_NUMBERS = {
    "class": "rlnClassNumber",
    "defocus": "rlnDefocusU",
    "phase_shift": "rlnPhaseShift",
    "scale": "rlnCtfScalefactor",
    "b": "rlnCtfBfactor",
}


@dataclass(frozen=True)
class Survey:
    """Which rows to use, and whether they are the tilts of a tilt series."""

    used: Flags  # for each row of the table
    has_negated_b: bool  # whether the B-factors have Warp's sign, which is negative for damping
    is_tilt_series: bool
    particles: NDArray[Any]  # a key for each used row, which a particle's tilts share; or empty


def survey(
    pieces: Iterable[Columns], class_number: int | None, first_class: int, has_ctf: bool
) -> Survey:
    """Reads all rows, and warns of or refuses what looks wrong.

    `class_number` chooses a class. `first_class` is the user's number for rlnClassNumber 1.
    """
    parts: dict[str, list[NDArray[Any]]] = {}
    for columns in pieces:
        for name, values in _summary(columns, has_ctf).items():
            parts.setdefault(name, []).append(values)
    rows = {name: np.concatenate(parts.pop(name)) for name in list(parts)}

    used = _aligned(*(rows.pop(name) for name in (*ANGLES, "is_shifted")))
    classes = rows.pop("class", None)
    used = _of_class(used, None if classes is None else classes - 1 + first_class, class_number)
    for name in rows:
        rows[name] = rows[name][used]
    if has_ctf:
        _check_ctf(rows)
    return Survey(used, *_tilt_series(rows, has_ctf))


def _summary(columns: Columns, has_ctf: bool) -> dict[str, NDArray[Any]]:
    """The few columns that the survey needs, in single precision to save memory."""
    columns.refuse_unsupported(has_ctf)
    if missing := [name for name in (*ANGLES, "rlnImageName") if name not in columns]:
        is_2d = "rlnAnglePsi" in columns and "rlnAngleTilt" in missing
        raise InputError(
            f"There is no column {', '.join(missing)}. Each particle needs an image, and a "
            f"pose from a 3-D refinement{', not from 2-D classes' * is_2d}."
        )
    numbers = {name: columns.numbers(name) for name in ANGLES}
    numbers |= {key: columns.lenient(name) for key, name in _NUMBERS.items() if name in columns}
    # Rows remain tilts when the columns that show their dose are ignored.
    for name in ("rlnCtfBfactor", "rlnMicrographPreExposure"):
        if name in columns.written:
            numbers[name] = lenient_numbers(columns.written[name])
    found: dict[str, NDArray[Any]] = {key: each.astype(np.float32) for key, each in numbers.items()}
    found["is_shifted"] = np.any([columns.lenient(name) for name in ORIGINS], axis=0)
    if names := [name for name in _PARTICLE_NAMES if name in columns]:
        found["particle"] = columns.keys(names[0])
    return found


def _aligned(rot: NDArray[Any], tilt: NDArray[Any], psi: NDArray[Any], is_shifted: Flags) -> Flags:
    """The rows that a 3-D alignment has given a pose."""
    if len(tilt) < _FEWEST_TO_JUDGE:
        return np.ones(len(tilt), bool)
    advice = "Give the particles of a 3-D refinement or classification."
    if not (rot.any() or tilt.any() or psi.any()):
        raise InputError(
            f"{', '.join(ANGLES)} are 0 for all particles, which were never aligned. {advice}"
        )
    if not (tilt % 180).any() or not (np.ptp(tilt) or np.ptp(rot)):
        raise InputError(
            "All particles are seen along one axis, by rlnAngleRot and rlnAngleTilt. Such poses "
            f"come from 2-D classes, and are no 3-D alignment. {advice}"
        )
    # A refinement with high symmetry keeps rot small, so only tilt can be judged on its own.
    small = [np.abs(each).max() < 6.3 for each in (rot, tilt, psi)]
    if all(small) or (np.abs(tilt).max() < 3.15 and len(tilt) >= 5 * _FEWEST_TO_JUDGE):
        names = ", ".join(name for name, each in zip(ANGLES, small, strict=True) if each)
        raise InputError(
            f"No value of {names} exceeds 2π, so they seem to be in radians. The table must have "
            "degrees: multiply them by 180/π."
        )

    def excess(among: Flags, allowed: float) -> Flags:
        """The rows at rot = tilt = 0, if they are many more than a grid has at any other tilt."""
        at_zero: Flags = among & (rot == 0) & (tilt == 0)
        rivals = np.unique(tilt[among & (tilt % 180 != 0)], return_counts=True)[1].max(initial=0)
        return at_zero & bool(at_zero.sum() > allowed + 3 * rivals)

    # A row that no job has touched is all zeros. Where the other rows have shifts, two such rows
    # are no coincidence. A row from 2-D classes has psi and shifts as a true top view has, so those
    # count only if they are a twentieth of the table.
    is_blank = (psi == 0) & ~is_shifted
    has_shifts = 2 * is_shifted.sum() > (~is_blank).sum()
    unaligned = excess(is_blank, 1 if has_shifts else 5)
    unaligned |= excess(~unaligned, max(10, len(tilt) / 20))
    if unaligned.any():
        warn(
            f"{unaligned.sum()} of the {len(tilt)} particles are left out, since they were never "
            "aligned in 3-D: their rlnAngleRot and rlnAngleTilt, or their pose, are exactly 0."
        )
    return ~unaligned


def _of_class(used: Flags, classes: NDArray[Any] | None, chosen: int | None) -> Flags:
    if classes is None:
        if chosen is not None:
            raise InputError("--class needs rlnClassNumber, or cryoSPARC's classes.")
        return used
    numbers, counts = np.unique(classes[used], return_counts=True)
    largest = np.sort(np.argsort(-counts, kind="stable")[:10])
    listed = ", ".join(f"{numbers[i]:g} ({counts[i]} particles)" for i in largest)
    listed += ", …" * (len(numbers) > len(largest))
    if chosen is None:
        if len(numbers) > 1:
            warn(
                f"The particles are of {len(numbers)} classes, whose maps may differ in shape and "
                f"orientation: {listed}. All are used; --class N chooses one, and --ignore "
                "rlnClassNumber takes them for one."
            )
        return used
    if chosen not in numbers:
        raise InputError(f"No particle is of class {chosen}. The classes are {listed}.")
    of_class: Flags = used & (classes == chosen)
    return of_class


def _check_ctf(rows: dict[str, NDArray[Any]]) -> None:
    if "defocus" not in rows:
        return
    if not np.any(rows.get("scale", 1)):
        raise InputError(
            "rlnCtfScalefactor is 0 for all particles, which leaves no signal; "
            "--ignore rlnCtfScalefactor takes it to be 1."
        )
    defocus = rows["defocus"]
    typical, rule = np.median(defocus), "rlnDefocusU and rlnDefocusV must be in Å"
    # Microscopes are used at 0.3 to 10 µm, and closer to focus only with a phase plate.
    n_tiny = np.count_nonzero((defocus != 0) & (np.abs(defocus) < 20))
    if 2 * n_tiny > len(defocus):
        raise InputError(
            f"The defocus is about {typical:.3g}, so it seems to be in µm (micrometres). {rule}: "
            "multiply them by 10000."
        )
    if n_tiny > len(defocus) / 100:
        warn(f"{n_tiny} particles have a defocus below 20, as if in µm. {rule}.")
    elif not defocus.any():
        warn("rlnDefocusU is 0 for all particles. If the images have no CTF, give --no-ctf.")
    elif typical < 0:
        warn(f"The defocus is negative, about {typical:.0f}. {rule}, and positive for underfocus.")
    elif typical > 2e5:
        warn(f"The defocus is about {typical:.3g}, which would be over 20 µm. {rule}.")
    elif defocus.max() < 5000 and np.abs(rows.get("phase_shift", 0)).max() < 10:
        warn(f"The defocus is only about {typical:.0f}, as if in nm. {rule}.")


def _tilt_series(rows: dict[str, NDArray[Any]], has_ctf: bool) -> tuple[bool, bool, NDArray[Any]]:
    """Recognises a tilt series, and returns the last three fields of a Survey.

    Warp lists each tilt of a particle as a row, names the particle as the row's group, and gives
    the damping by the dose so far as a B-factor of the other sign than RELION's.
    """
    particles = rows.get("particle", np.empty(0, np.uint64))

    def is_dose(values: NDArray[Any] | None, may_repeat: bool = True) -> bool:
        """Whether values vary within a particle and recur between particles, as a dose does."""
        if not len(particles) or values is None or not np.ptp(values):
            return False
        # The keys are hashes, so that different pairs all but never have the same sum.
        n_pairs = len(np.unique(particles + values.view(np.uint32)))
        is_crossed = n_pairs >= 2 * max(len(np.unique(particles)), len(np.unique(values)))
        return is_crossed and (may_repeat or n_pairs == len(values))

    def is_negative(values: NDArray[Any]) -> bool:
        return bool(np.ptp(values) and values.max() <= -values.min() / 10)

    b, written = (rows.get(name, np.zeros(1, np.float32)) for name in ("b", "rlnCtfBfactor"))
    is_negated = is_negative(b) and bool(b.min() < _LOWEST_FITTED_B or is_dose(b))
    is_series = (
        is_negated
        or (is_negative(written) and is_dose(written))
        or (written.min() >= 0 and is_dose(written, may_repeat=False))
        or is_dose(rows.get("rlnMicrographPreExposure"))
    )
    if is_negated and has_ctf:
        warn(
            f"rlnCtfBfactor is negative, down to {b.min():.0f} Å², as in Warp's tilt series. It is "
            "taken as damping by the dose, not as sharpening, and the rows as tilts."
        )
    elif has_ctf and np.median(b) < _LOWEST_FITTED_B:
        warn(
            f"rlnCtfBfactor is about {np.median(b):.0f} Å², which sharpens the CTF. Damping has a "
            "positive value; --ignore rlnCtfBfactor goes on without either."
        )
    is_named = is_series and 1 < len(np.unique(particles)) < len(particles)
    return is_negated, is_series, particles if is_named else np.empty(0, np.uint64)
