"""From the Gaussian modes to a first map of a discrete change, and the subgroup that it keeps.

The modes span the change's symmetry copies. So projecting a small bump at some point onto the modes
gives the copy that covers that point, less the copies' average if that does not vary. A column of
the covariance is not used instead: it would also hold the copies that are correlated with this one,
and so take two coupled sites for one.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.ndimage
from numpy.typing import NDArray

from .._arrays import Doubles, Floats
from .._errors import InputError
from .._group import Group
from . import places, volumes
from .sites import Sites
from .space import Space

# An element keeps the change if the turned change has this cosine with it, weighted by shell as the
# images are. Distinct copies that touch reach half of this, and noise lowers the cosine of a true
# symmetry only a little.
_KEPT_COSINE = 0.7
# The support holds the voxels with this share of the largest local power, and a margin of this many
# voxels.
_LEAST_POWER, _MARGIN = 0.06, 2
# A voxel belongs to another copy if the change has less than this share of that copy's power there.
_GHOST = 0.5
_CLEARLY_SPARSER = 0.9  # the sum of two copies is √2 times as spread as one
_NEAR = 0.12  # the width of the focus around --near, as a share of the box's side


@dataclass(frozen=True)
class Located:
    """A change at site 0. Its size and its sign are not known yet."""

    sites: Sites
    change: Floats
    support: Floats


def locate(
    space: Space,
    modes: Floats,
    weights: Doubles,
    focus: Floats | None,
    subgroup: str | None,
) -> Located:
    """Finds the change where the `modes` vary most, within `focus`.

    `modes` has the maps of the real modes, and `weights` the mean of PᵀP by shell. `subgroup` is a
    type of symmetry that the change must keep.
    """
    group = space.group
    power = scipy.ndimage.gaussian_filter(np.einsum("mzyx,mzyx->zyx", modes, modes), 1)
    flat = modes.reshape(len(modes), -1)
    inverse = np.linalg.pinv((flat @ flat.T).astype(float), 1e-5, hermitian=True)
    point = _purest_point(group, modes, inverse, power, power if focus is None else power * focus)
    if focus is None:
        point = group.rotations[places.uppermost(group, point)] @ point
    amounts = inverse @ (flat @ _bump(len(power), point, 1).ravel())
    coeffs = space.coeffs((amounts.astype(np.float32) @ flat).reshape(power.shape))

    seen = np.interp(space.frequencies, np.arange(len(weights)), weights) * coeffs
    turned = space.turned(coeffs, group.rotations)
    cosines = turned @ seen / (coeffs @ seen)
    kept = places.closure(group.product_table, np.flatnonzero(cosines >= _KEPT_COSINE))
    chosen = kept if subgroup is None else _subgroup_of_type(group, subgroup, cosines)
    both = places.closure(group.product_table, np.union1d(kept, chosen))
    distinct = Sites(group, both)
    change = _without_average(space, space.map(turned[both].mean(axis=0)), distinct)
    support = _support(space, change, distinct)
    if not np.isin(kept, chosen).all():
        # The user's subgroup is smaller than the one found. Favour the point, or the fit could
        # never leave the larger symmetry.
        change *= 0.5 + _bump(len(power), point, 2)
    symmetries = group.rotations[chosen]
    change = np.mean(space.copies(change, symmetries), axis=0)
    support = np.clip(np.max(space.copies(support, symmetries), axis=0), 0, 1)
    return Located(Sites(group, chosen), change * support, support)


def _purest_point(
    group: Group, modes: Floats, inverse: Doubles, power: Floats, sought: Floats
) -> Doubles:
    """A point of high variance that one copy alone covers.

    The variance may peak where wide copies overlap, and that point's projection is their sum. So
    the peak is kept only if no other point's projection is clearly sparser, by the ratio of its L1
    and L2 norms. `inverse` is the inverse of the modes' Gram matrix.
    """
    random, middle = np.random.default_rng(0), len(power) // 2

    def some_points(is_eligible: NDArray[np.bool_], count: int) -> Doubles:
        points: Doubles = random.choice(np.argwhere(is_eligible), count)[:, ::-1] - float(middle)
        return points

    def at(points: Doubles) -> Doubles:
        voxels = np.moveaxis(points[..., ::-1] + middle, -1, 0)
        return np.array([scipy.ndimage.map_coordinates(m, voxels, order=1) for m in modes], float)

    candidates = np.vstack([places.peak(sought), some_points(sought >= 0.3 * sought.max(), 100)])
    orbits = some_points(power > 0.05 * power.max(), 60000 // group.order) @ group.rotations
    on_orbits = at(orbits)

    def spread(amounts: Doubles) -> float:
        projection = np.sort(np.tensordot(amounts, on_orbits, 1), axis=0)
        if group.order > 2:
            projection = projection - projection[(group.order - 1) // 2]
        return float(np.abs(projection).sum() / (np.linalg.norm(projection) + 1e-300))

    spreads = np.array([spread(each) for each in at(candidates).T @ inverse])
    spreads[0] *= _CLEARLY_SPARSER
    point: Doubles = candidates[np.argmin(np.where(spreads > 0, spreads, np.inf))]
    return point


def _bump(side: int, point: Doubles, width: float) -> Floats:
    """A Gaussian about a point."""
    x, y, z = np.exp(-np.square((np.arange(side) - side // 2 - point[:, None]) / width) / 2)
    bump: Floats = (z[:, None, None] * y[:, None] * x).astype(np.float32)
    return bump


def around(side: int, point: Doubles) -> Floats:
    """Weights that focus the search on a point that the user gives, in voxels from the centre."""
    return _bump(side, point, _NEAR * side)


def _without_average(space: Space, change: Floats, sites: Sites) -> Floats:
    """Removes the symmetric part that the projection has added to a local change.

    At any voxel most copies of the true change are 0, so the median over the copies is that part.
    Density at half of the sites looks the same as its lack at the others; the lower median takes it
    for density.
    """
    if len(sites) == 1:
        return change
    rest: Floats = (
        change - np.sort(space.copies(change, sites.turns), axis=0)[(len(sites) - 1) // 2]
    )
    return rest


def _support(space: Space, change: Floats, sites: Sites) -> Floats:
    """A soft mask around the change.

    It leaves out faint traces of the other copies, which would pass for a coupling of the sites.
    """
    power = scipy.ndimage.gaussian_filter(np.square(change), 0.7)
    strongest = np.max(space.copies(power, sites.turns), axis=0)
    is_own = power >= np.maximum(_LEAST_POWER * power.max(), _GHOST * strongest)
    distances = scipy.ndimage.distance_transform_edt(~is_own)
    soft = np.square(np.cos(np.pi / 2 * np.clip((distances - _MARGIN + 1) / 3, 0, 1)))
    support: Floats = soft.astype(np.float32) * volumes.soft_ball(len(soft), len(soft) / 2, 2)
    return support


def subgroups_of_type(group: Group, symbol: str) -> Sequence[NDArray[Any]]:
    """The element numbers of each subgroup of this type. It refuses a type that does not occur."""
    wanted, table = Group(symbol), group.product_table
    found, fresh = {(0,)}, {(0,)}
    # Any point group has three generators at most.
    for _ in range(3):
        pairs = itertools.product(fresh, range(group.order))
        grown = {
            tuple(places.closure(table, np.array([*old, new])))
            for old, new in pairs
            if new not in old
        }
        fresh = {each for each in grown - found if wanted.order % len(each) == 0}
        found |= fresh
    sized = (np.array(each) for each in sorted(found) if len(each) == wanted.order)
    if typed := [each for each in sized if places.symbol(group, each) == wanted.symbol]:
        return typed
    raise InputError(f"{group.symbol} has no subgroup {wanted.symbol}.")


def _subgroup_of_type(group: Group, symbol: str, cosines: Doubles) -> NDArray[Any]:
    return max(subgroups_of_type(group, symbol), key=lambda elements: cosines[elements].sum())


def centre_of(change: Floats, sites: Sites) -> Doubles:
    """The middle of the change's strongest part, in voxels; on the subgroup's axis if near it."""
    side, power = len(change), scipy.ndimage.gaussian_filter(np.square(change), 0.7)
    peak, points = places.peak(power), np.indices(change.shape)[::-1].reshape(3, -1).T - side // 2
    is_counted = (power.ravel() > 0.25 * power.max()) & (
        np.linalg.norm(points - peak, axis=1) < side / 4
    )
    centre: Doubles = np.average(points[is_counted], 0, power.ravel()[is_counted])
    fixed: Doubles = (sites.group.rotations[sites.subgroup] @ centre).mean(axis=0)
    return fixed if np.linalg.norm(fixed - centre) < side / 6 else centre
