"""Draws atoms as a density."""

from collections.abc import Iterator

import numpy as np

from .._arrays import Doubles, Floats
from ._assembly import Assembly, Part
from ._mrc import Map

# An atom is a Gaussian of σ = 1 voxel, which aliases by under 1e-3 up to this band limit.
BAND_LIMIT = 0.6
_REACH = 4  # voxels
MARGIN = 5  # voxels from the last atom to the face of the box
_CLUSTER_SIDE = 8  # voxels
_ATOMS_AT_ONCE = 2048


def draw(assembly: Assembly, centre: Doubles, voxel_size: float, half_side: int) -> Map:
    """Electrons per Å³, in a cube of 2·half_side + 1 voxels about `centre` that holds all atoms."""
    origin = centre - half_side * voxel_size
    density = np.zeros((2 * half_side + 1,) * 3, np.float32)
    volume = (np.sqrt(2 * np.pi) * voxel_size) ** 3
    for part in assembly.parts:
        for cluster in _clusters(part, _CLUSTER_SIDE * voxel_size):
            weights = (cluster.weights / volume).astype(np.float32)
            for positions in cluster.copies():
                _add_gaussians(density, (positions - origin) / voxel_size, weights)
    return Map(density, voxel_size, tuple(origin.tolist()))


def _clusters(part: Part, side: float) -> Iterator[Part]:
    """Splits a part into groups of nearby atoms, so that each copy touches a small block."""
    cells = np.floor((part.positions - part.positions.min(axis=0)) / side).astype(int)
    keys = np.ravel_multi_index(tuple(cells.T), cells.max(axis=0) + 1)
    order = np.argsort(keys, kind="stable")
    for members in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1):
        for start in range(0, len(members), _ATOMS_AT_ONCE):
            some = members[start : start + _ATOMS_AT_ONCE]
            yield Part(part.positions[some], part.weights[some], part.operators)


def _add_gaussians(density: Floats, positions: Doubles, weights: Floats) -> None:
    """A Gaussian is a product over the axes, so the sum over a small block is a matrix product."""
    first = np.ceil(positions.min(axis=0) - _REACH).astype(int)
    end = np.floor(positions.max(axis=0) + _REACH).astype(int) + 1
    offsets = (positions - first).T.astype(np.float32)
    x, y, z = (
        _gaussian(np.arange(count, dtype=np.float32)[:, None] - along)
        for count, along in zip(end - first, offsets, strict=True)
    )
    block = ((z * weights)[:, None] * y).reshape(-1, len(weights)) @ x.T
    density[first[2] : end[2], first[1] : end[1], first[0] : end[0]] += block.reshape(
        len(z), len(y), -1
    )


def _gaussian(offsets: Floats) -> Floats:
    """The floor keeps products of three from underflow, which is slow."""
    values: Floats = np.exp(np.maximum(-0.5 * offsets * offsets, -20))
    return values
