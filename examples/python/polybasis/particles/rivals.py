"""Which prior explains the images best: amounts that vary freely, one site, or each site.

All three get the same maps, the copies of one change, and each half's copies are tried on the other
half's images. So they differ only in the law of the amounts, whatever else varies in the particles.
M and b of some images are kept in memory, and each law's few values are fitted to them.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._arrays import Doubles, Floats
from .._work import Progress, part_of
from . import outliers
from .fit import Evaluation, Fit, State
from .guards import guards
from .inference import scrutinise
from .models import Evidence, Posterior, laws
from .models.laws import Law
from .models.occupancy import MOST_SITES, EachSite
from .models.relaxation import OneSite
from .passes import Model, inferences
from .sites import Sites

_MOST_ENTRIES = 2e7  # of all M
_IMAGES_AT_ONCE, _IMAGES_FOR_GUESSES = 250, 1000
_MOST_STEPS, _LEAST_GAIN = 15, 3
# A lead counts from so many standard errors (Vuong's test). With many images any misfit is that
# significant, so to rule a prior out it must also be this share of what that prior explains.
_SIGNIFICANT, _NOTABLE_SHARE = 3, 0.05


def collect(
    fit: Fit,
    state: State,
    found: Evaluation,
    maps: Sequence[Sequence[Floats]],
    most: int,
    progress: Progress | None,
) -> Evidence:
    """Of up to `most` good images, each with the maps of the other half. An image comes once."""
    source, count = fit.source, len(maps[0])
    step = math.ceil(len(source.particles) / min(most, _MOST_ENTRIES / count**2))
    chances = found.imaging.chances(state.imaging.shares)[:, outliers.GOOD]
    is_kept = (chances > 0.5) & (
        np.random.default_rng(0).random(len(chances)) < found.imaging.weights
    )

    def noted(evidence: Evidence) -> Posterior:
        nothing = np.zeros(len(evidence.rows))
        return Posterior(0 * evidence.projection, 0 * evidence.information, nothing, vars(evidence))

    # With no weights, no map counts in the derivatives by the corrections. A first guess at z would
    # otherwise bring a prior of its own into M and b.
    parts, imaging = [], replace(state.imaging, weights=0 * state.imaging.weights)
    with source.ranks.together():
        for half in (0, 1):
            mean = fit.mean(state, half)
            model = Model(mean, maps[1 - half], noted, guards=guards(mean, fit.group))
            part = part_of(progress, half, 2)
            for _, each in inferences(source, model, imaging, half, part, scrutinise, step):
                parts.append(_some(Evidence(**each.statistics), is_kept[each.statistics["rows"]]))
    columns = zip(
        *(vars(p).values() for some in source.ranks.each(parts) for p in some), strict=True
    )
    joined = Evidence(*map(np.concatenate, columns))
    return _some(joined, np.argsort(joined.rows))


def _some(evidence: Evidence, chosen: object) -> Evidence:
    return Evidence(*(values[chosen] for values in vars(evidence).values()))


@dataclass(frozen=True)
class Tuned:
    """A law at its best values."""

    size: float  # the factor for the maps
    values: Doubles
    terms: Doubles  # each image's log-evidence, less its share of Akaike's penalty

    @property
    def total(self) -> float:
        """Over the images."""
        return float(self.terms.sum())


def tune_gaussian(sites: Sites, evidence: Evidence) -> Tuned:
    """Amounts with any invariant covariance, by Fisher scoring. The values are its classes'."""
    information, projection, identity = (
        evidence.information,
        evidence.projection,
        np.eye(len(sites)),
    )
    covariance, best, damping = (
        0 * identity,
        Tuned(1, np.zeros(sites.n_classes), np.full(1, -np.inf)),
        0.8,
    )
    for _ in range(_MOST_STEPS):
        widened = identity + information @ covariance
        solved = np.linalg.solve(widened, np.dstack([information, projection]))
        gains, pulls = solved[..., :-1], solved[..., -1]
        terms = (
            np.einsum("ia,ia->i", pulls, projection @ covariance) - np.linalg.slogdet(widened)[1]
        )
        tried = Tuned(1, sites.class_means(covariance), terms / 2 - sites.n_classes / len(terms))
        gain, best = tried.total - best.total, max(tried, best, key=lambda each: each.total)
        if abs(gain) < _LEAST_GAIN / 10:
            break
        damping /= 1 if gain > 0 else 2
        usual, observed = (
            sites.class_means(each)[sites.classes]
            for each in (gains.mean(axis=0), pulls.T @ pulls / len(pulls))
        )
        inverse = np.linalg.pinv(usual, 1e-3, hermitian=True)
        values, directions = np.linalg.eigh(
            covariance + damping * inverse @ (observed - usual) @ inverse
        )
        covariance = directions * np.maximum(values, 0) @ directions.T
    return best


def _tried(
    law: Law, size: float, values: Doubles, evidence: Evidence
) -> tuple[Tuned, dict[str, Doubles]]:
    terms, sums = [], dict.fromkeys(("scores", "score_products"), np.zeros(()))
    for start in range(0, len(evidence.rows), _IMAGES_AT_ONCE):
        some = laws.scaled(_some(evidence, slice(start, start + _IMAGES_AT_ONCE)), size)
        found = laws.posterior(law, values, some)
        terms.append(found.log_evidence)
        sums = {name: total + found.statistics[name].sum(axis=0) for name, total in sums.items()}
    penalty = laws.penalty(law, values) + 1 + np.count_nonzero(values)
    return Tuned(size, values, np.concatenate(terms) - penalty / len(evidence.rows)), sums


def tune(law: Law, evidence: Evidence, signs: Sequence[int]) -> Tuned:
    """From the best guess that gives b its variance, with the maps of any of these signs."""
    # For independent amounts of the variance v, E[bbᵀ] = M + v·M².
    excess = np.square(evidence.projection).sum() - np.einsum("iaa->", evidence.information)
    variance = excess / np.square(evidence.information).sum()

    def size_for(values: Doubles) -> float:
        chance = law.chance(values)[0]
        return math.sqrt(max(variance, 1e-12) / (chance * (1 - chance)))

    few = _some(evidence, slice(_IMAGES_FOR_GUESSES))
    guesses = (_tried(law, s * size_for(v), v, few)[0] for v in law.guesses() for s in signs)
    first = max(guesses, key=lambda each: each.total)
    return refine(law, evidence, first.size, first.values)


def refine(law: Law, evidence: Evidence, size: float, values: Doubles) -> Tuned:
    """By Newton's steps from here."""
    (best, sums), damping = _tried(law, size, values, evidence), 1.0
    for _ in range(_MOST_STEPS):
        factor, values = laws.stepped(law, best.values, sums, damping)
        tried, tried_sums = _tried(law, best.size * factor, values, evidence)
        if (gain := tried.total - best.total) > 0:
            best, sums = tried, tried_sums
        damping /= 1 if gain > 0 else 2
        if abs(gain) < _LEAST_GAIN:
            break
    return best


def laws_for(sites: Sites) -> dict[str, Law]:
    """By the name of their command, the simpler first."""
    each: dict[str, Law] = {"occupancy": EachSite(sites)} if len(sites) <= MOST_SITES else {}
    return {"relax": OneSite(sites)} | each


def signs_for(command: str, sites: Sites) -> tuple[int, ...]:
    """Occupied sites are those with density. So is the site that is named, of one or two."""
    return (1, -1) if command == "relax" and len(sites) > 2 else (1,)


class Contest:
    """The priors, each tuned to the same evidence. `known` has one that is nearly so already."""

    def __init__(self, sites: Sites, evidence: Evidence, known: dict[str, Doubles]) -> None:
        self._tuned = {"variability": tune_gaussian(sites, evidence)}
        for name, law in laws_for(sites).items():
            if name in known:
                self._tuned[name] = refine(law, evidence, 1, known[name])
            else:
                self._tuned[name] = tune(law, evidence, signs_for(name, sites))

    def leads(self, one: str, other: str) -> bool:
        """Whether one prior explains the images significantly better than another."""
        lead = self._tuned[one].terms - self._tuned[other].terms
        return bool(lead.sum() > _SIGNIFICANT * math.sqrt(len(lead)) * lead.std())

    def rules_out(self, one: str, other: str) -> bool:
        """Whether that lead is also large."""
        totals = self._tuned[one].total, self._tuned[other].total
        return self.leads(one, other) and totals[0] - totals[1] > _NOTABLE_SHARE * abs(totals[1])

    def winner(self) -> str:
        """The simplest discrete prior that the images uphold, or else the Gaussian."""
        discrete = [name for name in self._tuned if name != "variability"]
        fitting = (name for name in discrete if self.upholds(name))
        return next(fitting, "variability")

    def upholds(self, name: str) -> bool:
        """Whether the images show that this discrete prior is right."""
        is_ruled_out = any(self.rules_out(other, name) for other in self._tuned)
        return self.leads(name, "variability") and not is_ruled_out
