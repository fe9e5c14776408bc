"""What the refinement got wrong in each image: its pose, its contrast and its B-factor.

An image has seven corrections θ to its row of the table, and the model is linearised about them.
A linear term about the table's own pose would not do: errors of a few degrees leave terms of
higher order, which pass for modes. Nor would the best-fitting θ, since images that are aligned to
the mean's noise make that noise grow. So θ is drawn from its posterior, as in stochastic
expectation-maximisation. The residual at such a draw has the same law as at the true θ.

The corrections have independent Gaussian priors, whose variances are fitted.
"""

import numpy as np
from scipy.spatial.transform import Rotation

from .._arrays import Doubles, Floats
from .source import Batch, Source

# A rotation vector in the map's frame, in radians; a shift in working voxels; the logarithm of the
# contrast; and the exponent by which a B-factor damps the highest frequency that is used.
TURNS, SHIFTS, CONTRAST, DAMPING = slice(0, 3), slice(3, 5), 5, 6
COUNT = 7
FIRST_VARIANCES = np.square([*[np.radians(2.5)] * 3, 1, 1, 0.2, 0.2])
LEAST_VARIANCES = 1e-4 * FIRST_VARIANCES
BOUNDS = np.array([1, 1, 1, 16, 16, 3, 5.0])  # of the corrections
_MEMORY = 0.4  # of the last draw, which damps the swings where the model is far from linear


def corrected_poses(poses: Doubles, corrections: Doubles) -> Doubles:
    """The poses (P t) after the turns and shifts."""
    turns = Rotation.from_rotvec(corrections[:, TURNS]).as_matrix()
    return np.dstack([poses[..., :3] @ turns, poses[..., 3] + corrections[:, SHIFTS]])


def damping_exponents(source: Source, batch: Batch) -> Floats:
    """(k/k_max)² for each image and frequency."""
    squares: Floats = np.outer(
        np.square(batch.stretches / source.radius, dtype=np.float32),
        np.square(source.cycles, dtype=np.float32),
    )
    return squares


def envelopes(exponents: Floats, corrections: Doubles) -> Floats:
    """What the contrasts and the B-factors multiply the filters by."""
    contrast, damping = corrections[:, [CONTRAST, DAMPING]].T.astype(np.float32)
    factors: Floats = np.exp(contrast[:, None] - damping[:, None] * exponents)
    return factors


def plane_derivatives(images: Floats, frequencies: Doubles, exponents: Floats, out: Floats) -> None:
    """Writes those of images (n, 2F) by the shifts, the contrast and the damping to (n, 4, 2F)."""
    values, derivatives = images.view(np.complex64), out.view(np.complex64)
    ramps = (-2j * np.pi * frequencies.T).astype(np.complex64)
    np.multiply(values[:, None], ramps, out=derivatives[:, :2])
    derivatives[:, 2] = values
    np.multiply(values, -exponents, out=derivatives[:, 3])


def redrawn(last: Doubles, means: Doubles, covariances: Doubles, normals: Floats) -> Doubles:
    """The next draws, by a Crank-Nicolson step, which leaves a Gaussian posterior unchanged."""
    noise = np.einsum("iab,ib->ia", np.linalg.cholesky(covariances), normals)
    drawn: Doubles = means + _MEMORY * (last - means) + np.sqrt(1 - _MEMORY**2) * noise
    return drawn


def next_variances(
    variances: Doubles, squares: Doubles, gains: Doubles, squared_gains: Doubles
) -> Doubles:
    """A damped step of Fisher scoring, from means over the images.

    A gain is the share of the prior's variance that an image removes. It is also what the square
    of the posterior mean should be, in units of that variance.
    """
    growth = 1 + 0.6 * (squares / variances - gains) / np.maximum(squared_gains, 1e-30)
    result: Doubles = np.clip(variances * np.clip(growth, 0.4, 3), LEAST_VARIANCES, BOUNDS**2 / 4)
    return result
