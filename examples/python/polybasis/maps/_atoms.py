"""Draws atoms as a density."""

import numpy as np

from .._arrays import Doubles
from ._mrc import Map
from ._structure import Assembly

# An atom is a Gaussian of σ = 1 voxel, which aliases by under 1e-3 up to this band limit.
BAND_LIMIT = 0.6
_WINDOW = np.arange(-3, 5)
MARGIN = 5  # voxels from the last atom to the face of the box
_ATOMS_AT_ONCE = 8192


def draw(assembly: Assembly, centre: Doubles, voxel_size: float, half_side: int) -> Map:
    """Electrons per Å³ in a cube of 2·half_side + 1 voxels about `centre`, which must hold all."""
    side = 2 * half_side + 1
    origin = centre - half_side * voxel_size
    positions = (assembly.positions - origin) / voxel_size
    weights = assembly.weights / (np.sqrt(2 * np.pi) * voxel_size) ** 3
    density = np.zeros(side**3, np.float32)
    by_height = np.argsort(positions[:, 2])  # so that each batch touches a thin slab
    for start in range(0, len(positions), _ATOMS_AT_ONCE):
        batch = by_height[start : start + _ATOMS_AT_ONCE]
        voxels = np.floor(positions[batch]).astype(int)[..., None] + _WINDOW
        x, y, z = np.exp(-0.5 * (voxels - positions[batch, :, None]) ** 2).swapaxes(0, 1)
        i, j, k = voxels.swapaxes(0, 1)
        values = np.einsum("n,nk,nj,ni->nkji", weights[batch], z, y, x)
        indices = (k[:, :, None, None] * side + j[:, None, :, None]) * side + i[:, None, None, :]
        first = indices.min()
        slab = np.bincount((indices - first).ravel(), values.ravel())
        density[first : first + len(slab)] += slab
    return Map(density.reshape(side, side, side), voxel_size, tuple(origin.tolist()))
