"""What two half maps share. Their noise is independent, so it adds 0 to their mean cross-power.

With the mean s and the half difference d of the halves, the cross-power is |s|² − |d|². Its
variance is the mean of 4 sᵀΣs, where Σ is the covariance of d.
"""

import numpy as np

from ..._arrays import Doubles
from ..._ball import Ball
from ..._group import Group
from ..._symmetry import Symmetry
from .._streams import warn
from ..results import CONFIDENCE_ERRORS, FSC_THRESHOLD, MOSTLY_EMPTY, HalfMaps, Shared
from .findings import broken_parent
from .inputs import Inputs
from .limits import Limits, on_own_grid, regrouped
from .region import Region
from .shells import Shells, by_irrep

_TEST_DEGREE = 100  # 70,000 functions are plenty to tell a correlation of 0 from one of 1
# Smooth noise has few degrees of freedom, so its estimated variance is itself uncertain. With
# errors wider by this factor, the 99% interval has its stated coverage in tests/bench/half_maps.py.
_LEEWAY = 1.15


def compare(
    inputs: Inputs,
    region: Region,
    limits: Limits,
    found: Symmetry | None,
    ball: Ball,
    centre: Doubles,
) -> HalfMaps:
    """Measures the shared asymmetry under the ball's group, or for C1 under the broken group."""
    if ball.group.order == 1 and found and (parent := broken_parent(found)):
        centre = parent.centre
        ball = limits.ball(parent.group, centre, parent.radius)
    one, other = (region.analyze(half, ball, centre) for half in inputs.halves)
    imposed = imposed_symmetry(inputs, ball, centre)
    shells = Shells(ball, inputs.first.map.voxel_size)
    sums = np.array([shells.sums(a * b) for a, b in ((one, other), (one, one), (other, other))])
    variances = _variances(one, other, ball, len(shells.resolutions))
    variances *= imposed.order if imposed else 1  # an imposed group's copies repeat the same noise

    def shared(first: int, last: int, least_fsc: float) -> Shared:
        cross, *powers = sums[:, first : last + 1].sum(axis=1)
        total, (of_symmetric, of_rest) = cross.sum(), variances[first : last + 1].sum(axis=0)
        fsc = float(total / (np.sqrt(powers[0].sum() * powers[1].sum()) or 1))
        if fsc <= least_fsc or total <= 3 * np.sqrt(of_symmetric + of_rest):
            return Shared(shells.resolutions[last], fsc)
        share = float(cross[1:].sum() / total)
        variance = (1 - share) ** 2 * of_rest + share**2 * of_symmetric
        error = float(_LEEWAY * np.sqrt(variance) / total)
        shares = by_irrep(ball.group, cross / total)
        return Shared(shells.resolutions[last], fsc, shares, share, error)

    rows = tuple(shared(index, index, FSC_THRESHOLD) for index in range(len(variances)))
    whole = shared(0, len(rows) - 1, 0)
    if whole.share is None:
        warn("The half maps share no signal: they may be of different particles or orientations.")
    elif inputs.sources:
        # Above degree 0, a map correlates with each of its halves about as well as they do with
        # each other, or better, even if it was filtered.
        maps = np.array([region.analyze(inputs.first, ball, centre), one, other])
        matrix = np.corrcoef(maps[:, ball.radial_count(0) :])
        if matrix[0, 1:].min() <= 0.3 * matrix[1, 2]:
            warn(f"{inputs.first.name} is unlike its half maps: it may be turned or shifted.")
    if imposed:
        warn(
            f"The half maps were made with {imposed.symbol} imposed, so they cannot show what "
            "breaks it. `polybasis variability` finds that in the particles."
        )
    is_clear = (whole.asymmetry or 0) > CONFIDENCE_ERRORS * (whole.asymmetry_error or 0)
    is_testable = ball.group.order > (imposed.order if imposed else 1)
    if found:
        is_testable &= found.empty_directions <= MOSTLY_EMPTY
        is_clear &= not found.anisotropy or broken_parent(found) is not None
    return HalfMaps(
        **vars(whole),
        group=ball.group,
        by_resolution=rows,
        imposed=imposed,
        is_testable=is_testable,
        is_asymmetric=is_testable and is_clear,
    )


def _variances(one: Doubles, other: Doubles, ball: Ball, n_shells: int) -> Doubles:
    """(shells, 2): the variance of the cross-power, for the symmetric part and for the rest.

    Noise with any spectrum under any smooth envelope has sᵀΣs = κ Σ_k |S_k|² |D_k|², where S and D
    are the Fourier transforms of s and d. The factor κ = ⟨s²d²⟩ / ⟨s²⟩⟨d²⟩ is above 1 where a mask
    confines both to the same part of the box.
    """
    mean = (one + other) / 2
    mean[: ball.radial_count(0)] = 0
    symmetric = ball.project(mean, 0)
    fields = on_own_grid(ball, np.array([(one - other) / 2, symmetric, mean - symmetric]))
    squares = np.square(fields, dtype=float).reshape(3, -1)
    overlaps = (squares[1:] * squares[0]).mean(axis=1)
    overlaps /= np.maximum(squares[1:].mean(axis=1) * squares[0].mean(), np.finfo(float).tiny)
    noise, *parts = (np.abs(np.fft.fftn(each.astype(float), norm="ortho")) ** 2 for each in fields)
    k = np.fft.fftfreq(len(noise), 1 / 2) ** 2
    shells = np.minimum(np.sqrt(k[:, None, None] + k[:, None] + k) * n_shells, n_shells - 1)
    sums = [np.bincount(shells.astype(int).ravel(), (part * noise).ravel()) for part in parts]
    return np.asarray(4 * overlaps * np.transpose(sums))


def imposed_symmetry(inputs: Inputs, ball: Ball, centre: Doubles) -> Group | None:
    """The subgroup of rotations that the refinement imposed on the half maps, or None.

    The halves' difference is noise. It correlates with its rotated copy by 0, or by 1 if that
    rotation was imposed.
    """
    ball = regrouped(ball, ball.group, _TEST_DEGREE)
    one, other = (ball.analyze(half.without_background(), centre) for half in inputs.halves)
    # If the halves differ in scale or sharpening, some symmetric signal is in their difference.
    shells, mean, noise = Shells(ball, 1), one + other, one - other
    leak, power = (shells.sums(mean * each).sum(axis=1) for each in (noise, mean))
    noise -= mean * (leak / np.where(power > 0, power, 1))[shells.of_function]
    noise[: ball.radial_count(0)] = 0
    turns = ball.group.rotations[np.linalg.det(ball.group.rotations) > 0]
    kept = [turn for turn in turns if ball.rotate(noise, turn) @ noise > noise @ noise / 2]
    group = Group.from_rotations(kept) if len(kept) > 1 else None
    return group if group and group.order == len(kept) else None
