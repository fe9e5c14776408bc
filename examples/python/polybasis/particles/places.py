"""Places in a symmetric particle, and the subgroups that keep them. Points are (x, y, z)."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arrays import Doubles, Floats
from .._group import Group


def peak(volume: Floats) -> Doubles:
    """Where a map is largest, in voxels from its centre, by a parabola along each axis."""
    index = np.array(np.unravel_index(volume.argmax(), volume.shape))
    steps = np.eye(3, dtype=int)
    before, after = (volume[tuple((index + side * steps).T % len(volume))] for side in (-1, 1))
    curvature = 2 * volume[tuple(index)] - before - after
    offsets = (after - before) / np.maximum(2 * curvature, 1e-30)
    place: Doubles = (index + offsets - len(volume) // 2)[::-1]
    return place


def uppermost(group: Group, point: Doubles) -> int:
    """The element that takes a point highest in z, then in x, then in y.

    Heights within a tenth of the point's radius count as equal. So the same copy of a point is
    reported, whichever one a fit has found.
    """
    copies, chosen = group.rotations @ point, np.arange(group.order)
    for axis in (2, 0, 1):
        heights = copies[chosen, axis]
        chosen = chosen[heights >= heights.max() - 0.1 * np.linalg.norm(point)]
    return int(chosen[0])


def closure(table: NDArray[Any], elements: NDArray[Any]) -> NDArray[Any]:
    """The elements of the subgroup that these generate, in order, by the table of products."""
    members = np.union1d([0], elements).astype(int)
    while len(products := np.unique(table[np.ix_(members, members)])) > len(members):
        members = products
    return members


def symbol(group: Group, elements: NDArray[Any]) -> str:
    """The type of the subgroup that these elements generate."""
    return Group.from_matrices(group.rotations[closure(group.product_table, elements)]).symbol


def axis_order(group: Group, point: Doubles, tolerance: float) -> int:
    """The highest order of an axis that passes within `tolerance` of a point, or 1."""
    distances = np.linalg.norm(np.cross(group.axes, point), axis=1)
    return int(group.axis_orders[distances <= tolerance].max(initial=1))
