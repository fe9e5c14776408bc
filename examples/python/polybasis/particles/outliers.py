"""The classes of an image: good, unposed, or contaminated.

An unposed image shows no particle at its pose. It is a false pick or is aligned wrongly, so the
mean's spherical average explains it better than the mean does. A contaminated image has far more
noise at low frequencies than the others, as under a lump of ice. Each class has a share, which is
fitted, and an image counts in the fit as much as its chance of being good.

The contaminated classes have fixed noise spectra. A fitted one would drift toward that of the good
images, and then take any share of them.
"""

import numpy as np

from .._arrays import Doubles, Floats

GOOD, UNPOSED, CONTAMINATED = 0, 1, slice(2, None)
# Each contaminated class adds so many times the usual noise, out to so many cycles a box.
_CONTAMINATIONS = np.array([(gain, cycles) for gain in (4, 20) for cycles in (2, 4, 8)])
COUNT = 2 + len(_CONTAMINATIONS)
UNPOSED_CONTRAST_VARIANCE = 0.5**2  # so that an image of nothing is within two deviations
ALL_GOOD = np.eye(COUNT)[GOOD]  # the shares before any image is doubted
_SHARE_ITERATIONS = 200
# An image's noise may be scaled down only so far. Below that, the misfit is the model's own error.
_LEAST_NOISE_SCALE = 0.5


def chances(log_likelihoods: Doubles, shares: Doubles) -> tuple[Doubles, Doubles]:
    """Of each image and class, and each image's log-likelihood over all classes."""
    with np.errstate(divide="ignore"):  # for a share of 0
        joint = log_likelihoods + np.log(shares)
    total = np.logaddexp.reduce(joint, axis=1)
    return np.exp(joint - total[:, None]), total


def best_shares(log_ratios: Floats, weights: Floats) -> Doubles:
    """By expectation-maximisation, from each image's log-likelihoods less their largest."""
    ratios, shares = np.exp(np.maximum(log_ratios, -60)), np.full(COUNT, 1 / COUNT, np.float32)
    for _ in range(_SHARE_ITERATIONS):
        shares *= (weights / (ratios @ shares)) @ ratios
        shares = np.maximum(shares / shares.sum(), 1e-7)
    best: Doubles = shares.astype(float) / shares.sum(dtype=float)
    return best


def noise_scales(squares: Doubles, freedom: Doubles) -> Doubles:
    """The factor on an image's noise variance that fits the squared norm of its residual best."""
    scales: Doubles = np.maximum(squares / np.maximum(freedom, 1), _LEAST_NOISE_SCALE)
    return scales


def scaled_log_likelihood(squares: Doubles, freedom: Doubles) -> Doubles:
    """Of a whitened residual, at that factor."""
    scales = noise_scales(squares, freedom)
    result: Doubles = -(squares / scales + freedom * np.log(scales)) / 2
    return result


def contamination_log_ratios(squares: Floats, freedom: Floats, cycles: Doubles) -> Doubles:
    """Of each contaminated class to the good one, from the residuals' squares by frequency."""
    gains, reaches = np.vstack([(0, 1), _CONTAMINATIONS]).T
    spectra = 1 + gains / (1 + (cycles[:, None] / reaches) ** 4)
    total = freedom.sum(axis=1, keepdims=True, dtype=float)
    values = scaled_log_likelihood(squares @ (1 / spectra), total) - freedom @ np.log(spectra) / 2
    ratios: Doubles = values[:, 1:] - values[:, :1]
    return ratios
