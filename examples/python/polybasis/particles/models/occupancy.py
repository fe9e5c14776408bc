"""The law of a density that each site has or lacks: an Ising model.

    log P(a) = h·Σ a_i + Σ_{i<j} J[class of i, j]·(a_i - c)(a_j - c) + constant

The values are the field h, a coupling J for each class of pairs, and c, which is not fitted: it is
near the occupancy, so that a coupling hardly changes that. With few sites all states are summed
over. With more they are sampled, from fixed random numbers, so that a result can be repeated.
"""

import functools
from dataclasses import dataclass

import numpy as np
import scipy.special

from ..._arrays import Doubles, Floats
from ..sites import Sites
from . import Evidence, gibbs
from .laws import Amounts

MOST_SITES = 120
_MOST_SUMMED_SITES = 12
_COUPLING_SPREAD = 3  # of the prior that keeps J finite when sites always agree
_LARGEST_VALUE = 12


@dataclass(frozen=True)
class _Prior:
    """The law at some values, as the energy aᵀ·fields + aᵀ·couplings·a/2."""

    fields: Doubles
    couplings: Doubles
    states: Floats  # all of them, or draws
    log_chances: Doubles  # of each, if they are all
    chance: float  # E[a]
    products: Doubles  # E[aaᵀ]
    covariance: Doubles  # between the mean of a_i·a_j in each class, and the values' statistics


class EachSite:
    """The values are h, the couplings in the order of the classes, and c."""

    def __init__(self, sites: Sites) -> None:
        self.sites, self._is_summed = sites, len(sites) <= _MOST_SUMMED_SITES
        # The scores of c are 0, so that it stays as it is.
        self.ridge = np.r_[0, np.full(sites.n_classes - 1, _COUPLING_SPREAD**-2), 0]
        largest = np.full(sites.n_classes + 1, float(_LARGEST_VALUE))
        self.bounds = -largest, largest
        self._prior = functools.lru_cache(4)(self._prior_of)

    def guesses(self) -> list[Doubles]:
        """Independent sites."""
        couplings = np.zeros(self.sites.n_classes - 1)
        return [np.r_[scipy.special.logit(c), couplings, c] for c in (0.05, 0.25, 0.5, 0.75, 0.95)]

    def _statistics(self, products: Doubles, centre: float) -> Doubles:
        """What the energy multiplies by each value, from aaᵀ or its expectation."""
        means = np.einsum("...aa->...a", products)
        centred = products - centre * (means[..., :, None] + means[..., None, :]) + centre**2
        pairs = self.sites.class_sums(centred)[..., 1:] / 2
        total = means.sum(axis=-1, keepdims=True)
        return np.concatenate([total, pairs, 0 * total], axis=-1)

    def _prior_of(self, values: tuple[float, ...]) -> _Prior:
        sites, count, centre = self.sites, len(self.sites), values[-1]
        couplings = np.append(0, values[1:-1])[sites.classes]
        fields = values[0] - centre * couplings.sum(axis=1)
        if self._is_summed:
            states = (np.arange(1 << count)[:, None] >> np.arange(count) & 1).astype(np.float32)
            energies = states @ fields + np.einsum("sa,sa->s", states @ couplings, states) / 2
            log_chances = energies - np.logaddexp.reduce(energies)
            products = (states.T * np.exp(log_chances)) @ states
        else:
            states, products = gibbs.draw_prior(fields, couplings)
            log_chances = np.full(len(states), -np.log(len(states)))
        products = sites.class_means(products)[sites.classes]
        some, weights = (
            states[: gibbs.FEW_DRAWS].astype(float),
            np.exp(log_chances[: gibbs.FEW_DRAWS]),
        )
        outer = some[:, :, None] * some[:, None]
        terms = np.c_[sites.class_means(outer), self._statistics(outer, centre)]
        covariance = np.cov(terms.T, aweights=weights, bias=True)[
            : sites.n_classes, sites.n_classes :
        ]
        return _Prior(fields, couplings, states, log_chances, products[0, 0], products, covariance)

    def chance(self, values: Doubles) -> tuple[float, Doubles]:
        """E[a], and its derivatives by the values."""
        prior = self._prior(tuple(values))
        return prior.chance, prior.covariance[0]

    def correlations(self, values: Doubles) -> tuple[Doubles, Doubles]:
        """Between the amounts in each class of pairs, and their derivatives by the values."""
        prior = self._prior(tuple(values))
        chance, variance = prior.chance, max(prior.chance * (1 - prior.chance), 1e-12)
        correlations = (self.sites.class_means(prior.products)[1:] - chance**2) / variance
        by_chance = 2 * chance + correlations * (1 - 2 * chance)
        return correlations, (
            prior.covariance[1:] - np.outer(by_chance, prior.covariance[0])
        ) / variance

    def amounts(self, values: Doubles, evidence: Evidence) -> Amounts:
        """Exactly, or by annealing draws of the prior."""
        prior = self._prior(tuple(values))
        if self._is_summed:
            products, log_evidence, counts = _summed(prior, evidence)
        else:
            products, log_evidence, counts = gibbs.anneal(
                prior.fields, prior.couplings, prior.states, evidence
            )
        scores = self._statistics(products, values[-1]) - self._statistics(
            prior.products, values[-1]
        )
        return Amounts(np.einsum("iaa->ia", products), products, log_evidence, scores, counts)


def _summed(prior: _Prior, evidence: Evidence) -> tuple[Doubles, Doubles, Doubles]:
    """E[aaᵀ], the log-evidence, and the chances of the counts."""
    states, shape = prior.states.astype(float), evidence.information.shape
    outer = (states[:, :, None] * states[:, None]).reshape(len(states), -1)
    joint = evidence.projection @ states.T + prior.log_chances
    joint -= evidence.information.reshape(-1, outer.shape[1]) @ outer.T / 2
    largest = joint.max(axis=1, keepdims=True)
    chances = np.exp(joint - largest)
    totals = chances.sum(axis=1, keepdims=True)
    chances /= totals
    counts = chances @ np.eye(shape[1] + 1)[states.sum(axis=1).astype(int)]
    return (chances @ outer).reshape(shape), (largest + np.log(totals))[:, 0], counts
