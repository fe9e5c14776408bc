"""Takes noise out of modes that are the copies of one local change, such as a subunit's motion.

Each such mode covers all subunits, and so does its noise. But an orthogonal mixing O of each
irrep's modes onto its rows gives one map u, whose copies have the same covariance. For the right O,
u is the change of a single subunit, and all that lies elsewhere in it is noise.
"""

from collections.abc import Sequence

import numpy as np
import scipy.ndimage

from .._arrays import Doubles, Floats
from .space import IrrepSpace, Space, Vectors

_ITERATIONS = 3
_WIDTH = 1.5  # of the Gaussian over which power is compared, in voxels
Halves = tuple[Vectors, Vectors]


def _local_power(volume: Floats, width: float = _WIDTH) -> Floats:
    power: Floats = scipy.ndimage.gaussian_filter(np.square(volume), width)
    return power


def confined(
    space: Space, irreps: Sequence[IrrepSpace], halves: Sequence[Halves], smooth: Sequence[Halves]
) -> list[Halves]:
    """Each irrep's real modes in both halves, with what lies outside the one subunit removed.

    `smooth` has the same modes with their noisy shells damped, from which the subunit is found.
    """
    # More modes than one map holds are not the copies of one change.
    if any(one.shape[1] > each.in_set for each, (one, _) in zip(irreps, halves, strict=True)):
        return list(halves)

    def joined(modes: Sequence[Vectors], mixings: Sequence[Doubles]) -> Floats:
        return space.map(np.sum(list(map(IrrepSpace.mixed, irreps, modes, mixings)), axis=0))

    def mixings_towards(target: Floats) -> list[Doubles]:
        """The O that maximise the inner product of u with `target`: Procrustes' problem."""
        coeffs = space.coeffs(target)
        products = (each.products(v, coeffs) for each, v in zip(irreps, averages, strict=True))
        return [u @ vt for u, _, vt in (np.linalg.svd(p, full_matrices=False) for p in products)]

    averages = [(one + other) / 2 for one, other in smooth]
    change = joined(
        averages, [np.eye(v.shape[1], s.dim) for s, v in zip(irreps, averages, strict=True)]
    )
    power = _local_power(change)
    mixings = mixings_towards((power == power.max()).astype(np.float32))
    # As in varimax, each round moves power to where there is most.
    for _ in range(_ITERATIONS):
        change = joined(averages, mixings)
        mixings = mixings_towards(_local_power(change) * change)

    # A Wiener filter in space. The noise's level varies slowly, and a single map estimates it
    # poorly, so it is smoothed over twice the width.
    noise = joined([(one - other) / 2 for one, other in smooth], mixings)
    ratio = _local_power(noise, 2 * _WIDTH) / np.maximum(
        _local_power(joined(averages, mixings)), 1e-30
    )
    mask = np.clip(1 - ratio, 0, 1).astype(np.float32)
    one, other = (space.coeffs(mask * joined(half, mixings)) for half in zip(*halves, strict=True))
    return [(s.unmixed(one, o), s.unmixed(other, o)) for s, o in zip(irreps, mixings, strict=True)]
