"""The prior of `relax` and `occupancy`: the maps are the copies of one change, under a law."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from ..._arrays import Doubles, Floats
from ..._ball import Ball
from ..._basis import Basis
from ..._group import Group
from ..metric import Metric
from . import Evidence, Moments, Parameters, Posterior, laws
from .laws import Law

_LEAST_SPREAD = 0.05
_GENEROSITY = 4  # the ridge expects so many times the power that the change has at the start


class Turner:
    """Turns maps exactly, through all the functions of the box's ball."""

    def __init__(self, group: Group, side: int, threads: int) -> None:
        self._ball = Ball(Basis(group, math.floor(math.pi * side / 2)), side / 2, 1)
        self._shape, self._threads = [side] * 3, threads
        degrees, radial = self._ball.labels[:, [0, 4]].T
        zeros = [self._ball.zeros(degree) for degree in range(degrees.max() + 1)]
        starts = np.cumsum([0, *map(len, zeros)])
        self.frequencies: Doubles = np.concatenate(zeros)[starts[degrees] + radial] / np.pi

    def coeffs(self, volume: Floats) -> Doubles:
        """Those of a map."""
        return self._ball.analyze(volume)

    def map(self, coeffs: Doubles) -> Floats:
        """That of coefficients."""
        return self._ball.synthesize(coeffs, self._shape)

    def turned(self, coeffs: Doubles, turns: Doubles) -> Doubles:
        """(turns, coefficients)."""
        return np.array([self._ball.rotate(coeffs, turn) for turn in turns])

    def copies(self, volume: Floats, turns: Doubles) -> list[Floats]:
        """The map after each turn."""
        return self.maps(self.coeffs(volume), turns)

    def maps(self, coeffs: Doubles, turns: Doubles) -> list[Floats]:
        """That of these coefficients after each turn."""
        with ThreadPoolExecutor(self._threads) as pool:
            return list(pool.map(lambda turn: self.map(self._ball.rotate(coeffs, turn)), turns))

    def gathered(self, maps: Sequence[Floats], turns: Doubles) -> Doubles:
        """The coefficients of the sum of the maps, each turned back."""
        with ThreadPoolExecutor(self._threads) as pool:
            parts = pool.map(lambda m, turn: self._ball.rotate(self.coeffs(m), turn.T), maps, turns)
            total: Doubles = np.sum(list(parts), axis=0)
        return total


class Copies:
    """The parameters are the coefficients of the `change` and the law's `values`.

    The maps are scaled so that z has the variance 1, as the first guess at it assumes.
    """

    least_images = 64

    def __init__(
        self, law: Law, turner: Turner, metric: Metric, support: Floats, start: Floats
    ) -> None:
        """The change lies within `support`, and is about as strong as the map `start`."""
        self.law, self.turner, self._metric, self._support = law, turner, metric, support
        self._symmetries = law.sites.group.rotations[law.sites.subgroup]
        shells = np.arange(len(metric.spectrum))
        # A small change has finer detail than the mean, hence the root.
        power = np.sqrt(np.interp(turner.frequencies, shells, metric.spectrum))
        filled = np.square(support).mean() / (np.pi / 6)
        expected = _GENEROSITY * np.square(start, dtype=float).sum() / filled
        self._precisions = power.sum() / (expected * power)

    def parameters(self, change: Floats, values: Doubles) -> Parameters:
        """Nearly those of this map."""
        return {"change": self._symmetric(self.turner.coeffs(change)), "values": values}

    def _symmetric(self, coeffs: Doubles) -> Doubles:
        mean: Doubles = self.turner.turned(coeffs, self._symmetries).mean(axis=0)
        return mean

    def spread(self, parameters: Parameters) -> float:
        """The standard deviation of a site's amount."""
        chance = self.law.chance(parameters["values"])[0]
        return max(math.sqrt(max(chance * (1 - chance), 0)), _LEAST_SPREAD)

    def change(self, parameters: Parameters) -> Floats:
        """Its map, at site 0."""
        return self._metric.evened(self.turner.map(parameters["change"])) * self._support

    def maps(self, parameters: Parameters) -> list[Floats]:
        """One for each site."""
        coeffs = self._symmetric(self.turner.coeffs(self.change(parameters)))
        return self.turner.maps(self.spread(parameters) * coeffs, self.law.sites.turns)

    def gradients(self, parameters: Parameters, maps: Sequence[Floats]) -> Parameters:
        """That in the `change`, and that in a map which is `free` of the support."""
        free = self._symmetric(self.turner.gathered(maps, self.law.sites.turns))
        free *= self.spread(parameters)
        within = self._metric.evened(self.turner.map(free) * self._support)
        return {"change": self._symmetric(self.turner.coeffs(within)), "free": free}

    def posterior(self, parameters: Parameters, evidence: Evidence) -> Posterior:
        """That of the law."""
        spread = self.spread(parameters)
        found = laws.posterior(self.law, parameters["values"], laws.scaled(evidence, 1 / spread))
        return replace(found, mean=found.mean / spread, covariance=found.covariance / spread**2)

    def penalty(self, parameters: Parameters) -> float:
        """A ridge on the coefficients, and the law's."""
        ridge = float(self._precisions @ parameters["change"] ** 2) / 2
        return ridge + laws.penalty(self.law, parameters["values"])

    def _curvatures(self, moments: Moments, weights: Doubles) -> tuple[Doubles, float]:
        """Of each coefficient, and how much more the most curved combination of the sites has."""
        sites, observed = self.law.sites, moments.statistics["observed"]
        by_shell = np.interp(self.turner.frequencies, np.arange(len(weights)), weights)
        largest = np.linalg.eigvalsh(observed[sites.classes])[-1]
        return len(sites) * observed[0] * by_shell, largest / max(observed[0], 1e-300)

    def stepped(
        self, parameters: Parameters, moments: Moments, weights: Doubles, damping: float
    ) -> Parameters:
        """Newton's step for the change's shape, and one for its size and the law's values."""
        change, pulls = parameters["change"], self._precisions * parameters["change"]
        curvatures, excess = self._curvatures(moments, weights)
        curvatures = np.sqrt(excess) * curvatures + self._precisions
        step = damping * (moments.gradients["change"] - pulls) / curvatures
        dual = curvatures * change
        step -= change * (dual @ step) / (dual @ change)
        sums = dict(moments.statistics)
        sums["scores"] = sums["scores"] - np.eye(len(sums["scores"]))[0] * (pulls @ change)
        size, values = laws.stepped(self.law, parameters["values"], sums, damping)
        return {"change": size * (change + step), "values": values}

    def unconfined(self, parameters: Parameters, moments: Moments, weights: Doubles) -> Doubles:
        """The coefficients that fit best for the present posteriors, with no support or ridge."""
        evened = self._metric.evened(self.turner.map(moments.gradients["free"]), 1)
        step = self.turner.coeffs(evened) / np.maximum(
            self._curvatures(moments, weights)[0], 1e-300
        )
        return self._symmetric(self.turner.coeffs(self.change(parameters)) + step)
