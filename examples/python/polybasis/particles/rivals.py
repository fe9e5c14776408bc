"""Which prior explains the images best: amounts that vary freely, one site, or each site.

All three get the same maps, the copies of one change, and each half's copies are tried on the other
half's images. So they differ only in the distribution of the amounts z of those copies, whatever
else varies in the particles. An image's log-likelihood is bᵀz - zᵀMz/2. This evidence, M and b, is
kept in memory for some images, and each prior's few parameters are fitted to it.
"""

import itertools
import math
from collections.abc import Mapping

import numpy as np

from .._abi import MAX_ISING_SITES, Prior
from .._arrays import Doubles
from .._fit import Model
from .._work import Progress
from .fit import State
from .passes import Evaluation, evidence
from .sites import Sites
from .source import Source

MOST_IMAGES = 20000
_MOST_ENTRIES, _ENTRIES_AT_ONCE = 2e7, 2e5  # of the images' M: in memory, and in one step
_MOST_STEPS, _LEAST_GAIN = 15, 0.3
# A lead counts from so many standard errors (Vuong's test). With many images any misfit is that
# significant, so to rule a prior out it must also be this share of what that prior explains.
_SIGNIFICANT, _NOTABLE_SHARE = 3, 0.05


def bytes_of_evidence(count: int, n_sites: int) -> float:
    """The most bytes that collect() takes for `count` images: its parts and their joined copy."""
    return 2 * 8 * min(min(count, MOST_IMAGES) * n_sites * (n_sites + 1), _MOST_ENTRIES)


def collect(
    source: Source, state: State, found: Evaluation, most: int, progress: Progress | None
) -> Doubles:
    """The evidence of up to `most` good images. One that is listed n times has a chance of 1/n."""
    count, n_sites = len(source.particles), state.model.n_states
    step = math.ceil(count / min(most, _MOST_ENTRIES / n_sites**2))
    is_kept = (found.good > 0.5) & (np.random.default_rng(0).random(count) < found.weights)
    with source.ranks.together():
        parts = [
            (int(batch.rows[0]), given[is_kept[batch.rows]])
            for _, batch, given in evidence(source, state.model, state.corrections, progress, step)
        ]
    every = sorted(itertools.chain(*source.ranks.each(parts)), key=lambda part: part[0])
    return np.concatenate([given for _, given in every])


def _under_gaussian(given: Doubles, covariance: Doubles) -> tuple[Doubles, Doubles, Doubles]:
    """For z of the covariance C: each image's gain, its (1 + MC)⁻¹b, and Σ (1 + MC)⁻¹M."""
    widened = np.eye(len(covariance)) + given[:, :-1] @ covariance
    solved = np.linalg.solve(widened, given.swapaxes(1, 2))
    pulls: Doubles = solved[..., -1].astype(float)  # a copy, so that the rest is freed
    squares = np.einsum("ia,ia->i", pulls, given[:, -1] @ covariance)
    return (squares - np.linalg.slogdet(widened)[1]) / 2, pulls, solved[..., :-1].sum(axis=0)


def gaussian_gains(sites: Sites, given: Doubles) -> Doubles:
    """Each image's gain of log-likelihood under a Gaussian prior, as Model.tuned() gives it.

    The prior may have any covariance that the group leaves unchanged. Fisher scoring fits it.
    """
    covariance, best, length = np.zeros((len(sites),) * 2), np.full(1, -np.inf), 0.8
    pieces = np.array_split(given, math.ceil(given.size / _ENTRIES_AT_ONCE))
    for _ in range(_MOST_STEPS):
        found = [_under_gaussian(piece, covariance) for piece in pieces]
        terms = np.concatenate([each[0] for each in found]) - sites.n_classes / len(given)
        pulls = np.concatenate([each[1] for each in found])
        information = np.sum([each[2] for each in found], axis=0)
        gain, best = terms.sum() - best.sum(), max(terms, best, key=np.sum)
        if abs(gain) < _LEAST_GAIN:
            break
        length /= 1 if gain > 0 else 2
        usual, observed = (
            sites.class_means(each / len(given))[sites.classes]
            for each in (information, pulls.T @ pulls)
        )
        inverse = np.linalg.pinv(usual, 1e-3, hermitian=True)
        values, directions = np.linalg.eigh(
            covariance + length * inverse @ (observed - usual) @ inverse
        )
        covariance = directions * np.maximum(values, 0) @ directions.T
    return best


def priors_for(sites: Sites) -> dict[str, Prior]:
    """The discrete priors that allow so many sites, by their commands' names, simpler first."""
    each = {"occupancy": Prior.EACH_SITE} if len(sites) <= MAX_ISING_SITES else {}
    return {"relax": Prior.ONE_SITE} | each


class Contest:
    """Compares the priors, each fitted to the same evidence, by their commands' names."""

    def __init__(self, sites: Sites, given: Doubles, models: Mapping[str, Model]) -> None:
        self._gains = {name: model.tuned(given)[1] for name, model in models.items()}
        self._gains["variability"] = gaussian_gains(sites, given)

    def leads(self, one: str, other: str) -> bool:
        """Whether one prior explains the images significantly better than another."""
        lead = self._gains[one] - self._gains[other]
        return bool(lead.sum() > _SIGNIFICANT * math.sqrt(len(lead)) * lead.std())

    def rules_out(self, one: str, other: str) -> bool:
        """Whether one prior leads another by a notable share of what that other explains."""
        totals = self._gains[one].sum(), self._gains[other].sum()
        return self.leads(one, other) and totals[0] - totals[1] > _NOTABLE_SHARE * abs(totals[1])

    def winner(self) -> str:
        """The simplest discrete prior that the images uphold, or else the Gaussian."""
        discrete = [name for name in self._gains if name != "variability"]
        return next(filter(self.upholds, discrete), "variability")

    def upholds(self, name: str) -> bool:
        """Whether this discrete prior leads the Gaussian, and no other prior rules it out."""
        is_ruled_out = any(self.rules_out(other, name) for other in self._gains)
        return self.leads(name, "variability") and not is_ruled_out
