"""A map's values between its voxels, on planes and cylinders about any axis."""

import itertools

import numpy as np

from .._arrays import Doubles, Floats


def axes_about(axis: Doubles, towards: Doubles) -> Doubles:
    """Right-handed unit rows x, y and z: z along the axis, and x nearest to `towards`."""
    z, x, _ = np.linalg.qr(np.c_[axis, towards], mode="complete")[0].T
    z, x = z * np.copysign(1, z @ axis), x * np.copysign(1, x @ towards)
    return np.array([x, np.cross(z, x), z])


def sample(voxels: Floats, points: Doubles) -> Doubles:
    """Trilinear interpolation at points (..., 3). Outside the box, the nearest face's values."""
    places = np.clip(points.reshape(-1, 3)[:, ::-1], 0, np.subtract(voxels.shape, 1.001)).T
    low, values = np.maximum(places, 0).astype(int), np.zeros(places.shape[1])
    weights, start = (
        (1 + low - places, places - low),
        np.ravel_multi_index(tuple(low), voxels.shape),
    )
    for k, j, i in itertools.product((0, 1), repeat=3):
        corner = voxels.take(start + (k * voxels.shape[1] + j) * voxels.shape[2] + i, mode="clip")
        values += weights[k][0] * weights[j][1] * weights[i][2] * corner
    return values.reshape(points.shape[:-1])
