"""Gibbs sampling of amounts a = 0 or 1, with the log-chance aᵀ·fields + aᵀ·couplings·a/2.

The couplings are symmetric, with 0 on the diagonal. A site is set to 1 if its field, given the
others, is above a draw from the logistic distribution.
"""

import functools

import numpy as np
import scipy.special

from ..._arrays import Doubles, Floats
from . import Evidence

FEW_DRAWS = 4096  # which suffice for a derivative, and are all the states of 12 sites
_CHAINS = 32  # for each image
_LEAST_ANNEALING_SWEEPS, _AVERAGING_SWEEPS = 16, 6
# An error in the prior's moments shifts the scores of all images alike, so it needs far more draws
# than there are images.
_PRIOR_CHAINS, _BURNING_SWEEPS, _PRIOR_SWEEPS = 16384, 20, 24
_TABLE_ROWS = 65521  # a prime, so that strides through the table do not meet


@functools.cache
def _logistic_draws() -> Floats:
    return np.random.default_rng(0).logistic(size=(_TABLE_ROWS, _CHAINS)).astype(np.float32)


def draw_prior(fields: Doubles, couplings: Doubles) -> tuple[Floats, Doubles]:
    """Independent draws (chains, sites), and E[aaᵀ]."""
    count, table = len(fields), _logistic_draws().ravel()
    starts = iter(np.random.default_rng(1).integers(len(table) - _PRIOR_CHAINS, size=1 << 14))
    fields32, couplings32 = fields.astype(np.float32), couplings.astype(np.float32)

    def thresholds() -> Floats:
        start = next(starts)
        return table[start : start + _PRIOR_CHAINS]

    states = np.array([thresholds() > 0 for _ in range(count)], np.float32)
    flip_fields = (2 * fields + couplings.sum(axis=1)).astype(np.float32)
    mixed, (given, drawn) = np.zeros((count, count)), np.zeros((2, count))
    for sweep in range(-_BURNING_SWEEPS, _PRIOR_SWEEPS):
        # Turning all sites over lets a chain pass between full and empty particles.
        states = np.abs((flip_fields @ (0.5 - states) > thresholds()) - states)
        for site in range(count):
            states[site] = fields32[site] + couplings32[site] @ states > thresholds()
        if sweep >= 0:
            # Each site's chance given the others has the mean of its amount, with far less noise.
            chances = scipy.special.expit(fields32[:, None] + couplings32 @ states)
            mixed += chances @ states.T
            given += chances.sum(axis=1, dtype=float)
            drawn += states.sum(axis=1)
    mixed, given, drawn = (each / (_PRIOR_CHAINS * _PRIOR_SWEEPS) for each in (mixed, given, drawn))
    moments = mixed + np.outer(given, given - drawn)
    np.fill_diagonal(moments, given)
    return np.ascontiguousarray(states.T), (moments + moments.T) / 2


def anneal(
    fields: Doubles, couplings: Doubles, draws: Floats, evidence: Evidence
) -> tuple[Doubles, Doubles, Doubles]:
    """Each image's E[aaᵀ], its log-evidence, and its chances that 0, 1, 2… sites are occupied.

    This is Neal's annealed importance sampling. The chains start at draws of the prior, and the
    image's log-likelihood is turned on in steps.
    """
    rows, count = evidence.rows.astype(np.int64), len(fields)
    diagonal = np.einsum("iaa->ia", evidence.information)
    own = (evidence.projection - diagonal / 2).astype(np.float32)[..., None]
    overlaps = (diagonal[..., None] * np.eye(count) - evidence.information).astype(np.float32)
    fields32, couplings32 = fields.astype(np.float32)[:, None], couplings.astype(np.float32)
    chains = (rows[:, None] * (_CHAINS + 1) + np.arange(_CHAINS)) % len(draws)
    states = np.ascontiguousarray(draws[chains].swapaxes(1, 2))  # (images, sites, chains)
    table, clock = _logistic_draws(), iter(range(1 << 30))

    def sweep(share: float) -> None:
        linear, quadratic = fields32 + share * own, couplings32 + share * overlaps
        for site in range(count):
            thresholds = table[
                (rows * 7919 + next(clock) * (1 + rows // _TABLE_ROWS)) % _TABLE_ROWS
            ]
            states[:, site] = (
                linear[:, site] + (quadratic[:, None, site] @ states)[:, 0] > thresholds
            )

    steps = max(_LEAST_ANNEALING_SWEEPS, count // 2)
    log_weights = np.zeros((len(rows), _CHAINS))
    for step in range(steps):
        log_weights += np.einsum("iac,iac->ic", states, own + overlaps @ states / 2) / steps
        sweep((step + 1) / steps)
    largest = log_weights.max(axis=1, keepdims=True)
    weights = np.exp(log_weights - largest)
    average = weights.mean(axis=1)
    # The last term takes out the bias of a mean's logarithm, to the first order.
    log_evidence = (
        largest[:, 0] + np.log(average) + weights.var(axis=1) / average**2 / (2 * _CHAINS)
    )

    bounds = np.cumsum(weights, axis=1) / average[:, None]
    parents = np.sum(bounds[:, None, :-1] < np.arange(_CHAINS)[:, None] + 0.5, axis=2)
    states[:] = np.take_along_axis(states, parents[:, None], axis=2)
    means, products = np.zeros((len(rows), count)), np.zeros(overlaps.shape)
    counts = np.zeros((len(rows), count + 1))
    for _ in range(_AVERAGING_SWEEPS):
        sweep(1)
        chances = scipy.special.expit(fields32 + own + (couplings32 + overlaps) @ states)
        given, drawn = chances.mean(axis=2), states.mean(axis=2)
        means += given
        products += (
            chances @ states.swapaxes(1, 2) / _CHAINS + given[:, :, None] * (given - drawn)[:, None]
        )
        counts += (states.sum(axis=1)[..., None] == np.arange(count + 1)).mean(axis=1)
    products = (products + products.swapaxes(1, 2)) / 2
    np.einsum("iaa->ia", products)[:] = means
    return products / _AVERAGING_SWEEPS, log_evidence, counts / _AVERAGING_SWEEPS
