"""What the priors with discrete states share. Each site has the amount a = 0 or 1 of a change.

A law gives the chance of each set of amounts, by a few values. The state is z = a - E[a], so that
the mean of the particles stays the mean map. The size of the change and the law's values are
fitted together by Newton's method. The curvature is the sum of the outer products of the images'
scores (Berndt, Hall, Hall and Hausman), whose inverse is also the values' covariance.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..._arrays import Doubles
from ..sites import Sites
from . import Evidence, Parameters, Posterior

_LONGEST_STEP = 0.5  # in the logarithm of the size, and in any value


@dataclass(frozen=True)
class Amounts:
    """The posterior of each image's a."""

    mean: Doubles
    products: Doubles  # E[aaᵀ]
    log_evidence: Doubles
    scores: Doubles  # its derivatives by the values
    counts: Doubles  # the chance that 0, 1, 2… sites have the change


class Law(Protocol):
    """The first of its values sets how many sites have the change."""

    sites: Sites
    ridge: Doubles  # the precisions of a Gaussian prior on the values, about 0
    bounds: tuple[Doubles, Doubles]

    def guesses(self) -> list[Doubles]:
        """Values from which to start."""

    def chance(self, values: Doubles) -> tuple[float, Doubles]:
        """E[a], and its derivatives by the values."""

    def amounts(self, values: Doubles, evidence: Evidence) -> Amounts:
        """Where the log-likelihood of a is bᵀa - aᵀMa/2."""


def scaled(evidence: Evidence, size: float) -> Evidence:
    """That of maps which are so many times as large."""
    return Evidence(evidence.information * size**2, evidence.projection * size, evidence.rows)


def posterior(law: Law, values: Doubles, evidence: Evidence) -> Posterior:
    """Of z. The scores are by the logarithm of the change's size, by the values, and by an offset.

    The offset adds the change to the mean at all sites. It is fitted with the mean, not here.
    """
    information, projection = evidence.information, evidence.projection
    (chance, slopes), totals = law.chance(values), information.sum(axis=2)
    found = law.amounts(values, Evidence(information, projection + chance * totals, evidence.rows))
    log_evidence = found.log_evidence - chance * (projection + chance * totals / 2).sum(axis=1)
    mean = found.mean - chance
    spread = found.products - found.mean[:, :, None] * found.mean[:, None]
    left = projection - np.einsum("iab,ib->ia", information, mean)
    by_size = np.einsum("ia,ia->i", left, mean) - np.einsum("iab,iab->i", information, spread)
    by_offset = left.sum(axis=1)
    scores = np.c_[by_size, found.scores - by_offset[:, None] * slopes, by_offset]
    statistics = {
        "scores": scores,
        "score_products": scores[:, :, None] * scores[:, None],
        "observed": law.sites.class_means(mean[:, :, None] * mean[:, None]),
        "counts": found.counts,
    }
    return Posterior(mean, spread, log_evidence, statistics)


def penalty(law: Law, values: Doubles) -> float:
    """That of the ridge."""
    return float(law.ridge @ values**2) / 2


def _curvature(law: Law, sums: Parameters) -> Doubles:
    matrix: Doubles = sums["score_products"] + np.diag(np.r_[0, law.ridge, 0] + 1e-6)
    return matrix


def covariance(law: Law, sums: Parameters) -> Doubles:
    """Of the values, with the size and the offset unknown too, from sums of the statistics."""
    inverse: Doubles = np.linalg.inv(_curvature(law, sums))[1:-1, 1:-1].astype(float)
    return inverse


def stepped(law: Law, values: Doubles, sums: Parameters, damping: float) -> tuple[float, Doubles]:
    """A factor for the change, and the next values. One that would leave its bound stays there."""
    matrix, gradient = (
        _curvature(law, sums)[:-1, :-1],
        sums["scores"][:-1] - np.append(0, law.ridge * values),
    )
    step = np.linalg.solve(matrix, gradient)
    step *= damping * min(1, _LONGEST_STEP / max(np.abs(step).max(), 1e-300))
    bounded = np.clip(values + step[1:], *law.bounds)
    step[0] += matrix[0, 1:] @ (values + step[1:] - bounded) / matrix[0, 0]
    return float(np.exp(np.clip(step[0], -_LONGEST_STEP, _LONGEST_STEP))), bounded
